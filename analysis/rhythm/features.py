"""What the rhythm networks read of each interval."""

import numpy as np
from scipy import ndimage

from analysis.signals import Floats

_SHORTEST_S, _LONGEST_S = 0.15, 12.0
_SMALL_CHANGE = 0.04  # changes of log interval are linear below this, and compressed above
_LARGEST_CHANGE = 1.2
_NEAR, _WIDE = 13, 161  # intervals


def features(intervals_s: Floats) -> Floats:
    """Shape (..., intervals, features). An interval is NaN across a gap, and no difference is taken over one."""
    intervals_s = np.clip(intervals_s, _SHORTEST_S, _LONGEST_S).astype(np.float32)
    level = np.log(intervals_s)
    gap = np.isnan(level)
    known = (~gap).astype(np.float32)
    total, weight = (ndimage.uniform_filter1d(x, _NEAR, mode="constant") for x in (np.nan_to_num(level), known))
    excess = level - total / np.maximum(weight, 1e-3)

    earlier = [level]
    for _ in range(4):
        earlier.append(np.where(gap, np.nan, shifted(earlier[-1], 1)))
    changes = [level - before for before in earlier[1:]]
    following = shifted(level, -1)
    pair = np.log((intervals_s + shifted(intervals_s, -1)) / 2)
    # A full compensatory pause makes a pair of intervals, or a single one around a pulseless beat, twice the usual.
    sums = [pair - earlier[1], pair - shifted(level, -2), changes[0] - np.log(2), level - following - np.log(2)]
    # A premature beat makes one short interval; two in a row show how fast the sinus node can go.
    fastest = ndimage.minimum_filter1d(np.nan_to_num(np.maximum(level, following), nan=9), _WIDE, mode="nearest")
    shortest = ndimage.minimum_filter1d(np.nan_to_num(level, nan=9), _WIDE, mode="nearest")
    # Where beats were lost the heart kept its step, so the wait is a whole number of the intervals around it.
    beats = 2 * intervals_s / (shifted(intervals_s, 1) + shifted(intervals_s, -1))
    in_step = np.where(beats > 1.5, np.cos(2 * np.pi * beats), 0)

    signed = [np.arcsinh(x / _SMALL_CHANGE) / 2 for x in (excess, *changes, *sums)]
    sizes = [np.abs(change) for change in signed[1:5]]
    above = [2 * np.clip(level - floor, -0.5, 1.5) for floor in (fastest, shortest)]
    columns = [2 * level + 0.6, 3 * np.minimum(excess, _LARGEST_CHANGE), *signed, *sizes, *above, 2 * in_step, 2 * gap]
    return np.nan_to_num(np.stack(columns, axis=-1, dtype=np.float32))


def shifted(values: Floats, by: int) -> Floats:
    """The value `by` places earlier on the last axis; NaN beyond its ends."""
    result = np.full_like(values, np.nan)
    if by > 0:
        result[..., by:] = values[..., :-by]
    else:
        result[..., :by] = values[..., -by:]
    return result
