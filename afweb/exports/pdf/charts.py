"""The tachogram, the Poincaré plot and the pulse strip, on paper."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from reportlab.lib.units import mm
from reportlab.pdfgen.canvas import Canvas

from afweb import wording
from afweb.exports.pdf.axes import Axes, Picture, label, legend, marks, round_steps
from afweb.exports.pdf.typeset import FAINT, INK, LINE, WIDTH
from analysis.report import KINDS, LABELS, Beats, Episode
from analysis.signals import Floats, Wave

STRIP_MM_PER_S = 12.5  # half of an ECG's speed: a pulse has no fine detail, and a rhythm needs length
STRIP_S = WIDTH / mm / STRIP_MM_PER_S
TIME_STEPS_S = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 1200, 1800, *(3600 * hours for hours in (1, 2, 4, 6, 12, 24)))
INTERVAL_STEPS_S = (0.2, 0.5, 1, 2)
LONGEST_AXIS_S = 4  # one long pause must not flatten the rest
CHART_SIDE = 122
GUTTER = 24
CHART_BOTTOM = 34


def _ms(interval_s: float) -> str:
    return f"{interval_s * 1000:.0f}"


@dataclass(frozen=True)
class PrintedSeries:
    """What the charts draw."""

    beats: Beats
    intervals_s: Floats
    episodes: Sequence[Episode]
    duration_s: float
    wave_between: Callable[[float, float], Wave | None]

    @cached_property
    def axis_s(self) -> tuple[float, float]:
        """At least 400 to 1200 ms, so that a steady rhythm looks steady."""
        known = np.r_[self.intervals_s[np.isfinite(self.intervals_s)], 0.42, 1.18]
        return np.floor(known.min() * 5) / 5, min(np.ceil(known.max() * 5) / 5, LONGEST_AXIS_S)

    def scatter(self, axes: Axes, x: Floats) -> None:
        """Each beat's interval against `x`, with the rarer labels on top."""
        known = np.isfinite(x + self.intervals_s)
        radius = float(np.interp(known.sum(), (200, 2000, 10_000), (1.7, 1.1, 0.8)))
        for key in LABELS:
            shown = known & (self.beats.label == key)
            marks(axes.canvas, axes.x(x[shown]), axes.y(self.intervals_s[shown]), key, radius)

    def shade(self, axes: Axes, strength: float) -> None:
        # Short findings last, or a day's AF would cover its pauses.
        for episode in sorted(self.episodes, key=lambda each: (each.kind != "artifact", each.start_s - each.end_s)):
            axes.shade(episode.start_s, episode.end_s, episode.kind, strength)


def overview(rhythm: PrintedSeries) -> Picture:
    """The whole recording: episodes as a bar over the tachogram, and the Poincaré plot beside it."""
    ticks_s = round_steps(*rhythm.axis_s, INTERVAL_STEPS_S, 7)

    def paint(canvas: Canvas) -> None:
        tachogram = Axes(
            canvas,
            GUTTER,
            CHART_BOTTOM,
            WIDTH - CHART_SIDE - 2 * GUTTER - 18,
            CHART_SIDE,
            (0, rhythm.duration_s),
            rhythm.axis_s,
        )
        bar = Axes(canvas, tachogram.left, CHART_BOTTOM + CHART_SIDE + 2, tachogram.width, 6, tachogram.x_range)
        rhythm.shade(bar, 1)
        bar.border()
        rhythm.shade(tachogram, 0.09)
        times_s = round_steps(0, rhythm.duration_s, TIME_STEPS_S, 7)
        _plot(rhythm, tachogram, rhythm.beats.time_s, times_s, ticks_s)
        tachogram.x_labels(times_s, wording.elapsed)
        label(canvas, tachogram.left, bar.bottom + 10, "Tachogram: each interval in ms, with the episodes above")
        if not np.isfinite(rhythm.intervals_s).any():
            label(
                canvas, tachogram.left + tachogram.width / 2, CHART_BOTTOM + CHART_SIDE / 2, "No usable intervals", 0.5
            )
        unit = "h:min:s" if rhythm.duration_s >= 3600 else "min:s"
        label(canvas, tachogram.left + tachogram.width / 2, 16, f"Time into the recording, {unit}", 0.5)

        poincare = Axes(
            canvas, WIDTH - CHART_SIDE - 8, CHART_BOTTOM, CHART_SIDE, CHART_SIDE, rhythm.axis_s, rhythm.axis_s
        )
        poincare.curve(np.array(rhythm.axis_s), np.array(rhythm.axis_s), LINE, 0.5)
        _plot(rhythm, poincare, np.r_[np.nan, rhythm.intervals_s][:-1], ticks_s, ticks_s)
        poincare.x_labels(ticks_s[:: 1 if len(ticks_s) < 7 else 2], _ms)
        label(canvas, poincare.left, bar.bottom + 10, "Poincaré plot: each interval in ms")
        label(canvas, poincare.left + CHART_SIDE / 2, 16, "The interval before it, ms", 0.5)

        end = legend(canvas, GUTTER, 2, _legend_keys(rhythm))
        if (rhythm.intervals_s > LONGEST_AXIS_S).any():
            label(canvas, end, 2, f"Intervals over {LONGEST_AXIS_S} s are on the edge.")

    return Picture(WIDTH, CHART_SIDE + 60, paint)


def _legend_keys(rhythm: PrintedSeries) -> list[str]:
    """What is drawn. The kinds of ectopy share one colour and shape, and so one entry."""
    shown = {*np.unique(rhythm.beats.label).tolist(), *(episode.kind for episode in rhythm.episodes)}
    keys = (key for key in ("normal", *KINDS, *LABELS) if key in shown)
    return list(dict.fromkeys("ectopy" if wording.tone(key) == "ectopy" else key for key in keys))


def _plot(rhythm: PrintedSeries, axes: Axes, x: Floats, x_ticks: Floats, y_ticks: Floats) -> None:
    axes.grid(x_ticks, y_ticks)
    axes.border()
    axes.y_labels(y_ticks, _ms)
    rhythm.scatter(axes, x)


def strip(rhythm: PrintedSeries, start_s: float) -> Picture:
    """`STRIP_S` seconds of the pulse, with each beat's label and interval. Without a waveform, a tick for each beat."""
    end_s = start_s + STRIP_S
    wave = rhythm.wave_between(start_s, end_s)
    height = 52 if wave else 20

    def paint(canvas: Canvas) -> None:
        axes = Axes(canvas, 0, 13, WIDTH, height, (start_s, end_s))
        rhythm.shade(axes, 0.09)
        seconds = round_steps(start_s, end_s, [1], 0)
        axes.grid(round_steps(start_s, end_s, [0.2], 0))
        axes.grid(seconds, colour=LINE if wave else FAINT)
        axes.border()
        axes.x_labels(seconds[1:-1:2], wording.elapsed)
        near = slice(*np.searchsorted(rhythm.beats.time_s, [start_s, end_s]))
        times_s, labels = rhythm.beats.time_s[near], rhythm.beats.label[near]
        if wave:
            axes.curve(*_scaled(wave), INK, 0.7)
        else:
            felt = axes.x(times_s[~rhythm.beats.pulseless[near]])
            with axes.pen(INK, 1.2):
                canvas.lines([(x, axes.bottom + 3, x, axes.bottom + height - 3) for x in felt])
        top = axes.bottom + height + 5
        for key in LABELS:
            marks(canvas, axes.x(times_s[labels == key]), np.full((labels == key).sum(), top), key, 2.4)
        with axes.pen(INK, 0.4):
            for x in axes.x(times_s[rhythm.beats.pulseless[near]]):
                canvas.circle(x, top, 4)
        free_from = 0.0  # at a very fast rate, not every number has room
        for middle_s, interval_s in zip(times_s - rhythm.intervals_s[near] / 2, rhythm.intervals_s[near], strict=True):
            if middle_s > start_s and (x := axes.x(middle_s)) >= free_from:
                free_from = x + 1 + label(canvas, x, top + 4.5, _ms(interval_s), 0.5)

    return Picture(WIDTH, height + 31, paint)


def _scaled(wave: Wave) -> tuple[Floats, Floats]:
    """The times and values of a stretch, from 0 to 1 high."""
    values = wave.values
    if np.isfinite(values).any():
        low, high = np.nanmin(values), np.nanmax(values)
        values = 0.05 + 0.9 * (values - low) / (high - low or 1)
    return wave.start_s + np.arange(len(values)) / wave.rate_hz, values
