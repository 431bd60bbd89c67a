"""Chong 2016's test for hand movement: features of each second of the wave, and a support vector machine on them.

The paper gives no weights. These come from `python -m training.motion_svm`, which says what they were fitted on.
"""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import scipy

from analysis.published import statistics
from analysis.published.traces import in_rows
from analysis.signals import Floats

WEIGHTS = Path(__file__).with_name("motion_svm.npz")
FORMAT = 1
FEATURES = ("slope_ratio", "wave_turning_point_ratio", "max_slope_spread", "min_slope_spread", "kurtosis")
LONG_SEGMENT_S = 14
SMOOTHING_S = 5  # one second alone is too little to go by: it may not hold an upstroke
SECONDS_AT_ONCE = 256
TINY = 1e-3  # of the mean slope, which is the unit of a trace


@dataclass(frozen=True)
class Svm:
    """A machine with the kernel exp(−|x − v|²), where x is the features' logarithms less `centre`, over `scale`."""

    centre: Floats
    scale: Floats
    vectors: Floats
    weights: Floats
    bias: Floats

    def scores(self, figures: Floats) -> Floats:
        """For each row of `features`, a score that is positive for movement, averaged with its neighbours'."""
        points = ((logarithms(figures) - self.centre) / self.scale).astype(np.float32)
        scores = np.empty(len(points))
        for first in range(0, len(points), SECONDS_AT_ONCE):
            batch = points[first : first + SECONDS_AT_ONCE]
            squares = (batch**2).sum(axis=1)[:, None] + (self.vectors**2).sum(axis=1) - 2 * batch @ self.vectors.T
            # The cap keeps the kernel clear of subnormal numbers, which are slow.
            scores[first : first + SECONDS_AT_ONCE] = np.exp(-np.minimum(squares, 30)) @ self.weights
        return scipy.ndimage.uniform_filter1d(scores + self.bias, SMOOTHING_S)


@cache
def shipped() -> Svm:
    with np.load(WEIGHTS, allow_pickle=False) as arrays:
        return Svm(**{name: arrays[name] for name in arrays if name != "format"})


def features(wave: Floats) -> Floats:
    """A row of `FEATURES` for each whole second of a band-passed wave."""
    seconds = in_rows(wave, length_s=1)
    slopes = np.diff(seconds)
    steepest_up, steepest_down = (np.abs(extreme(slopes, axis=1)).astype(float) + TINY for extreme in (np.max, np.min))
    squares = np.square(seconds, dtype=float)  # about zero, which the filter has made the mean
    return np.column_stack(
        [
            steepest_up / steepest_down,
            statistics.turning_point_ratio(seconds),
            _spread(steepest_up),
            _spread(steepest_down),
            _around((squares * squares).mean(axis=1)) / (_around(squares.mean(axis=1)) + TINY**2) ** 2,
        ]
    )


def logarithms(figures: Floats) -> Floats:
    return np.log(figures + 0.02)


def _around(values: Floats) -> Floats:
    """The mean over the 14 s around each second."""
    return scipy.ndimage.correlate1d(values, np.full(LONG_SEGMENT_S, 1 / LONG_SEGMENT_S))


def _spread(slopes: Floats) -> Floats:
    """The standard deviation over 14 s, as a share of the mean, since sensors differ in their units."""
    return np.sqrt(np.maximum(_around(slopes**2) / _around(slopes) ** 2 - 1, 0))
