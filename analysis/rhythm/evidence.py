"""The evidence of each beat, and the networks that give it for a list of beats or a pulse."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from analysis import network
from analysis.rhythm.features import features
from analysis.signals import BeatSeries, Bools, Floats

_OUTPUTS = 5
_SUREST = 8.0  # log odds: timing alone is never so sure that a pulse's shape cannot overturn it


@dataclass(frozen=True)
class Evidence:
    """For each beat and the interval that ends at it, the log odds of each kind of rhythm.

    `hidden` is of a pulseless premature beat within the interval, and `ventricular` is given that there is a premature
    beat, seen or hidden. `misread` is of an interval that the heart never made: the sensor lost a beat, or took
    noise for one. `heights` are a pulse's, as shares of its full-sized neighbours'.

    `signal` is one of `report.SIGNALS`. In an ECG `ventricular` rests on the beat's shape, so it holds by itself:
    whether or not the beat came early, and within AF too.
    """

    signal: str
    times_s: Floats
    intervals_s: Floats
    noise: Floats
    heights: Floats
    af: Floats
    premature: Floats
    ventricular: Floats
    hidden: Floats
    misread: Floats | None = None

    @property
    def from_pulse(self) -> bool:
        return self.signal == "pulse"

    @cached_property
    def sees_every_beat(self) -> bool:
        """An ECG shows the beats that raise no pulse, and so does a list that was made from one."""
        return self.signal == "ecg" or bool(np.isneginf(self.hidden).all())

    def of(self, kept: Bools, intervals_s: Floats) -> "Evidence":
        """That of some of the beats, with the intervals that are left between them."""
        arrays: dict[str, Any] = {
            name: value[kept] for name, value in vars(self).items() if isinstance(value, np.ndarray)
        }
        arrays["intervals_s"] = intervals_s
        return replace(self, **arrays)


def interval_evidence(beats: BeatSeries) -> Evidence:
    """What the rhythm network makes of beat times alone."""
    intervals_s, count = beats.intervals_s, len(beats.times_s)
    logits = network.load("rhythm")(features(intervals_s)) if count else np.empty((0, _OUTPUTS))
    noise, heights = np.zeros(count), np.full(count, np.nan)
    evidence = Evidence("beats", beats.times_s, intervals_s, noise, heights, *logits.T.astype(float))
    return replace(evidence, hidden=np.full(count, -np.inf)) if beats.from_ecg else evidence


def pulse_evidence(beats: BeatSeries, shapes: Floats, noise: Floats, heights: Floats) -> Evidence:
    """The same, as the pulse network corrects it from the shapes of the pulses."""
    intervals_s = beats.intervals_s
    logits = np.empty((0, _OUTPUTS))
    if len(intervals_s):
        by_timing, inputs = pulse_inputs(intervals_s, shapes)
        logits = by_timing + network.load("pulse")(inputs)
    return Evidence("pulse", beats.times_s, intervals_s, noise, heights, *logits.T.astype(float))


def pulse_inputs(intervals_s: Floats, shapes: Floats) -> tuple[Floats, Floats]:
    """The log odds from timing alone, and all that the pulse network reads."""
    timing = features(intervals_s)
    by_timing = np.clip(network.load("rhythm")(timing), -_SUREST, _SUREST)
    return by_timing, np.concatenate([by_timing / 4, timing, shapes], axis=1)
