"""The beats that a table offers, from the intervals between them or from their times."""

from functools import partial

import numpy as np

from analysis.errors import InputError
from analysis.readers.choice import BELIEVABLE, NAMED, Offer
from analysis.readers.limits import check_duration
from analysis.readers.refusals import INSTEAD
from analysis.readers.request import UNIT_NAMES, UNITS_S, Request
from analysis.readers.table import content
from analysis.readers.table.clock import Clock, lasting_delays, mean_step, read_clock, unit_of
from analysis.readers.table.model import Column, Table
from analysis.readers.table.names import HEART_ROLES, SAMPLED, ColumnRole, stated_rate_hz, subjects
from analysis.readers.table.sampling import unevenness
from analysis.signals import BeatSeries, Bools, Floats, Reading, Source

SHORTEST_S = 0.1
STEP_RANGE_S = (0.01, 10.0)
EXACT_S = 0.02  # a clock this close to the intervals holds the beats' own times
LEAST_EXACT_LOSS_S = 0.2
LEAST_LOSS_S = 1.5  # a chest strap reports once a second, so a phone's stamps waver by that much
RESTART_S = 30.0  # a clock that falls further has started again; Polar's falls by seconds to correct itself
CATCH_UP_BEATS = 10
# The weights of what is called beats, of what other evidence shows to be beats, and of what merely could be.
STATED, EVIDENT, POSSIBLE = NAMED - 0.02, 0.7, 0.3


def beat_offers(table: Table, request: Request) -> list[Offer]:
    clocks = {c: unit for c in table.clocks if (unit := unit_of(c, STEP_RANGE_S))}
    clocks = {c: unit for c, unit in clocks.items() if c.stamped or c.values[0] > 1 or not content.counts(c.values)}
    steps_s = [mean_step(c.values) * UNITS_S[unit] for c, unit in clocks.items()]
    row_s = min(filter(None, steps_s), default=1 / (table.rate_hz or stated_rate_hz([table.file_name]) or np.inf))
    offers = []
    for column in [column for column in table.columns if column not in table.clocks and not column.stamped]:
        unit = request.unit or content.interval_unit(column.values)
        if unit and (weight := _interval_weight(table, column, unit, row_s, request)):
            read = partial(_read_intervals, table, column, clocks, row_s, request)
            offers.append((column, unit, weight, read, "beat-to-beat intervals", content.excerpt(column.values)))
    for column in table.clocks:
        unit = _beat_unit(column, request)
        if unit and (weight := _times_weight(table, column, request)) and (request.chooses(column.name) or not offers):
            read = partial(_read_times, table, column, request)
            offers.append((column, unit, weight, read, "the times of beats", np.diff(content.excerpt(column.values))))

    listed = []
    for column, unit, weight, read, what, intervals in offers:
        said = f"“{column.name}” was read as {what}, in {UNIT_NAMES.get(unit, f'samples at {request.rate_hz} Hz')}."
        guesses = (f"The file does not say what it holds. {said}",) if weight == POSSIBLE else ()
        source = Source(table.format, "beats", column.name, unit=unit, notes=(said,), guesses=guesses)
        bpm = 60 / (float(np.mean(np.abs(intervals))) * UNITS_S.get(unit, 1) or 1)
        listed.append(Offer(source, weight, read, bpm=bpm, glimpse=intervals[intervals > 0][:60]))
    return listed


def _interval_weight(table: Table, column: Column, unit: str, row_s: float, request: Request) -> float:
    values, chosen = content.excerpt(column.values), request.chooses(column.name)
    if column.role is ColumnRole.INTERVAL:  # on the rows of a faster signal, they are only worked out from it
        return BELIEVABLE if 0 < row_s < SHORTEST_S else STATED + 0.01 * bool(column.time_unit)
    if not (chosen or column.role in (ColumnRole.UNKNOWN, ColumnRole.TIME)) or column.role in SAMPLED:
        return 0
    if request.rate_hz or 0 < row_s < SHORTEST_S or not column.lively or content.is_held(values):
        return 0  # with a rate, it is a waveform
    if request.unit:
        return 0 if table.clocks else EVIDENT
    if _keeps_time(table, column) or table.subjects & set(HEART_ROLES) == {ColumnRole.INTERVAL}:
        return EVIDENT
    if row_s:  # a clock must keep pace with the values, and not tick evenly as a sampled signal's does
        paced = abs(row_s / (np.mean(values[values > 0]) * UNITS_S[unit]) - 1) < 0.1
        return POSSIBLE if paced and table.clocks and unevenness(table.clocks[0].values) > 0.01 else 0
    alone = chosen or not (table.unread or table.span_s or _measurements(table, column))
    return POSSIBLE if alone and unit in ("s", "ms") and len(values) > 10 and not content.is_wave(values) else 0


def _measurements(table: Table, but: Column) -> list[Column]:
    """What else the rows may be there to hold."""
    others = [c for c in table.signals if c is not but and c.lively and not content.is_held(c.values)]
    return [c for c in others if c.role is not ColumnRole.HEART_RATE and not content.is_heart_rate(c.values)]


def _keeps_time(table: Table, column: Column) -> bool:
    """Whether a clock's steps rise and fall with the intervals, as they do only if each row is a beat."""
    steps = [np.diff(clock.values) for clock in table.clocks]
    return any(content.go_together(own, part) for own in steps for part in (column.values[1:], column.values[:-1]))


def _times_weight(table: Table, column: Column, request: Request) -> float:
    """A clock is the times of beats only where it is not there to time something else, such as averaged rates."""
    if column.role is ColumnRole.BEAT or request.chooses(column.name):
        return STATED
    if rates := [c for c in table.signals if c.role is ColumnRole.HEART_RATE or content.is_heart_rate(c.values)]:
        return EVIDENT if any(_keeps_time(table, Column("", 60 / c.values.clip(1))) for c in rates) else 0
    if table.unread or _measurements(table, column) or table.having(*SAMPLED) or len(column.values) < 10:
        return 0
    return EVIDENT if ColumnRole.BEAT in table.subjects or table.having(ColumnRole.GAP) else POSSIBLE


def _beat_unit(column: Column, request: Request) -> str | None:
    """The unit in which the column's values would be the times of heartbeats; "samples" if a rate is given for it."""
    steps = np.diff(content.excerpt(column.values))
    if not content.rises(column.values) or (len(steps) > 10 and np.mean(steps == np.median(steps)) > 0.98):
        return None
    if request.rate_hz and not (column.time_unit or request.unit) and content.interval_unit(steps / request.rate_hz):
        return "samples" if content.interval_unit(steps / request.rate_hz) == "s" else None
    if not column.stamped and (unit := request.unit or column.time_unit):
        return unit if request.unit or content.interval_unit(steps * UNITS_S[unit]) == "s" else None
    unit = content.interval_unit(steps)
    return unit if unit == "s" or not (column.stamped or "sample" in column.name.lower()) else None


def _read_times(table: Table, column: Column, request: Request, source: Source) -> Reading:
    rows = np.flatnonzero(np.isfinite(column.values))
    values, unit = column.values[rows], source.unit or "s"
    if unit == "samples":
        values, unit = values / (request.rate_hz or 1), "s"
    clock = read_clock(Column(column.name, values, stamped=column.stamped), unit, request.limits)
    if np.all(np.abs(clock.times_s - clock.times_s.round()) < 1e-4):
        raise InputError(f"The times in “{column.name}” are whole seconds, too coarse to show a rhythm. {INSTEAD}")
    joined = np.diff(rows, prepend=-1) == 1 if len(rows) > 0.8 * len(column.values) else np.ones(len(rows), bool)
    for flag in table.having(ColumnRole.GAP):
        joined &= flag.values[rows] != 1
    for rate in table.having(ColumnRole.HEART_RATE):  # each beat's own rate shows where the one before it is missing
        excess = np.diff(clock.times_s, prepend=0) * rate.values[rows][clock.order] / 60
        joined &= ~(excess > 1.5) | (np.mean(np.abs(excess - 1) < 0.05) < 0.7)
    times_s, first = np.unique(clock.times_s, return_index=True)
    beats = BeatSeries(times_s - times_s[0], np.r_[False, joined[first][1:]], _from_ecg(table))
    if gaps := int(np.sum(~beats.joined[1:])):
        clock.warnings.append(f"Beats that are missing are left as gaps: {gaps:,}.")
    return Reading(beats, source.amended(clock.notes, clock.warnings, unit=unit))


def _from_ecg(table: Table) -> bool:
    """A watch's optical intervals are called RR too, so the file must speak of an ECG, and of no pulse."""
    said = table.subjects | subjects([other.name for other in table.columns])
    return ColumnRole.ECG in said and ColumnRole.PULSE not in said


def _read_intervals(
    table: Table, column: Column, units: dict[Column, str], row_s: float, request: Request, source: Source
) -> Reading:
    clocks = [read_clock(other, unit, request.limits, mend=False) for other, unit in units.items()]
    clocks = [clock for clock in clocks if clock.order == clocks[0].order]
    order = clocks[0].order if clocks else slice(None)
    intervals_s = column.values[order] * UNITS_S[source.unit or "s"]
    rows = _rows_with_a_beat(intervals_s, clocks, row_s)
    intervals_s = intervals_s[rows]
    known = intervals_s >= SHORTEST_S
    if not known.any():
        raise InputError(f"“{column.name}” holds no possible interval in this unit. Choose another unit.")
    repeats = np.diff(intervals_s) == 0
    if len(repeats) > 40 and repeats.mean() < 0.85 and max(repeats[::2].mean(), repeats[1::2].mean()) > 0.98:
        raise InputError(f"“{column.name}” holds every interval twice. Export it again, with one row for each beat.")
    intervals_s[~known] = np.median(intervals_s[known])
    check_duration("The recording", float(intervals_s.sum()), request.limits.sensor_s)
    for flag in table.having(ColumnRole.GAP):
        known &= flag.values[order][rows] != 1
    if not known.any():
        raise InputError("The device marked every interval as unreliable. Record again, and keep still.")
    notes, warnings = ["The rate given was not needed: intervals have none."] if request.rate_hz else [], []
    if left_out := int(np.sum(~known)):
        warnings.append(f"Left out as missing or marked unreliable: {left_out:,} of {len(known):,} intervals.")

    lost_s: Floats = np.zeros(len(intervals_s))
    if clocks and len(intervals_s) > 1:
        losses = [(_losses(intervals_s, clock.times_s[rows], column), clock) for clock in clocks]
        lost_s, clock = max(losses, key=lambda pair: pair[0].sum())
        notes, warnings = [*notes, *clock.notes], [*warnings, *clock.warnings]
        if gaps := np.count_nonzero(lost_s):
            notes.append(f"By “{clock.name}”, beats are skipped. Gaps, with no interval across them: {gaps:,}.")
    # The beats are each known interval's last, and its first too where that ends no known interval.
    ends_s = np.cumsum(intervals_s + lost_s)
    wanted = np.column_stack([known & ((lost_s > 0) | ~np.r_[False, known[:-1]]), known])
    times_s = np.column_stack([ends_s - intervals_s, ends_s])[wanted]
    joined = np.broadcast_to([False, True], wanted.shape)[wanted]
    return Reading(BeatSeries(times_s - times_s[0], joined, _from_ecg(table)), source.amended(notes, warnings))


def _rows_with_a_beat(intervals_s: Floats, clocks: list[Clock], row_s: float) -> Bools:
    """A blank is a missing interval, unless rows come faster than beats: then they are blank or repeat between them."""
    filled = intervals_s > 0
    if 0 < row_s < SHORTEST_S and content.is_held(intervals_s[filled]):
        return filled & (np.diff(intervals_s, prepend=0) != 0)
    spare_s = [np.ptp(clock.times_s) - intervals_s[filled][1:].sum() for clock in clocks]
    no_room = np.sum(~filled) > 3 and any(abs(own) < 0.3 * np.sum(~filled) * row_s for own in spare_s)
    return filled if no_room or filled.mean() < 0.8 else np.ones(len(filled), bool)


def _losses(intervals_s: Floats, stamps_s: Floats, column: Column) -> Floats:
    """The time that the clock shows to be missing before each interval."""
    steps_s = np.diff(stamps_s)
    steps_s[steps_s < -RESTART_S] = RESTART_S
    # A row's time may be that of the interval's end or of its start.
    excess_s = min((steps_s - intervals_s[1:], steps_s - intervals_s[:-1]), key=lambda e: np.median(np.abs(e)))
    tick_s, usual_s = float(np.median(steps_s)), float(np.mean(intervals_s))
    ticks = tick_s > 0 and np.mean(np.abs(steps_s - tick_s) < 0.03 * tick_s) > 0.95
    resampled = ticks and abs(tick_s / usual_s - 1) > 0.08 and np.median(np.abs(excess_s)) > EXACT_S
    if (resampled and len(steps_s) > 30) or np.mean(steps_s > 4 * usual_s) > 0.9:
        raise InputError(
            f"“{column.name}” has one value every {tick_s:.3g} s, not one for each beat, so it cannot show a rhythm. "
            + INSTEAD
        )
    resolution_s = float(steps_s[steps_s > 0].min(initial=np.inf))
    if intervals_s.sum() > 1.25 * steps_s.sum() + 2 * resolution_s + 10 and steps_s.sum() > intervals_s.sum() / 10:
        raise InputError(
            f"The intervals in “{column.name}” add up to {intervals_s.sum():.0f} s, but the file's clock spans "
            f"{steps_s.sum():.0f} s. Some are logged twice, or two sensors are mixed. Export one sensor's beats alone."
        )
    if np.mean(np.abs(excess_s) < EXACT_S) > 0.5 and np.mean(excess_s < -LEAST_EXACT_LOSS_S) < 0.01:
        return np.r_[0, np.where(excess_s > LEAST_EXACT_LOSS_S, excess_s, 0)]
    least_s = max(LEAST_LOSS_S, 1.5 * resolution_s) if np.mean(steps_s == 0) > 0.5 else LEAST_LOSS_S
    return lasting_delays(np.cumsum(np.r_[0, steps_s] - intervals_s), CATCH_UP_BEATS, least_s)
