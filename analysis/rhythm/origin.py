"""Whether a premature beat began in an atrium or a ventricle. From a pulse this is only a hint."""

import numpy as np

from analysis.report import Labels
from analysis.rhythm.evidence import Evidence
from analysis.rhythm.premature import Heartbeats

_SURE = 1.0  # log odds
_POOL_S = 30  # one focus usually fires again and again, so the premature beats this near have a say
_OWN_SAY = 0.35


def name_origins(heartbeats: Heartbeats, evidence: Evidence) -> Labels:
    """For each premature heartbeat, "pac", "pvc" or, when unsure, "premature"."""
    at = np.flatnonzero(heartbeats.premature)
    leaning = evidence.ventricular[heartbeats.seen[at]]
    if evidence.signal == "ecg":
        return np.where(leaning > 0, "pvc", "pac")
    times_s = heartbeats.times_s[at]
    starts, stops = np.searchsorted(times_s, [times_s - _POOL_S, times_s + _POOL_S])
    sums = np.r_[0, np.cumsum(leaning)]
    leaning = _OWN_SAY * leaning + (1 - _OWN_SAY) * (sums[stops] - sums[starts]) / (stops - starts)
    return np.select([leaning > _SURE, leaning < -_SURE], ["pvc", "pac"], "premature")
