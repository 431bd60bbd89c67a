"""A file of named series, each with a length and perhaps a rate of its own, to tables. Not all need be loaded."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from analysis.limits import LOWEST_PULSE_RATE_HZ
from analysis.readers.limits import check_duration, check_values
from analysis.readers.request import Request
from analysis.readers.table import names
from analysis.readers.table.model import Column, Table
from analysis.readers.table.names import ColumnRole
from analysis.signals import Floats

SPARE_VALUES = 30_000_000  # past this many, only a first pulse, ECG or other signal is loaded


@dataclass(frozen=True)
class Series:
    """Series of one length and rate were sampled together. `times` is for a recording with breaks."""

    name: str
    count: int
    rate_hz: float | None
    load: Callable[[], Floats]
    unit: str = ""
    role: ColumnRole = ColumnRole.UNKNOWN
    times: Callable[[], Floats] | None = None


def series_tables(about: Table, listed: Sequence[Series], request: Request) -> list[Table]:
    """`about` is what the file says of them all, without columns."""
    titles = names.distinct(series.name for series in listed)
    listed = [
        replace(series, name=title, role=role if series.role is ColumnRole.UNKNOWN else series.role)
        for series, title, role in zip(listed, titles, names.roles(titles), strict=True)
    ]
    chosen, loaded, seen = request.pick(titles), 0, set[ColumnRole]()
    tables: dict[tuple[int, float | None], Table] = {}
    for series in sorted(listed, key=lambda series: series.role not in names.SAMPLED):
        first = not seen or (series.role in names.SAMPLED and series.role not in seen)
        telling = series.role is not ColumnRole.OTHER or 0 < (series.rate_hz or 0) < LOWEST_PULSE_RATE_HZ
        if series.name != chosen and not (telling and (first or loaded + series.count < SPARE_VALUES)):
            about.unread.append(series.name)
            continue
        if rate_hz := request.rate_hz or series.rate_hz:
            check_duration("The recording", series.count / rate_hz, request.limits.sensor_s)
        check_values(loaded := loaded + series.count, request.limits)
        seen.add(series.role)
        values = series.load()
        table = tables.setdefault((len(values), series.rate_hz), replace(about, columns=[]))
        table.columns.append(Column(series.name, values, series.unit, role=series.role))
        table.rate_hz, table.times_s = series.rate_hz, series.times() if series.times else None
    return list(tables.values()) or [about]
