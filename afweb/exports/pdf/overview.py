"""The whole recording on paper: its episodes, its tachogram and its Poincaré plot."""

import numpy as np
from reportlab.pdfgen.canvas import Canvas

from afweb import wording
from afweb.exports.pdf.axes import Axes, Picture, label, legend, marks, round_steps
from afweb.exports.pdf.series import PrintedSeries
from afweb.exports.pdf.typeset import LINE, WIDTH
from analysis.report import LABELS
from analysis.signals import Floats

INTERVAL_STEPS_S = (0.2, 0.5, 1, 2)
CHART_SIDE = 122
GUTTER = 40
CHART_BOTTOM = 34
LANE_HEIGHT, LANE_PITCH, LANE_GAP = 6, 8.5, 5
# Each tone has a lane of its own, so that thousands of runs of ectopy cannot cover a minute of AF.
LANES = {"pause": "Pause", "af": "AF", "rate": "Fast, slow", "ectopy": "Premature", "artifact": "Artifact"}
# The rarer and graver labels are drawn last, on top.
DRAWING_ORDER = sorted(LABELS, key=lambda key: (key == "af", key != "normal"))


def overview(series: PrintedSeries) -> Picture:
    """The tachogram under a lane for each sort of episode, and the Poincaré plot beside it."""
    ticks_s = round_steps(*series.axis_s, INTERVAL_STEPS_S, 7)
    top = CHART_BOTTOM + CHART_SIDE + LANE_PITCH * len(lanes(series))

    def paint(canvas: Canvas) -> None:
        width = WIDTH - CHART_SIDE - GUTTER - 42
        tachogram = Axes(canvas, GUTTER, CHART_BOTTOM, width, CHART_SIDE, (0, series.duration_s), series.axis_s)
        draw_lanes(series, tachogram)
        for episode in series.episodes:
            if episode.kind in ("af", "artifact"):
                tachogram.shade(episode.start_s, episode.end_s, episode.kind, 0.12)
        times_s = series.ticks_s(0, series.duration_s, 6)
        _plot(series, tachogram, series.beats.time_s, times_s, ticks_s)
        series.label_times(tachogram, times_s)
        for time_s in series.symptoms_s:
            tachogram.flag(time_s, "S")
        label(canvas, GUTTER, top + 7, "Episodes, and the tachogram: each interval in ms")
        if not np.isfinite(series.intervals_s).any():
            label(canvas, GUTTER + width / 2, CHART_BOTTOM + CHART_SIDE / 2, "No usable intervals", 0.5)
        label(canvas, GUTTER + width / 2, 16, "Time of day" if series.start else "Time since the start", 0.5)

        left = WIDTH - CHART_SIDE - 8
        poincare = Axes(canvas, left, CHART_BOTTOM, CHART_SIDE, CHART_SIDE, series.axis_s, series.axis_s)
        poincare.curve(np.array(series.axis_s), np.array(series.axis_s), LINE, 0.5)
        _plot(series, poincare, np.r_[np.nan, series.intervals_s][:-1], ticks_s, ticks_s)
        poincare.x_labels(ticks_s[:: 1 if len(ticks_s) < 7 else 2], _ms)
        label(canvas, left, CHART_BOTTOM + CHART_SIDE + 5, "Poincaré plot: each interval in ms")
        label(canvas, left + CHART_SIDE / 2, 16, "The interval before it, ms", 0.5)

        present = set(np.unique(series.beats.label).tolist())
        end = legend(canvas, GUTTER, 2, [key for key in LABELS if key in present], series.word)
        label(canvas, end, 2, _key(series))

    return Picture(WIDTH, top + 16, paint)


def lanes(series: PrintedSeries) -> list[str]:
    present = {wording.tone(episode.kind) for episode in series.episodes}
    return [tone for tone in LANES if tone in present]


def draw_lanes(series: PrintedSeries, under: Axes) -> None:
    """Over a chart, and on its axis of time."""
    for row, tone in enumerate(reversed(lanes(series))):
        bottom = under.bottom + under.height + LANE_GAP + LANE_PITCH * row
        lane = Axes(under.canvas, under.left, bottom, under.width, LANE_HEIGHT, under.x_range)
        lane.border()
        label(under.canvas, under.left - 3, bottom + 0.8, LANES[tone], 1)
        for episode in series.episodes:
            if wording.tone(episode.kind) == tone:
                least_width = 1.5 if tone in ("pause", "af") else 0.2
                lane.shade(episode.start_s, episode.end_s, episode.kind, 1, least_width)


def _key(series: PrintedSeries) -> str:
    beyond = series.intervals_s[series.intervals_s > series.axis_s[1]]
    sentences = ["S: a symptom."] if series.symptoms_s else []
    if len(beyond):
        sentences.append(f"Squares on the upper edge: {len(beyond):,} longer, of up to {beyond.max():.1f} s.")
    return " ".join(sentences)


def _ms(interval_s: float) -> str:
    return f"{interval_s * 1000:.0f}"


def _plot(series: PrintedSeries, axes: Axes, x: Floats, x_ticks: Floats, y_ticks: Floats) -> None:
    """Each beat's interval against `x`."""
    axes.grid(x_ticks, y_ticks)
    axes.border()
    axes.y_labels(y_ticks, _ms)
    known = np.isfinite(x + series.intervals_s)
    radius = float(np.interp(known.sum(), (200, 2000, 10_000), (1.7, 1.1, 0.8)))
    beyond = known & (series.intervals_s > series.axis_s[1])
    for key in DRAWING_ORDER:
        shown = known & ~beyond & (series.beats.label == key)
        marks(axes.canvas, axes.x(x[shown]), axes.y(series.intervals_s[shown]), key, radius)
    marks(axes.canvas, axes.x(x[beyond]), axes.y(series.intervals_s[beyond]), "pause", 2)
