"""Fits each candidate's confidence: the probability that the ECG shows the same."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.random import Generator
from sklearn.linear_model import LogisticRegression

from analysis.arrays import as_beats, as_pulse
from analysis.detection import Detection, detect
from analysis.report import DEFAULT_THRESHOLDS, PATTERNS, Labels
from analysis.rhythm.candidate import Candidate
from analysis.rhythm.classify import classify
from analysis.rhythm.evidence import Evidence
from analysis.signals import Floats
from analysis.spans import inside
from training import corpus
from training.pulse_labels import from_ecg
from training.reference import covered, jittered, premature, seeded, too_early_to_eject, true_patterns

RATE_KINDS = ("tachycardia", "bradycardia", "pause", "fast_run")
_MOST_OF_A_KIND = 20  # from one patient, so that none weighs much
_STRIP_S = 600
_FEWEST_BEATS = 60
_MOSTLY_KNOWN = 0.8  # of the ECG's beats under a candidate


@dataclass(frozen=True)
class LabelledEpisode:
    patient: str
    candidate: Candidate
    true: bool


def train(root: Path, weights: Path) -> None:
    found = list(cases(root))
    families = sorted({case.candidate.family for case in found})
    fitted = {family: fit([case for case in found if case.candidate.family == family]) for family in families}
    (weights / "confidence.json").write_text(json.dumps(fitted, indent=2) + "\n")


def fit(found: list[LabelledEpisode]) -> list[float]:
    """The intercept, then a weight for each input."""
    inputs = np.array([case.candidate.inputs for case in found])
    # One typical case of each outcome is added, so that a family that was never wrong is not certain.
    typical = inputs.mean(axis=0)
    model = LogisticRegression(C=3).fit([*inputs, typical, typical], [*(case.true for case in found), True, False])
    return [round(float(weight), 3) for weight in (*model.intercept_, *model.coef_[0])]


def cases(root: Path) -> Iterator[LabelledEpisode]:
    """Rhythm candidates in the Holters and ICU pulses that are held out. Rate candidates are rare, so from all."""
    holters = map(holter_cases, corpus.holters(root, *corpus.LABELLED_HOLTERS))
    pulses = (pulse_cases(root, record) for record in corpus.pulses(root, "cinc2015", "bidmc"))
    for of_patient in (*holters, *pulses):
        yield from (case for case in of_patient if corpus.held_out(case.patient) or case.candidate.kind in RATE_KINDS)


def holter_cases(record: corpus.Holter) -> list[LabelledEpisode]:
    """From ten minutes at a time, with the earliest premature beats dropped from every other strip."""
    rng, found = seeded(record.name), []
    edges = np.searchsorted(record.times_s, np.arange(record.times_s[0], record.times_s[-1] + _STRIP_S, _STRIP_S))
    for index, part in enumerate(map(slice, edges[:-1], edges[1:])):
        label, rhythm = record.label[part], record.rhythm[part]
        if len(label) > _FEWEST_BEATS and (rhythm == "?").mean() < 0.02:
            times_s = jittered(record.times_s[part], rng)
            seen_s = times_s[~too_early_to_eject(times_s, label)] if index % 2 else times_s
            for candidate in _candidates(*detect(as_beats(seen_s))):
                found.append(LabelledEpisode(record.name, candidate, _holds(candidate, times_s, label, rhythm)))
    return _a_few_of_each_kind(found, rng)


def pulse_cases(root: Path, record: corpus.Monitored) -> list[LabelledEpisode]:
    """From a real pulse, wherever the ECG beside it gives an answer."""
    detection, evidence = detect(as_pulse(record.ppg, record.rate_hz, None))
    candidates = _candidates(detection, evidence)
    reference = from_ecg(root, record, evidence.times_s) if candidates else None
    if reference is None:
        return []
    label = np.array(list("NAVQ"))[reference.heart.label]
    rhythm = np.select([reference.heart.af == 1, reference.heart.af == 0], ["AFIB", "N"], "?")
    found = []
    for candidate in candidates:
        known = reference.sure if candidate.kind in RATE_KINDS else reference.sure & (rhythm != "?")
        under = inside(reference.due_s, [(candidate.start_s - 0.3, candidate.end_s + 0.3)])
        if under.any() and known[under].mean() >= _MOSTLY_KNOWN:
            found.append(LabelledEpisode(record.name, candidate, _holds(candidate, reference.due_s, label, rhythm)))
    return _a_few_of_each_kind(found, seeded(record.name))


def _a_few_of_each_kind(found: list[LabelledEpisode], rng: Generator) -> list[LabelledEpisode]:
    shuffled = [found[i] for i in rng.permutation(len(found))]
    kinds = sorted({case.candidate.kind for case in found})
    return [case for kind in kinds for case in [c for c in shuffled if c.candidate.kind == kind][:_MOST_OF_A_KIND]]


def _candidates(found: Detection, evidence: Evidence) -> list[Candidate]:
    return classify(evidence, found.usable_s, DEFAULT_THRESHOLDS, stands=lambda _: True).candidates


def _holds(candidate: Candidate, times_s: Floats, label: Labels, rhythm: Labels) -> bool:
    span = (candidate.start_s, candidate.end_s)
    within = inside(times_s, [(candidate.start_s - 0.3, candidate.end_s + 0.3)])
    af = np.isin(rhythm[within], ["AFIB", "AFL"]).mean() >= 0.5
    if candidate.kind == "af":
        return bool(af)
    if candidate.kind in RATE_KINDS:
        return _rate_holds(candidate.kind, times_s, *span)
    if candidate.kind in PATTERNS:
        return not af and covered(span, true_patterns(times_s, label, PATTERNS[candidate.kind])) >= 0.5
    return not af and premature(label[within]).sum() >= 2 and premature(label[within]).mean() >= 0.04


def _rate_holds(kind: str, ecg_s: Floats, start_s: float, end_s: float) -> bool:
    if kind == "pause":
        return not inside(ecg_s, [(start_s + 0.6, end_s - 0.6)]).any()
    within_s = ecg_s[inside(ecg_s, [(start_s - 0.2, end_s + 0.2)])]
    rate_bpm = 60 / np.diff(within_s).mean() if len(within_s) > 1 else 0
    limits = DEFAULT_THRESHOLDS
    return bool(rate_bpm < limits.bradycardia_bpm if kind == "bradycardia" else rate_bpm > limits.tachycardia_bpm)
