"""Which heartbeats were premature, those that raised no pulse included."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from analysis.rhythm.evidence import Evidence
from analysis.signals import Bools, Floats, Ints

_EARLY = 0.94  # of a neighbouring sinus interval: the network may not call a beat that came on time
_ROOM = 1.3  # times the sinus interval: the least that could hide a beat
_LONGEST_HIDING_S = 2.8  # a longer wait is shown as what it is, a pause
_COUPLING = 0.33  # of the interval that hides it: where a pulseless beat most often falls
_NEAR, _WIDE = 9, 201  # beats
_LIKELY = 0.0  # log odds


@dataclass(frozen=True)
class Heartbeats:
    """Every heartbeat, seen or inferred. `seen` is the index in the evidence of the beat, or of the next one seen."""

    times_s: Floats
    intervals_s: Floats
    seen: Ints
    pulseless: Bools
    premature: Bools
    log_odds: Floats  # of being premature


def find_premature(evidence: Evidence, af: Bools) -> Heartbeats:
    intervals_s = evidence.intervals_s
    known = np.nan_to_num(intervals_s)
    early = intervals_s < _EARLY * ndimage.maximum_filter1d(known, _NEAR)
    premature = ~af & early & (evidence.premature > _LIKELY)
    if evidence.signal == "ecg":
        premature |= evidence.ventricular > _LIKELY
    roomy = (intervals_s > _ROOM * _fastest_sinus_s(known, premature)) & (intervals_s < _LONGEST_HIDING_S)
    hiding = ~af & ~premature & roomy & (evidence.hidden > _LIKELY)

    seen = np.repeat(np.arange(len(af)), 1 + hiding)
    pulseless = np.diff(seen, append=-1) == 0
    times_s = evidence.times_s[seen] - np.where(pulseless, (1 - _COUPLING) * known[seen], 0)
    share = np.where(hiding[seen], np.where(pulseless, _COUPLING, 1 - _COUPLING), 1)
    log_odds = np.where(pulseless, evidence.hidden[seen], evidence.premature[seen])
    return Heartbeats(times_s, share * intervals_s[seen], seen, pulseless, pulseless | premature[seen], log_odds)


def _fastest_sinus_s(intervals_s: Floats, premature: Bools) -> Floats:
    """The shortest sinus interval nearby, with no gap between; intervals are 0 at gaps.

    Without a shorter one to compare with, a hidden beat cannot be told from a slow heart.
    """
    gap = intervals_s == 0
    sinus_s = np.where(premature | gap, np.inf, intervals_s)
    of_stretch_s = np.minimum.reduceat(sinus_s, np.flatnonzero(gap))[np.cumsum(gap) - 1]
    return np.maximum(ndimage.minimum_filter1d(sinus_s, _WIDE), of_stretch_s)
