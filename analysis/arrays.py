"""A caller's arrays to a signal. Odd numbers are tolerated; only what cannot be a signal at all is refused."""

import numpy as np
from numpy.typing import ArrayLike

from analysis.errors import InputError
from analysis.signals import COLOURS, BeatSeries, Ecg, Floats, Pulse

_LATEST_S = 1e11  # further from 0 than any clock, Unix time included
_FINEST_S = 1e-6  # times closer than this are the same time
_MOST_LEADS = 18  # the standard twelve, with the right-sided and posterior ones


def as_pulse(samples: ArrayLike, rate_hz: float | None, times_s: ArrayLike | None) -> Pulse:
    values = _numbers(samples, "samples")
    values = values[:, None] if values.ndim == 1 else values
    if values.ndim != 2 or values.shape[1] not in (1, 3):
        raise InputError(f"The samples have shape {values.shape}. Give shape (n,), or (n, 3) for a camera's R, G, B.")
    times, values = _timed(values, rate_hz, times_s)
    camera = values.shape[1] == len(COLOURS)
    return Pulse(times, values, COLOURS if camera else ("pulse",), camera)


def as_ecg(samples: ArrayLike, rate_hz: float | None, times_s: ArrayLike | None) -> Ecg:
    values = _numbers(samples, "samples")
    values = values[:, None] if values.ndim == 1 else values
    if values.ndim != 2 or not 1 <= values.shape[1] <= _MOST_LEADS:
        raise InputError(f"The samples have shape {values.shape}. Give shape (n,), or (n, leads) for several leads.")
    leads = ("ecg",) if values.shape[1] == 1 else tuple(f"lead {i + 1}" for i in range(values.shape[1]))
    return Ecg(*_timed(values, rate_hz, times_s), leads)


def as_beats(times_s: ArrayLike) -> BeatSeries:
    times = _numbers(times_s, "beat times")
    if times.ndim != 1:
        raise InputError(f"The beat times have shape {times.shape}. Give one flat list of seconds.")
    order = _in_order(times)
    missing = np.cumsum(np.isnan(times))[order]  # a NaN stands for beats that were not seen
    return BeatSeries(times[order], np.diff(missing, prepend=-1) == 0)


def _timed(values: Floats, rate_hz: float | None, times_s: ArrayLike | None) -> tuple[Floats, Floats]:
    """The samples' times and values, in the order of time."""
    if times_s is not None:
        times = _numbers(times_s, "times")
        if times.shape != values.shape[:1]:
            raise InputError(f"There are {len(values)} samples but {times.size} times. Give one time for each sample.")
        if (np.abs(times) < _LATEST_S).all() and (np.diff(times) > _FINEST_S).all():
            return times, values  # a day of ECG is too large to copy for nothing
        order = _in_order(times)
        return times[order], values[order]
    if rate_hz is None or not _FINEST_S < rate_hz < 1 / _FINEST_S:
        raise InputError("The sampling rate is missing or impossible. Give rate_hz, above 0, or each sample's times_s.")
    times = np.arange(len(values), dtype=float)
    times /= rate_hz
    return times, values


def _numbers(values: ArrayLike, name: str) -> Floats:
    try:
        return np.asarray(values, dtype=float)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(
            f"The {name} are not an array of numbers. Give numbers, with NaN where one is missing."
        ) from error


def _in_order(times_s: Floats) -> np.ndarray:
    """The indices of the real times, sorted, and without repeats."""
    real = np.flatnonzero(np.abs(times_s) < _LATEST_S)
    order = real[np.argsort(times_s[real], kind="stable")]
    return order[np.diff(times_s[order], prepend=-np.inf) > _FINEST_S]
