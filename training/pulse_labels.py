"""What the heart did under a real pulse, model-labelled from the ECG that was recorded beside it."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy import ndimage

from analysis.arrays import as_ecg
from analysis.ecg.detection import detect
from analysis.rhythm.evidence import interval_evidence
from analysis.signals import Bools, Floats, Ints
from analysis.spans import inside
from training import corpus
from training.rhythm_strips import ATRIAL, NORMAL, UNKNOWN, VENTRICULAR, BeatStrip
from training.rhythm_targets import FALSE_BEAT

_SURE = 1.5  # log odds
_PLAINLY_NARROW, _PLAINLY_WIDE = -2.5, 0.5  # log odds: the ECG misses more PVCs than it invents
_SAME_QRS_S = 0.12
_ON_TIME = 0.05  # the largest change of log interval in an even rhythm
_LAGS_S = np.arange(-0.2, 1.2, 0.01)  # monitors delay their pulse and their ECG by different amounts
_EARLIEST_S, _LATEST_S = -0.11, 0.16  # a weak pulse arrives late
_FEWEST_BEATS = 40


@dataclass(frozen=True)
class Reference:
    """Heartbeats, and when the pulse of each is due.

    `sure` is true where the interval that ends at a beat can be trusted, and `named` where its origin can.
    """

    heart: BeatStrip
    due_s: Floats
    sure: Bools
    named: Bools

    @classmethod
    def certain(cls, heart: BeatStrip, due_s: Floats) -> "Reference":
        everywhere = np.ones(len(due_s), bool)
        return cls(heart, due_s, everywhere, everywhere)

    def beats_behind(self, pulses_s: Floats) -> Ints:
        """The heartbeat that raised each pulse, or `FALSE_BEAT`."""
        beat = nearest(self.due_s, pulses_s - (_EARLIEST_S + _LATEST_S) / 2)
        late_s = pulses_s - self.due_s[beat]
        closest = nearest(pulses_s, self.due_s[beat]) == np.arange(len(pulses_s))
        return np.where(closest & (late_s > _EARLIEST_S) & (late_s < _LATEST_S), beat, FALSE_BEAT)


def nearest(sorted_s: Floats, times_s: Floats) -> Ints:
    """For each time, the index of the nearest among the sorted ones."""
    return np.searchsorted((sorted_s[1:] + sorted_s[:-1]) / 2, times_s)


def from_ecg(root: Path, record: corpus.Monitored, pulses_s: Floats) -> Reference | None:
    """None where the ECG cannot be read, or the pulses that were found do not follow it."""
    found, evidence = detect(as_ecg(corpus.ecg_beside(root, record), record.rate_hz, None))
    times_s = evidence.times_s
    unreadable = [(artifact.start_s - 1, artifact.end_s + 1) for artifact in found.artifacts]
    pulses_s = pulses_s[~inside(pulses_s, unreadable)]
    if min(len(times_s), len(pulses_s), len(record.r_peaks_s)) < _FEWEST_BEATS:
        return None
    due_s = _due_s(times_s, pulses_s)
    intervals_s = np.diff(times_s, prepend=times_s[0] - 0.8)

    # AF takes both the ECG's shape and its timing: an even rhythm with no P wave is none that a pulse could show.
    by_shape, by_timing = (
        ndimage.uniform_filter1d(np.clip(each.af, -5, 5), 21) for each in (evidence, interval_evidence(found.usable))
    )
    no_af = (by_shape + by_timing < -2 * _SURE) | (by_timing < -3 * _SURE)
    af = np.select([(by_shape > _SURE) & (by_timing > 0), no_af], [1, 0], np.nan)
    change = np.abs(np.diff(np.log(intervals_s), prepend=0))
    even = np.maximum(change, np.roll(change, -1)) < _ON_TIME
    early = intervals_s < (1 - _ON_TIME) * np.maximum(np.roll(intervals_s, 1), np.roll(intervals_s, -1))
    wide = evidence.ventricular > 0
    premature = early & ((evidence.premature > _SURE) | (evidence.ventricular > _SURE) & (evidence.premature > -_SURE))
    normal = even | (evidence.premature < -_SURE) & ~(wide & early)
    label = np.select(
        [af != 0, normal, premature & wide, premature], [UNKNOWN, NORMAL, VENTRICULAR, ATRIAL], UNKNOWN
    ).astype(np.int8)

    joined = np.isfinite(evidence.intervals_s)
    sure = _confirmed(times_s, record) & joined & np.roll(joined, -1) & ~inside(times_s, unreadable)
    heart = BeatStrip(intervals_s, label, af, np.zeros(len(times_s)))
    named = (evidence.ventricular > _PLAINLY_WIDE) | (evidence.ventricular < _PLAINLY_NARROW)
    reference = Reference(heart, due_s, sure, named)
    return reference if (reference.beats_behind(pulses_s) != FALSE_BEAT).mean() > 0.6 else None


def _confirmed(times_s: Floats, record: corpus.Monitored) -> Bools:
    """The beats about which the corpus's own two QRS detectors do not dispute ours."""
    either_s = np.sort(np.r_[record.r_peaks_s, record.doubtful_s])
    disputed = np.abs(either_s[nearest(either_s, times_s)] - times_s) > _SAME_QRS_S
    overlooked_s = record.r_peaks_s[np.abs(times_s[nearest(times_s, record.r_peaks_s)] - record.r_peaks_s) > 0.2]
    disputed[nearest(times_s, overlooked_s)] = True
    return ~ndimage.maximum_filter1d(disputed, 5)


def _due_s(beats_s: Floats, pulses_s: Floats) -> Floats:
    """The beats, delayed by the lag at which the pulses follow them most exactly. The lag may drift."""

    def late_s(lag_s: float) -> Floats:
        return pulses_s - lag_s - beats_s[nearest(beats_s, pulses_s - lag_s)]

    def exactness(lag_s: float) -> float:
        errors_s = late_s(lag_s)
        return float(np.exp(-((errors_s / 0.06) ** 2) - (np.diff(errors_s, prepend=0) / 0.025) ** 2).sum())

    lag_s = max(_LAGS_S, key=exactness)
    errors_s = late_s(lag_s)
    near = np.abs(errors_s) < _LATEST_S
    drift_s = np.interp(beats_s + lag_s, pulses_s[near], ndimage.median_filter(errors_s[near], 21))
    return beats_s + lag_s + drift_s
