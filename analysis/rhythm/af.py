"""AF episodes from the evidence of single intervals."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import ndimage
from scipy.special import expit

from analysis.rhythm.candidate import Candidate
from analysis.rhythm.evidence import Evidence
from analysis.signals import Bools, Floats
from analysis.spans import runs
from analysis.verdict import shortest_s

_SMOOTH_BEATS = 9
_SUREST = 5.0  # log odds; capped, so that a few sure beats cannot outvote the rest
_BRIDGE_S = 8  # AF that seems to stop for less has not
_LONGEST_UNSEEN_S = 60  # an episode goes on through artifact up to this long
_WHOLE = 0.8  # of a short recording: that much AF stands for all of it
# A pulse's timing is less exact than a list of beats', so within these log odds of even it decides nothing.
_UNSURE_IN_PULSE = 1.2
_PERSISTENT_S = 120  # weak evidence that lasts this long is an episode all the same
_UNDECIDED_SHARE = 0.5  # of the time looking as if it might be AF, with no episode to show for it


@dataclass(frozen=True)
class Fibrillation:
    """`beats` marks those in episodes. `brief_s` is the longest AF-like run that was too short or too weak for one.

    `undecided` is true where too much of the recording might be AF for it to be cleared.
    """

    candidates: list[Candidate]
    beats: Bools
    probability: float | None
    brief_s: float
    undecided: bool


def find_af(evidence: Evidence, usable_s: float, stands: Callable[[Candidate], bool]) -> Fibrillation:
    """`stands` says whether a candidate is likely enough to be an episode."""
    episode_s = shortest_s(evidence.signal)
    at = np.flatnonzero(np.isfinite(evidence.intervals_s))
    mask = np.zeros(len(evidence.times_s), bool)
    if len(at) < 2:
        return Fibrillation([], mask, None, 0, True)
    ends_s, intervals_s = evidence.times_s[at], evidence.intervals_s[at]
    log_odds = np.clip(evidence.af[at], -_SUREST, _SUREST)
    clock_s = np.r_[0, np.cumsum(intervals_s)]  # runs only while there are intervals

    smooth = ndimage.uniform_filter1d(log_odds, _SMOOTH_BEATS)
    margin = _UNSURE_IN_PULSE if evidence.from_pulse else 0

    candidates, brief_s = [], 0.0
    for start, stop in _stretches(smooth > 0, clock_s, ends_s):
        seen_s = clock_s[stop] - clock_s[start]
        # Part of the usable time lies before each stretch's first beat and after its last.
        whole = seen_s >= _WHOLE * clock_s[-1] and usable_s >= episode_s
        if whole and seen_s < episode_s:
            start, stop = 0, len(at)
        strength = float(log_odds[start:stop].mean())
        predictors = (strength, float(np.log(min(seen_s, 600) / episode_s)))
        span = (ends_s[start] - intervals_s[start], ends_s[stop - 1])
        candidate = Candidate("af", *span, "af", predictors, from_pulse=evidence.from_pulse)
        strong = strength > (margin if seen_s < _PERSISTENT_S else 0)
        if (seen_s >= episode_s or whole) and strong and stands(candidate):
            candidates.append(candidate)
            mask[at[start] - 1 : at[stop - 1] + 1] = True
        else:
            brief_s = max(brief_s, float(seen_s))
    undecided = brief_s >= episode_s or intervals_s[smooth > -margin].sum() >= _UNDECIDED_SHARE * clock_s[-1]
    return Fibrillation(candidates, mask, _probability(log_odds, clock_s, episode_s), brief_s, bool(undecided))


def _stretches(likely: Bools, clock_s: Floats, ends_s: Floats) -> list[tuple[int, int]]:
    """Runs of likely intervals, joined over short lulls and parted by long artifact."""
    likely = likely.copy()
    for start, stop in runs(~likely):
        if start and stop < len(likely) and clock_s[stop] - clock_s[start] < _BRIDGE_S:
            likely[start:stop] = True
    breaks = np.flatnonzero(np.diff(ends_s) > _LONGEST_UNSEEN_S) + 1
    stretches: list[tuple[int, int]] = []
    for start, stop in runs(likely):
        edges = [start, *breaks[(breaks > start) & (breaks < stop)], stop]
        stretches += pairwise(edges)
    return stretches


def _probability(log_odds: Floats, clock_s: Floats, episode_s: float) -> float:
    """That of the most AF-like stretch of an episode's length, or of the whole if it is shorter."""
    stops = np.searchsorted(clock_s, clock_s + min(episode_s, clock_s[-1]))
    starts = np.flatnonzero(stops < len(clock_s))
    sums = np.r_[0, np.cumsum(log_odds)]
    return float(expit(np.max((sums[stops[starts]] - sums[starts]) / (stops[starts] - starts))))
