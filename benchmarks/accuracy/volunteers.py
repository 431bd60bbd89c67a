"""The sections that give the detector healthy people's pulses, in which every finding is a false one."""

from pathlib import Path

import numpy as np

from analysis import Report, analyze_pulse
from analysis.report import PATTERNS
from benchmarks.accuracy.reports import spans, taken_for_af
from benchmarks.accuracy.tally import Measured, PatientCounts, measure, share
from training import corpus

_IRREGULAR = {"af", "frequent_ectopy", "fast_run", "pause", *PATTERNS}


def phone(root: Path) -> list[Measured]:
    """Healthy volunteers' phone traces (`welltory` whole, `uw` by the minute)"""
    tally = PatientCounts()
    for name, record in corpus.records(root, "welltory", "uw"):
        rgb = record["rgb"]
        if "rr" in record:
            reports = [analyze_pulse(rgb, times_s=record["time"])]
        else:
            reports = [
                analyze_pulse(rgb[start : start + 1800], rate_hz=30) for start in range(0, len(rgb) - 1800, 1800)
            ]
        for report in reports:
            tally.score(name, "called regular", report.verdict == "regular")
            tally.score(name, "called AF", report.verdict == "af")
            tally.score(name, "given a pattern", any(spans(report, kind) for kind in PATTERNS))
            if "rr" in record and report.verdict != "inconclusive" and report.figures.heart_rate_bpm:
                tally.score(name, "heart rate error bpm", abs(report.figures.heart_rate_bpm - 60 / record["rr"].mean()))
    verdicts = [
        share("called regular", 96, "traces"),
        share("called AF", 1, "traces", lower=True),
        share("given a pattern", 0, "traces", lower=True),
    ]
    return measure(tally, [*verdicts, share("heart rate error bpm", 1, "traces", lower=True, scale=1)])


def quality(root: Path) -> list[Measured]:
    """Ten-second phone traces, many with real motion (`but`); kept means 80% usable"""
    tally = PatientCounts()
    for name, record in corpus.records(root, "but"):
        for rgb, good, true_bpm in zip(*(record[key][::2] for key in ("rgb", "good", "heart_rate")), strict=True):
            report = analyze_pulse(rgb, rate_hz=30)
            rate_bpm = report.figures.heart_rate_bpm if report.figures.usable_fraction >= 0.8 else None
            if good:
                tally.score(name, "good strips kept", rate_bpm is not None)
            if rate_bpm is not None:
                tally.score(name, "kept within 5 bpm", abs(rate_bpm - true_bpm) <= 5)
                tally.score(name, "kept and taken for AF", taken_for_af(report))
    kept = share("good strips kept", 38, "strips"), share("kept within 5 bpm", 75, "strips")
    return measure(tally, [*kept, share("kept and taken for AF", 3, "strips", lower=True)])


def moving(root: Path) -> list[Measured]:
    """Wrist PPG with real motion: on a treadmill (`bami`), and through an active hour (`galaxy`)"""
    tally, figures = PatientCounts(), []
    for source, regular in (("bami", 15), ("galaxy", 58)):
        for name, record in corpus.records(root, source):
            ppg = record["ppg"].astype(float)
            times_s = record["time"] if "time" in record else np.arange(len(ppg)) / record["rate"]
            whole = analyze_pulse(ppg, times_s=times_s)
            tally.score(name, f"{source} false episodes an hour", _irregularities(whole), times_s[-1] / 3600)
            for start_s in np.arange(0, times_s[-1] - 60, 60):
                part = (times_s >= start_s) & (times_s < start_s + 60)
                report = analyze_pulse(ppg[part], times_s=times_s[part])
                flagged = report.verdict == "ectopy" or _irregularities(report) > 0
                tally.score(name, f"{source} minutes flagged", flagged)
                tally.score(name, f"{source} minutes called regular", report.verdict == "regular")
        figures += [
            share(f"{source} minutes flagged", 2, "minutes", lower=True),
            share(f"{source} minutes called regular", regular, "minutes"),
            share(f"{source} false episodes an hour", 1, "hours", lower=True, scale=1),
        ]
    return measure(tally, figures)


def _irregularities(report: Report) -> int:
    return sum(episode.kind in _IRREGULAR for episode in report.episodes)
