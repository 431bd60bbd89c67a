"""A file of named series, each with a length and perhaps a rate of its own. Only the promising ones are loaded."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

from analysis.readers.attempts import first_readable
from analysis.readers.limits import check_duration, check_values
from analysis.readers.request import Request
from analysis.readers.table import content, names, refusals
from analysis.readers.table.choose import read_table
from analysis.readers.table.model import Column, Table
from analysis.readers.table.names import ColumnRole
from analysis.signals import Floats, Reading

PROMISE = (
    ColumnRole.PULSE,
    ColumnRole.INTERVAL,
    ColumnRole.BEAT,
    ColumnRole.UNKNOWN,
    ColumnRole.PRESSURE,
    ColumnRole.HEART_RATE,
)
MAX_TOGETHER = 16
MAX_ATTEMPTS = 8


@dataclass(frozen=True)
class Series:
    """Series of one `group`, length and rate were sampled together. `times` is for a recording with breaks."""

    name: str
    count: int
    rate_hz: float | None
    load: Callable[[], Floats]
    group: str = ""
    role: ColumnRole = ColumnRole.UNKNOWN
    times: Callable[[], Floats] | None = None


def read_series(about: Table, listed: Sequence[Series], request: Request) -> Reading:
    """`about` is the file's format, name, notes and warnings, without columns."""
    if not listed:
        raise refusals.NoData.it_is()
    titles = names.distinct(series.name for series in listed)
    listed = [
        replace(series, name=title, role=role if series.role is ColumnRole.UNKNOWN else series.role)
        for series, title, role in zip(listed, titles, names.roles(titles), strict=True)
    ]
    leads = [series for role in PROMISE for series in listed if series.role is role]
    choices = tuple(series.name for series in leads)
    if request.channel:
        leads = [listed[titles.index(request.pick(titles, choices))]]
        request = replace(request, channel=leads[0].name)
    elif fast := [series for series in leads if (series.rate_hz or content.MIN_WAVE_HZ) >= content.MIN_WAVE_HZ]:
        leads = fast + [series for series in leads if series.role is ColumnRole.INTERVAL and series not in fast]
    if not request.channel and all(lead.role is ColumnRole.HEART_RATE and lead.rate_hz for lead in leads):
        raise refusals.no_pulse(titles)

    def attempt(lead: Series) -> Reading:
        reading = read_table(_table(about, lead, listed, request), request)
        notes = reading.source.notes
        if not request.channel and len(choices) > len(reading.source.channels) and reading.source.channel:
            notes += (f"“{reading.source.channel}” is the most promising of the file's signals.",)
        return Reading(reading.signal, replace(reading.source, channels=choices or tuple(titles), notes=notes))

    firsts = {_together(lead): lead for lead in reversed(leads)}
    return first_readable(partial(attempt, lead) for lead in sorted(firsts.values(), key=leads.index)[:MAX_ATTEMPTS])


def _together(series: Series) -> tuple[str, int, float | None]:
    return series.group, series.count, series.rate_hz


def _table(about: Table, lead: Series, listed: Sequence[Series], request: Request) -> Table:
    alike = [series for series in listed if _together(series) == _together(lead) and series is not lead]
    roles = (
        (ColumnRole.TIME, lead.role)
        if lead.role is not ColumnRole.INTERVAL
        else (ColumnRole.TIME, ColumnRole.BEAT, ColumnRole.UNKNOWN)
    )
    wanted = [lead, *(series for role in dict.fromkeys(roles) for series in alike if series.role is role)]
    wanted = wanted[:MAX_TOGETHER]
    if rate_hz := request.rate_hz or lead.rate_hz:
        check_duration("The recording", lead.count / rate_hz, request.limits.sensor_s)
    check_values(lead.count * len(wanted), request.limits)
    columns = [Column(series.name, series.load(), role=series.role) for series in wanted]
    times_s = lead.times() if lead.times else None
    # Files that were cut short may end at different samples.
    columns = [replace(column, values=column.values[: min(len(c.values) for c in columns)]) for column in columns]
    return replace(about, columns=columns, rate_hz=lead.rate_hz, times_s=times_s)
