"""When a table's samples were taken: the clocks and rates that it gives, the most trustworthy first."""

import re
from dataclasses import dataclass, replace
from enum import IntEnum, auto

import numpy as np

from analysis.errors import InputError
from analysis.readers.limits import check_duration
from analysis.readers.request import MAX_RATE_HZ, UNIT_NAMES, UNITS_S, Request
from analysis.readers.table import content, names
from analysis.readers.table.clock import Clock, is_dated, mean_step, read_clock, unit_of
from analysis.readers.table.model import Column, Table
from analysis.readers.table.names import ColumnRole
from analysis.readers.table.sampling import sample_times, unevenness, usual_rate_hz

STEP_RANGE_S = (1 / 4500, 1 / 4.5)  # a factor of 1000 wide, so that just one of s, ms, µs and ns fits
SAME_RATE = 0.02


class Trust(IntEnum):
    CLOCK = auto()  # dates, or times whose unit is stated
    TIMES = auto()  # a column that is called time, in the one unit that fits
    STATED = auto()  # a rate in the file, its name or its sidecar
    GUESSED = auto()  # numbers that rise and might be times


@dataclass(frozen=True)
class Timing:
    """A rough rate, and the clock that gives it or the words that say where it is from."""

    rate_hz: float
    trust: Trust
    said: str = ""
    clock: Column | None = None
    unit: str = ""


def timings(table: Table, request: Request) -> list[Timing]:
    """The file's own, in no order. A clock that keeps pace with a better one is as good."""
    rates_hz = [table.rate_hz, *(float(np.nanmedian(column.values)) for column in table.having(ColumnRole.RATE))]
    stated = [(rate_hz, "as the file states") for rate_hz in rates_hz]
    stated.append((table.span_s and len(table.columns[0].values) / table.span_s, "by the file's start and stop times"))
    stated.append((names.stated_rate_hz([table.file_name]), "from the file's name"))
    found = [Timing(hz, Trust.STATED, said) for hz, said in stated if hz and 0 < hz <= MAX_RATE_HZ][:1]
    # The evenest clock is the sensor's own, rather than that of the phone that received its data.
    for clock in sorted(table.clocks, key=lambda c: (content.counts(c.values), unevenness(c.values), c.stamped)):
        step, unit = mean_step(clock.values), (None if clock.stamped else request.unit) or unit_of(clock, STEP_RANGE_S)
        if not unit or not step or len(np.unique(content.excerpt(clock.values))) < 3:
            continue
        called_time = clock.role is ColumnRole.TIME and not re.search("(?i)tick|tics", clock.name)
        if request.unit or clock.time_unit or is_dated(clock, unit):
            trust = Trust.CLOCK
        elif step < 1 and np.any(content.excerpt(clock.values) % 1) and (unit == "s" or np.ptp(clock.values) < 3000):
            trust, unit = Trust.CLOCK, "s"  # as milliseconds, the recording would be over in a moment
        else:
            trust = Trust.TIMES if called_time and not content.counts(clock.values) else Trust.GUESSED
        found.append(Timing(1 / (step * UNITS_S[unit]), trust, "", clock, unit))
    peers = [[other for other in found if abs(other.rate_hz / own.rate_hz - 1) < 0.05] for own in found]
    return [replace(t, trust=min(p.trust for p in own)) if t.clock else t for t, own in zip(found, peers, strict=True)]


def ranked(found: list[Timing], table: Table, signal: Column) -> list[Timing]:
    """The most trustworthy first. Of clocks that differ, the signal's own is first."""
    own_words = set(names.words(signal.name).split()) - {names.NAMELESS}
    paces_hz = [timing.rate_hz for timing in found if timing.trust < Trust.STATED] or [0]

    def rank(timing: Timing) -> tuple[int, bool, int, Trust]:
        shared = between = 0
        if timing.clock:
            shared = len(own_words & set(names.stem(timing.clock.name).split()))
            start, stop = table.columns.index(timing.clock), table.columns.index(signal)
            passed = table.columns[start:stop] if start < stop else table.columns
            between = sum(c not in table.clocks for c in passed) if max(paces_hz) > 1.05 * min(paces_hz) else 0
        return -shared, timing.trust >= Trust.STATED, between, timing.trust

    return sorted(found, key=rank)


def times_of(table: Table, own: Timing | None, camera: bool, request: Request) -> Clock:
    """The times of the table's rows. A rate that the user gave overrules the file's `own` timing unless they agree."""
    if table.times_s is not None and not request.rate_hz:
        return Clock("", "", table.times_s, slice(None))
    clock, own_hz = None, own.rate_hz if own else None
    if own and own.clock:
        try:
            clock = read_clock(own.clock, own.unit, request.limits)
            clock.times_s, notes = sample_times(clock.times_s, camera)
            unit = "" if own.clock.stamped else f", in {UNIT_NAMES[own.unit]}"
            clock.notes = [f"Times are from “{clock.name}”{unit}.", *clock.notes, *notes]
            own_hz = usual_rate_hz(clock.times_s)
        except InputError:
            if not request.rate_hz:
                raise
    rate_hz, count = request.rate_hz or own_hz or 1, len(table.columns[0].values)
    agreed = abs((own_hz or rate_hz) / rate_hz - 1) < SAME_RATE
    if clock and agreed:
        return clock
    check_duration(f"At {rate_hz:g} Hz, the recording", count / rate_hz, request.limits.sensor_s)
    even = Clock("", "", np.arange(count) / rate_hz, clock.order if clock else slice(None))
    even.notes.append(f"Read at {rate_hz:.5g} Hz, {own.said if own and not request.rate_hz else 'as given'}.")
    if not agreed:
        even.warnings.append(f"The file's own rate, {own_hz:g} Hz, was overruled by the rate given.")
    return even
