"""Fits each candidate's confidence: the probability that the ECG shows the same."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from sklearn.linear_model import LogisticRegression

from analysis.arrays import as_beats, as_pulse
from analysis.detection import detect
from analysis.report import DEFAULT_THRESHOLDS, PATTERNS, Labels
from analysis.rhythm.candidate import Candidate
from analysis.rhythm.classify import classify
from analysis.signals import BeatSeries, Floats, Pulse
from analysis.spans import inside
from training import corpus
from training.reference import covered, jittered, premature, seeded, too_early_to_eject, true_patterns

RATE_KINDS = ("tachycardia", "bradycardia", "pause")
_MOST_OF_A_KIND = 20  # from one patient, so that none weighs much
_PULSE_LAG_S = 0.4
_STRIP_S = 600
_FEWEST_BEATS = 60


@dataclass(frozen=True)
class LabelledEpisode:
    patient: str
    candidate: Candidate
    true: bool


def train(root: Path, path: Path) -> None:
    found = list(cases(root))
    families = sorted({case.candidate.family for case in found})
    weights = {family: fit([case for case in found if case.candidate.family == family]) for family in families}
    path.write_text(json.dumps(weights, indent=2) + "\n")


def fit(found: list[LabelledEpisode]) -> list[float]:
    """The intercept, then a weight for each predictor."""
    predictors = np.array([case.candidate.predictors for case in found])
    # One typical case of each outcome is added, so that a family that was never wrong is not certain.
    typical = predictors.mean(axis=0)
    model = LogisticRegression(C=3).fit([*predictors, typical, typical], [*(case.true for case in found), True, False])
    return [round(float(weight), 3) for weight in (*model.intercept_, *model.coef_[0])]


def cases(root: Path) -> Iterator[LabelledEpisode]:
    """Rhythm candidates in the Holters held out. Rate candidates are rare, so from every Holter and ICU pulse."""
    for record in corpus.holters(root, *corpus.LABELLED_HOLTERS):
        unseen = corpus.held_out(record.name)
        yield from (case for case in holter_cases(record) if unseen or case.candidate.kind in RATE_KINDS)
    for monitored in corpus.pulses(root, "cinc2015", "bidmc"):
        for candidate in _findings(as_pulse(monitored.ppg, monitored.rate_hz, None)):
            span = (candidate.start_s - _PULSE_LAG_S, candidate.end_s - _PULSE_LAG_S)
            ecg_clear = inside(monitored.doubtful_s, [span]).sum() <= (span[1] - span[0]) / 20
            if candidate.kind in RATE_KINDS and ecg_clear:
                yield LabelledEpisode(
                    monitored.name, candidate, _rate_holds(candidate.kind, monitored.r_peaks_s, *span)
                )


def holter_cases(record: corpus.Holter) -> Iterator[LabelledEpisode]:
    """From ten minutes at a time, with the earliest premature beats dropped from every other strip."""
    rng, found = seeded(record.name), []
    edges = np.searchsorted(record.times_s, np.arange(record.times_s[0], record.times_s[-1] + _STRIP_S, _STRIP_S))
    for index, part in enumerate(map(slice, edges[:-1], edges[1:])):
        label, rhythm = record.label[part], record.rhythm[part]
        if len(label) > _FEWEST_BEATS and (rhythm == "?").mean() < 0.02:
            times_s = jittered(record.times_s[part], rng)
            seen_s = times_s[~too_early_to_eject(times_s, label)] if index % 2 else times_s
            found += [
                LabelledEpisode(record.name, f, _holds(f, times_s, label, rhythm)) for f in _findings(as_beats(seen_s))
            ]
    shuffled = [found[i] for i in rng.permutation(len(found))]
    for kind in sorted({case.candidate.kind for case in found}):
        yield from [case for case in shuffled if case.candidate.kind == kind][:_MOST_OF_A_KIND]


def _findings(signal: Pulse | BeatSeries) -> Iterable[Candidate]:
    found, evidence = detect(signal)
    return classify(evidence, found.usable_s, DEFAULT_THRESHOLDS).candidates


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
    return bool(rate_bpm > limits.tachycardia_bpm if kind == "tachycardia" else rate_bpm < limits.bradycardia_bpm)
