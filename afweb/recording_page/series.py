"""What the charts draw, as parallel lists of JSON values. However long the recording, each list is bounded."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from afweb import wording
from afweb.recording_page import shapes
from afweb.review.decimate import extremes, spread, with_sample
from afweb.review.state import State
from analysis.published import chong2015, krivoshei2017, lee2013
from analysis.published.trajectory import Trajectory
from analysis.report import KINDS, Beats, Episode
from analysis.rhythm.figures import usable_intervals_s
from analysis.signals import BeatSeries, Bools, Floats, Ints, Wave
from analysis.spans import Span, runs

Json = dict[str, Any]

# About three values for each pixel of a wide strip; markers cost the browser more than a line does.
WAVE_POINTS = 6000
BEAT_POINTS = 1500  # and up to half as many again, for the extremes
SCATTER_POINTS = 1000
LEE_POINTS = 900
RATE_POINTS = 600
RATE_LEAST_S = 15  # of beats to a point
BANDS_ACROSS = 600  # spans closer together than this share of the window are drawn as one
NAMED_EPISODES = 40
EDGE_S = 3  # drawn beyond the window, so that lines run out of it
PATTERN_CONTEXT_S = 30  # whether a beat is part of a pattern depends on those around it
LEE_LEAST_S = 600  # its statistics span 64 beats, so a strip's worth of them says little
LEE_LONGEST_STEP = 16  # beats; the windows still overlap fourfold
FARTHEST_CHANGE_S = 3


@dataclass(frozen=True)
class ChartSeries:
    """A recording's beats and episodes, as they stand after review."""

    beats: Beats
    episodes: Sequence[Episode]
    duration_s: float

    @cached_property
    def intervals_s(self) -> Floats:
        return usable_intervals_s(self.beats, self.episodes)

    def between(self, start_s: float, end_s: float) -> slice:
        time_s = self.beats.time_s
        return slice(int(np.searchsorted(time_s, start_s)), int(np.searchsorted(time_s, end_s, "right")))

    def pulses(self, start_s: float, end_s: float) -> BeatSeries:
        """The beats that raised a pulse, which is all that the published methods know of."""
        part = self.between(start_s, end_s)
        felt = ~self.beats.pulseless[part]
        breaks = np.cumsum(np.isnan(self.intervals_s[part]))[felt]
        return BeatSeries(self.beats.time_s[part][felt], np.diff(breaks, prepend=-1) == 0)

    def labels_at(self, time_s: Floats) -> list[str]:
        return self.beats.label[np.searchsorted(self.beats.time_s, time_s)].tolist()

    def pairs(self, start_s: float, end_s: float) -> tuple[Floats, Floats, Floats]:
        """The points of the Poincaré plot: the time of each beat, the interval before it and the interval after it."""
        pulses = self.pulses(start_s, end_s)
        middle = np.flatnonzero(pulses.joined[:-1] & pulses.joined[1:])
        intervals_s = pulses.intervals_s
        return pulses.times_s[middle], intervals_s[middle], intervals_s[middle + 1]


def rhythm_in(state: State, start_s: float, end_s: float) -> ChartSeries:
    """Only this stretch of the review is replayed."""
    part = state.window(start_s, end_s)
    return ChartSeries(part.beats, part.episodes, state.analysed.duration_s)


def reach(start_s: float, end_s: float, duration_s: float, published: bool) -> Span:
    """The stretch whose beats `window` reads."""
    from_s, to_s = _lee_view(start_s, end_s, duration_s) if published else (start_s, end_s)
    return from_s - PATTERN_CONTEXT_S, to_s + PATTERN_CONTEXT_S


def window(rhythm: ChartSeries, waves: Sequence[Wave], start_s: float, end_s: float, published: bool = False) -> Json:
    """Everything between two times, of which `waves` are the parts. The `published` methods' charts are optional."""
    drawn = rhythm.between(start_s - EDGE_S, end_s + EDGE_S)
    thinned = drawn.stop - drawn.start > BEAT_POINTS
    before, after = chong2015.trajectories(rhythm.pulses(start_s - PATTERN_CONTEXT_S, end_s + PATTERN_CONTEXT_S))
    return {
        "view": [start_s, end_s],
        "thinned": thinned,
        **{wave.signal: _wave(wave) for wave in waves},
        "rate": _rate(rhythm, start_s, end_s) if thinned and not waves else None,
        "beats": beats(rhythm, start_s - EDGE_S, end_s + EDGE_S),
        "bands": _bands(rhythm.episodes, start_s, end_s),
        "names": _names(rhythm.episodes, start_s, end_s),
        "poincare": poincare(rhythm, start_s, end_s),
        "before": _trajectory(rhythm, before, start_s, end_s),
        "after": _trajectory(rhythm, after, start_s, end_s) if published else None,
        "lee": _lee(rhythm, start_s, end_s) if published else None,
    }


def regions() -> list[Json]:
    """The frame of Chong's trajectory."""
    return [
        {
            "number": region.number,
            "name": region.name,
            "x_ms": _ms(np.array([region.x0_s, region.x1_s])),
            "y_ms": _ms(np.array([region.y0_s, region.y1_s])),
        }
        for region in chong2015.regions(2 * FARTHEST_CHANGE_S)
    ]


def _listed(values: NDArray[Any], decimals: int = 4) -> list[float | None]:
    return [value if math.isfinite(value) else None for value in np.round(values.astype(float), decimals).tolist()]


def _ms(values_s: Floats) -> list[float | None]:
    return _listed(1000 * values_s, 0)


def _joined(joined: Bools, kept: Ints) -> list[bool]:
    """For each kept point, whether no break lies between it and the one kept before."""
    return (np.diff(np.cumsum(~joined)[kept], prepend=-1) == 0).tolist()


def _wave(wave: Wave) -> Json:
    """A wave without a unit is scaled so that its tallest point in the window is 1."""
    kept = extremes(wave.values, WAVE_POINTS)
    values = wave.values[kept]
    if not wave.in_millivolts:
        values = values / (np.abs(values[np.isfinite(values)]).max(initial=0) or 1)
    time_s = wave.start_s + kept / wave.rate_hz
    return {"time_s": _listed(time_s, 3), "value": _listed(values), "in_millivolts": wave.in_millivolts}


def _rate(rhythm: ChartSeries, start_s: float, end_s: float) -> Json:
    """The heart rate, to stand in for the pulse where a file has no waveform and its beats are too many to draw."""
    part = rhythm.between(start_s, end_s)
    usable = np.isfinite(rhythm.intervals_s[part])
    time_s, intervals_s = rhythm.beats.time_s[part][usable], rhythm.intervals_s[part][usable]
    edges_s = np.linspace(start_s, end_s, min(int((end_s - start_s) / RATE_LEAST_S) + 1, RATE_POINTS) + 1)
    count, _ = np.histogram(time_s, edges_s)
    total_s, _ = np.histogram(time_s, edges_s, weights=intervals_s)
    bpm = 60 * count / np.where(count > 0, total_s, np.nan)
    return {"time_s": _listed((edges_s[1:] + edges_s[:-1]) / 2, 1), "value": _listed(bpm, 0)}


def beats(rhythm: ChartSeries, start_s: float, end_s: float) -> Json:
    part = rhythm.between(start_s, end_s)
    intervals_s = rhythm.intervals_s[part]
    kept = part.start + with_sample(extremes(intervals_s, BEAT_POINTS // 2), len(intervals_s), BEAT_POINTS)
    return {
        "time_s": _listed(rhythm.beats.time_s[kept]),
        "label": rhythm.beats.label[kept].tolist(),
        "pulseless": rhythm.beats.pulseless[kept].tolist(),
        "interval_ms": _ms(rhythm.intervals_s[kept]),
    }


def _overlapping(episodes: Sequence[Episode], start_s: float, end_s: float) -> list[Episode]:
    inside = (episode for episode in episodes if episode.end_s > start_s and episode.start_s < end_s)
    return sorted(inside, key=lambda episode: episode.start_s)


def thinned_spans(spans: Iterable[Span], width_s: float) -> list[list[float]]:
    """The spans in order, with those that a chart of this width could not draw apart joined into one."""
    joined: list[list[float]] = []
    for start_s, end_s in sorted(spans):
        if joined and start_s - joined[-1][1] < width_s / BANDS_ACROSS:
            joined[-1][1] = max(joined[-1][1], end_s)
        else:
            joined.append([start_s, end_s])
    return np.round(joined, 3).tolist()


def _bands(episodes: Sequence[Episode], start_s: float, end_s: float) -> list[Json]:
    spans: dict[str, list[Span]] = defaultdict(list)
    for episode in _overlapping(episodes, start_s, end_s):
        spans[episode.kind].append((episode.start_s, episode.end_s))
    return [{"kind": kind, "spans": thinned_spans(spans[kind], end_s - start_s)} for kind in KINDS if kind in spans]


def _names(episodes: Sequence[Episode], start_s: float, end_s: float) -> list[Json]:
    """The words for the longest episodes in the window, in the order of `KINDS`, which has AF first."""
    inside = _overlapping(episodes, start_s, end_s)
    longest = sorted(inside, key=lambda episode: episode.start_s - episode.end_s)[:NAMED_EPISODES]
    return [
        {"kind": each.kind, "title": _title(each), "start_s": each.start_s, "end_s": each.end_s}
        for each in sorted(longest, key=lambda episode: KINDS.index(episode.kind))
    ]


def _title(episode: Episode) -> str:
    title = wording.episode_title(episode.kind, episode.origin)
    return f"{title}: {wording.word(episode.cause)}" if episode.cause else title


def _scattered(x_s: Floats, y_s: Floats) -> Ints:
    return with_sample(spread(x_s, y_s, SCATTER_POINTS // 4), len(x_s), SCATTER_POINTS)


def _points(rhythm: ChartSeries, time_s: Floats, x_s: Floats, y_s: Floats) -> Json:
    return {"time_s": _listed(time_s), "x_ms": _ms(x_s), "y_ms": _ms(y_s), "label": rhythm.labels_at(time_s)}


def poincare(rhythm: ChartSeries, start_s: float, end_s: float) -> Json:
    time_s, x_s, y_s = rhythm.pairs(start_s, end_s)
    kept = _scattered(x_s, y_s)
    ellipse = krivoshei2017.ellipse(rhythm.pulses(start_s, end_s))
    return {
        "points": _points(rhythm, time_s[kept], x_s[kept], y_s[kept]),
        "ellipse": _ellipse(ellipse) if ellipse else None,
    }


def _ellipse(ellipse: krivoshei2017.Ellipse) -> Json:
    x_s, y_s = ellipse.outline()
    return {
        "x_ms": _listed(1000 * x_s, 1),
        "y_ms": _listed(1000 * y_s, 1),
        "centre_ms": 1000 * ellipse.centre_s,
        "sd1_ms": 1000 * ellipse.sd1_s,
        "sd2_ms": 1000 * ellipse.sd2_s,
        "ratio": ellipse.ratio,
    }


def _trajectory(rhythm: ChartSeries, path: Trajectory, start_s: float, end_s: float) -> Json:
    inside = np.flatnonzero((path.time_s >= start_s) & (path.time_s <= end_s))
    kept = inside[_scattered(path.x_s[inside], path.y_s[inside])]
    points = _points(rhythm, path.time_s[kept], path.x_s[kept], path.y_s[kept]) | {
        "region": path.region[kept].tolist(),
        "joined": (path.joined[kept] & (np.diff(kept, prepend=-2) == 1)).tolist(),
    }
    _, intervals_s, _ = rhythm.pairs(start_s, end_s)
    usual_s = float(np.median(intervals_s)) if len(intervals_s) else 1
    words = shapes.describe(path.x_s[inside], path.y_s[inside], usual_s)
    if rhythm.beats.pulseless[rhythm.between(start_s, end_s)].any():
        words += " Beats that raised no pulse are left out."
    return {"points": points, "words": words}


def _lee_view(start_s: float, end_s: float, duration_s: float) -> Span:
    length_s = min(max(end_s - start_s, LEE_LEAST_S), duration_s)
    from_s = min(max((start_s + end_s - length_s) / 2, 0), duration_s - length_s)
    return from_s, from_s + length_s


def _lee(rhythm: ChartSeries, start_s: float, end_s: float) -> Json:
    view = _lee_view(start_s, end_s, rhythm.duration_s)
    pulses = rhythm.pulses(*view)
    windows = lee2013.over_time(pulses, step=min(len(pulses.times_s) // LEE_POINTS + 1, LEE_LONGEST_STEP))
    time_s, joined, af = windows["time_s"], windows["joined"], windows["af"]
    statistics = {}
    for name, threshold in lee2013.COMBINED.items():
        kept = extremes(windows[name], LEE_POINTS)
        points = {"time_s": _listed(time_s[kept], 2), "value": _listed(windows[name][kept])}
        statistics[name] = points | {"joined": _joined(joined, kept), "threshold": threshold}
    over = [Episode("af", time_s[first], time_s[last], 1) for first, last in runs(af[1:] & af[:-1] & joined[1:])]
    return {"view": view, "statistics": statistics, "bands": _bands(over, *view)}
