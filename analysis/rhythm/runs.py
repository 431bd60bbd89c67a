"""Runs of fast beats that begin abruptly, and end too soon to be a tachycardia episode."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from analysis.rhythm.candidate import Candidate
from analysis.rhythm.evidence import Evidence
from analysis.rhythm.rates import SUSTAINED_S
from analysis.signals import Bools

FEWEST_IN_RUN = 5
_BEFORE = 6  # intervals that give the rate before a run
_ABRUPT = 0.85  # of the interval before: the sinus node takes several beats to speed up so much
_STILL_FAST = 0.92  # of the mean interval before the run, for each of its own
_FASTER = 0.8  # and for their mean
_MOST_BEATS = 5 * SUSTAINED_S


def find_fast_runs(evidence: Evidence, taken: Bools, limit_bpm: float) -> list[Candidate]:
    """`taken` marks the beats that belong to AF or to a tachycardia already."""
    intervals_s = np.where(taken, np.nan, evidence.intervals_s)
    if len(intervals_s) < _BEFORE + FEWEST_IN_RUN:
        return []
    earlier_s = sliding_window_view(np.r_[np.full(_BEFORE, np.nan), intervals_s[:-1]], _BEFORE)
    known = np.isfinite(earlier_s).sum(axis=1)
    before_s = np.where(known >= _BEFORE / 2, np.nansum(earlier_s, axis=1) / np.maximum(known, 1), np.nan)
    slowest_s = sliding_window_view(np.r_[intervals_s, np.full(FEWEST_IN_RUN - 1, np.nan)], FEWEST_IN_RUN).max(axis=1)
    onsets = (intervals_s < _ABRUPT * earlier_s[:, -1]) & (slowest_s < _STILL_FAST * before_s)

    candidates, stop = [], 0
    for start in np.flatnonzero(onsets):
        if start < stop:
            continue
        ahead_s = intervals_s[start : start + _MOST_BEATS]
        run_s = ahead_s[: np.argmin(np.r_[ahead_s < _STILL_FAST * before_s[start], False])]
        # A run may slow down as it ends, so it lasts for as long as its mean rate is beyond the limit.
        means_s = np.cumsum(run_s[1:]) / np.arange(1, len(run_s))
        fast = np.flatnonzero(means_s < min(60 / limit_bpm, _FASTER * before_s[start]))
        if len(fast) and fast[-1] + 2 >= FEWEST_IN_RUN and run_s[: fast[-1] + 2].sum() < SUSTAINED_S:
            stop = start + fast[-1] + 2
            step = float(np.log(before_s[start] / means_s[fast[-1]]))
            predictors = (min(step, 0.7), float(evidence.noise[start:stop].mean()))
            start_s, end_s = evidence.times_s[[start, stop - 1]]
            candidates.append(Candidate("fast_run", start_s, end_s, "fast_run", predictors))
    return candidates
