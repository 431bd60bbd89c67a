"""The whole path from a signal to its report."""

from dataclasses import replace

import numpy as np

from analysis.detection import Detection, detect
from analysis.published import run_published
from analysis.reasons import explain
from analysis.report import DEFAULT_THRESHOLDS, Beats, Report, Thresholds
from analysis.rhythm.classify import classify
from analysis.rhythm.figures import SHORTEST_USABLE_S, measure
from analysis.signals import Ecg, Reading, Signal
from analysis.verdict import decide, too_short


def analyze(reading: Reading, thresholds: Thresholds = DEFAULT_THRESHOLDS) -> Report:
    """The report on a file, whose clock starts at 0."""
    report = analyze_signal(reading.signal, thresholds, start_s=0)
    chosen = report.wave.channel if report.wave else reading.source.channel
    return replace(report, source=replace(reading.source, channel=chosen))


def analyze_signal(signal: Signal, thresholds: Thresholds, start_s: float | None = None) -> Report:
    assert not isinstance(signal, Ecg)  # no reader gives one
    found, evidence = detect(signal, start_s)
    usable, usable_s = found.usable, found.usable_s
    rhythm = classify(evidence, usable_s, thresholds)

    beats = _with_unreadable(rhythm.beats, found)
    episodes = sorted([*found.artifacts, *(f.episode() for f in rhythm.candidates)], key=lambda e: e.start_s)
    figures = measure(beats, episodes, found.duration_s)
    undecided = rhythm.undecided or too_short(usable_s, evidence.signal)
    report = Report(
        verdict=decide({episode.kind for episode in episodes}, figures.premature["burden"], undecided),
        signal=evidence.signal,
        reasons=(),
        duration_s=found.duration_s,
        af_probability=rhythm.af_probability if usable_s >= SHORTEST_USABLE_S else None,
        figures=figures,
        beats=beats,
        episodes=tuple(episodes),
        methods=run_published(signal, usable, found.wave),
        wave=found.wave,
    )
    return replace(report, reasons=explain(report, signal, rhythm.brief_af_s))


def _with_unreadable(beats: Beats, found: Detection) -> Beats:
    """The labelled beats, and among them those that were found within artifact."""
    others_s = found.times_s[~found.readable]
    at = np.searchsorted(beats.time_s, others_s)
    return Beats(
        np.insert(beats.time_s, at, others_s),
        np.insert(beats.label, at, "artifact"),
        np.insert(beats.pulseless, at, False),
    )
