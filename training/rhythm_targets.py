"""What a rhythm network should say of the beats that a sensor showed, given what the heart did."""

import numpy as np
import torch
from torch import Tensor

from analysis.signals import Bools, Floats, Ints
from training.fit import Losses, mean_loss
from training.rhythm_strips import UNKNOWN, VENTRICULAR, BeatStrip

# In the order of the networks' outputs, each with its weight in the loss.
OUTPUTS = {"af": 1.0, "premature": 1.5, "ventricular": 0.4, "hidden": 1.5, "misread": 1.0}
FALSE_BEAT = -1
_MISTIMED = 0.14  # of an interval: an error that large could pass for a premature beat
_WELL_TIMED = 0.08


def targets(heart: BeatStrip, beat: Ints, intervals_s: Floats) -> Floats:
    """Shape (seen beats, outputs), NaN where unknown. `beat` is the heartbeat behind each, or `FALSE_BEAT`."""
    real = beat != FALSE_BEAT
    own = np.maximum.accumulate(np.maximum(beat, 0))
    last = np.concatenate([own[:1], own[:-1]])
    both_real = real & np.concatenate([[False], real[:-1]])

    def skipped(mask: Bools) -> Ints:
        """How many such heartbeats fell between each seen beat and the one before."""
        before = np.concatenate([[0], np.cumsum(mask)])
        return np.maximum(before[own] - before[last + 1], 0)

    label, af, lost = heart.label[own], heart.af[own], heart.lost[own]
    hidden, unlabelled = skipped(heart.premature), skipped(heart.label == UNKNOWN)
    missed = np.maximum(own - last - 1, 0)
    clock_s = np.cumsum(heart.intervals_s)
    error = np.abs(intervals_s - (clock_s[own] - clock_s[last])) / intervals_s
    # A weak pulse arrives late, so an error beside one, or in AF, is no fault of the sensor's.
    on_time = ~heart.premature[own] & ~heart.premature[last] & (label != UNKNOWN)

    misread = lost.copy()
    misread[(error > _WELL_TIMED) & on_time & (lost == 0)] = np.nan
    misread[(unlabelled > 0) & (af != 1) | (missed > 1)] = np.nan
    misread[(missed > hidden + unlabelled) | ~both_real | (error > _MISTIMED) & on_time] = 1
    misread[(missed > 2) & (af == 1) & (intervals_s > 2)] = 1

    premature = heart.premature[own] & real
    hides = (hidden > 0) & (misread != 1)
    labelled = (label != UNKNOWN) & (unlabelled == 0)
    ventricular = np.where(premature, label == VENTRICULAR, skipped(heart.label == VENTRICULAR) > 0)
    rows = [
        af,
        np.where(labelled, premature, np.nan),
        np.where(premature | hides, ventricular, np.nan),
        np.where(labelled & np.isfinite(lost), hides, np.nan),
        misread,
    ]
    return np.stack(rows, axis=-1, dtype=np.float32)


def losses(logits: Tensor, wanted: Floats) -> Losses:
    target = torch.from_numpy(wanted)
    known, target = target.isfinite().float(), target.nan_to_num()
    return {
        name: weight * mean_loss(logits[..., i], target[..., i], known[..., i])
        for i, (name, weight) in enumerate(OUTPUTS.items())
    }
