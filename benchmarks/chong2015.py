"""Chong 2015's own claims, for benchmarks/methods.py: that it names patterns, and tells PAC from PVC."""

from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from analysis.arrays import as_ecg, as_pulse
from analysis.ecg.detection import detect
from analysis.published import chong2015
from analysis.published.recording import Waveform
from analysis.published.tachogram import Tachogram
from analysis.published.trajectory import PATTERN_NAMES, TRIGEMINY, find_patterns
from analysis.report import PATTERNS, Labels
from analysis.signals import BeatSeries, Floats, Ints
from analysis.spans import Span, inside
from benchmarks.accuracy.tally import Figure, PatientCounts, measure, ratio
from training import corpus
from training.ecg.sources import bedside_leads
from training.reference import repeats

PATTERN_COLUMNS = ["Patterns in", "Step", "Paper", *(f"{kind.capitalize()} found / right" for kind in PATTERNS)]
ORIGIN_COLUMNS = ["Origin in", "Rule", "Paper", "PACs right", "PVCs right", "Mean (95% interval)", "Beats (patients)"]

_WITH_ECG = ("mimic", "bidmc", "cinc2015")
_MOST = 200  # episodes or beats of a kind from one patient, so that none weighs much
_AROUND_OPENING_S = (-1.1, 0.6)  # where the ECG has the premature beat, from the pulse that opens the long interval
_PLAINLY_ATRIAL = -2  # log odds of a PVC


def patterns(root: Path) -> Iterator[list[str]]:
    """The per cent of real episodes that it names, and of its own episodes that are real."""
    for step, name in (("trajectory alone", find_patterns), ("whole flow", chong2015.name_patterns)):
        yield ["Holters, premature beats removed", step, "100", *_named_in_holters(root, name, pulseless=True)]
        yield ["Holters, every beat kept", step, "not claimed", *_named_in_holters(root, name, pulseless=False)]
        yield ["Real PPG", step, "100", *_named_in_pulses(root, name)]


def _named_in_holters(root: Path, name: Callable[[Tachogram], Ints], pulseless: bool) -> Iterator[str]:
    counts: Counter[tuple[str, str]] = Counter()
    for holter in corpus.holters(root, *corpus.LABELLED_HOLTERS):
        premature = np.isin(holter.label, ("A", "V"))
        tachogram = _timed_by_camera(holter.times_s[~(premature & pulseless)])
        codes = name(tachogram)
        for kind, period in PATTERNS.items():
            true = repeats(holter.times_s, premature & np.isin(holter.rhythm, corpus.SINUS_BASED), period)
            said = _named(tachogram, codes, kind)
            for key, these, those in (("found", true, said), ("right", said, true)):
                hits = _mostly_within(these[:: len(these) // _MOST + 1], those)
                counts.update({(kind, key): sum(hits), (kind, f"{key} of"): len(hits)})
    for kind in PATTERNS:
        yield " / ".join(f"{100 * counts[kind, key] / counts[kind, f'{key} of']:.0f}" for key in ("found", "right"))


def _named_in_pulses(root: Path, name: Callable[[Tachogram], Ints]) -> list[str]:
    named: dict[str, list[bool]] = {kind: [] for kind in PATTERNS}
    for record in corpus.pulses(root, *_WITH_ECG):
        for kind, start_s, end_s in record.patterns:
            tachogram, _, _ = _read(record.ppg, record.rate_hz)
            named[kind] += _mostly_within([(start_s, end_s)], _named(tachogram, name(tachogram), kind))
    return [f"{sum(hits)} of {len(hits)} found" for hits in named.values()]


def origins(root: Path) -> Iterator[list[str]]:
    """Each rule on the long intervals that the trajectory gives it, where the premature beat's origin is known."""
    sources = {"Holters, premature beats removed": _in_holters, "ICU PPG": _in_icu, "Liu's PPG strips": _in_strips}
    for title, source in sources.items():
        tallies = {"pause (trigeminy)": PatientCounts(), "rise and fall (the others)": PatientCounts()}
        for name, tachogram, rises_s, falls_s, truth in source(root):
            codes = find_patterns(tachogram)
            pacs, pvcs = chong2015.find_origins(tachogram, codes, rises_s, falls_s)
            for tally, ruled in zip(tallies.values(), (codes == TRIGEMINY, codes != TRIGEMINY), strict=True):
                for label, said in (("A", pacs), ("V", pvcs)):
                    right = said[ruled & (pacs | pvcs) & (truth == label)][:_MOST]
                    tally.score(name, label, right.sum(), len(right))
        for rule, tally in tallies.items():
            if any(tally.counts["V of"].values()):
                pac, pvc, mean = measure(tally, _ORIGIN_FIGURES)
                balanced = "{:.0f} ({:.0f}–{:.0f})".format(mean.value, *mean.interval)
                size = f"{mean.size.strip()} ({mean.patients})"
                yield [title, rule, "100", f"{pac.value:.0f}", f"{pvc.value:.0f}", balanced, size]


_ORIGIN_FIGURES = (
    Figure("PACs", 100, lambda sums: 100 * ratio(sums, "A"), ("A of",), ""),
    Figure("PVCs", 100, lambda sums: 100 * ratio(sums, "V"), ("V of",), ""),
    Figure("mean", 100, lambda sums: 50 * (ratio(sums, "A") + ratio(sums, "V")), ("A of", "V of"), ""),
)
# A record's name, intervals, rise and fall times, and the origin of the beat that each interval hides: A, V or neither.
Case = tuple[str, Tachogram, Floats, Floats, Labels]


def _in_holters(root: Path) -> Iterator[Case]:
    for holter in corpus.holters(root, *corpus.LABELLED_HOLTERS):
        kept = np.flatnonzero(~np.isin(holter.label, ("A", "V")))
        tachogram, unknown = _timed_by_camera(holter.times_s[kept]), np.full(len(kept), np.nan)
        ends = kept[tachogram.beats]
        one = (ends - kept[tachogram.beats - 1] == 2) & np.isin(holter.rhythm[ends], corpus.SINUS_BASED)
        yield holter.name, tachogram, unknown, unknown, np.where(one, holter.label[ends - 1], "")


def _in_icu(root: Path) -> Iterator[Case]:
    """The origins are model-labelled, by the ECG detector."""
    for name in _WITH_ECG:
        for record, ecg in bedside_leads(root, name):
            tachogram, rises_s, falls_s = _read(record.ppg, record.rate_hz)
            _, beats = detect(as_ecg(ecg, record.rate_hz, None))
            edges_s = np.add.outer(_AROUND_OPENING_S, tachogram.times_s - tachogram.intervals_s)
            pacs, pvcs = (
                np.diff(np.searchsorted(beats.times_s[mask & (beats.af < 0)], edges_s), axis=0)[0]
                for mask in ((beats.premature > 0) & (beats.ventricular < _PLAINLY_ATRIAL), beats.ventricular > 0)
            )
            yield record.name, tachogram, rises_s, falls_s, np.where(pacs + pvcs == 1, np.where(pvcs, "V", "A"), "")


def _in_strips(root: Path) -> Iterator[Case]:
    for name, arrays in corpus.records(root, "liu"):
        for kind, label in (("pac", "A"), ("pvc", "V")):
            for strip in arrays["strips"][arrays["label"] == kind][:40]:
                tachogram, rises_s, falls_s = _read(strip, float(arrays["rate"]))
                yield name, tachogram, rises_s, falls_s, np.full(len(tachogram), label)


def _read(ppg: Floats, rate_hz: float) -> tuple[Tachogram, Floats, Floats]:
    return chong2015.read_pulses(Waveform(as_pulse(ppg, rate_hz, None)))


def _timed_by_camera(times_s: Floats) -> Tachogram:
    return Tachogram.of(BeatSeries.unbroken(times_s), whole_frames=True)


def _named(tachogram: Tachogram, codes: Ints, kind: str) -> list[Span]:
    """The method's episodes of a kind. It counts no premature beat, so its period is one less than the heart's."""
    middles_s = tachogram.times_s - tachogram.intervals_s / 2
    return repeats(middles_s, codes == PATTERN_NAMES.index(kind), PATTERNS[kind] - 1)


def _mostly_within(spans: list[Span], others: list[Span]) -> list[bool]:
    """Whether half of each span lies within the others, give or take a second."""
    points_s = np.ravel([np.linspace(*span, 20) for span in spans])
    within = inside(points_s, [(start_s - 1, end_s + 1) for start_s, end_s in others])
    return (within.reshape(-1, 20).mean(axis=1) >= 0.5).tolist()
