"""The beats of an ECG, and the spans in which it could not be read."""

from dataclasses import replace

import numpy as np
from scipy import ndimage

from analysis.detection import Detection, extent_s
from analysis.ecg.conditioning import condition
from analysis.ecg.qrs import find_qrs
from analysis.report import Episode
from analysis.rhythm.evidence import Evidence, interval_evidence
from analysis.signals import Ecg
from analysis.spans import inside, runs


def detect(ecg: Ecg, start_s: float | None = None) -> tuple[Detection, Evidence]:
    """The beats of the clearest lead, and the evidence of the usable ones."""
    extent = extent_s(ecg, start_s)
    found = max((_in_lead(ecg, column, *extent) for column in range(len(ecg.channels))), key=lambda f: f.usable_s)
    evidence = interval_evidence(found.usable)
    never = np.full(len(evidence.times_s), -9.0)
    return found, replace(evidence, signal="ecg", ventricular=never, hidden=never)


def _in_lead(ecg: Ecg, column: int, start_s: float, end_s: float) -> Detection:
    lead = condition(ecg, column)
    peaks, likeness = find_qrs(lead.values) if lead else (np.empty(0), np.empty(0))
    if lead is None or not len(peaks):
        whole = [Episode("artifact", start_s, end_s, 1, cause="lead_off")] if end_s > start_s else []
        return Detection(end_s - start_s, np.empty(0), np.empty(0, bool), whole, lead.wave if lead else None)
    times_s = lead.times_s(peaks)
    edges_s = np.r_[start_s, times_s, end_s]
    noisy = [(edges_s[a], edges_s[b + 1]) for a, b in runs(ndimage.median_filter(likeness, 7) < 0.8)]
    artifacts = [
        Episode("artifact", float(first_s), float(last_s), 1, cause=cause)
        for cause, spans in (("gap", lead.gaps), ("lead_off", lead.flat), ("noise", noisy))
        for first_s, last_s in spans
    ]
    readable = ~inside(times_s, [(artifact.start_s, artifact.end_s) for artifact in artifacts])
    return Detection(end_s - start_s, times_s, readable, artifacts, lead.wave)
