"""What the rhythm network reads of each interval."""

import numpy as np
from scipy import ndimage

from analysis.signals import Bools, Floats

SHORTEST_S, LONGEST_S = 0.15, 4.0
_SMALL_CHANGE = 0.04  # changes of log interval are linear below this, and compressed above
_STEADY_CHANGE, _STEADY_BEATS, _STEADY_UNEVEN = 0.04, 41, 0.2  # under a fifth of 41 intervals change by 4%
_NEAR, _WIDE = 13, 161  # intervals


def features(intervals_s: Floats, noise: Floats, heights: Floats) -> Floats:
    """Shape (..., intervals, features). An interval is NaN across a gap, and no difference is taken over one.

    `noise`, from 0 to 1, is how noisy the pulse was there, and so how much scatter is no sign of arrhythmia.
    `heights` are those of the pulses, in any unit, or NaN where only times are known.
    """
    intervals_s = np.clip(intervals_s, SHORTEST_S, LONGEST_S).astype(np.float32)
    level = np.log(intervals_s)
    gap = np.isnan(level)
    known = (~gap).astype(np.float32)
    total, weight = (ndimage.uniform_filter1d(x, _NEAR, mode="constant") for x in (np.nan_to_num(level), known))
    usual = total / np.maximum(weight, 1e-3)

    earlier = [level]
    for _ in range(4):
        earlier.append(np.where(gap, np.nan, _shifted(earlier[-1], 1)))
    changes = [level - before for before in earlier[1:]]
    following = _shifted(level, -1)
    pair = np.log((intervals_s + _shifted(intervals_s, -1)) / 2)
    # A full compensatory pause makes a pair of intervals, or a single one around a pulseless beat, twice the usual.
    sums = [pair - earlier[1], pair - _shifted(level, -2), changes[0] - np.log(2), level - following - np.log(2)]
    # A premature beat makes one short interval; two in a row show how fast the sinus node can go.
    fastest = ndimage.minimum_filter1d(np.nan_to_num(np.maximum(level, following), nan=9), _WIDE, mode="nearest")
    shortest = ndimage.minimum_filter1d(np.nan_to_num(level, nan=9), _WIDE, mode="nearest")

    signed = [np.arcsinh(x / _SMALL_CHANGE) / 2 for x in (level - usual, *changes, *sums)]
    above = [2 * np.clip(level - floor, -0.5, 1.5) for floor in (fastest, shortest)]
    columns = [2 * level + 0.6, 3 * (level - usual), *signed, *map(np.abs, signed[1:5]), *above, 2 * gap, 4 * noise]
    columns += [2 * relative_heights(heights) - 1.6, np.isfinite(heights)]
    return np.nan_to_num(np.stack(columns, axis=-1, dtype=np.float32))


def relative_heights(heights: Floats) -> Floats:
    """Each pulse's height as a share of its full-sized neighbours', from 0 to 2."""
    known = np.clip(np.nan_to_num(heights), 0, None)
    full = ndimage.uniform_filter1d(ndimage.maximum_filter1d(known, 2), 7)
    return np.clip(heights / np.maximum(full, 1e-9), 0, 2)


def steady(intervals_s: Floats) -> Bools:
    """Where most intervals hardly differ from the last. AF that beats so evenly cannot be found by its timing."""
    uneven = ~(np.abs(np.diff(np.log(np.maximum(intervals_s, SHORTEST_S)), prepend=np.nan)) < _STEADY_CHANGE)
    return ndimage.uniform_filter1d(uneven.astype(float), _STEADY_BEATS) < _STEADY_UNEVEN


def _shifted(values: Floats, by: int) -> Floats:
    """The value `by` places earlier on the last axis; NaN beyond its ends."""
    result = np.full_like(values, np.nan)
    if by > 0:
        result[..., by:] = values[..., :-by]
    else:
        result[..., :by] = values[..., -by:]
    return result
