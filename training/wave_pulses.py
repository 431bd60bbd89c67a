"""Clean pulses that no set holds enough of: real ones slowed down, and simulated arteries on Holter beats."""

import numpy as np
from numpy.random import Generator
from scipy import ndimage, signal

from analysis.pulse.conditioning import RATE_HZ
from analysis.signals import Floats
from training import rhythm_hearts
from training.rhythm_strips import VENTRICULAR, BeatStrip
from training.wave_sources import Clean

_FINE = 4  # simulated pulses are built at this multiple of the rate
_FOOT = 7  # samples before the steepest upstroke, where a pulse begins


def slowed(clean: Clean, rng: Generator) -> Clean:
    """An even pulse with its diastoles drawn out: to a very slow heart, deep sinus arrhythmia or a pause."""
    feet = clean.beats[clean.beats > _FOOT] - _FOOT
    old = np.diff(feet)
    choice = rng.random()
    if choice < 0.4:
        new = RATE_HZ * rng.uniform(1.3, 3.6) * rhythm_hearts.slowing(len(old), rng)
    elif choice < 0.65:
        new = RATE_HZ * rhythm_hearts.dipping_intervals_s(len(old), rng)
    else:
        new = np.where(np.arange(len(old)) % 14 == rng.integers(2, 8), RATE_HZ * rng.uniform(2.5, 9), old)
    kept = rng.uniform(0.5, 0.85) * old
    new = np.maximum(new, kept + 0.6 * (old - kept))
    before, after = (np.r_[0, np.cumsum(np.c_[kept, lengths - kept])] for lengths in (old, new))
    wave = np.interp(feet[0] + np.interp(np.arange(after[-1]), after, before), np.arange(len(clean.wave)), clean.wave)
    return Clean(wave, after[::2] + _FOOT)


def artery(heart: BeatStrip, count: int, rng: Generator) -> tuple[Clean, Floats]:
    """That many samples of the heart's pulse, and the sample at which each heartbeat's upstroke is due."""
    usual_s = min(float(np.percentile(heart.intervals_s, 65)), 1.2)
    empty_s = rng.uniform(0.25, 0.55) * usual_s
    filling = np.clip((heart.intervals_s - empty_s) / (usual_s - empty_s), 0, rng.uniform(1.1, 1.6))
    heights = filling ** rng.uniform(0.4, 1.2) * np.where(heart.label == VENTRICULAR, min(rng.uniform(0, 1.3), 1), 1)
    heights *= np.exp(rng.normal(0, 0.05, len(heights))) * (heights > 0.16)
    late_s = rng.uniform(0, 0.08) * np.clip(1 - heights, 0, 1) ** 1.5  # a weak beat is slow to open the valve

    shape = _pulse_shape(usual_s, rng)
    first = int(rng.uniform(2, 3) * RATE_HZ * _FINE)
    train = np.zeros(first + (count + 1) * _FINE)
    at = np.round((np.cumsum(heart.intervals_s) + late_s) * RATE_HZ * _FINE).astype(int)
    train[at[at < len(train)]] = heights[at < len(train)]
    wave = signal.fftconvolve(train, shape)[first : first + count * _FINE : _FINE]
    due = (at + np.argmax(np.diff(shape[: RATE_HZ * _FINE // 5])) + 0.5 - first) / _FINE
    return Clean(wave - wave.mean(), due[heights > 0]), due


def _pulse_shape(usual_s: float, rng: Generator) -> Floats:
    """One ejection and its reflections, drained through the arteries. Some diastolic waves are nearly as tall."""
    t = np.arange(3 * RATE_HZ * _FINE) / (RATE_HZ * _FINE)
    eject_s = rng.uniform(0.2, 0.45) * usual_s**0.5
    tall = usual_s > 0.6 and rng.random() < 0.2
    flow = np.sin(np.pi * np.minimum(t / eject_s, 1) ** rng.uniform(0.6, 1)) ** 2
    for delay_s, size in ((rng.uniform(0.08, 0.2), 0.6), (eject_s * rng.uniform(0.9, 1.3), 0.4)):
        flow = flow + rng.uniform(0, 0.3 * size if tall else size) * np.interp(t - delay_s, t, flow, left=0)
    drain_s = np.exp(rng.uniform(np.log(0.05), np.log(0.25 if tall else 0.9)))
    shape = signal.lfilter([1], [1, -np.exp(-t[1] / drain_s)], flow)
    if tall:
        since_peak_s = t - t[np.argmax(shape)] - rng.uniform(0.2, 0.34)
        shape += rng.uniform(0.3, 0.8) * shape.max() * np.exp(-0.5 * (since_peak_s / rng.uniform(0.04, 0.09)) ** 2)
    return shape


def centred(wave: Floats, rng: Generator) -> Floats:
    """As a monitor keeps a pulse on its screen. In a slow heart that lifts diastole, and dips before each upstroke."""
    size = int(rng.uniform(1.2, 2.6) * RATE_HZ)
    if rng.random() < 0.4:
        return wave - ndimage.uniform_filter1d(wave, size)
    middle = (ndimage.maximum_filter1d(wave, size) + ndimage.minimum_filter1d(wave, size)) / 2
    return wave - ndimage.uniform_filter1d(middle, int(rng.integers(3, 25)))
