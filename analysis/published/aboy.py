"""The beat detector that Lee and Chong use, after Aboy and others 2005 (IEEE Trans Biomed Eng 52(10):1662-1670).

It follows Lee's outline: a filter bank whose cut-off moves with a spectral estimate of the heart rate, rank-order
filters on the slope, and decision logic on the intervals. The last step matches each beat to a peak of the signal.
The constants were set on ICU and phone recordings, since Aboy's were for pressure signals.
"""

from dataclasses import dataclass

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view

from analysis.published.tachogram import FRAME_RATE_HZ
from analysis.published.traces import band_pass, maxima
from analysis.signals import Floats, Ints

WIDE_BAND_HZ = (0.5, 10.0)
HEART_RATES_HZ = (0.5, 3.3)
WINDOW, HOP = 384, 192  # 12.8 s, of which the middle half is kept
WINDOWS_AT_ONCE = 256
CUT_OFF_TIMES_RATE = 2.5
LOWEST_CUT_OFF_HZ = 4.0
SLOPE_RANK = 0.9
STEEP = 0.6  # of the slope at that rank: an upstroke
FAINT = 0.3  # an upstroke, if a beat is missing there
TOO_SOON, TOO_LATE = 0.5, 1.75  # of the usual interval
MATCH_FRAMES = 3
FOOT_FRAMES = 9


@dataclass(frozen=True)
class Pulses:
    """The sample of each pulse's peak, and of the trough before it, in `wave`."""

    wave: Floats
    peaks: Ints
    troughs: Ints


def find_pulses(values: Floats, band_hz: tuple[float, float] = WIDE_BAND_HZ) -> Pulses:
    """The pulses of an upright signal at 30 Hz, whose first filter passes `band_hz`."""
    wave = band_pass(values, *band_hz)
    if not len(wave):
        return Pulses(wave, np.empty(0, int), np.empty(0, int))
    smooth, ranked_slopes, periods = _filter_bank(wave)
    slopes = np.diff(smooth)
    upstrokes = maxima(slopes)
    tops = np.append(maxima(smooth), len(wave) - 1)
    tops = tops[np.searchsorted(tops, upstrokes, "right")]
    steepness = slopes[upstrokes] / (ranked_slopes[upstrokes // HOP] + 1e-9)
    chosen = _decide(upstrokes, tops, steepness, periods[upstrokes // HOP])
    peaks = _highest(wave, tops[chosen], -MATCH_FRAMES, MATCH_FRAMES)
    troughs = _highest(-wave, upstrokes[chosen], -FOOT_FRAMES, 0)
    onward = np.diff(peaks, prepend=-1) > 0
    return Pulses(wave, peaks[onward], troughs[onward])


def _filter_bank(wave: Floats) -> tuple[Floats, Floats, Floats]:
    """The wave low-passed according to the heart rate; and for each hop, the ranked slope and the period in frames."""
    margin = (WINDOW - HOP) // 2
    padded = np.pad(wave, (margin, margin + -len(wave) % HOP), mode="symmetric")
    windows = sliding_window_view(padded, WINDOW)[::HOP]
    frequencies_hz = scipy.fft.rfftfreq(WINDOW, 1 / FRAME_RATE_HZ).astype(np.float32)
    smooth, (ranked_slopes, rates_hz) = np.empty((len(windows), HOP), np.float32), np.empty((2, len(windows)))
    for first in range(0, len(windows), WINDOWS_AT_ONCE):
        batch = slice(first, first + WINDOWS_AT_ONCE)
        spectra = scipy.fft.rfft(windows[batch])
        rates_hz[batch] = _heart_rates_hz(np.abs(spectra), frequencies_hz)
        cut_offs_hz = np.maximum(CUT_OFF_TIMES_RATE * rates_hz[batch, None], LOWEST_CUT_OFF_HZ).astype(np.float32)
        rows = scipy.fft.irfft(spectra / (1 + np.square(np.square(frequencies_hz / cut_offs_hz))), WINDOW)
        smooth[batch] = rows[:, margin:-margin]
        ranked_slopes[batch] = np.abs(np.sort(np.diff(rows))[:, round(SLOPE_RANK * WINDOW)])
    return smooth.ravel()[: len(wave)], ranked_slopes, FRAME_RATE_HZ / rates_hz


def _heart_rates_hz(magnitudes: Floats, frequencies_hz: Floats) -> Floats:
    """The peak of the harmonic spectrum, in which a frequency is credited with its overtones, up to twice its own."""
    power = magnitudes * magnitudes * frequencies_hz  # the tilt keeps breathing and drift from winning
    power[:, 1:-1] += (power[:, :-2] + power[:, 2:]) / 2
    bins = np.arange(*np.searchsorted(frequencies_hz, HEART_RATES_HZ))
    harmonic = sum(np.minimum(2 * power[:, bins], power[:, overtone * bins]) for overtone in (1, 2, 3))
    return frequencies_hz[bins[np.argmax(harmonic, axis=1)]]


def _decide(upstrokes: Ints, tops: Ints, steepness: Floats, periods: Floats) -> Ints:
    """Which upstrokes are beats: the steep ones, faint ones where a beat is missing, and no two too close."""
    steep = upstrokes[steepness >= STEEP]
    around = np.concatenate([[-np.inf], steep, [np.inf]])
    place = np.searchsorted(around, upstrokes)
    since, until = upstrokes - around[place - 1], around[place] - upstrokes
    missed = (since + until > TOO_LATE * periods) & (np.minimum(since, until) > 0.6 * periods) & (steepness >= FAINT)
    chosen = np.flatnonzero((steepness >= STEEP) | missed)
    while True:
        close = (np.diff(upstrokes[chosen]) < TOO_SOON * periods[chosen[1:]]) | (np.diff(tops[chosen]) == 0)
        pairs = np.flatnonzero(close)
        if not len(pairs):
            return chosen
        chosen = np.delete(chosen, pairs + (steepness[chosen[pairs]] >= steepness[chosen[pairs + 1]]))


def _highest(values: Floats, places: Ints, first: int, last: int) -> Ints:
    """Where the values are highest, from `first` to `last` samples after each place."""
    near = np.clip(places[:, None] + np.arange(first, last + 1), 0, len(values) - 1)
    return near[np.arange(len(near)), values[near].argmax(axis=1)]
