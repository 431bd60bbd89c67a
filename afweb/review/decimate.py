"""Thin a series for drawing without losing a peak, a trough or a gap."""

import numpy as np

from analysis.signals import Floats, Ints

KEPT_PER_BUCKET = 3  # its lowest value, its highest, and one NaN if it has a gap


def extremes(values: Floats, limit: int) -> Ints:
    """The indices to draw, in order and at most `limit` of them; all of them if they fit."""
    if len(values) <= limit:
        return np.arange(len(values))
    size = -(-len(values) // max(limit // KEPT_PER_BUCKET, 1))
    kept: list[int] = []
    # A loop, as a padded copy of a week's waveform would cost more than a few thousand slices do.
    for start in range(0, len(values), size):
        kept.extend(start + index for index in _extremes_of(values[start : start + size]))
    return np.unique(kept)


def _extremes_of(bucket: Floats) -> tuple[int, ...]:
    lowest = int(bucket.argmin())  # the first NaN, if there is one
    if not np.isnan(bucket[lowest]):
        return lowest, int(bucket.argmax())
    if np.isnan(bucket).all():
        return (lowest,)
    return lowest, int(np.nanargmin(bucket)), int(np.nanargmax(bucket))


def with_sample(kept: Ints, count: int, sample: int) -> Ints:
    """The indices with `sample` more, so that markers also show where most of the `count` values lie.

    They are drawn at random, since every n-th beat of bigeminy would show one of its two intervals alone.
    """
    return np.union1d(kept, np.random.default_rng(0).choice(count, min(sample, count), replace=False))


def spread(x: Floats, y: Floats, limit: int) -> Ints:
    """At most `limit` points of a scatter, in order: one from each occupied cell of a grid, so that outliers stay."""
    if len(x) <= limit:
        return np.arange(len(x))
    cells = 512
    while True:
        _, kept = np.unique(_cell(x, cells) * cells + _cell(y, cells), return_index=True)
        if len(kept) <= limit:
            return np.sort(kept)
        cells = cells * 2 // 3


def _cell(values: Floats, cells: int) -> Ints:
    return ((values - values.min()) / (np.ptp(values) or 1) * (cells - 1)).astype(np.int64)
