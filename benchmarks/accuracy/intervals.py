"""The sections that give the detector strips of ECG beat times."""

from pathlib import Path

import numpy as np

from analysis import analyze_beats
from analysis.published import lee2013
from analysis.report import PATTERNS, PREMATURE, Labels
from analysis.signals import Floats
from benchmarks.accuracy.reports import count_origin, match, origin_figures, spans
from benchmarks.accuracy.tally import Figure, Measured, PatientCounts, Sums, measure, ratio, share
from training import corpus
from training.reference import covered, jittered, premature, seeded, strips, too_early_to_eject, true_patterns


def lee(root: Path) -> list[Measured]:
    """Lee 2013's Table I on `afdb` and `nsrdb`: points away from the paper's accuracy"""
    table = {"rmssd": (0.130, 94.05, 0.5), "shannon_entropy": (0.76, 93.00, 3), "sample_entropy": (1.3, 96.14, 2)}
    tally = PatientCounts()
    for record in corpus.holters(root, "afdb", "nsrdb"):
        if record.name not in corpus.MISLABELLED:
            statistics = lee2013.window_statistics(np.diff(np.round(record.times_s * 30)) / 30, step=16)
            for name, (threshold, *_) in table.items():
                right = (statistics[name] >= threshold) == (record.rhythm[33::16] == "AFIB")[: len(statistics[name])]
                tally.score(record.name, name, right.sum(), len(right))

    def off(name: str, paper: float, most: float) -> Figure:
        return Figure(
            f"{name} points off", most, lambda s: abs(100 * ratio(s, name) - paper), (f"{name} of",), "windows", True
        )

    return measure(tally, [off(name, paper, most) for name, (_, paper, most) in table.items()])


def spot(root: Path) -> list[Measured]:
    """AF in one minute of Holter beats, with inconclusive counted as wrong"""

    def classify(label: Labels, rhythm: Labels) -> str | None:
        if np.isin(rhythm, corpus.SINUS_BASED).all():
            return "frequent ectopy" if premature(label).mean() >= 0.08 else "sinus"
        return "af" if (rhythm == "AFIB").all() else None

    tally = PatientCounts()
    for record in corpus.holters(root, *corpus.LABELLED_HOLTERS):
        rng = seeded(record.name)
        for kind, part in strips(record, 60, classify, 10):
            times_s = record.times_s[part]
            if kind != "af" and rng.random() < 0.5:
                times_s = times_s[~too_early_to_eject(times_s, record.label[part])]
            verdict = analyze_beats(jittered(times_s, rng)).verdict
            if kind == "af":
                tally.score(record.name, "sensitivity", verdict == "af")
            else:
                tally.score(record.name, f"specificity in {kind}", verdict in ("regular", "ectopy"))
                tally.score(record.name, f"{kind} called ectopy", verdict == "ectopy")
    targets = {
        "sensitivity": 97,
        "specificity in sinus": 99.7,
        "specificity in frequent ectopy": 97,
        "frequent ectopy called ectopy": 85,
    }
    return measure(tally, [share(name, target, "minutes") for name, target in targets.items()])


def ectopy(root: Path) -> list[Measured]:
    """Premature beats and their patterns in two minutes of Holter beats"""

    def classify(label: Labels, rhythm: Labels) -> int | None:
        labelled = np.isin(rhythm, corpus.SINUS_BASED).all() and not (label == "Q").any()
        return min(2, int(np.ceil(premature(label).mean() / 0.08))) if labelled else None

    tally = PatientCounts()
    for record in corpus.holters(root, *corpus.LABELLED_HOLTERS):
        rng = seeded(record.name)
        for _, part in strips(record, 120, classify, 5):
            _count_ectopy(tally, record.name, jittered(record.times_s[part], rng), record.label[part])
    targets = {"": (86, 89, 88), "pulseless ": (78, 82, 86)}
    patterns = [_f1(way + kind, t) for way, row in targets.items() for kind, t in zip(PATTERNS, row, strict=True)]
    beats = share("premature sensitivity", 88, "beats"), share("premature precision", 90, "beats")
    return measure(tally, [*beats, *origin_figures(60, 80, "beats"), *patterns])


def _count_ectopy(tally: PatientCounts, name: str, times_s: Floats, label: Labels) -> None:
    silent = too_early_to_eject(times_s, label)
    reports = {"": analyze_beats(times_s)}
    if silent.sum() >= 3:
        reports["pulseless "] = analyze_beats(times_s[~silent])
    for way, report in reports.items():
        for kind, period in PATTERNS.items():
            true, said = true_patterns(times_s, label, period), spans(report, kind)
            tally.score(name, f"{way}{kind} found", sum(covered(span, said) >= 0.5 for span in true), len(true))
            tally.score(name, f"{way}{kind} right", sum(covered(span, true) >= 0.5 for span in said), len(said))
    beats, early = reports[""].beats, premature(label)
    flagged = np.isin(beats.label, PREMATURE)
    i, j = match(times_s[early], beats.time_s[flagged], 0.1)
    tally.score(name, "premature sensitivity", len(i), early.sum())
    tally.score(name, "premature precision", len(i), flagged.sum())
    for origin, said_origin in zip(label[early][i], beats.label[flagged][j], strict=True):
        count_origin(tally, name, "pac" if origin == "A" else "pvc", said_origin)


def _f1(name: str, target: float) -> Figure:
    def formula(sums: Sums) -> Floats:
        return 200 / (1 / ratio(sums, f"{name} found") + 1 / ratio(sums, f"{name} right"))

    return Figure(f"{name} F1", target, formula, (f"{name} found of",), "episodes", others=(f"{name} right of",))
