"""Decide what a table holds. A name makes a column a candidate; its values have the last word."""

from dataclasses import replace

import numpy as np

from analysis.errors import InputError
from analysis.readers.request import UNITS_S, Request
from analysis.readers.table import content, names, refusals
from analysis.readers.table.beats import STEP_RANGE_S, beat_unit, read_beat_times, read_intervals
from analysis.readers.table.clock import clock_columns, mean_step, unit_of
from analysis.readers.table.model import Column, Table
from analysis.readers.table.names import ColumnRole
from analysis.readers.table.waveform import read_waveform
from analysis.signals import Ecg, Pulse, Reading

MIN_ROWS = 2


def read_table(table: Table, request: Request) -> Reading:
    table = _tidied(table)
    clocks = clock_columns(table)
    signals = [column for column in table.columns if column not in clocks and column.role is not ColumnRole.TIME]
    offered = [
        column for column in signals if column.role not in (ColumnRole.RATE, ColumnRole.ECG) and _is_signal(column)
    ]
    choices = tuple(column.name for column in offered or signals or table.columns)
    if request.channel:
        aliases = {colour: c for c in table.having(ColumnRole.PULSE) if (colour := names.colour(c.name))}
        by_name = aliases | {column.name: column for column in table.columns}
        signals = [by_name[request.pick(list(by_name), choices)]]
    leads = [column for column in signals if column.role is ColumnRole.ECG]
    if leads and (request.channel or not table.having(ColumnRole.PULSE, ColumnRole.INTERVAL)):
        return _read_ecg(table, leads[0], request)
    row_s = _row_seconds(table, clocks)
    fast = row_s is not None and row_s <= 1 / content.MIN_WAVE_HZ

    pulses = [column for column in signals if column.role is ColumnRole.PULSE]
    intervals = [
        column for column in signals if column.role is ColumnRole.INTERVAL and _holds_intervals(column, request)
    ]
    others = [column for column in signals if _may_be_wave(column, fast or bool(request.rate_hz), request)]
    others = [column for column in others if column not in intervals]
    if not intervals and not pulses and not fast:
        timed = [] if request.channel else [column for column in table.having(ColumnRole.TIME) if column not in clocks]
        intervals = [c for c in [*others, *timed] if _looks_like_intervals(c, table, row_s, request)]
    if intervals and not ((pulses or others) and (fast or _between_beats(intervals[0]))):
        return read_intervals(table, intervals[0], choices, request)

    waves = [column for column in pulses if content.varies(column.values)] or _best_first(others) or pulses
    if not (fast or pulses):
        for column in signals if request.channel else _beat_columns(table, clocks, waves):
            if unit := beat_unit(column, request):
                return read_beat_times(table, column, unit, choices, request)
    if waves:
        return read_waveform(table, waves, choices, request)
    raise _refusal(table, signals)


def _read_ecg(table: Table, lead: Column, request: Request) -> Reading:
    reading = read_waveform(table, [lead], (lead.name,), replace(request, channel=lead.name))
    assert isinstance(reading.signal, Pulse)
    scale = names.millivolts(lead.name) or names.millivolts(lead.unit)
    ecg = Ecg(reading.signal.times_s, reading.signal.samples * (scale or 1), (lead.name,), bool(scale))
    return Reading(ecg, replace(reading.source, kind="ecg", recorded_at=table.recorded_at))


def _tidied(table: Table) -> Table:
    """With roles, and without columns that hold no number."""
    roles = names.roles([column.name for column in table.columns])
    columns = [
        replace(column, role=_role(column, role))
        for column, role in zip(table.columns, roles, strict=True)
        if np.isfinite(column.values).any()
    ]
    if not columns or len(columns[0].values) < MIN_ROWS:
        raise refusals.NoData.it_is()
    return replace(table, columns=columns)


def _role(column: Column, named: ColumnRole) -> ColumnRole:
    if column.stamped and named is not ColumnRole.BEAT:
        return ColumnRole.TIME
    return named if column.role is ColumnRole.UNKNOWN else column.role


def _is_signal(column: Column) -> bool:
    return content.varies(column.values) and not content.counts(column.values)


def _row_seconds(table: Table, clocks: list[Column]) -> float | None:
    """Roughly how long a row lasts, if the file says."""
    steps_s = [
        mean_step(column.values) * UNITS_S[unit]
        for column in clocks
        if column.time_unit or not content.counts(column.values) or column.values[0] > 1e8
        if (unit := unit_of(column, STEP_RANGE_S))
    ]
    return min(filter(None, steps_s), default=1 / table.rate_hz if table.rate_hz else None)


def _holds_intervals(column: Column, request: Request) -> bool:
    return bool(request.unit or content.interval_unit(column.values)) and not (
        len(column.values) > 30 and content.rises(column.values)
    )


def _between_beats(column: Column) -> bool:
    """Whether the intervals stand beside a faster signal, blank or repeated between the beats."""
    return content.is_held(np.nan_to_num(column.values))


def _may_be_wave(column: Column, sampled_fast: bool, request: Request) -> bool:
    if request.channel:
        return column.role is not ColumnRole.HEART_RATE or _is_misnamed_wave(column, sampled_fast)
    if column.role is ColumnRole.HEART_RATE:
        return _is_misnamed_wave(column, sampled_fast)
    return column.role in (ColumnRole.UNKNOWN, ColumnRole.PRESSURE) and not (
        content.counts(column.values) or (len(column.values) > 10 and content.rises(column.values))
    )


def _is_misnamed_wave(column: Column, sampled_fast: bool) -> bool:
    """Sketches often print the sensor's raw value under "hr"."""
    if content.is_held(column.values) or not content.varies(column.values):
        return False
    if content.is_heart_rate(column.values):
        return sampled_fast and content.is_wave(column.values) and content.turns_often(column.values)
    return sampled_fast or content.is_wave(column.values)


def _looks_like_intervals(column: Column, table: Table, row_s: float | None, request: Request) -> bool:
    """For a column whose name does not say. With a rate given, the user says that it is a waveform."""
    if column.stamped or request.rate_hz or (content.rises(column.values) and len(column.values) > 10):
        return False
    if request.unit and not clock_columns(table):
        return True
    unit = content.interval_unit(column.values)
    if unit is None or _between_beats(column):
        return False
    if row_s is not None:
        usual_s = float(np.median(content.excerpt(column.values))) * UNITS_S[unit]
        if abs(row_s / usual_s - 1) < 0.05:
            return True
    return names.role(table.file_name) is ColumnRole.INTERVAL or not (
        content.is_wave(column.values) or content.has_spikes(column.values)
    )


def _best_first(columns: list[Column]) -> list[Column]:
    """Of columns whose names do not say: those that look like waves, else those that vary at all."""
    for role in (ColumnRole.UNKNOWN, ColumnRole.HEART_RATE, None):
        named = [column for column in columns if role in (column.role, None)]
        if waves := [column for column in named if content.is_wave(column.values)]:
            return waves + [c for c in named if c not in waves and _is_lively(c)]
    return [column for column in columns if _is_lively(column)] or columns


def _is_lively(column: Column) -> bool:
    return content.varies(column.values) and not content.is_held(column.values)


def _beat_columns(table: Table, clocks: list[Column], waves: list[Column]) -> list[Column]:
    """A clock is the times of beats only where it is not there to time something else, such as heart rates."""
    others = table.having(ColumnRole.OTHER)
    if (
        table.having(ColumnRole.HEART_RATE, ColumnRole.ECG)
        or any(map(_is_lively, waves))
        or any(map(_is_signal, others))
    ):
        return table.having(ColumnRole.BEAT)
    return table.having(ColumnRole.BEAT) + (clocks or table.having(ColumnRole.UNKNOWN))


def _refusal(table: Table, signals: list[Column]) -> InputError:
    rising = [c for c in table.having(ColumnRole.BEAT, ColumnRole.UNKNOWN) if content.rises(c.values) and _is_signal(c)]
    if rising and not table.having(ColumnRole.ECG, ColumnRole.HEART_RATE):
        return InputError(
            f"“{rising[0].name}” only rises, but not as the times of heartbeats do. If it holds the sample numbers "
            f"of beats, give the sampling rate. Otherwise: {refusals.INSTEAD}"
        )
    return refusals.no_pulse([column.name for column in signals or table.columns])
