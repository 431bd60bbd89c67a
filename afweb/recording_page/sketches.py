"""Small strips, as the paths of recording_page/_sketch.html. Drawn here, a dozen cost a browser nothing."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from afweb import wording
from afweb.recording_page.series import ChartSeries, rhythm_in
from afweb.review.decimate import extremes
from afweb.review.models import Finding
from afweb.review.state import State
from analysis.signals import Floats, Wave
from analysis.spans import Span

WIDTH, HEIGHT = 240, 80  # the viewBox
WAVE_ROWS, ROWS_UNDER_WAVE, ALL_ROWS = (44, 3), (77, 48), (77, 4)  # the bottom and the top of each part
LENGTHS_S = {"ecg": 8, "pulse": 16, "beats": 40}
LEAD_SHARE = 0.2  # of the strip, before an onset: the change of rhythm is what convinces
# One scale for every strip, so that they compare. It is logarithmic, or fast AF would look even.
SHORTEST_S, LONGEST_S = 0.25, 2.0
GUIDES_BPM = (60, 120)
WAVE_POINTS = 3 * WIDTH


@dataclass(frozen=True)
class Sketch:
    """`band` is the left edge and the width of what the strip is about. `dots` has a path for each tone."""

    band: tuple[str, str]
    wave: str
    guides: str
    line: str
    dots: dict[str, str]


def of_episode(state: State, episode: Finding) -> Sketch:
    span = episode.reviewed_start_s, episode.reviewed_end_s
    return of_span(state, span, whole=episode.reviewed_kind == "pause")


def of_span(state: State, span: Span, whole: bool = False) -> Sketch:
    analysis = state.analysed
    view = _view_of(span, analysis.signal, analysis.duration_s, whole)
    return _sketch(rhythm_in(state, *view), analysis.wave(*view), view, span)


def _view_of(span: Span, signal: str, duration_s: float, whole: bool) -> Span:
    """The seconds to draw: the span in the middle if it fits or must be seen `whole`, and otherwise its onset."""
    start_s, end_s = span
    length_s = max(LENGTHS_S[signal], 1.6 * (end_s - start_s) if whole else 0)
    length_s = min(length_s, duration_s)
    lead_s = max(LEAD_SHARE * length_s, (length_s - (end_s - start_s)) / 2)
    from_s = min(max(start_s - lead_s, 0), duration_s - length_s)
    return from_s, from_s + length_s


def _sketch(rhythm: ChartSeries, wave: Wave | None, view: Span, span: Span) -> Sketch:
    """The wave over its tachogram, or the tachogram alone, with the span shaded."""

    def across(times_s: Floats) -> Floats:
        return (times_s - view[0]) / (view[1] - view[0]) * WIDTH

    def up(intervals_s: Floats) -> Floats:
        return np.interp(np.log(intervals_s), np.log([SHORTEST_S, LONGEST_S]), ROWS_UNDER_WAVE if wave else ALL_ROWS)

    part = rhythm.between(*view)
    x, y = across(rhythm.beats.time_s[part]), up(rhythm.intervals_s[part])
    dots: dict[str, str] = {}
    for label, left, top in zip(rhythm.beats.label[part], x, y, strict=True):
        if np.isfinite(top):
            tone = wording.tone(label)
            dots[tone] = dots.get(tone, "") + f"M{left:.1f} {top:.1f}h0"
    left, right = np.clip(across(np.array(span)), 0, WIDTH)
    wave_path = ""
    if wave and np.isfinite(wave.values).any():
        kept = extremes(wave.values, WAVE_POINTS)
        heights = np.interp(wave.values[kept], [np.nanmin(wave.values), np.nanmax(wave.values)], WAVE_ROWS)
        wave_path = _path(across(wave.start_s + kept / wave.rate_hz), heights)
    guides = "".join(f"M0 {top:.1f}H{WIDTH}" for top in up(60 / np.array(GUIDES_BPM)))
    return Sketch((f"{left:.1f}", f"{right - left:.1f}"), wave_path, guides, _path(x, y), dots)


def outline(values: Sequence[float]) -> str:
    """Evenly spaced values from 0 to 1, across the whole strip."""
    return _path(np.linspace(0, WIDTH, len(values)), np.interp(np.array(values, float), [0, 1], ALL_ROWS))


def _path(x: Floats, y: Floats) -> str:
    """A line through the points, broken at each NaN."""
    known = np.isfinite(y)
    commands = np.where(np.r_[False, known[:-1]], "L", "M")[: len(y)]
    return "".join(
        f"{command}{a:.1f} {b:.1f}" for command, a, b in zip(commands[known], x[known], y[known], strict=True)
    )
