"""Fits the rhythm network, which reads beat times alone, on Holters as a device with faults would list them."""

from pathlib import Path

import numpy as np
import torch
from numpy.random import Generator

from analysis.rhythm.features import features
from analysis.signals import Floats, Ints
from training.fit import Losses, Twin, fit
from training.rhythm_hearts import draw_heart
from training.rhythm_strips import BeatStrip, Library
from training.rhythm_targets import FALSE_BEAT, OUTPUTS, losses, targets

STEPS = 5000
WIDTH = 56
DILATIONS = (1, 1, 2, 4, 8, 16, 32, 1, 2, 3)
_LENGTHS = (14, 32, 64, 64, 80, 96, 128, 128, 192, 256)
_BEATS_A_BATCH = 6144


def train(root: Path, weights: Path) -> None:
    rng, library = np.random.default_rng(0), Library(root)
    model = Twin(features(np.ones(2)).shape[-1], WIDTH, DILATIONS, len(OUTPUTS))

    def next_losses() -> Losses:
        length = int(rng.choice(_LENGTHS))
        batch = np.stack([example(library, length, rng) for _ in range(min(_BEATS_A_BATCH // length, 128))])
        return losses(model(torch.from_numpy(features(batch[..., 0]))), batch[..., 1:])

    fit(model, next_losses, STEPS, weights / "rhythm.npz")


def example(library: Library, length: int, rng: Generator) -> Floats:
    """A row for each listed beat: its interval, then its targets."""
    while True:
        heart = draw_heart(library, 2 * length + 4, rng)
        times_s, beat = _listed(heart, rng)
        if len(beat) >= length:
            break
    intervals_s = np.maximum(np.diff(times_s[:length], prepend=times_s[0]), 0.05)
    rows = np.column_stack([intervals_s, targets(heart, beat[:length], intervals_s)]).astype(np.float32)
    rows[0] = np.nan  # a recording's first beat ends no interval
    if rng.random() < 0.2:
        rows[rng.random(length) < 0.05] = np.nan
    return rows


def _listed(heart: BeatStrip, rng: Generator) -> tuple[Floats, Ints]:
    """The times that a chest strap or an optical sensor would give, and the heartbeat behind each."""
    count = len(heart.label)
    times_s, kept = np.cumsum(heart.intervals_s), np.ones(count, bool)
    if rng.random() < 0.42:  # the earliest premature beats raise no pulse
        limit = 0.75 if rng.random() < 0.5 else rng.uniform(0.6, 0.9)
        kept &= ~(heart.premature & (heart.intervals_s < limit * heart.sinus_s))
    jitter_s = (0.001, 0.008, rng.uniform(0, 0.014), rng.uniform(0.008, 0.025))[rng.integers(7) // 2]
    in_af = heart.af[count // 4] == 1
    fault = rng.random() * (4 if in_af else 1)
    if fault < 0.06:  # a detector that cannot keep hold of the signal
        kept &= rng.random(count) > rng.uniform(0.05, 0.45)
        jitter_s = max(jitter_s, 0.11 * rng.random() ** 2)
    elif fault < 0.09 and not in_af:  # contact that comes and goes
        for start in rng.integers(count, size=1 + count // 40):
            kept[start : start + rng.integers(2, 14)] = False
    elif fault > 0.98 and not in_af:
        jitter_s = rng.uniform(0.02, 0.06)
    times_s, beat = (times_s + rng.normal(0, jitter_s, count))[kept], np.flatnonzero(kept)
    if (0.05 < fault < 0.12 or (in_af and fault > 3.8)) and len(beat):  # noise that is taken for beats
        false_s = rng.uniform(times_s[0], times_s[-1], 1 + int(0.06 * rng.random() ** 2 * count))
        times_s, beat = np.r_[times_s, false_s], np.r_[beat, np.full(len(false_s), FALSE_BEAT)]
    order = np.argsort(times_s)
    return times_s[order], beat[order]
