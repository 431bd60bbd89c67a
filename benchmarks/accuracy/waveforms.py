"""The sections that look for AF, beats and their origin in patients' pulse waves."""

from collections import Counter
from pathlib import Path

import numpy as np
from numpy.random import Generator
from scipy import signal

from analysis import analyze_pulse
from analysis.report import PATTERNS, PREMATURE
from analysis.signals import Floats
from benchmarks.accuracy.reports import count_origin, match, minutes, origin_figures, spans, taken_for_af
from benchmarks.accuracy.tally import Figure, Measured, PatientCounts, measure, share
from training import corpus
from training.reference import covered, seeded


def _screen(tally: PatientCounts, record: corpus.Monitored, way: str, verdict: str) -> None:
    """Sensitivity and specificity are among conclusive minutes."""
    tally.score(record.name, f"{way}inconclusive", verdict == "inconclusive")
    if record.af:
        tally.score(record.name, f"{way}inconclusive in AF", verdict == "inconclusive")
    if verdict != "inconclusive":
        tally.score(
            record.name, f"{way}{'sensitivity' if record.af else 'specificity'}", (verdict == "af") == record.af
        )


def _screening(way: str, sensitivity: float, inconclusive: float, in_af: float) -> list[Figure]:
    return [
        share(f"{way}sensitivity", sensitivity, "minutes"),
        share(f"{way}specificity", 99, "minutes"),
        share(f"{way}inconclusive", inconclusive, "minutes", lower=True),
        share(f"{way}inconclusive in AF", in_af, "minutes", lower=True),
    ]


def _as_camera(ppg: Floats, rate_hz: float, rng: Generator) -> tuple[Floats, Floats]:
    """Inverted, drifting and grainy, at about 30 uneven frames a second with some dropped."""
    times_s = np.arange(0.01, len(ppg) / rate_hz - 0.02, 1 / 30)
    times_s = (times_s + rng.normal(0, 0.002, len(times_s)))[rng.random(len(times_s)) > 0.02]
    level = np.interp(times_s, np.arange(len(ppg)) / rate_hz, ppg)
    level = (level - np.nanmean(level)) / (np.nanstd(level) or 1)
    return 180 - level + 2 * np.sin(times_s / 7 + rng.uniform(0, 6)) + rng.normal(0, 0.04, len(times_s)), times_s


def pulse(root: Path) -> list[Measured]:
    """AF in one minute of fingertip PPG (`mimic`), as recorded and as a simulated camera would give it"""
    tally = PatientCounts()
    for record in corpus.pulses(root, "mimic"):
        rng = seeded(record.name)
        for _, ppg in minutes(record):
            _screen(tally, record, "sensor ", analyze_pulse(ppg, record.rate_hz).verdict)
            samples, times_s = _as_camera(ppg, record.rate_hz, rng)
            _screen(tally, record, "camera ", analyze_pulse(samples, times_s=times_s).verdict)
    return measure(tally, _screening("sensor ", 98, 14, 5) + _screening("camera ", 98, 14, 5))


def beats(root: Path) -> list[Measured]:
    """Beats within 150 ms of the ECG's at the best lag (`mimic`, `bidmc`): the mean over patients"""
    tally = PatientCounts()
    for record in corpus.pulses(root, "mimic", "bidmc"):
        found = total = 0
        for start_s, ppg in minutes(record):
            if ((record.doubtful_s > start_s) & (record.doubtful_s < start_s + 60)).sum() <= 1:
                said_s = _inner(analyze_pulse(ppg, record.rate_hz).beats.time_s)
                shifted = [_inner(record.r_peaks_s - start_s + lag_s) for lag_s in np.arange(-0.2, 1.2, 0.04)]
                hits, true = max((len(match(true_s, said_s, 0.15)[0]), len(true_s)) for true_s in shifted)
                found, total = found + 2 * hits, total + true + len(said_s)
        if total:
            tally.score(record.name, "F1 in AF" if record.af else "F1 otherwise", found / total)
    return measure(tally, [share("F1 in AF", 97, "records"), share("F1 otherwise", 97, "records")])


def _inner(times_s: Floats) -> Floats:
    return times_s[(times_s > 2) & (times_s < 58)]


def short(root: Path) -> list[Measured]:
    """Ten-second PPG strips labelled from the ECG (`liu`), too short for a verdict"""
    tally = PatientCounts()
    for name, record in corpus.records(root, "liu"):
        for kind in ("sinus", "pac", "pvc", "af"):
            for strip in seeded(name).permutation(record["strips"][record["label"] == kind])[:30]:
                report = analyze_pulse(strip, rate_hz=100)
                labels = Counter(label for label in report.beats.label if label in PREMATURE)
                if kind == "af":
                    tally.score(name, "AF sensitivity", taken_for_af(report))
                elif kind == "sinus":
                    tally.score(name, "sinus left unflagged", not labels and not taken_for_af(report))
                else:
                    tally.score(name, "AF specificity in ectopy", not taken_for_af(report))
                    tally.score(name, "premature sensitivity", bool(labels))
                    for label, _ in labels.most_common(1):
                        count_origin(tally, name, kind, label)
    targets = {
        "AF sensitivity": 70,
        "AF specificity in ectopy": 88,
        "premature sensitivity": 80,
        "sinus left unflagged": 97,
    }
    return measure(tally, [share(name, t, "strips") for name, t in targets.items()] + origin_figures(55, 75, "strips"))


def patterns(root: Path) -> list[Measured]:
    """The few real PPG episodes of a pattern (`bidmc`, `cinc2015`), model-labelled from their ECG"""
    tally = PatientCounts()
    for record in corpus.pulses(root, "mimic", "bidmc", "cinc2015"):
        if record.patterns:
            report = analyze_pulse(record.ppg, record.rate_hz)
            for kind, start_s, end_s in record.patterns:
                shares = {other: covered((start_s, end_s), spans(report, other)) for other in ("af", *PATTERNS)}
                tally.score(record.name, "episodes named", shares.pop(kind) >= 0.5 and max(shares.values()) < 0.3)
    return measure(tally, [share("episodes named", 75, "episodes")])


def motion(root: Path) -> list[Measured]:
    """`mimic` with simulated motion over 10 to 25 s of each minute, and that noise alone"""
    tally = PatientCounts()
    for record in corpus.pulses(root, "mimic"):
        rng, rate_hz = seeded(record.name), record.rate_hz
        for _, ppg in minutes(record)[::2]:
            band = signal.butter(2, [rng.uniform(0.3, 1), rng.uniform(2, 6)], "band", fs=rate_hz, output="sos")
            shake = signal.sosfiltfilt(band, rng.normal(size=len(ppg)))
            shake *= np.nanstd(ppg) * rng.uniform(1, 4) / shake.std()
            bursts = np.zeros(len(ppg))
            for _ in range(2):
                length = int(rng.uniform(5, 12.5) * rate_hz)
                at = rng.integers(len(ppg) - length)
                bursts[at : at + length] = signal.windows.tukey(length, 0.2)
            _screen(tally, record, "", analyze_pulse(ppg + bursts * shake, rate_hz).verdict)
            tally.score(record.name, "pure noise refused", analyze_pulse(shake, rate_hz).verdict == "inconclusive")
    return measure(tally, [*_screening("", 97, 20, 20), share("pure noise refused", 99, "minutes")])
