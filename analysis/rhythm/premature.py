"""Which heartbeats were premature, those that raised no pulse included."""

from dataclasses import dataclass

import numpy as np

from analysis.rhythm.evidence import Evidence
from analysis.signals import Bools, Floats, Ints

_LONGEST_HIDING_S = 2.8  # a longer wait is shown as what it is, a pause
_COUPLING = 0.33  # of the interval that hides it: where a pulseless beat most often falls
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
    premature = ~af & np.isfinite(intervals_s) & (evidence.premature > _LIKELY)
    premature_log_odds = evidence.premature
    if evidence.signal == "ecg":
        premature |= evidence.ventricular > _LIKELY
        premature_log_odds = np.maximum(evidence.premature, evidence.ventricular)
    hiding = ~af & ~premature & (intervals_s < _LONGEST_HIDING_S) & (evidence.hidden > _LIKELY)
    # Without one plain interval to compare with, beats that are all hidden cannot be told from a slow heart.
    stretch = np.cumsum(np.isnan(intervals_s))
    hiding &= np.isin(stretch, stretch[np.isfinite(intervals_s) & ~hiding])

    seen = np.repeat(np.arange(len(af)), 1 + hiding)
    pulseless = np.diff(seen, append=-1) == 0
    times_s = evidence.times_s[seen] - np.where(pulseless, (1 - _COUPLING) * known[seen], 0)
    share = np.where(hiding[seen], np.where(pulseless, _COUPLING, 1 - _COUPLING), 1)
    log_odds = np.where(pulseless, evidence.hidden[seen], premature_log_odds[seen])
    return Heartbeats(times_s, share * intervals_s[seen], seen, pulseless, pulseless | premature[seen], log_odds)
