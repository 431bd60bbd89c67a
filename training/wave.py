"""Fits the wave network: where the upstrokes are, how noisy the pulse is, and whether it is the right way up."""

from collections import deque
from pathlib import Path

import numpy as np
import torch
from scipy import ndimage

from analysis.pulse.conditioning import RATE_HZ, STEP, band_pass, features
from analysis.signals import Floats
from training.fit import Losses, Twin, fit, mean_loss
from training.wave_strips import Mixer, swing

STEPS = 9000
WIDTH = 48
DILATIONS = (1, 2, 4, 8, 16, 32, 1, 2, 4)
_SAMPLES_A_BATCH = 20_000
_FRESH = 0.4  # of a batch
_BEAT_WIDTH = 1.5  # samples: the standard deviation of the bump that marks a beat
_HALF_NOISY = 0.6  # the ratio of noise to pulse at which the noise target is one half


def train(root: Path, weights: Path) -> None:
    rng = np.random.default_rng(0)
    mixer = Mixer(root, rng)
    model = Twin(2 * STEP, WIDTH, DILATIONS, outputs=STEP + 2)

    # Making a strip costs more than learning from it, so most of a batch is drawn from the strips made lately.
    recent: dict[int, deque[Floats]] = {seconds * RATE_HZ: deque(maxlen=2000) for seconds in (10, 12, 20)}

    def next_losses() -> Losses:
        count = int(rng.choice(list(recent)))
        size = _SAMPLES_A_BATCH // count
        batch = [example(mixer, count) for _ in range(round(_FRESH * size))]
        recent[count].extend(batch)
        batch += [recent[count][i] for i in rng.integers(len(recent[count]), size=size - len(batch))]
        waves, beats, noise = np.stack(batch, axis=1)
        upright = rng.random((len(waves), 1)) > 0.13
        logits = model(torch.from_numpy(features(band_pass(waves * np.where(upright, 1, -1)).astype(np.float32))))
        beat, noisy = (torch.from_numpy(x).reshape(len(waves), -1, STEP) for x in (beats, noise))
        noisy, up = noisy.mean(dim=2), torch.from_numpy(upright).float()
        return {
            "beat": 3 * mean_loss(logits[..., :STEP], beat, (up * (1.1 - noisy))[..., None]),
            "noise": mean_loss(logits[..., STEP], noisy, 0.3 + 0.7 * up),
            "upright": 0.1 * mean_loss(logits[..., STEP + 1], up.expand_as(noisy), (1 - noisy) * (4 - 3.4 * up)),
        }

    fit(model, next_losses, STEPS, weights / "wave.npz")


def example(mixer: Mixer, count: int) -> Floats:
    """Rows of samples, the beat target and the noise target."""
    if mixer.rng.random() < 0.07:
        return np.stack([mixer.background(3 * mixer.noise(count)), np.zeros(count), np.ones(count)], dtype=np.float32)
    clean = mixer.pulse(count)
    gone: Floats = np.zeros(count)
    size = swing(clean.wave).std()
    if mixer.rng.random() < 0.01:  # Rarely, since a true pause looks much the same. The pulse network has a say too.
        clean, gone = mixer.slipped(clean)
    disturbance = mixer.disturbance(count)
    power = ndimage.uniform_filter1d(ndimage.uniform_filter1d(swing(disturbance) ** 2, 35), 21).clip(0)
    beats = clean.beats[(clean.beats > -5) & (clean.beats < count + 5)]
    bumps = np.exp(-0.5 * (np.minimum(np.abs(np.arange(count)[:, None] - beats), 9) / _BEAT_WIDTH) ** 2)
    wave = mixer.background(clean.wave + disturbance * size)
    noise = np.maximum(power / (power + _HALF_NOISY**2), gone)
    return np.stack([wave, bumps.max(axis=1, initial=0), noise], dtype=np.float32)
