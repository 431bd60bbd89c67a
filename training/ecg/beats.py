"""Fits the network that judges each beat: AF, premature, ventricular, or too noisy to say.

It learns from the complexes that the first network finds, mistakes included.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import torch
from scipy import ndimage
from torch import Tensor

from analysis.ecg.complexes import Complexes, find_complexes
from analysis.ecg.conditioning import RATE_HZ
from analysis.ecg.features import FROM_VENTRICLE, IN_AF, PREMATURE, UNREADABLE, beat_features
from analysis.network import Network
from analysis.signals import Floats
from training.ecg.composing import Ingredients, disturbance
from training.ecg.sources import LabelledLead
from training.fit import Losses, Twin, fit, mean_loss

STEPS = 2500
_WIDTH, _DILATIONS = 32, (1, 2, 4, 8, 1, 2)
_BEATS = 64  # in one window
_IN_SIGHT = 25  # beats
_SAME_BEAT = 0.1 * RATE_HZ
_PVC_WORTH = 2  # the extra weight of a PVC: new patients' are less plain than those that the network has seen
_TOO_NOISY = 0.33  # of a 30 s strip: it leaves under 20 s


@dataclass(frozen=True)
class Lesson:
    """The features of the beats found in an example, with each output's target and weight."""

    features: Floats
    targets: Floats
    weights: Floats
    intervals_s: Floats
    strip: str


class PaddedTwin(Twin):
    """For windows that are padded to one length. It reads each as if it ended at its last beat, as a recording does."""

    def padded(self, features: Tensor, present: Tensor) -> Tensor:
        state = self.stem(features)[:, None].permute(0, 3, 1, 2)
        for block in self.blocks:
            state = state + block(state.relu() * present[:, None, None])
        return self.head(state.relu().permute(0, 2, 3, 1)[:, 0])


def lessons(examples: Iterable[LabelledLead], finder: Network, rng: np.random.Generator) -> list[Lesson]:
    pairs = ((example, find_complexes(example.values, finder)) for example in examples)
    return [_lesson(example, _with_misses(example, found, rng)) for example, found in pairs if len(found.at) > 1]


def disturbed(example: LabelledLead, parts: Ingredients, rng: np.random.Generator) -> LabelledLead:
    """The example with a burst of noise in some of its quarter minutes. It may no longer be as readable as labelled."""
    values = example.values.copy()
    for piece in np.array_split(values, max(len(values) // (15 * RATE_HZ), 1)):
        if rng.random() < 0.6:
            piece += disturbance(parts, len(piece), rng)
    return replace(example, values=values, strip=example.strip.lower())


def train(groups: Sequence[tuple[Sequence[Lesson], int]], path: Path, rng: np.random.Generator) -> None:
    """Each batch has so many windows from each group of lessons."""
    model = PaddedTwin(groups[0][0][0].features.shape[1], _WIDTH, _DILATIONS, UNREADABLE + 1)

    def next_losses() -> Losses:
        chosen = [group[i] for group, count in groups for i in rng.integers(len(group), size=count)]
        features, targets, weights, intervals_s = _batch(chosen, rng)
        logits = model.padded(features, intervals_s > 0)
        outputs = {"af": (IN_AF, 1), "premature": (PREMATURE, 4), "pvc": (FROM_VENTRICLE, 5), "noise": (UNREADABLE, 3)}
        losses = {
            name: share * mean_loss(logits[..., output], targets[..., output], weights[..., output])
            for name, (output, share) in outputs.items()
        }
        return losses | _strip_losses(logits, intervals_s, np.array([lesson.strip for lesson in chosen]))

    fit(model, next_losses, STEPS, path)


def _strip_losses(logits: Tensor, intervals_s: Tensor, strips: np.ndarray) -> Losses:
    """A handheld strip is labelled as a whole: it is AF or not, and it is too noisy to judge or not."""
    noisy = logits[..., UNREADABLE].mul(2).sigmoid()
    noisy_share = (noisy * intervals_s).sum(1) / intervals_s.sum(1)
    clear = (1 - noisy.detach()) * (intervals_s > 0) + 1e-6
    af = (logits[..., IN_AF] * clear).sum(1) / clear.sum(1)

    def among(labels: str) -> Tensor:
        return torch.from_numpy(np.isin(strips, list(labels))).float()

    return {
        "af strips": mean_loss(af, among("A"), among("NAO")),
        "noisy strips": 0.6 * mean_loss(12 * (noisy_share - _TOO_NOISY), among("~"), among("NAO~")),
    }


def _batch(chosen: Sequence[Lesson], rng: np.random.Generator) -> list[Tensor]:
    """A window from each lesson, padded with zeros. The first network was fitted on these records, so it is blurred."""
    columns = [(lesson.features, lesson.targets, lesson.weights, lesson.intervals_s) for lesson in chosen]
    batch = [np.zeros((len(chosen), _BEATS, *array.shape[1:]), np.float32) for array in columns[0]]
    for row, arrays in enumerate(columns):
        first = rng.integers(max(len(arrays[0]) - _BEATS, 0) + 1)
        for padded, array in zip(batch, arrays, strict=True):
            window = array[first : first + _BEATS]
            padded[row, : len(window)] = window
    features = batch[0]
    features += rng.normal(0, 0.1, (len(chosen), 1, features.shape[2])) + 0.07 * rng.standard_normal(features.shape)
    features[..., :2] += rng.normal(0, 0.4, (len(chosen), 1, 2)) + rng.normal(0, 0.3, (len(chosen), _BEATS, 2))
    return [torch.from_numpy(array) for array in batch]


def _with_misses(example: LabelledLead, found: Complexes, rng: np.random.Generator) -> Complexes:
    """The first network misses more beats in a new patient than in these, so now and then some are taken away."""
    if example.strip or len(found.at) < 20 or rng.random() > 0.3:
        return found
    kept = np.ones(len(found.at), bool)
    for first in rng.integers(2, len(kept), size=max(len(kept) // 60, 1)):
        kept[first : first + rng.integers(1, 6)] = False
    return replace(found, at=found.at[kept], probability=found.probability[kept], passed_over=found.passed_over[kept])


def _lesson(example: LabelledLead, found: Complexes) -> Lesson:
    targets, weights = np.zeros((2, len(found.at), UNREADABLE + 1), np.float32)
    if len(example.at) > 1:
        nearest = np.searchsorted((example.at[1:] + example.at[:-1]) / 2, found.at)
        real = np.abs(example.at[nearest] - found.at) < _SAME_BEAT
        label, af = np.where(real, example.label[nearest], "Q"), example.af[nearest]
        whole = np.r_[False, real[1:] & real[:-1] & (np.diff(nearest) == 1)]
        doubts = np.cumsum(~example.trusted)
        trusted = np.r_[False, doubts[(found.at[1:] - 4).astype(int)] == doubts[(found.at[:-1] + 4).astype(int)]]

        targets[:, IN_AF], weights[:, IN_AF] = np.nan_to_num(af), np.isfinite(af)
        targets[:, FROM_VENTRICLE], targets[:, PREMATURE] = label == "V", np.isin(label, ("A", "V"))
        weights[:, FROM_VENTRICLE] = weights[:, PREMATURE] = label != "Q"
        if example.strip.upper() == "N":  # it has hardly a premature beat, whatever its shapes
            weights[:, FROM_VENTRICLE], weights[:, PREMATURE] = np.where(label == "Q", 0.3, 1), 0.3
        elif example.strip:
            weights[:, PREMATURE] = 0
        # What is no beat is no PVC either.
        weights[~real & trusted, FROM_VENTRICLE] = 1
        weights[:, FROM_VENTRICLE] *= 1 + _PVC_WORTH * targets[:, FROM_VENTRICLE]
        # Deep within a long run, nothing in sight says that the beats are early.
        weights[:, PREMATURE] *= (af != 1) & ndimage.maximum_filter1d(label == "N", _IN_SIGHT)
        targets[:, UNREADABLE], weights[:, UNREADABLE] = ~whole, trusted * np.where(whole, 1, 2)
    if example.strip == "~":
        targets[:, UNREADABLE], weights[:, UNREADABLE] = 1, 0.05
    intervals_s = np.diff(found.at, prepend=-1) / RATE_HZ
    return Lesson(beat_features(example.values, found), targets, weights, intervals_s, example.strip)
