"""The beats of an ECG, the evidence of each, and the spans in which it could not be read."""

from dataclasses import dataclass

import numpy as np

from analysis import network
from analysis.detection import Detection, extent_s
from analysis.ecg.complexes import find_complexes
from analysis.ecg.conditioning import Lead, condition
from analysis.ecg.features import FROM_VENTRICLE, IN_AF, PREMATURE, UNREADABLE, beat_features
from analysis.report import Episode
from analysis.rhythm.evidence import Evidence
from analysis.signals import Bools, Ecg, Floats
from analysis.spans import Span, inside, merged, runs

_LONGEST_PAUSE_S = 30  # a longer silence is an electrode that has come off
_LONGEST_LEAD_S = 2.5  # without a beat at a recording's start or end
_FEWEST_CLEAR = 3  # intervals in a row: fewer, between two stretches of noise, may be noise that looks like beats
_NEVER = -9.0  # log odds


@dataclass(frozen=True)
class JudgedBeats:
    """Every complex of a lead, with the second network's log odds for each."""

    times_s: Floats
    log_odds: Floats


def detect(ecg: Ecg, start_s: float | None = None) -> tuple[Detection, Evidence]:
    """The beats of the lead that is readable for longest, and the evidence of the usable ones."""
    extent = extent_s(ecg, start_s)
    leads = (_in_lead(condition(ecg, column), extent) for column in range(len(ecg.channels)))
    found, beats = max(leads, key=lambda lead: _clarity(*lead))
    usable, log_odds = found.usable, beats.log_odds[found.readable].astype(float)
    count = len(usable.times_s)
    return found, Evidence(
        signal="ecg",
        times_s=usable.times_s,
        intervals_s=usable.intervals_s,
        noise=np.zeros(count),
        heights=np.full(count, np.nan),
        af=log_odds[:, IN_AF],
        premature=log_odds[:, PREMATURE],
        ventricular=log_odds[:, FROM_VENTRICLE],
        hidden=np.full(count, _NEVER),
    )


def _clarity(found: Detection, beats: JudgedBeats) -> tuple[int, float]:
    """Leads that are readable for about as long are ranked by how plainly they are."""
    plainness = -float(beats.log_odds[:, UNREADABLE].mean()) if len(beats.times_s) else 0.0
    return round(20 * found.usable_s / max(found.duration_s, 1)), plainness


def _in_lead(lead: Lead | None, extent: Span) -> tuple[Detection, JudgedBeats]:
    start_s, end_s = extent
    beats = _judge(lead)
    times_s = beats.times_s
    artifacts = [
        Episode("artifact", float(first_s), float(last_s), 1, cause=cause)
        for cause, spans in _unreadable(lead, beats, extent).items()
        for first_s, last_s in spans
        if last_s > first_s
    ]
    # A beat on which an artifact starts or ends belongs to the clear stretch beside it.
    readable = ~inside(times_s, merged((artifact.start_s, artifact.end_s) for artifact in artifacts))
    return Detection(end_s - start_s, times_s, readable, artifacts, lead.wave if lead else None), beats


def _judge(lead: Lead | None) -> JudgedBeats:
    if lead is not None:
        found = find_complexes(lead.values, network.load("ecg_complexes"))
        if len(found.at) > 1:
            return JudgedBeats(lead.times_s(found.at), network.load("ecg_beats")(beat_features(lead.values, found)))
    return JudgedBeats(np.empty(0), np.empty((0, UNREADABLE + 1)))


def _unreadable(lead: Lead | None, beats: JudgedBeats, extent: Span) -> dict[str, list[Span]]:
    """The spans of each cause of artifact."""
    if lead is None:
        return {"gap": [extent]}
    edges_s = np.r_[extent[0], beats.times_s, extent[1]]
    waits_s = np.diff(edges_s)
    noisy = np.r_[beats.log_odds[:, UNREADABLE] > 0, False]
    for end, beside in ((0, slice(1, 2)), (-1, slice(-2, -1))):
        noisy[end] = waits_s[end] > _LONGEST_LEAD_S or noisy[beside].all()
    noisy = _without_scraps(noisy | (waits_s > _LONGEST_PAUSE_S))
    margin_s = np.r_[0, np.full(len(beats.times_s), 0.05), 0]
    noise = [(edges_s[a] + margin_s[a], edges_s[b] - margin_s[b]) for a, b in runs(noisy)]
    return {"gap": lead.gaps, "lead_off": lead.flat, "noise": _outside(noise, merged(lead.gaps + lead.flat))}


def _without_scraps(noisy: Bools) -> Bools:
    for start, stop in runs(~noisy):
        noisy[start:stop] = stop - start < _FEWEST_CLEAR
    return noisy


def _outside(spans: list[Span], others: list[Span]) -> list[Span]:
    """The parts of the spans that the others leave uncovered. Both are sorted, and neither overlaps itself."""
    edges_s = np.unique([*spans, *others])
    middles_s = (edges_s[1:] + edges_s[:-1]) / 2
    return [(edges_s[a], edges_s[b]) for a, b in runs(inside(middles_s, spans) & ~inside(middles_s, others))]
