"""Strips: an ECG on the millimetre grid, a pulse, or a line for each beat."""

import math
from dataclasses import replace

import numpy as np
from reportlab.lib.units import mm
from reportlab.pdfgen.canvas import Canvas

from afweb.exports.pdf.axes import Axes, Picture, label, marks, round_steps
from afweb.exports.pdf.series import PrintedSeries
from afweb.exports.pdf.typeset import FAINT, INK, LINE, WIDTH
from analysis.report import LABELS
from analysis.signals import Floats, Wave

ECG_MM_PER_S, ECG_MM_PER_MV = 25, 10
PULSE_MM_PER_S = 12.5  # half of an ECG's speed: a pulse has no fine detail, and a rhythm needs length
STRIP_S = round(WIDTH / mm / PULSE_MM_PER_S)
ECG_ROW_S = round(WIDTH / mm / ECG_MM_PER_S)
LARGE_SQUARE_MM = 5
LOWEST_ROW_MM, HIGHEST_ROW_MM = 20, 50
FINE_GRID, BOLD_GRID = "#f6d9d6", "#e3a19b"
PULSE_HEIGHT, COMPANION_HEIGHT, BEAT_LINE_HEIGHT = 52, 30, 20
BELOW, ABOVE = 13, 18  # room for the times, and for the beats' marks and intervals


def strip(series: PrintedSeries, start_s: float, length_s: float = STRIP_S) -> list[Picture]:
    """The rows of a stretch of the recording. An ECG takes two rows for a pulse's one, and has the pulse under it."""
    end_s = min(start_s + length_s, max(series.duration_s, start_s + 1))
    waves = {wave.signal: wave for wave in series.waves_between(start_s, end_s)}
    if "ecg" not in waves:
        return [_pulse_row(series, waves.get("pulse"), at_s) for at_s in _row_starts(start_s, end_s, STRIP_S)]
    ecg = waves["ecg"]
    height_mm = ecg_heights_mm(ecg, series)
    return [
        _ecg_row(series, replace(ecg, values=height_mm), waves.get("pulse"), at_s)
        for at_s in _row_starts(start_s, end_s, ECG_ROW_S)
    ]


def _row_starts(start_s: float, end_s: float, row_s: float) -> list[float]:
    """A last row of under a tenth of a second is not begun."""
    return [start_s + row * row_s for row in range(math.ceil((end_s - start_s - 0.1) / row_s))]


def ecg_heights_mm(ecg: Wave, series: PrintedSeries) -> Floats:
    """Each sample's height over the row's lower edge. Artifact sets neither the scale nor the height of the row."""
    times_s, readable = _times_s(ecg), np.isfinite(ecg.values)
    for episode in series.episodes:
        if episode.kind == "artifact":
            readable[slice(*np.searchsorted(times_s, [episode.start_s, episode.end_s]))] = False
    values = ecg.values[readable if readable.any() else np.isfinite(ecg.values)]
    low, high = (values.min(), values.max()) if len(values) else (0, 0)
    gain = ECG_MM_PER_MV if ecg.in_millivolts else 0.8 * LOWEST_ROW_MM / (high - low or 1)
    row_mm = _row_mm((high - low) * gain + 3)
    centre = (low + high) / 2 if (high - low) * gain < row_mm else np.median(values)
    return np.clip((ecg.values - centre) * gain + row_mm / 2, 0, row_mm)


def _row_mm(needed_mm: float) -> float:
    return float(np.clip(LARGE_SQUARE_MM * math.ceil(needed_mm / LARGE_SQUARE_MM), LOWEST_ROW_MM, HIGHEST_ROW_MM))


def _ecg_row(series: PrintedSeries, ecg_mm: Wave, pulse: Wave | None, start_s: float) -> Picture:
    span_s = (start_s, start_s + ECG_ROW_S)
    row_mm = _row_mm(float(np.nanmax(ecg_mm.values, initial=0)))
    bottom = BELOW + (COMPANION_HEIGHT + 2 if pulse else 0)

    def paint(canvas: Canvas) -> None:
        axes = Axes(canvas, 0, bottom, ECG_ROW_S * ECG_MM_PER_S * mm, row_mm * mm, span_s, (0, row_mm))
        for step_mm, colour in ((1, FINE_GRID), (LARGE_SQUARE_MM, BOLD_GRID)):
            across_s = start_s + np.arange(0, ECG_ROW_S * ECG_MM_PER_S + 1, step_mm) / ECG_MM_PER_S
            axes.grid(across_s, np.arange(0, row_mm + 1, step_mm), colour)
        axes.curve(*_within(ecg_mm, *span_s), INK, 0.6)
        if ecg_mm.in_millivolts:
            _calibration(axes)
        lowest = axes
        if pulse:
            lowest = Axes(canvas, 0, BELOW, axes.width, COMPANION_HEIGHT, span_s)
            _draw_pulse(lowest, _within(_scaled(pulse), *span_s))
            label(canvas, -3, BELOW + COMPANION_HEIGHT / 2 - 2, "Pulse", 1)
        # The episodes are a bar along the upper edge, since shading would hide the grid.
        _shade(series, Axes(canvas, 0, bottom + axes.height - 2, axes.width, 2, span_s), 1)
        _annotate(series, axes, lowest)

    return Picture(WIDTH, bottom + row_mm * mm + ABOVE, paint)


def _calibration(axes: Axes) -> None:
    """The step of 1 mV for 0.2 s, in the margin."""
    x = np.array([-7.5, -6.5, -6.5, -1.5, -1.5, -0.5]) * mm
    y = axes.y(LARGE_SQUARE_MM + ECG_MM_PER_MV * np.array([0, 0, 1, 1, 0, 0]))
    with axes.pen(INK, 0.6) as canvas:
        canvas.lines(list(zip(x[:-1], y[:-1], x[1:], y[1:], strict=True)))
    label(axes.canvas, -4 * mm, y[0] - 8, "1 mV", 0.5)


def _pulse_row(series: PrintedSeries, pulse: Wave | None, start_s: float) -> Picture:
    span_s = (start_s, start_s + STRIP_S)
    height = PULSE_HEIGHT if pulse else BEAT_LINE_HEIGHT

    def paint(canvas: Canvas) -> None:
        axes = Axes(canvas, 0, BELOW, WIDTH, height, span_s)
        _shade(series, axes, 0.09)
        if pulse:
            _draw_pulse(axes, _within(_scaled(pulse), *span_s))
        else:
            axes.grid(round_steps(*span_s, [1], 0))
            axes.border()
            near = slice(*np.searchsorted(series.beats.time_s, span_s))
            seen = axes.x(series.beats.time_s[near][~series.beats.pulseless[near]])
            with axes.pen(INK, 1.2):
                canvas.lines([(x, BELOW + 3, x, BELOW + height - 3) for x in seen])
        _annotate(series, axes, axes)

    return Picture(WIDTH, BELOW + height + ABOVE, paint)


def _draw_pulse(axes: Axes, samples: tuple[Floats, Floats]) -> None:
    axes.grid(round_steps(*axes.x_range, [0.2], 0), colour=FAINT)
    axes.grid(round_steps(*axes.x_range, [1], 0), colour=LINE)
    axes.border()
    axes.curve(*samples, INK, 0.7)


def _shade(series: PrintedSeries, axes: Axes, strength: float) -> None:
    """Short episodes last, or a long one would cover the pause within it."""
    for episode in sorted(series.episodes, key=lambda each: each.start_s - each.end_s):
        axes.shade(episode.start_s, episode.end_s, episode.kind, strength)


def _annotate(series: PrintedSeries, top: Axes, lowest: Axes) -> None:
    """Each beat's label and interval over the top trace, and the times under the lowest."""
    canvas, (start_s, end_s) = top.canvas, top.x_range
    ticks_s = series.ticks_s(start_s, end_s, 7)
    series.label_times(lowest, ticks_s[(ticks_s > start_s) & (ticks_s < min(end_s, series.duration_s))])
    near = slice(*np.searchsorted(series.beats.time_s, top.x_range))
    times_s, labels, intervals_s = series.beats.time_s[near], series.beats.label[near], series.intervals_s[near]
    y = top.bottom + top.height + 5
    for key in LABELS:
        marks(canvas, top.x(times_s[labels == key]), np.full((labels == key).sum(), y), key, 2.4)
    with top.pen(INK, 0.4):
        for x in top.x(times_s[series.beats.pulseless[near]]):
            canvas.circle(x, y, 4)
    free_from = 0.0  # At a very fast rate, not every number has room.
    for time_s, interval_s in zip(times_s, intervals_s, strict=True):
        if np.isfinite(interval_s) and (x := top.x((max(time_s - interval_s, start_s) + time_s) / 2)) >= free_from:
            free_from = x + 1 + label(canvas, x, y + 4.5, f"{1000 * interval_s:.0f}", 0.5)
    for time_s in series.symptoms_s:
        if start_s <= time_s < end_s:
            top.flag(time_s, "Symptom")


def _times_s(wave: Wave) -> Floats:
    return wave.start_s + np.arange(len(wave.values)) / wave.rate_hz


def _within(wave: Wave, start_s: float, end_s: float) -> tuple[Floats, Floats]:
    times_s = _times_s(wave)
    part = slice(*np.searchsorted(times_s, [start_s, end_s]))
    return times_s[part], wave.values[part]


def _scaled(wave: Wave) -> Wave:
    """From 0 to 1 high, with a little room at each edge."""
    if not np.isfinite(wave.values).any():
        return wave
    low, high = np.nanmin(wave.values), np.nanmax(wave.values)
    return replace(wave, values=0.05 + 0.9 * (wave.values - low) / (high - low or 1))
