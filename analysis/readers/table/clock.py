"""Find a table's time columns and their unit, and put their times in order."""

from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta

import numpy as np
from scipy.ndimage import median_filter, minimum_filter1d

from analysis.readers.limits import DAY_S, HOUR_S, MINUTE_S, Limits, check_duration
from analysis.readers.request import UNITS_S
from analysis.readers.table import content
from analysis.readers.table.model import Column, Table
from analysis.signals import Floats, Ints

UNIX_S = (5e8, 4.2e9)  # 1985 to 2103; Polar counts from 2000, which lands in here too
SERIAL_DAYS = ((30_000, 80_000), (720_000, 770_000))  # as spreadsheets and MATLAB count them
LOGGED_EVERY_S = (10 * MINUTE_S, 15 * MINUTE_S, 30 * MINUTE_S, HOUR_S)
DIAL_PERIODS_S = (MINUTE_S, HOUR_S, DAY_S / 2, DAY_S)
COUNTER_BITS = (16, 24, 32)
JITTER_S = 1.0  # a step back of up to this much is a late stamp, and a longer one a new start
RESTART_GAP_S, STRAY_S = 2.0, 5.0


@dataclass
class Clock:
    """A time column in seconds. `order` puts the table's rows in step with it."""

    name: str
    unit: str
    times_s: Floats
    order: Ints | slice
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def mean_step(values: Floats) -> float:
    """From row to row, whatever the repeats, gaps and restarts."""
    part = content.middle(values)
    rows = np.flatnonzero(np.isfinite(part))
    rows = rows[np.diff(part[rows], prepend=np.nan) != 0]
    rows = rows[1:] if len(rows) > 2 else rows  # the first time may have begun before the file did
    if len(rows) < 2:
        return 0.0
    lag = max(1, min(50, len(rows) // 4))
    return abs(float(np.median((part[rows[lag:]] - part[rows[:-lag]]) / (rows[lag:] - rows[:-lag]))))


def unit_of(column: Column, step_range_s: tuple[float, float]) -> str | None:
    """As the file states it; else that of a date; else the one that puts a row's step in this range."""
    step, start = mean_step(column.values), float(np.median(content.excerpt(column.values)))
    fitting = [unit for unit in ("s", "ms", "us", "ns") if step_range_s[0] <= step * UNITS_S[unit] < step_range_s[1]]
    dated = [unit for unit in ("s", "ms", "us", "ns") if UNIX_S[0] < start * UNITS_S[unit] < UNIX_S[1]]
    if column.stamped:
        return "s"
    if any(low < start < high for low, high in SERIAL_DAYS) and step < 1e-4:
        return "d"
    # A board that has run for a quarter of an hour counts microseconds that look like a date in seconds.
    if dated and (step * UNITS_S[dated[0]] < 8 * MINUTE_S or round(step * UNITS_S[dated[0]]) in LOGGED_EVERY_S):
        return column.time_unit if column.time_unit in fitting and dated[0] not in fitting else dated[0]
    return column.time_unit or next(iter(fitting), None)


def is_dated(column: Column, unit: str) -> bool:
    return unit == "d" or UNIX_S[0] < float(np.median(content.excerpt(column.values))) * UNITS_S[unit] < UNIX_S[1]


def started_at(table: Table) -> str | None:
    """As the file states it, or by its dates, or by Unix times. Polar's own clock would put it 30 years too early."""
    starts = []
    for column in sorted(table.clocks, key=lambda column: not column.stamped):
        first, unit = (
            float(np.percentile(column.values[np.isfinite(column.values)], 0.1, method="lower")),
            unit_of(column, (0, 0)),
        )
        if column.origin and abs(first) < 400 * DAY_S:
            starts.append(column.origin + timedelta(seconds=first))
        elif unit and 1.2e9 < first * UNITS_S[unit] < 2.2e9:
            starts.append(datetime.fromtimestamp(first * UNITS_S[unit], UTC))
    return table.recorded_at or next((start.isoformat(timespec="seconds") for start in starts), None)


def read_clock(column: Column, unit: str, limits: Limits, *, mend: bool = True) -> Clock:
    """Without `mend`, times that fall are left as they are."""
    clock = Clock(column.name, unit, _filled(column.values), slice(None))
    if np.sum(np.diff(part := content.excerpt(clock.times_s)) < 0) > np.sum(np.diff(part) > 0):
        clock.times_s, clock.order = clock.times_s[::-1], slice(None, None, -1)
        clock.notes.append("The rows run from newest to oldest, and were reversed.")
    far = max(STRAY_S / UNITS_S[unit], 1000 * mean_step(clock.times_s))
    if np.abs(np.diff(clock.times_s)).max(initial=0) > far:
        stray = np.abs(clock.times_s - median_filter(clock.times_s, 7, mode="mirror")) > far
        if 0 < stray.sum() < len(stray) / 4:
            clock.times_s = _filled(np.where(stray, np.nan, clock.times_s))
            clock.notes.append(f"Times far from all their neighbours were put back among them: {stray.sum():,}.")
    clock.times_s = clock.times_s - clock.times_s[0]
    clock.times_s *= UNITS_S[unit]
    if np.any(clock.times_s[1:] < clock.times_s[:-1]) or column.stamped:
        _unwrap(clock, column.stamped)
    check_duration(f"By its column “{column.name}”, the recording", float(np.ptp(clock.times_s)), limits.sensor_s)
    if mend and np.any(clock.times_s[1:] < clock.times_s[:-1]):
        _put_in_order(clock)
        check_duration("The recording", float(clock.times_s[-1] - clock.times_s[0]), limits.sensor_s)
    return clock


def _filled(values: Floats) -> Floats:
    """A row without a time lies between its neighbours. Among dates, 0 means no time."""
    known = np.isfinite(values)
    if np.median(content.excerpt(values)) > UNIX_S[0]:
        known &= values != 0
    if known.all():
        return values
    rows = np.flatnonzero(known)
    return extended(np.arange(len(values)), rows, values[rows], mean_step(values))


def extended(rows: Ints, known_rows: Floats | Ints, known: Floats, step: float) -> Floats:
    """Interpolated between the known rows, and carried on at `step` beyond them."""
    return np.interp(rows, known_rows, known) + step * (rows - rows.clip(known_rows[0], known_rows[-1]))


def _unwrap(clock: Clock, stamped: bool) -> None:
    """Carry on past midnight, past the hour in mm:ss, past a counter's overflow and past a change to summer time."""
    steps_s = np.diff(clock.times_s)
    forward = steps_s[:100_000][steps_s[:100_000] > 0]
    slack_s = max(2.0, 1.5 * float(np.median(forward))) if len(forward) else 2.0
    periods_s = [*DIAL_PERIODS_S, *(() if stamped else (2**bits * UNITS_S[clock.unit] for bits in COUNTER_BITS))]
    rows = np.flatnonzero(np.abs(steps_s) > slack_s)
    jumps_s, added_s = steps_s[rows], np.zeros(len(rows))
    if stamped:
        added_s[(jumps_s < -DAY_S / 2) & (jumps_s > -DAY_S)] = DAY_S
    for period_s in [*periods_s, *((-HOUR_S,) if stamped else ())]:
        added_s[(jumps_s + period_s >= -1e-6) & (jumps_s + period_s <= slack_s)] = period_s
    if added_s.any():
        steps_s[:] = 0
        steps_s[rows] = added_s
        clock.times_s[1:] += np.cumsum(steps_s, out=steps_s)
        clock.notes.append("The times wrap round or change by an hour, and were joined up.")


def _put_in_order(clock: Clock) -> None:
    times_s = clock.times_s
    steps_s = np.diff(times_s, prepend=times_s[0])
    falls = steps_s < -JITTER_S
    if falls.any():
        # Packets that were saved out of order stay whole when sorted; two runs of one clock would be shuffled.
        order = np.argsort(times_s, kind="stable")
        if np.sum(np.diff(order) != 1) <= 3 * np.sum(steps_s < 0):
            clock.times_s, clock.order = times_s[order], np.arange(len(order))[clock.order][order]
            clock.warnings.append("Some rows were out of order, and were sorted by their times.")
            return
        times_s = times_s + np.cumsum(np.where(falls, RESTART_GAP_S - steps_s, 0))
        clock.warnings.append("The clock starts again part-way. The parts were put in a row, with a gap between them.")
    clock.times_s = np.maximum.accumulate(times_s)


def lasting_delays(lags_s: Floats, reach: int, least_s: float) -> Floats:
    """For each row, the time that went missing just before it.

    `lags_s` is how far the clock is ahead of the data. Data that merely arrived late is caught up with within
    `reach` rows; after a loss the clock stays ahead.
    """
    before = minimum_filter1d(lags_s, reach, mode="nearest", origin=(reach - 1) // 2)
    after = minimum_filter1d(lags_s, reach, mode="nearest", origin=-(reach // 2))
    lasting_s, sudden_s = after[1:] - before[:-1], np.diff(lags_s)
    return np.r_[0, np.where((lasting_s > least_s) & (sudden_s > least_s), np.minimum(lasting_s, sudden_s), 0)]
