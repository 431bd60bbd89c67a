"""Samples of any rate, gain and offset to the even, filtered and scaled form that the wave network reads."""

import numpy as np
from scipy import ndimage, signal

from analysis.limits import GAP_S
from analysis.signals import Bools, Floats
from analysis.spans import inside

RATE_HZ = 50
STEP = 4  # samples in one step of the network
STEP_S = STEP / RATE_HZ

_BAND = signal.butter(2, [0.4, 8], "band", fs=RATE_HZ, output="sos")
_WILD = 1e5  # times the range of the other samples
_BLOCK = 64  # samples: about one beat
_NEAR_BLOCKS = 7
_WIDE_BLOCKS = 47
_QUIETEST = 0.25  # of the surrounding minute's size, so that the ripple in a pause is not blown up into beats


def resample(times_s: Floats, samples: Floats, start_s: float, count: int) -> Floats:
    """One channel at `RATE_HZ` from `start_s`, between -1 and 1, with NaN in its gaps."""
    known = _believable(samples)
    if not known.all():
        times_s, samples = times_s[known], samples[known]
    if len(samples) < 2 or samples.min() == samples.max():
        return np.zeros(count) if len(samples) > 1 else np.full(count, np.nan)
    samples = samples / max(abs(float(samples.min())), abs(float(samples.max())))
    samples = samples.astype(float, copy=False) - float(samples[len(samples) // 2])
    steps_s = np.diff(times_s)
    half_width = int(0.5 / RATE_HZ / max(float(np.median(steps_s[:100_000])), 1e-6) + 0.25)
    if half_width:  # against aliasing
        samples = ndimage.uniform_filter1d(samples, 2 * half_width + 1)
    grid_s = start_s + np.arange(count) / RATE_HZ
    even = np.interp(grid_s, times_s, samples)
    holes = np.flatnonzero(steps_s > GAP_S)
    even[inside(grid_s, zip(times_s[holes], times_s[holes + 1], strict=True))] = np.nan
    even[(grid_s < times_s[0] - GAP_S) | (grid_s > times_s[-1] + GAP_S)] = np.nan
    return even / 2


def _believable(samples: Floats) -> Bools:
    """Not NaN, and not so far from the rest that it must be a device's mark for a missing value."""
    known = np.isfinite(samples)
    some = samples[:: max(1, len(samples) // 10_000)]
    if np.isfinite(some).any():
        low, high = map(float, np.percentile(some[np.isfinite(some)], [2, 98], method="nearest"))
        if high > low:
            known &= (samples > np.float64(low - _WILD * (high - low))) & (
                samples < np.float64(high + _WILD * (high - low))
            )
    return known


def band_pass(even: Floats) -> Floats:
    """The pulse without its baseline and hiss, along the last axis, which may hold no NaN."""
    return signal.sosfiltfilt(_BAND, even, padtype="even", padlen=min(even.shape[-1] - 1, 2 * RATE_HZ))


def filtered(even: Floats) -> Floats:
    """`band_pass` for one channel with gaps, which stay NaN."""
    missing = np.isnan(even)
    if missing.all():
        return even.astype(np.float32)
    if missing.any():
        even = even.copy()
        even[missing] = np.interp(np.flatnonzero(missing), np.flatnonzero(~missing), even[~missing])
    return np.where(missing, np.nan, band_pass(even)).astype(np.float32)


def local_size(values: Floats) -> Floats:
    """The usual RMS around each sample of the last axis. A median, so that a burst of motion leaves it alone."""
    count = values.shape[-1]
    starts = np.arange(0, max(count - _BLOCK // 2, 1), _BLOCK)
    blocks = np.sqrt(np.add.reduceat(values**2, starts, axis=-1) / np.diff(starts, append=count)).astype(np.float32)
    near, wide = (
        ndimage.median_filter(blocks, (1,) * (blocks.ndim - 1) + (min(size, blocks.shape[-1] | 1),))
        for size in (_NEAR_BLOCKS, _WIDE_BLOCKS)
    )
    sizes = np.repeat(np.maximum(near, _QUIETEST * wide), np.diff(starts, append=count), axis=-1)
    return np.maximum(ndimage.uniform_filter1d(sizes, _BLOCK), 1e-10)


def features(wave: Floats) -> Floats:
    """Shape (..., steps, 2 × STEP): the scaled wave and its slope, compressed. Negating the wave negates them."""
    wave = np.nan_to_num(wave[..., : wave.shape[-1] // STEP * STEP])
    scaled = [np.arcsinh(values / local_size(values)) for values in (wave, np.gradient(wave, axis=-1))]
    return np.concatenate([values.reshape(*wave.shape[:-1], -1, STEP) for values in scaled], axis=-1)
