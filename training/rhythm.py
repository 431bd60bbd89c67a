"""Fits the rhythm network: for each interval, AF or not, its beat's origin, and whether it hides a pulseless beat."""

from pathlib import Path

import numpy as np
import torch
from numpy.random import Generator

from analysis.rhythm.features import LONGEST_S, features
from analysis.signals import Floats
from training.fit import Losses, Twin, fit, mean_loss
from training.rhythm_sensors import as_beat_list, as_pulse
from training.rhythm_strips import NORMAL, UNKNOWN, VENTRICULAR, BeatStrip, Library, varied

STEPS = 6000
WIDTH = 64
DILATIONS = (1, 1, 2, 4, 8, 16, 32, 1, 2, 3)
_LENGTHS = (10, 14, 32, 64, 64, 80, 96, 128, 128, 192, 256)
_BEATS_A_BATCH = 6144


def train(root: Path, path: Path, steps: int, rng: Generator) -> None:
    library = Library(root)
    model = Twin(features(np.ones(2), np.zeros(2), np.ones(2)).shape[-1], WIDTH, DILATIONS, outputs=4)

    def next_losses() -> Losses:
        length = int(rng.choice(_LENGTHS))
        batch = np.stack([_example(library, length, rng) for _ in range(min(_BEATS_A_BATCH // length, 192))], axis=1)
        logits = model(torch.from_numpy(features(*batch[:3])))
        intervals_s, _, _, label, af, hidden = torch.from_numpy(batch)
        seen = intervals_s.isfinite()
        labelled = seen & (label != UNKNOWN)
        premature = label != NORMAL
        return {
            "af": mean_loss(logits[..., 0], af.nan_to_num(), (seen & af.isfinite()).float()),
            "premature": 1.5 * mean_loss(logits[..., 1], premature.float(), labelled.float()),
            "origin": 0.4 * mean_loss(logits[..., 2], (label == VENTRICULAR).float(), (labelled & premature).float()),
            "hidden": 1.5 * mean_loss(logits[..., 3], (hidden > 0).float(), labelled.float()),
        }

    fit(model, next_losses, steps, path)


def _example(library: Library, length: int, rng: Generator) -> Floats:
    """Rows of intervals, noise, heights, label, AF and hidden beats."""
    while True:
        strip = varied(library.draw(2 * length + 4, rng), rng)
        if length > 60 and rng.random() < 0.06:
            strip = _spliced(strip, library.draw(2 * length + 4, rng), int(rng.integers(length)))
        strip, noise, heights = (as_pulse if rng.random() < (0.85 if length < 30 else 0.45) else as_beat_list)(
            strip, rng
        )
        if len(noise) > length:
            break
    rows = np.stack([strip.intervals_s, noise, heights, strip.label, strip.af, strip.hidden], dtype=np.float32)[
        :, 1 : length + 1
    ]
    gaps = (rows[0] > LONGEST_S) | (rng.random(length) < (0.05 if rng.random() < 0.2 else 0))
    gaps[0] = True  # a recording's first beat ends no interval
    rows[0, gaps] = np.nan
    return rows


def _spliced(first: BeatStrip, second: BeatStrip, at: int) -> BeatStrip:
    """One rhythm giving way to another, since real onsets and ends of AF are few."""
    if first.af[at] + second.af[at] != 1:
        return first
    return BeatStrip(*(np.r_[a[:at], b[at:]] for a, b in zip(vars(first).values(), vars(second).values(), strict=True)))
