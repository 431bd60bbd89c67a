"""The whole path from a signal to its report."""

from dataclasses import replace

import numpy as np

from analysis.detection import Detection, detect
from analysis.ecg.detection import detect as detect_in_ecg
from analysis.published import run_published
from analysis.reasons import explain
from analysis.report import DEFAULT_THRESHOLDS, Beats, Report, Thresholds
from analysis.rhythm.classify import classify
from analysis.rhythm.evidence import Evidence
from analysis.rhythm.figures import SHORTEST_USABLE_S, measure
from analysis.signals import Ecg, Pulse, Reading, Signal, Source
from analysis.verdict import decide, too_short

_MOSTLY_UNREADABLE = 0.5  # of the time for which the companion is readable


def analyze(reading: Reading, thresholds: Thresholds = DEFAULT_THRESHOLDS) -> Report:
    """The report on a file, whose clock starts at 0.

    Of an ECG and a pulse, the verdict rests on the reading's own signal, unless only its companion can be read.
    """
    signal, source = reading.signal, reading.source
    found, evidence = _detect(signal, start_s=0)
    beside = None
    if reading.companion is not None:
        beside, its_evidence = _detect(reading.companion, start_s=0)
        if not reading.chosen and _takes_over(beside, its_evidence, found, evidence):
            signal, source = reading.companion, _of_companion(source, reading.companion)
            found, evidence, beside = beside, its_evidence, found
    return replace(
        _report(signal, found, evidence, thresholds),
        source=replace(source, channel=found.wave.channel if found.wave else source.channel),
        companion=beside.wave if beside else None,
    )


def analyze_signal(signal: Signal, thresholds: Thresholds, start_s: float | None = None) -> Report:
    return _report(signal, *_detect(signal, start_s), thresholds)


def _detect(signal: Signal, start_s: float | None) -> tuple[Detection, Evidence]:
    return detect_in_ecg(signal, start_s) if isinstance(signal, Ecg) else detect(signal, start_s)


def _takes_over(companion: Detection, its_evidence: Evidence, found: Detection, evidence: Evidence) -> bool:
    """Whether the companion is readable for so much longer that a verdict on the first signal would miss most of it."""
    if too_short(found.usable_s, evidence.signal) and not too_short(companion.usable_s, its_evidence.signal):
        return True
    return found.usable_s < _MOSTLY_UNREADABLE * companion.usable_s


def _of_companion(source: Source, companion: Pulse | Ecg) -> Source:
    """How the file was read, once the companion has taken over."""
    if isinstance(companion, Ecg):
        kind, note = "ecg", "Too little of the other signal is readable, so the result rests on the ECG beside it."
    else:
        kind, note = "waveform", "Too little of the ECG is readable, so the result rests on the pulse beside it."
    return replace(source, kind=kind, rate_hz=round(companion.rate_hz, 2), notes=(*source.notes, note))


def _report(signal: Signal, found: Detection, evidence: Evidence, thresholds: Thresholds) -> Report:
    usable, usable_s = found.usable, found.usable_s
    rhythm = classify(evidence, usable_s, thresholds)

    beats = _with_unreadable(rhythm.beats, found)
    episodes = sorted([*found.artifacts, *(f.episode() for f in rhythm.candidates)], key=lambda e: e.start_s)
    figures = measure(beats, episodes, found.duration_s)
    undecided = rhythm.undecided or too_short(usable_s, evidence.signal) or figures.heart_rate_bpm is None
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
