"""Fits the pulse network, which corrects the rhythm network from the shape of each pulse and the noise about it."""

from pathlib import Path

import numpy as np
import torch

from training import pulse_strips
from training.fit import Losses, Twin, fit
from training.pulse_strips import PulseStrip
from training.rhythm_targets import OUTPUTS, losses
from training.wave_strips import Mixer

STEPS = 2000
WIDTH = 40
DILATIONS = (1, 1, 2, 4, 8, 1, 2)
_BEATS_A_BATCH = 6144
_MOST_BEATS = 96  # of one recording in a batch
_BLUR = 0.1  # Noise on the inputs keeps the network from learning patients by heart.


def train(root: Path, weights: Path) -> None:
    fit_on(examples(root), weights)


def examples(root: Path) -> list[PulseStrip]:
    mixer = Mixer(root, np.random.default_rng(0))
    return [
        *pulse_strips.monitored(root, mixer, 16_000),
        *pulse_strips.simulated(mixer, 8000),
        *pulse_strips.in_sinus(mixer, 5000),
        *pulse_strips.volunteers(root),
    ]


def fit_on(found: list[PulseStrip], weights: Path) -> None:
    rng = np.random.default_rng(0)
    tables = [np.concatenate([each.by_timing, each.targets, each.inputs], axis=1) for each in found]
    chances = np.cumsum([max(len(table) / _MOST_BEATS, 1) for table in tables])
    count = len(OUTPUTS)
    model = Twin(found[0].inputs.shape[1], WIDTH, DILATIONS, count)

    def next_losses() -> Losses:
        # Recordings lie end to end in one row, with enough padding between them that none sees another.
        batch = np.full((1, _BEATS_A_BATCH + _MOST_BEATS, tables[0].shape[1]), np.nan, np.float32)
        at = 0
        while at < _BEATS_A_BATCH:
            table = tables[np.searchsorted(chances, rng.random() * chances[-1])]
            start = rng.integers(max(len(table) - _MOST_BEATS, 0) + 1)
            part = table[start : start + _MOST_BEATS]
            batch[0, at : at + len(part)] = part
            at += len(part) + max(DILATIONS)
        present = torch.from_numpy(np.isfinite(batch[..., 0])).float()
        known = torch.from_numpy(batch).nan_to_num()
        inputs = known[..., 2 * count :]
        inputs = inputs + _BLUR * torch.randn_like(inputs)
        return losses(known[..., :count] + model(inputs, present), batch[..., count : 2 * count])

    fit(model, next_losses, STEPS, weights / "pulse.npz")
