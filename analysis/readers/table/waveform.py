"""A table's pulse waveform: which columns, on which times."""

from dataclasses import replace

import numpy as np

from analysis.errors import InputError
from analysis.readers.limits import check_duration
from analysis.readers.request import MAX_RATE_HZ, UNIT_NAMES, Request, quoted
from analysis.readers.table import content, names, refusals
from analysis.readers.table.clock import Clock, clock_columns, mean_step, read_clock, unit_of
from analysis.readers.table.model import Column, Table
from analysis.readers.table.names import ColumnRole
from analysis.readers.table.sampling import sample_times, unevenness, usual_rate_hz
from analysis.signals import COLOURS, Floats, Pulse, Reading, Source

MAX_CANDIDATES = 8
STEP_RANGE_S = (1 / 4500, 1 / 4.5)  # a factor of 1000 wide, so that just one of s, ms, µs and ns fits
SAME_RATE = 0.02
STRAY_S = 5.0
FEW_MISSING = 0.01


def read_waveform(table: Table, columns: list[Column], choices: tuple[str, ...], request: Request) -> Reading:
    """The pulse in `columns`, which the analysis chooses between."""
    if _is_sparse(columns[0].values) and clock_columns(table):
        own = np.isfinite(columns[0].values)
        kept = {column: replace(column, values=column.values[own]) for column in table.columns}
        table = replace(table, columns=[column for column in kept.values() if np.isfinite(column.values).any()])
        columns = [kept[column] for column in columns if kept[column] in table.columns]
    colours = _camera_colours(table)
    camera = all(column in colours for column in columns)
    if camera and not request.channel:  # a dead colour too, as from a video
        columns = sorted(colours, key=lambda column: COLOURS.index(colours[column]))
    clock = _timing(table, columns[0], camera, request)
    keep = np.r_[True, clock.times_s[1:] > clock.times_s[:-1]]
    if len(keep) > 2 and clock.times_s[1] - clock.times_s[0] > max(STRAY_S, 100 * mean_step(clock.times_s)):
        keep[0] = False
        clock.notes.append("The first row's time is far from the others, as when a line is cut. It was left out.")
    rows = slice(None) if keep.all() else keep
    times_s = clock.times_s[rows]
    rate_hz = usual_rate_hz(times_s)
    if rate_hz is None or rate_hz < content.MIN_WAVE_HZ:
        raise refusals.too_slow(columns[0], rate_hz)
    if rate_hz > MAX_RATE_HZ:
        raise InputError(f"The times give {rate_hz:g} samples a second, which is not possible. Give the sampling rate.")
    if not request.channel:
        columns = _without_impostors(columns, rate_hz)[:MAX_CANDIDATES]

    values = [column.values[clock.order][rows] for column in columns]
    samples = values[0][:, None] if len(values) == 1 else np.column_stack(values)
    if camera and max(np.nanmax(column.values) for column in colours) <= 1:
        samples = samples * 255
    frames = {
        measure: column.values[clock.order][rows]
        for column in table.columns
        if camera and (measure := names.words(column.name).replace(" ", "_")) in names.FRAME_MEASURES
    }
    channels = tuple(colours[column] if camera else column.name for column in columns)
    notes = [*table.notes, *clock.notes, *_choice_notes(columns, channels, request)]
    warnings = [*table.warnings, *clock.warnings]
    if missing := int(np.isnan(samples).all(axis=1).sum()):
        said = warnings if missing > FEW_MISSING * len(samples) else notes
        said.append(f"Samples that are missing are left as gaps: {missing:,} of {len(samples):,}.")
    channel = channels[0] if len(channels) == 1 else None
    source = Source(table.format, "waveform", channel, choices, rate_hz, clock.unit or None, (*notes,), (*warnings,))
    return Reading(Pulse(times_s - times_s[0] if times_s[0] else times_s, samples, channels, camera, frames), source)


def _camera_colours(table: Table) -> dict[Column, str]:
    """The red, green and blue of a camera. A sensor's LEDs have no blue, or count past 255."""
    colours = {column: colour for column in table.having(ColumnRole.PULSE) if (colour := names.colour(column.name))}
    if sorted(colours.values()) != sorted(COLOURS):
        return {}
    return colours if all(np.nanmin(c.values) >= 0 and np.nanmax(c.values) <= 256 for c in colours) else {}


def _is_sparse(values: Floats) -> bool:
    """Whether the column is filled only in every few rows, the others being another sensor's."""
    known = np.isfinite(values[: content.EXCERPT_VALUES])
    return bool(np.sum(known[:-1] & ~known[1:]) > max(20, 0.2 * known.sum()))


def _without_impostors(columns: list[Column], rate_hz: float) -> list[Column]:
    kept = [
        column for column in columns if column.role is ColumnRole.PULSE or not content.is_ecg(column.values, rate_hz)
    ]
    if not kept:
        raise refusals.ecg(columns, by_shape=True)
    if all(column.role is not ColumnRole.PULSE and content.is_shown_rate(column.values, rate_hz) for column in kept):
        raise refusals.heart_rates(kept[0].name)
    return kept


def _choice_notes(columns: list[Column], channels: tuple[str, ...], request: Request) -> list[str]:
    if len(columns) > 1:
        return [f"Of {quoted(channels)}, the one with the clearest pulse is used."]
    if columns[0].role is ColumnRole.PRESSURE:
        return [f"{quoted(channels)} is arterial pressure, and was read as the pulse."]
    if columns[0].role is ColumnRole.PULSE or request.channel:
        return []
    return [f"{quoted(channels)} was taken for the pulse, going by its values."]


def _timing(table: Table, signal: Column, camera: bool, request: Request) -> Clock:
    """The user's rate overrules the file's clock unless they agree; the clock overrules a rate that is only stated."""
    if table.times_s is not None and not request.rate_hz:
        return Clock("", "", table.times_s, slice(None))
    try:
        clock = _best_clock(table, signal, camera, request)
    except InputError:
        if not request.rate_hz:
            raise
        clock = None
    clock_hz = usual_rate_hz(clock.times_s) if clock else None
    if clock and clock_hz and abs(clock_hz / (request.rate_hz or clock_hz) - 1) < SAME_RATE:
        return clock

    in_file_hz = table.rate_hz or _rate_column_hz(table)
    rate_hz = request.rate_hz or in_file_hz or names.stated_rate_hz([table.file_name])
    if not rate_hz:
        raise refusals.no_rate(table, signal)
    check_duration(f"At {rate_hz:g} Hz, the recording", len(signal.values) / rate_hz, request.limits.sensor_s)
    origin = "as given" if request.rate_hz else "as the file states" if in_file_hz else "from the file's name"
    even = Clock("", "", np.arange(len(signal.values)) / rate_hz, clock.order if clock else slice(None))
    even.notes.append(f"Read at {rate_hz:g} Hz, {origin}.")
    if (own_hz := clock_hz or in_file_hz) and abs(own_hz / rate_hz - 1) >= SAME_RATE:
        even.warnings.append(f"The file's own rate, {own_hz:g} Hz, was overruled by the rate given.")
    return even


def _rate_column_hz(table: Table) -> float | None:
    rates = [float(np.nanmedian(column.values)) for column in table.having(ColumnRole.RATE)]
    return next((rate for rate in rates if 0 < rate <= MAX_RATE_HZ), None)


def _best_clock(table: Table, signal: Column, camera: bool, request: Request) -> Clock | None:
    """The evenest: a sensor's own clock rather than that of the phone that received its data."""
    columns = [column for column in clock_columns(table) if column is not signal and mean_step(column.values)]
    for column in sorted(columns, key=lambda c: (content.counts(c.values), round(unevenness(c.values), 2), c.stamped)):
        unit = (None if column.stamped else request.unit) or unit_of(column, STEP_RANGE_S)
        inferred = not (request.unit or column.time_unit)
        # 0, 1, 2 under "time" may be milliseconds, seconds or just the rows.
        if unit == "ms" and inferred and content.counts(column.values) and column.values[0] < 1e11:
            unit = unit if not table.rate_hz and content.beats_at(signal.values, 1000) else None
        if unit is None:
            continue
        clock = read_clock(column, unit, request.limits)
        times_s, note = sample_times(clock.times_s, camera)
        if times_s is not None:
            how = "" if column.stamped else f", in {UNIT_NAMES[unit]}{' going by their size' if inferred else ''}"
            clock.times_s = times_s
            clock.notes = [f"Times are from “{column.name}”{how}.", *clock.notes, *([note] if note else [])]
            return clock
    return None
