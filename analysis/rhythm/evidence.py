"""The evidence of each beat, and the rhythm network that gives it for a pulse or a list of beats."""

from dataclasses import dataclass

import numpy as np

from analysis import network
from analysis.rhythm.features import LONGEST_S, features
from analysis.signals import BeatSeries, Floats


@dataclass(frozen=True)
class Evidence:
    """For each beat and the interval that ends at it, the log odds of each kind of rhythm.

    `ventricular` is given that the beat is premature; `hidden` is of a pulseless premature beat within the interval.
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

    @property
    def from_pulse(self) -> bool:
        return self.signal == "pulse"


def interval_evidence(beats: BeatSeries, noise: Floats | None = None, heights: Floats | None = None) -> Evidence:
    """`noise` and `heights`, one for each beat, come with beats that were found in a pulse."""
    signal = "beats" if heights is None else "pulse"
    intervals_s = beats.intervals_s
    noise = np.zeros(len(intervals_s)) if noise is None else noise
    heights = np.full(len(intervals_s), np.nan) if heights is None else heights
    logits = np.empty((0, 4), np.float32)
    if len(intervals_s):
        logits = network.load("rhythm")(
            features(np.where(intervals_s > LONGEST_S, np.nan, intervals_s), noise, heights)
        )
    return Evidence(signal, beats.times_s, intervals_s, noise, heights, *logits.T.astype(float))
