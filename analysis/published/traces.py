"""A waveform as the papers have it: one channel at 30 Hz, with systole upwards."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import scipy

from analysis.published.tachogram import FRAME_RATE_HZ, LARGEST
from analysis.signals import BeatSeries, Bools, Floats, Ints
from analysis.spans import runs

LONGEST_BRIDGED_S = 0.25  # a longer step between samples is a gap
SHORTEST_PIECE_S = 3
FLAT_S = 2  # a straight line this long is a gap too: a filter would turn its rounding errors into a pulse
SEAM_S = 0.3  # a peak this near the end of a piece may be the filter's
FASTEST_SPLINED_HZ = 45  # faster signals are averaged down, which keeps their noise from aliasing
BLOCK = 2**16  # samples worked on at once, so that a day needs little more memory than an hour
MARGIN = 512  # of each neighbouring block, in which splines and filters settle
PULSE_BAND_HZ = (0.5, 8.0)


@dataclass(frozen=True)
class Trace:
    """The gapless pieces of a signal, laid end to end without a step, in units of `unit`.

    Piece i begins at the sample `seams[i]`, which is frame `first_frames[i]` of the recording's own clock.
    """

    values: Floats
    unit: float
    seams: Ints
    first_frames: Ints

    @classmethod
    def of(cls, times_s: Floats, samples: Floats) -> "Trace":
        frames, values = _resampled(times_s, samples)
        follows = np.diff(frames, prepend=frames[:1]) == 1
        steps = np.diff(values, prepend=values[:1]) * follows
        unit = max(float(np.abs(steps).mean()), np.finfo(float).tiny) if len(steps) else 1.0
        seams = np.flatnonzero(~follows)
        return cls(np.cumsum(steps / unit), unit, seams, frames[seams])

    def __len__(self) -> int:
        return len(self.values)

    def asymmetry(self) -> float:
        """The usual skewness of the slope. A pulse rises faster than it falls, so it is positive for one upright."""
        slopes = in_rows(np.diff(band_pass(self.values, *PULSE_BAND_HZ)), SHORTEST_PIECE_S)
        squares = slopes * slopes
        skewness = (squares * slopes).mean(axis=1) / (squares.mean(axis=1) ** 1.5 + 1e-12)
        return float(np.median(skewness)) if len(skewness) else 0.0

    def upright(self) -> "Trace":
        return replace(self, values=-self.values) if self.asymmetry() < 0 else self

    def times_s(self, positions: Floats | Ints) -> Floats:
        """The recording's time at places in `values`, which may lie between samples."""
        pieces = self._pieces(positions)
        return (positions - self.seams[pieces] + self.first_frames[pieces]) / FRAME_RATE_HZ

    def beats(self, positions: Floats | Ints) -> BeatSeries:
        """Beats at these places, joined only within a piece and away from its ends."""
        margin = SEAM_S * FRAME_RATE_HZ
        earlier = self._pieces(np.append(-1, positions)[:-1] - margin)
        joined = (earlier == self._pieces(positions + margin)) & (positions + margin < len(self))
        return BeatSeries(self.times_s(positions), joined)

    def share_of(self, times_s: Floats) -> float:
        """The share of these sorted times that lie within a piece, give or take a frame."""
        if not len(self):
            return 0.0
        sizes = np.diff(self.seams, append=len(self))
        edges_s = np.column_stack([self.first_frames - 1, self.first_frames + sizes]) / FRAME_RATE_HZ
        return float(np.clip(np.diff(np.searchsorted(times_s, edges_s)).sum() / len(times_s), 0, 1))

    def _pieces(self, positions: Floats | Ints) -> Ints:
        return np.searchsorted(self.seams, positions, "right") - 1


def band_pass(values: Floats, low_hz: float, high_hz: float) -> Floats:
    """A second-order Butterworth filter, run forwards and backwards so that peaks stay in place."""
    filtered = np.empty(len(values), np.float32)
    for start in range(0, len(values), BLOCK):
        before = min(start, MARGIN)
        block = values[start - before : start + BLOCK + MARGIN]
        block = scipy.signal.sosfiltfilt(
            _butterworth(low_hz, high_hz), block, padlen=min(len(block) - 1, 2 * FRAME_RATE_HZ)
        )
        filtered[start : start + BLOCK] = block[before : before + BLOCK]
    return filtered


def in_rows(values: Floats, length_s: int) -> Floats:
    """Successive segments as rows, without the remainder."""
    width = length_s * FRAME_RATE_HZ
    return values[: len(values) // width * width].reshape(-1, width)


def maxima(values: Floats) -> Ints:
    return np.flatnonzero((values[1:-1] > values[:-2]) & (values[1:-1] >= values[2:])) + 1


def between_samples(values: Floats, peaks: Ints) -> Floats:
    """Each peak moved to the top of the parabola through it and its neighbours."""
    left, middle, right = (values.take(peaks + offset, mode="clip").astype(float) for offset in (-1, 0, 1))
    bend = left - 2 * middle + right
    return peaks + np.clip((left - right) / np.where(bend < 0, 2 * bend, np.inf), -0.5, 0.5)


@cache
def _butterworth(low_hz: float, high_hz: float) -> Floats:
    return scipy.signal.butter(2, [low_hz, high_hz], "band", fs=FRAME_RATE_HZ, output="sos")


def _resampled(times_s: Floats, samples: Floats) -> tuple[Ints, Floats]:
    """The numbers of the frames that the signal covers, and its value at each."""
    if not (len(times_s) and (times_s[1:] > times_s[:-1]).all() and -LARGEST < times_s[0] <= times_s[-1] < LARGEST):
        times_s = np.where(np.abs(times_s) < LARGEST, times_s, -np.inf)
        onward = times_s > np.maximum.accumulate(np.append(-np.inf, times_s))[:-1]
        times_s, samples = times_s[onward], samples[onward]
    all_frames: list[Ints] = [np.empty(0, int)]
    all_values: list[Floats] = [np.empty(0)]
    for start in range(0, len(times_s), BLOCK):
        near = slice(max(0, start - MARGIN), start + BLOCK + MARGIN)
        frames, values = _resampled_block(times_s[near].astype(float), samples[near].astype(float))
        stop_s = times_s[start + BLOCK] if start + BLOCK < len(times_s) else np.inf
        own = slice(*np.searchsorted(frames / FRAME_RATE_HZ, [times_s[start], stop_s]))
        all_frames.append(frames[own])
        all_values.append(values[own])
    frames, values = np.concatenate(all_frames), np.concatenate(all_values)
    keep = _in_runs(np.diff(frames, prepend=frames[:1]) == 1, SHORTEST_PIECE_S)
    return frames[keep], values[keep]


def _resampled_block(times_s: Floats, samples: Floats) -> tuple[Ints, Floats]:
    # Samples that share a microsecond would give the spline an absurd slope.
    known = (np.abs(samples) < LARGEST) & (np.diff(times_s, prepend=-LARGEST) > 1e-6)
    times_s, samples = times_s[known], samples[known]
    steps_s = np.diff(times_s)
    first_s, last_s = times_s[runs(steps_s <= LONGEST_BRIDGED_S)].T
    first, last = np.ceil(first_s * FRAME_RATE_HZ).astype(int), np.floor(last_s * FRAME_RATE_HZ).astype(int)
    sizes = last - first + 1
    frames = np.arange(sizes.sum()) + np.repeat(first - (np.cumsum(sizes) - sizes), sizes)
    if len(frames) < 3:
        return frames[:0], samples[:0]
    level = samples[0]
    samples, at_s = samples - level, frames / FRAME_RATE_HZ
    if np.median(steps_s[:: 1 + len(steps_s) // 1000]) >= 1 / FASTEST_SPLINED_HZ:
        values = scipy.interpolate.CubicSpline(times_s, samples, bc_type="natural")(at_s)
    else:
        values = _frame_means(times_s, samples, at_s)
    straight = np.abs(np.diff(values, 2)) <= 1e-9 * np.abs(samples).max()
    keep = ~_in_runs(np.pad(straight, 1, mode="edge"), FLAT_S)
    return frames[keep], values[keep] + level


def _frame_means(times_s: Floats, samples: Floats, at_s: Floats) -> Floats:
    """The signal's mean over the frame around each time, to which a gap adds nothing."""
    steps_s = np.diff(times_s)
    steps_s[steps_s > LONGEST_BRIDGED_S] = 0
    areas = np.append(0, np.cumsum(steps_s * (samples[1:] + samples[:-1]) / 2))
    covered_s = np.append(0, np.cumsum(steps_s))

    def totals(until_s: Floats) -> Floats:
        last = np.clip(np.searchsorted(times_s, until_s) - 1, 0, len(steps_s) - 1)
        into_s = np.clip(until_s - times_s[last], 0, steps_s[last])
        slopes = (samples[last + 1] - samples[last]) / (times_s[last + 1] - times_s[last])
        return np.stack([areas[last] + into_s * (samples[last] + slopes * into_s / 2), covered_s[last] + into_s])

    area, width_s = totals(at_s + 0.5 / FRAME_RATE_HZ) - totals(at_s - 0.5 / FRAME_RATE_HZ)
    return area / np.maximum(width_s, 1e-6)


def _in_runs(mask: Bools, shortest_s: float) -> Bools:
    """The mask without its short runs."""
    edges = runs(mask)
    edges = edges[np.diff(edges)[:, 0] >= shortest_s * FRAME_RATE_HZ].ravel()
    return np.repeat(np.arange(len(edges) + 1) % 2 == 1, np.diff(edges, prepend=0, append=len(mask)))
