"""What the second network reads of each beat: its timing, its shape, and what the first network saw there."""

import numpy as np
from scipy import ndimage
from scipy.special import expit

from analysis.ecg.complexes import AF, NOISE, STEP, VENTRICULAR, Complexes
from analysis.ecg.conditioning import RATE_HZ
from analysis.ecg.shapes import compare_shapes
from analysis.signals import Floats

# The network's outputs. `UNREADABLE` is of the interval that ends at the beat.
IN_AF, PREMATURE, FROM_VENTRICLE, UNREADABLE = range(4)

_SMALL_CHANGE = 0.04  # changes of log interval are linear below this, and compressed above
_NEAR, _WIDE = 9, 81  # beats


def beat_features(values: Floats, found: Complexes) -> Floats:
    """Shape (beats, features), for two or more complexes. The first two are the first network's on PVC and AF."""
    intervals_s = np.diff(found.at) / RATE_HZ
    level = np.log(np.clip(np.r_[np.median(intervals_s), intervals_s], 0.15, 8))
    steps = np.minimum(found.at.astype(int) // STEP, len(found.steps) - 1)
    noise, af = np.clip(found.log_odds(NOISE), -8, 8), np.clip(found.log_odds(AF), -6, 6)
    ventricular = np.clip(found.log_odds(VENTRICULAR)[steps], -8, 8)
    # Each beat takes the steps from the last beat to itself.
    edges = np.r_[0, steps]
    mean_noise, mean_af = (np.add.reduceat(x, edges)[:-1] / np.maximum(np.diff(edges), 1) for x in (noise, af))
    worst_noise = np.maximum.reduceat(noise, edges)[:-1]

    on_time = expit(20 * (level - _shifted(level, -1)) + 3) + 0.1
    typical = on_time * expit(-noise[steps]) * (expit(-ventricular) + 0.1)
    columns = [
        *(x / 4 for x in (ventricular, 2 * mean_af, noise[steps], mean_noise, worst_noise)),
        np.log(1.02 - np.minimum(found.probability, 1)) / 2 + 1.5,
        np.log(found.passed_over + 0.01) / 2 + 2,
        np.arange(len(level)) == 0,
        *_timing(level),
    ]
    return np.column_stack([*columns, compare_shapes(values, found.at, typical)]).astype(np.float32)


def _timing(level: Floats) -> list[Floats]:
    """From the logarithm of each interval: the rate, and how the interval differs from those around it."""
    near, wide = (ndimage.median_filter(level, min(n, len(level) | 1), mode="mirror") for n in (_NEAR, _WIDE))
    changes = [level - _shifted(level, by) for by in (1, 2, 3, 4)]
    # A full compensatory pause makes a pair of intervals twice the usual one.
    pair = np.logaddexp(level, _shifted(level, -1)) - np.log(2)
    differences = (*changes, level - near, level - wide, pair - _shifted(level, 1), pair - _shifted(level, -2))
    signed = [np.arcsinh(x / _SMALL_CHANGE) / 2 for x in differences]
    return [2 * level + 0.6, 3 * (level - wide), *signed, *map(np.abs, signed[:4])]


def _shifted(values: Floats, by: int) -> Floats:
    """The value `by` places earlier, or the nearest that there is."""
    return values.take(np.arange(len(values)) - by, mode="clip")
