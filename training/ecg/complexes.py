"""Fits the network that finds QRS complexes and noise in the waveform."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import torch
from scipy import ndimage
from scipy.special import expit

from analysis.ecg.complexes import AF, NOISE, QUIETEST, STEP, VENTRICULAR, features, sharp
from analysis.ecg.conditioning import RATE_HZ
from analysis.signals import Floats
from training.ecg.composing import Ingredients, disturbance, hiss
from training.ecg.sources import LabelledLead
from training.fit import Losses, Twin, fit, mean_loss

STEPS = 5500
_WIDTH, _DILATIONS = 32, (1, 2, 4, 8, 16, 1, 2, 4)
_SAMPLES = 960  # in one window
_HALF_NOISY = 0.2  # the RMS of the noise, for complexes 1 high, at which the network is to give it even odds


def train(
    groups: Sequence[tuple[Sequence[LabelledLead], int]],
    pulses: Sequence[Floats],
    parts: Ingredients,
    path: Path,
    rng: np.random.Generator,
) -> None:
    """Each batch has so many windows from each group of examples, and one of a pulse or of noise."""
    model = Twin(3 * STEP, _WIDTH, _DILATIONS, STEP + 3)
    with torch.no_grad():
        model.head.bias[:STEP] = -4.5  # about one sample in a hundred is a beat

    def next_losses() -> Losses:
        chosen = [group[i] for group, count in groups for i in rng.integers(len(group), size=count)]
        windows = [*(_window(example, parts, rng) for example in chosen), _no_ecg(pulses, rng)]
        values, targets, weights = (np.stack(arrays) for arrays in zip(*windows, strict=True))
        tallest = np.abs(sharp(values)).reshape(len(values), 3, -1).max(axis=2)
        size = np.maximum(np.median(tallest, axis=1), QUIETEST) * np.exp(rng.normal(0, 0.2, len(values)))
        logits = model(torch.from_numpy(features(values * (rng.choice([-1, 1], len(values)) / size)[:, None])))
        target, weight = torch.from_numpy(targets), torch.from_numpy(weights)
        outputs: dict[str, tuple[slice | int, float]] = {
            "complex": (slice(STEP), 12),
            "noise": (NOISE, 0.5),
            "ventricular": (VENTRICULAR, 3),
            "af": (AF, 0.4),
        }
        return {
            name: share * mean_loss(logits[..., output], target[..., output], weight[..., output])
            for name, (output, share) in outputs.items()
        }

    fit(model, next_losses, STEPS, path)


def _window(example: LabelledLead, parts: Ingredients, rng: np.random.Generator) -> tuple[Floats, Floats, Floats]:
    """Some seconds of the example, faster or slower and perhaps disturbed, with each output's target and weight."""
    pace = min(np.exp(rng.normal(0, 0.1)), (len(example.values) - 2) / _SAMPLES)
    first = rng.uniform(0, max(len(example.values) - 2 - pace * _SAMPLES, 0))
    samples = first + pace * np.arange(_SAMPLES)
    whole = samples.astype(int)
    values = example.values[whole] + (samples - whole) * (example.values[whole + 1] - example.values[whole])
    target, weight = np.zeros((2, _SAMPLES // STEP, STEP + 3), np.float32)
    if rng.random() < 0.5:
        noise = disturbance(parts, _SAMPLES, rng)
        values += noise
        power = ndimage.uniform_filter1d(sharp(noise) ** 2, RATE_HZ // 2)[::STEP]
        target[:, NOISE] = expit(2 * np.log(np.maximum(power, 1e-9) / _HALF_NOISY**2))

    at = (example.at - first) / pace
    seen = (at >= 0) & (at < _SAMPLES - 1)
    bells = np.exp(-0.5 * ((np.arange(_SAMPLES) - at[seen, None]) / 0.8) ** 2)
    target[:, :STEP] = (bells / bells.sum(axis=1, keepdims=True)).sum(axis=0).reshape(-1, STEP)
    trusted = ndimage.minimum_filter1d(example.trusted[whole], 17)
    weight[:, :STEP] = trusted.reshape(-1, STEP)
    weight[:, NOISE] = trusted[::STEP]
    near = np.clip(at[seen, None].astype(int) // STEP + np.arange(-1, 2), 0, len(target) - 1)
    target[near, VENTRICULAR] = (example.label[seen] == "V")[:, None]
    weight[near, VENTRICULAR] = (example.label[seen] != "Q")[:, None]
    af = np.interp(samples[::STEP], example.at, example.af)
    target[:, AF] = np.nan_to_num(af)
    weight[:, AF] = np.isfinite(af) * (1 if example.strip else 0.3)
    return values, target, weight


def _no_ecg(pulses: Sequence[Floats], rng: np.random.Generator) -> tuple[Floats, Floats, Floats]:
    """An optical pulse, noise or both. All of it is noise, and it has no complex."""
    values = hiss(_SAMPLES, rng)
    values /= values.std()
    if rng.random() < 0.7:
        pulse = pulses[int(rng.integers(len(pulses)))]
        pulse = pulse[rng.integers(len(pulse) - _SAMPLES) :][:_SAMPLES]
        values = pulse / (pulse.std() + 1e-6) + values * np.exp(rng.uniform(-6, -1))
    target, weight = np.zeros((2, _SAMPLES // STEP, STEP + 3), np.float32)
    target[:, NOISE] = 1
    weight[:, :STEP] = 0.3
    weight[:, NOISE] = 1
    return values / np.abs(sharp(values)).max() * 2, target, weight
