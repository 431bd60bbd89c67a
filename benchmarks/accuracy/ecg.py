"""The sections that give the detector real ECGs."""

from pathlib import Path

import numpy as np

from analysis import analyze_ecg
from benchmarks.accuracy.reports import match
from benchmarks.accuracy.tally import Figure, Measured, PatientCounts, measure, share
from training import corpus
from training.ecg.sources import bedside_leads, handheld_strips, holter_leads

_STRIP_S = 30


def handheld(root: Path) -> list[Measured]:
    """Handheld ECGs of 30 s or more that were left out of the fit (`cinc2017`); each strip counts as a patient"""
    tally = PatientCounts()
    for name, millivolts, rate_hz, label in handheld_strips(root):
        if not corpus.held_out(name) or len(millivolts) < _STRIP_S * rate_hz:
            continue
        report = analyze_ecg(millivolts, rate_hz)
        af = report.verdict == "af"
        tally.score(name, "AF F1", 2 * (af and label == "A"), af + (label == "A"))
        outcomes = {
            "A": {"AF sensitivity": af},
            "N": {
                "normal called AF": af,
                "normal called regular": report.verdict == "regular",
                "normal given a PVC": "pvc" in report.beats.label,
            },
            "O": {"other rhythms called AF": af},
            "~": {"noisy refused": report.verdict == "inconclusive"},
        }
        for figure, happened in outcomes[label].items():
            tally.score(name, figure, happened)
    return measure(
        tally,
        [
            share("AF F1", 83, "labels and calls"),
            share("AF sensitivity", 85, "strips"),
            share("normal called AF", 0.5, "strips", lower=True),
            share("normal called regular", 93, "strips"),
            share("noisy refused", 60, "strips"),
            share("other rhythms called AF", 5, "strips", lower=True),
            share("normal given a PVC", 3, "strips", lower=True),
        ],
    )


def qrs(root: Path) -> list[Measured]:
    """Beats and their origin in lead II of half-hour Holters (`mitdb_ecg`), within 150 ms"""
    tally = PatientCounts()
    for holter, millivolts, rate_hz in holter_leads(root):
        beats = analyze_ecg(millivolts, rate_hz).beats
        i, j = match(holter.times_s, beats.time_s, 0.15)
        tally.score(holter.name, "beat F1", 2 * len(i), len(holter.times_s) + len(beats.time_s))
        for true, said in (("V", "pvc"), ("A", "pac")):
            truths = holter.label[i][beats.label[j] == said]
            hits, unknown = np.sum(truths == true), np.sum(truths == "Q")
            tally.score(holter.name, f"{said.upper()} sensitivity", hits, np.sum(holter.label == true))
            tally.score(holter.name, f"{said.upper()} precision", hits, np.sum(beats.label == said) - unknown)
    targets = {"PVC sensitivity": 90, "PVC precision": 90, "PAC sensitivity": 60, "PAC precision": 70}
    figures: list[Figure] = [share(name, target, "beats") for name, target in targets.items()]
    return measure(tally, [share("beat F1", 99.6, "marks and beats"), *figures])


def bedside(root: Path) -> list[Measured]:
    """AF in 30 s of a bedside monitor's ECG (`mimic`), and the pulse beside it given as if it were an ECG"""
    tally = PatientCounts()
    for record, ecg in bedside_leads(root, "mimic"):
        size = round(_STRIP_S * record.rate_hz)
        for start in range(0, len(ecg) - size + 1, 2 * size):
            verdict = analyze_ecg(ecg[start : start + size], record.rate_hz).verdict
            tally.score(record.name, "AF found" if record.af else "others called AF", verdict == "af")
            of_pulse = analyze_ecg(record.ppg[start : start + size], record.rate_hz).verdict
            tally.score(record.name, "pulses refused", of_pulse == "inconclusive")
    return measure(
        tally,
        [
            share("AF found", 95, "strips"),
            share("others called AF", 1, "strips", lower=True),
            share("pulses refused", 99, "strips"),
        ],
    )
