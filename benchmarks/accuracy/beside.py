"""The sections that hold a real pulse against the ECG beside it, for what is invented and what is missed."""

from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.random import Generator
from scipy import signal

from analysis import analyze_pulse
from analysis.report import PATTERNS, PREMATURE
from analysis.signals import Floats
from benchmarks.accuracy.reports import minutes, spans
from benchmarks.accuracy.tally import Measured, PatientCounts, measure, share
from training import corpus
from training.reference import covered, seeded

# A clear pulse at under 30 bpm, model-labelled from the ECG beside it.
_VERY_SLOW = {
    "cinc2015/a203l": [(85, 140), (145, 238)],
    "cinc2015/a315l": [(295.5, 298.5), (312, 315)],
    "cinc2015/a796s": [(284.5, 294.5)],
}


def beside(root: Path) -> list[Measured]:
    """Findings in ICU pulses (`mimic`, `bidmc`, `cinc2015`); invented means that the ECG beats evenly there"""
    tally = PatientCounts()
    for record in corpus.pulses(root, "mimic", "bidmc", "cinc2015"):
        report = analyze_pulse(record.ppg, record.rate_hz)
        beats = report.beats
        early = np.isin(beats.label, PREMATURE)
        claims = {
            "seen premature beats": [(time_s, time_s) for time_s in beats.time_s[early & ~beats.pulseless]],
            "pulseless beats": [(time_s, time_s) for time_s in beats.time_s[early & beats.pulseless]],
            "patterns": [span for kind in PATTERNS for span in spans(report, kind)],
        }
        for what, claimed in claims.items():
            evens = [_ecg_is_even(record, *span) for span in claimed]
            tally.score(record.name, f"{what} invented", evens.count(True), len(evens) - evens.count(None))
        invented = sum(bool(_ecg_is_even(record, *span)) for span in spans(report, "pause"))
        tally.score(record.name, "pauses invented a day", invented, report.duration_s / 86_400)
        for time_s in _early_in_ecg(record):
            near = beats.label[(beats.time_s > time_s - 0.3) & (beats.time_s < time_s + 1.3)]
            if len(near) and not np.isin(near, ["af", "artifact"]).any():
                tally.score(record.name, "early beats found", bool(np.isin(near, PREMATURE).any()))
    figures = [
        share("seen premature beats invented", 2.5, "beats", lower=True),
        share("pulseless beats invented", 5, "beats", lower=True),
        share("patterns invented", 1.5, "episodes", lower=True),
        share("pauses invented a day", 0.4, "days", lower=True, scale=1),
        share("early beats found", 88, "beats"),
    ]
    return measure(tally, figures)


def _ecg_is_even(record: corpus.Monitored, start_s: float, end_s: float) -> bool | None:
    """Whether the ECG beats evenly all around a stretch of the pulse, which lags it; None where it is unclear."""
    intervals_s = np.diff(record.r_peaks_s[(record.r_peaks_s > start_s - 3.5) & (record.r_peaks_s < end_s + 2.5)])
    unclear = ((record.doubtful_s > start_s - 3) & (record.doubtful_s < end_s + 2)).any()
    if unclear or len(intervals_s) < 3 or intervals_s.sum() < end_s - start_s + 2:
        return None
    return bool(np.abs(np.diff(np.log(intervals_s))).max() < 0.1)


def _early_in_ecg(record: corpus.Monitored) -> list[float]:
    """R peaks that come at least a fifth early after two even intervals, and are followed by a pause."""
    if len(record.r_peaks_s) < 6:
        return []
    first, usual, early, pause = sliding_window_view(np.diff(record.r_peaks_s), 4).T
    chosen = (abs(first / usual - 1) < 0.08) & (early < 0.8 * usual) & (pause > 1.05 * usual)
    times_s = record.r_peaks_s[3:-1][chosen & (early + pause < 2.15 * usual)]
    return [time_s for time_s in times_s if not (abs(record.doubtful_s - time_s) < 4).any()]


def slow(root: Path) -> list[Measured]:
    """Real sinus pulses respaced to 20 to 35 bpm or given one pause, and the few real stretches under 30 bpm"""
    tally = PatientCounts()
    for record in corpus.pulses(root, "mimic", "bidmc"):
        if len(record.r_peaks_s) >= 1.75 * len(record.ppg) / record.rate_hz:
            continue
        rng = seeded(record.name)
        even = [ppg for start_s, ppg in minutes(record) if _ecg_is_even(record, start_s + 4, start_s + 56)]
        for ppg in [ppg for ppg in even if np.isfinite(ppg).all()][:2]:
            if analyze_pulse(ppg, record.rate_hz).figures.usable_fraction >= 0.9:
                _count_respaced(tally, record, ppg, rng)
    for record in corpus.pulses(root, "cinc2015"):
        for span in _VERY_SLOW.get(record.name, ()):
            report = analyze_pulse(record.ppg, record.rate_hz)
            found = covered(span, spans(report, "pause") + spans(report, "bradycardia")) > 0.5
            tally.score(record.name, "real stretches found", found)
    figures = [
        share("respaced slow hearts found", 97, "strips"),
        share("respaced pauses found", 96, "strips"),
        share("real stretches found", 100, "stretches"),
    ]
    return measure(tally, figures)


def _count_respaced(tally: PatientCounts, record: corpus.Monitored, ppg: Floats, rng: Generator) -> None:
    rate_bpm, hiss = rng.uniform(20, 35), 0.02 * ppg.std()
    wave, _ = _respaced(ppg, record.rate_hz, 60 / rate_bpm * rng.normal(1, 0.01, 30))
    report = analyze_pulse(wave + rng.normal(0, hiss, len(wave)), record.rate_hz)
    right = abs((report.figures.heart_rate_bpm or 0) - rate_bpm) < 3
    tally.score(record.name, "respaced slow hearts found", right and bool(spans(report, "bradycardia")))

    wave, feet_s = _respaced(ppg, record.rate_hz, np.r_[np.zeros(20), rng.uniform(3.5, 8), np.zeros(100)])
    report = analyze_pulse(wave + rng.normal(0, hiss, len(wave)), record.rate_hz)
    tally.score(record.name, "respaced pauses found", covered((feet_s[20], feet_s[21]), spans(report, "pause")) > 0.5)


def _respaced(ppg: Floats, rate_hz: float, intervals_s: Floats) -> tuple[Floats, Floats]:
    """A pulse whose beats keep their first 60%, with the rest drawn out to those intervals; and when each begins."""
    slope = np.gradient(signal.sosfiltfilt(signal.butter(2, [0.5, 4], "band", fs=rate_hz, output="sos"), ppg))
    rises, _ = signal.find_peaks(slope, distance=0.45 * rate_hz, height=0.5 * np.percentile(slope, 98))
    feet = np.array([i - 30 + np.argmin(ppg[i - 30 : i]) for i in rises[rises >= 30]])
    old = np.diff(feet)[: len(intervals_s)]
    new = np.maximum(intervals_s[: len(old)] * rate_hz, old)
    before, after = (np.r_[0, np.cumsum(np.c_[0.6 * old, lengths - 0.6 * old])] for lengths in (old, new))
    wave = np.interp(feet[0] + np.interp(np.arange(after[-1]), after, before), np.arange(len(ppg)), ppg)
    return wave, after[::2] / rate_hz
