"""The rhythm network's opinion of each interval."""

from dataclasses import dataclass

import numpy as np

from analysis import network
from analysis.rhythm.features import LONGEST_S, features
from analysis.signals import BeatSeries, Floats


@dataclass(frozen=True)
class Evidence:
    """For each beat and the interval that ends at it, the log odds of each kind of rhythm.

    `ventricular` is given that the beat is premature; `hidden` is of a pulseless premature beat within the interval.
    """

    times_s: Floats
    intervals_s: Floats
    noise: Floats
    heights: Floats
    af: Floats
    premature: Floats
    ventricular: Floats
    hidden: Floats

    @property
    def from_pulse(self) -> bool:
        return bool(np.isfinite(self.heights).any())


def interval_evidence(beats: BeatSeries, noise: Floats, heights: Floats) -> Evidence:
    intervals_s = beats.intervals_s
    logits = np.empty((0, 4), np.float32)
    if len(intervals_s):
        logits = network.load("rhythm")(
            features(np.where(intervals_s > LONGEST_S, np.nan, intervals_s), noise, heights)
        )
    return Evidence(beats.times_s, intervals_s, noise, heights, *logits.T.astype(float))
