"""Bigeminy, trigeminy, quadrigeminy, and frequent ectopy outside them."""

import numpy as np

from analysis.report import PATTERNS, Labels
from analysis.rhythm.candidate import Candidate
from analysis.rhythm.premature import Heartbeats
from analysis.signals import Bools, Ints
from analysis.spans import inside, merged, runs

FEWEST_IN_PATTERN = 3
_MINUTE_S = 60
_FEWEST_FREQUENT = 2  # one beat is not frequent, however slow the heart
_LEAST_SEEN_S = 25  # of the minute, for a share of its beats to mean something
_SUREST = 6.0  # log odds


def find_patterns(heartbeats: Heartbeats, labels: Labels) -> list[Candidate]:
    """Three or more premature beats in a row, each the same number of heartbeats after the last."""
    at = np.flatnonzero(heartbeats.premature)
    unbroken = np.diff(np.cumsum(np.isnan(heartbeats.intervals_s))[at]) == 0
    candidates = []
    for kind, period in PATTERNS.items():
        for first, last in runs((np.diff(at) == period) & unbroken):
            members = at[first : last + 1]
            if len(members) >= FEWEST_IN_PATTERN:
                # However sure the network is of a pulseless beat, a blocked one leaves the same pause.
                (log_odds, size), unseen = _predictors(heartbeats, members), float(heartbeats.pulseless[members].mean())
                predictors = (log_odds * (1 - unseen), size * (1 - unseen), unseen)
                start_s, end_s = heartbeats.times_s[members[[0, -1]]]
                candidates.append(Candidate(kind, start_s, end_s, "pattern", predictors, _origin(labels[members])))
    return candidates


def find_frequent(
    heartbeats: Heartbeats, labels: Labels, patterns: list[Candidate], af: Bools, share: float
) -> list[Candidate]:
    """Minutes in which that share of the heartbeats outside AF and patterns is premature."""
    free = np.flatnonzero(~af & ~inside(heartbeats.times_s, [(p.start_s, p.end_s) for p in patterns]))
    if not heartbeats.premature[free].any():
        return []
    times_s, premature = heartbeats.times_s[free], heartbeats.premature[free]
    starts = np.flatnonzero(times_s <= max(heartbeats.times_s[-1] - _MINUTE_S, times_s[0]))
    stops = np.searchsorted(times_s, times_s[starts] + _MINUTE_S, "right")
    before = np.r_[0, np.cumsum(premature)]
    seen_s = np.r_[0, np.nancumsum(heartbeats.intervals_s[free])]
    counts = before[stops] - before[starts]
    frequent = (counts >= np.maximum(share * (stops - starts), _FEWEST_FREQUENT)) & (
        seen_s[stops] - seen_s[starts] >= _LEAST_SEEN_S
    )

    candidates = []
    for start_s, end_s in merged(zip(times_s[starts[frequent]], times_s[stops[frequent] - 1], strict=True)):
        part = slice(np.searchsorted(times_s, start_s), np.searchsorted(times_s, end_s, "right"))
        members = free[part][premature[part]]
        first_s, last_s = heartbeats.times_s[members[[0, -1]]]
        predictors = _predictors(heartbeats, members)
        candidates.append(
            Candidate("frequent_ectopy", first_s, last_s, "frequent_ectopy", predictors, _origin(labels[members]))
        )
    return candidates


def _predictors(heartbeats: Heartbeats, members: Ints) -> tuple[float, float]:
    return float(np.minimum(heartbeats.log_odds[members], _SUREST).mean()), float(np.log(min(len(members), 30)))


def _origin(labels: Labels) -> str | None:
    """The origin that most of the beats were given, if few were given the other."""
    for origin, other in (("pac", "pvc"), ("pvc", "pac")):
        if (labels == origin).mean() >= 0.5 and (labels == other).mean() <= 0.2:
            return origin
    return None
