"""Samples of any rate, gain and offset to an even lead: one form to draw, and one to analyse."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from scipy import ndimage, signal

from analysis.signals import Bools, Ecg, Floats, Wave
from analysis.spans import Span, inside, merged, runs

LOWEST_RATE_HZ = 100  # below this a QRS complex loses its shape
RATE_HZ = 125  # of the analysis
SHORTEST_S = 2

_CLOCK_ERROR = 0.02  # a device that says 100 Hz may run this much slower
_DRAWN_RATE_HZ = 200  # a faster lead is thinned by a whole factor, to no less than this
_BASELINE_HZ = 0.5  # run both ways, this filter leaves the ST segment where it is
_MUSCLE = signal.butter(4, 35, fs=RATE_HZ, output="sos")  # it takes out mains hum too
_GAP_S = 0.045  # a longer hole could hide a QRS complex
_FLAT_S = 2  # a living lead never holds one value for this long
_WILD = 1e3  # times the range of the other samples
_DAY_S = 86_400
_CHUNK = 1 << 19  # samples at a time, so that a day's lead is never copied whole
_SETTLE_S = 10


@dataclass(frozen=True)
class Lead:
    """`wave` keeps the diagnostic shape. `values` are the same from 0.5 to 35 Hz, at very nearly `RATE_HZ`.

    `values` have no unit and no NaN: they are bridged across the `gaps`.
    """

    wave: Wave
    values: Floats
    rate_hz: float
    gaps: list[Span]
    flat: list[Span]

    def times_s(self, indices: Floats) -> Floats:
        return self.wave.start_s + indices / self.rate_hz


def sampling_rate_hz(ecg: Ecg) -> float:
    """The mean rate between gaps, which rounded time stamps do not bias as they do the median."""
    steps_s = np.diff(ecg.times_s[:100_000])
    if not len(steps_s):
        return 0.0
    usual_s = steps_s[steps_s <= max(_GAP_S, 2 * float(np.median(steps_s)))]
    return round(1 / max(float(usual_s.mean()), 1e-6), 6)


def too_coarse(ecg: Ecg) -> bool:
    return 0 < sampling_rate_hz(ecg) < LOWEST_RATE_HZ * (1 - _CLOCK_ERROR)


def condition(ecg: Ecg, column: int) -> Lead | None:
    """One of the leads; None if its samples are too few or too sparse to hold an ECG."""
    given_hz = sampling_rate_hz(ecg)
    if too_coarse(ecg) or len(ecg.times_s) < max(SHORTEST_S * given_hz, 2):
        return None
    thinning = max(int(given_hz * (1 + _CLOCK_ERROR) / _DRAWN_RATE_HZ), 1)
    rate_hz, start_s = given_hz / thinning, float(ecg.times_s[0])
    # One stray time stamp must not ask for years of empty samples. What lies beyond is reported as a gap.
    span_s = min(float(ecg.times_s[-1]) - start_s, max(_DAY_S, 2 * len(ecg.times_s) / given_hz))
    samples = ecg.samples[:, column]
    middle, spread = _level_and_spread(samples)

    even = np.zeros(round(span_s * rate_hz) + 1, np.float32)
    baseline = signal.butter(2, _BASELINE_HZ, "high", fs=rate_hz, output="sos")
    settle = round(_SETTLE_S * rate_hz)
    gaps: list[Span] = []
    flat: list[Span] = []
    for first in range(0, len(even), _CHUNK):
        lead_in = min(first, settle)
        grid_s = start_s + np.arange(first - lead_in, min(first + _CHUNK + settle, len(even))) / rate_hz
        part = slice(*np.searchsorted(ecg.times_s, [grid_s[0] - _GAP_S, grid_s[-1] + _GAP_S]))
        with np.errstate(over="ignore", invalid="ignore"):
            scaled = (samples[part].astype(float) - middle) / spread
        values, missing = _on_grid(ecg.times_s[part], scaled, grid_s, thinning)
        gaps += _spans(missing, grid_s, 0)
        flat += _spans((np.diff(values, prepend=values[0]) == 0) & ~missing, grid_s, _FLAT_S)
        values = signal.sosfiltfilt(baseline, values, padtype="even", padlen=min(len(values) - 1, settle))
        even[first : first + _CHUNK] = values[lead_in : lead_in + _CHUNK]

    ratio = Fraction(RATE_HZ / rate_hz).limit_denominator(200)
    values = signal.resample_poly(even, ratio.numerator, ratio.denominator)
    values = signal.sosfiltfilt(_MUSCLE.astype(np.float32), values)
    if ecg.in_millivolts:
        even *= spread
    gaps = merged(gaps)
    for gap in gaps:
        even[round((gap[0] - start_s) * rate_hz) : round((gap[1] - start_s) * rate_hz)] = np.nan
    wave = Wave(even, rate_hz, start_s, ecg.channels[column], "ecg", ecg.in_millivolts)
    return Lead(wave, values, rate_hz * float(ratio), gaps, merged(flat))


def _level_and_spread(samples: Floats) -> tuple[float, float]:
    """The median and the range of nearly all the samples, which a device's marks for a missing value leave alone."""
    some = samples[:: max(1, len(samples) // 50_000)]
    some = some[np.isfinite(some)]
    if not len(some):
        return 0.0, 1.0
    low, middle, high = map(float, np.percentile(some, [2, 50, 98], method="nearest"))
    spread = high - low or float(some.max()) - float(some.min())
    return middle, spread if 0 < spread < np.inf else 1.0


def _on_grid(times_s: Floats, samples: Floats, grid_s: Floats, thinning: int) -> tuple[Floats, Bools]:
    """The samples at the grid's times, and where there were none to go by."""
    known = np.abs(samples) < _WILD
    times_s, samples = times_s[known], samples[known]
    if len(samples) < 2:
        return np.zeros(len(grid_s)), np.ones(len(grid_s), bool)
    if thinning > 1:  # against aliasing
        samples = ndimage.gaussian_filter1d(samples, 0.3 * thinning)
    holes = np.flatnonzero(np.diff(times_s) > _GAP_S)
    missing = inside(grid_s, zip(times_s[holes] + 1e-4, times_s[holes + 1] - 1e-4, strict=True))
    missing |= (grid_s < times_s[0] - _GAP_S) | (grid_s > times_s[-1] + _GAP_S)
    return np.interp(grid_s, times_s, samples), missing


def _spans(mask: Bools, grid_s: Floats, shortest_s: float) -> list[Span]:
    step_s = grid_s[1] - grid_s[0]
    edges_s = grid_s[0] + runs(mask) * step_s
    return [(float(start), float(end)) for start, end in edges_s[np.diff(edges_s)[:, 0] >= shortest_s]]
