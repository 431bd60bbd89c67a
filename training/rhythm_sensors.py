"""What a sensor shows of a strip of heartbeats: weak beats lost, and times scattered."""

import numpy as np
from numpy.random import Generator

from analysis.signals import Floats
from training.rhythm_strips import NORMAL, VENTRICULAR, BeatStrip

Sensed = tuple[BeatStrip, Floats, Floats]  # with each beat's noise and height


def as_beat_list(strip: BeatStrip, rng: Generator) -> Sensed:
    """From a device that gives times alone, be it an ECG strap or an optical sensor."""
    if rng.random() < 0.45:
        limit = 0.75 if rng.random() < 0.5 else rng.uniform(0.6, 0.9)
        strip = strip.drop(strip.premature & (strip.intervals_s < limit * strip.sinus_s))
    count = len(strip.label)
    strip.intervals_s += np.diff(rng.normal(0, rng.choice([0.001, 0.008, rng.uniform(0, 0.014)]), count + 1))
    return strip, np.zeros(count), np.full(count, np.nan)


def as_pulse(strip: BeatStrip, rng: Generator) -> Sensed:
    """From a waveform. A beat that had little time to fill, or began in a ventricle, is small, late or lost."""
    count = len(strip.label)
    filling = strip.intervals_s / max(strip.sinus_s, rng.uniform(0.4, 0.7))
    empty = rng.uniform(0.15, 0.62)
    strength = np.clip((filling - empty) / (1 - empty), 0, 1) ** rng.uniform(0.5, 1.3)
    strength *= np.maximum(filling, 1) ** rng.uniform(0, 0.9)
    strength *= np.where(strip.label == VENTRICULAR, min(rng.uniform(0, 1.2), 1), 1)
    strength /= np.percentile(strength, 70) + 0.01

    level = rng.uniform(0, 0.75) ** 2 if rng.random() < 0.35 else rng.uniform(0.003, 0.05)
    noise = np.minimum(level * np.exp(np.convolve(rng.normal(0, 0.27, count + 2), np.ones(3), "valid")), 0.7)
    sway = rng.uniform(0, 0.2) * np.sin(np.cumsum(strip.intervals_s) * rng.uniform(0.5, 1.8) + rng.uniform(0, 7))
    heights = strength * np.exp(sway + rng.normal(0, rng.uniform(0.02, 0.1) + 0.5 * noise)) + rng.normal(0, 0.03, count)
    faintest = rng.uniform(-0.1, 0.3) + 0.5 * noise
    lost = ((heights < faintest) & (strip.label != NORMAL)) | (rng.random(count) < 0.04 * noise)

    weakness = np.clip(1 - strength, 0, 1)
    scatter_s = rng.uniform(0.001, 0.006) + rng.uniform(0.03, 0.09) * noise**0.9 + rng.uniform(0, 0.06) * weakness**3
    late_s = scatter_s * rng.normal(size=count) + rng.uniform(0, 0.11) * weakness**1.5
    late_s += 0.4 * noise * rng.normal(size=count) * (rng.random(count) < 0.04)
    strip.intervals_s = np.maximum(strip.intervals_s + np.diff(late_s, prepend=0), 0.2)
    return strip.drop(lost), noise[~lost], heights[~lost]
