"""Whether a premature beat began in an atrium or a ventricle. From a pulse this is a hint: see docs/accuracy.md."""

import numpy as np
from scipy import ndimage

from analysis.report import Labels
from analysis.rhythm.evidence import Evidence
from analysis.rhythm.features import relative_heights
from analysis.rhythm.premature import Heartbeats
from analysis.signals import Floats

_SURE = 1.0  # on the scale of the network's log odds
_POOL_S = 30  # one focus usually fires again and again, so the premature beats this near have a say
_OWN_SAY = 0.35
_SINUS_BEATS = 15
# These three were chosen on the strips of Liu and others (2022).
_ATRIAL_LOSS = 0.3  # a PAC at 70% of the sinus interval raises a pulse over about 40% of the usual height
_PER_HEIGHT = 4.0
_TIMING_SAY = 0.4


def name_origins(heartbeats: Heartbeats, evidence: Evidence) -> Labels:
    """For each premature heartbeat, "pac", "pvc" or, when unsure, "premature"."""
    at = np.flatnonzero(heartbeats.premature)
    leaning = np.where(heartbeats.pulseless[at], 0, evidence.ventricular[heartbeats.seen[at]])
    if evidence.signal == "ecg":
        return np.where(leaning > 0, "pvc", "pac")
    if len(at) and evidence.from_pulse:
        leaning = _TIMING_SAY * leaning + _PER_HEIGHT * _shortfall(heartbeats, evidence)[at]
    times_s = heartbeats.times_s[at]
    starts, stops = np.searchsorted(times_s, [times_s - _POOL_S, times_s + _POOL_S])
    sums = np.r_[0, np.cumsum(leaning)]
    leaning = _OWN_SAY * leaning + (1 - _OWN_SAY) * (sums[stops] - sums[starts]) / (stops - starts)
    return np.select([leaning > _SURE, leaning < -_SURE], ["pvc", "pac"], "premature")


def _shortfall(heartbeats: Heartbeats, evidence: Evidence) -> Floats:
    """How much smaller each pulse is than its earliness explains. A ventricle that starts a beat pumps badly."""
    known = np.isfinite(heartbeats.intervals_s)
    total_s, count = (
        ndimage.uniform_filter1d(np.where(known, x, 0.0), _SINUS_BEATS) for x in (heartbeats.intervals_s, known)
    )
    coupling = np.nan_to_num(heartbeats.intervals_s * count / np.maximum(total_s, 1e-3))
    heights = np.where(heartbeats.pulseless, 0, relative_heights(evidence.heights)[heartbeats.seen])
    return coupling - _ATRIAL_LOSS - heights
