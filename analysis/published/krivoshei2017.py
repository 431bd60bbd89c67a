"""Krivoshei and others 2017, "Smart detection of atrial fibrillation", Europace 19(5):753-757.

Three variants: entropy over 2 minutes; nRMSSD over 2 minutes of the filtered tachogram; and nRMSSD with SD1/SD2 over
5 minutes of it. Where the paper is silent:

- Its beat detector is not published. Aboy's stands in, with the peaks timed between frames.
- Its entropy is in bits over bins of a width that it does not state: `ENTROPY_BIN_S` comes nearest its group means.
- Its tachogram filter is only cited. This is Wessel 2000's, with the running mean in place of a random number.
- The verdict is that of the last variant for which the recording has 90% of the length.
"""

from dataclasses import dataclass, replace

import numpy as np
import scipy

from analysis.published import aboy, parts, statistics
from analysis.published.parts import Parts
from analysis.published.recording import NO_WAVEFORM, Signal, Waveform
from analysis.published.result import MethodResult, Rule, conclude
from analysis.published.tachogram import Tachogram
from analysis.published.traces import between_samples
from analysis.signals import BeatSeries, Floats

BAND_HZ = (0.5, 7.0)
ENTROPY_BIN_S = 0.01
LONG_ENOUGH = 0.9  # the beats of a two-minute video span a little less
FEWEST_PAIRS = 3
OUTLINE_POINTS = 73

# Wessel 2000
BINOMIAL = np.array([1, 6, 15, 20, 15, 6, 1]) / 64
GAIN = 0.05
JUMP_SHARE = 0.1
DEVIATIONS = 3
BASIC_VARIABILITY_S = 0.02


@dataclass(frozen=True)
class Variant:
    """AF is where all of `thresholds` are exceeded."""

    name: str
    length_s: int
    filtered: bool
    thresholds: dict[str, float]


VARIANTS = (
    Variant("variant_1", 120, False, {"entropy_bits": 4.9}),
    Variant("variant_2", 120, True, {"nrmssd": 0.09}),
    Variant("variant_3", 300, True, {"nrmssd": 0.043, "sd1_sd2": 0.6}),
)
RULES = (
    *(
        Rule(variant.name, f"{variant.name}_{name}", ">", threshold)
        for variant in VARIANTS
        for name, threshold in variant.thresholds.items()
    ),
    *parts.RULES,
)
SUMMARIES = {
    "variant_2": "Variant 2: after the filter, nRMSSD is {} its threshold{}.",
    "variant_3": "Variant 3: after the filter, nRMSSD and SD1/SD2 are {} their thresholds{}.",
}


@dataclass(frozen=True)
class Ellipse:
    """The spread of a Poincaré plot: SD1 across the line of identity and SD2 along it."""

    centre_s: float
    sd1_s: float
    sd2_s: float

    @property
    def ratio(self) -> float | None:
        return self.sd1_s / self.sd2_s if self.sd2_s > statistics.ROUNDING else None

    def outline(self) -> tuple[Floats, Floats]:
        """A closed curve, with semi-axes SD1 and SD2."""
        angles = np.linspace(0, 2 * np.pi, OUTLINE_POINTS)
        along, across = self.sd2_s * np.cos(angles), self.sd1_s * np.sin(angles)
        return self.centre_s + (along - across) / np.sqrt(2), self.centre_s + (along + across) / np.sqrt(2)


def analyze(signal: Signal) -> MethodResult:
    """The whole method: green, 0.5 to 7 Hz, beats, the tachogram filter and the three variants."""
    if isinstance(signal, BeatSeries):
        return _judge(signal, (NO_WAVEFORM,))
    view = Waveform.of(signal).green("green")
    pulses = aboy.find_pulses(view.trace.values, BAND_HZ)
    return _judge(view.trace.beats(between_samples(pulses.wave, pulses.peaks)), view.notes)


def filter_tachogram(tachogram: Tachogram) -> Tachogram:
    """The same intervals, with those that jump or stray replaced by what the series around them suggests."""
    intervals_s = tachogram.intervals_s.copy()
    _, means_s, deviations_s = _track(intervals_s)
    allowance_s = DEVIATIONS * float(deviations_s.mean())
    previous_s = accepted_s = 0.0
    for index, (interval_s, joined) in enumerate(zip(intervals_s.tolist(), tachogram.joined.tolist(), strict=True)):
        if (
            joined
            and abs(interval_s - previous_s) > JUMP_SHARE * previous_s + allowance_s
            and abs(interval_s - accepted_s) > JUMP_SHARE * accepted_s + allowance_s
        ):
            intervals_s[index] = means_s[index]
        else:
            accepted_s = interval_s
        previous_s = interval_s
    smooth_s, means_s, deviations_s = _track(intervals_s)
    strays = np.abs(intervals_s - means_s) > DEVIATIONS * deviations_s + BASIC_VARIABILITY_S
    return replace(tachogram, intervals_s=np.where(strays, smooth_s, intervals_s))


def poincare(beats: BeatSeries) -> tuple[Floats, Floats, Floats]:
    """Each interval, the next one, and the time at which that ends."""
    tachogram = Tachogram.of(beats)
    second = np.flatnonzero(tachogram.joined)
    return tachogram.intervals_s[second - 1], tachogram.intervals_s[second], tachogram.times_s[second]


def ellipse(beats: BeatSeries) -> Ellipse | None:
    """The ellipse of the points of `poincare`, unfiltered; None with fewer than three."""
    first_s, second_s, _ = poincare(beats)
    if len(first_s) < FEWEST_PAIRS:
        return None
    sd1_s, sd2_s = _axes(second_s[None], (second_s - first_s)[None])
    return Ellipse(float(np.mean(first_s + second_s) / 2), float(sd1_s[0]), float(sd2_s[0]))


def _judge(beats: BeatSeries, notes: tuple[str, ...]) -> MethodResult:
    raw = Tachogram.of(beats).paired()
    verdict, summary = "inconclusive", f"It needs two minutes of beats, and has {raw.duration_s:.0f} s."
    if len(raw) <= FEWEST_PAIRS:
        return conclude(verdict, summary, {}, RULES, notes)
    filtered = filter_tachogram(raw)
    figures = {"replaced_share": statistics.share(filtered.intervals_s != raw.intervals_s)}
    verdicts, overall = dict.fromkeys((variant.name for variant in VARIANTS), "inconclusive"), {}
    for variant in VARIANTS:
        spans = Parts(filtered if variant.filtered else raw, raw.spans(variant.length_s))
        measured = _measure(spans)
        af = np.all([measured[name] > threshold for name, threshold in variant.thresholds.items()], axis=0)
        found = spans.prevails(af)
        shown = spans.typical({name: measured[name] for name in (*variant.thresholds, *measured)}, af == found)
        figures |= {f"{variant.name}_{name}": value for name, value in shown.items()}
        if raw.duration_s >= LONG_ENOUGH * variant.length_s:
            verdict = verdicts[variant.name] = spans.verdict(af)
            overall = spans.figures(af)
            over = "over" if found else "not both over" if len(variant.thresholds) > 1 else "not over"
            summary = SUMMARIES.get(variant.name, "").format(over, spans.count(af == found, "parts"))
    if verdict == "inconclusive":
        notes += ("The recording is too short for any variant; their figures are given all the same.",)
    elif verdicts["variant_3"] == "inconclusive":
        notes += ("Variant 3 needs five minutes; its figures are given, and variant 2 decides.",)
    return conclude(verdict, summary, figures | overall, RULES, notes, verdicts)


def _measure(spans: Parts) -> dict[str, Floats]:
    rows, differences = spans.intervals_s, spans.differences_s
    sd1_s, sd2_s = _axes(rows, differences)
    return {
        "nrmssd": statistics.normalised_rmssd(rows, differences),
        "entropy_bits": statistics.entropy_bits(rows / ENTROPY_BIN_S + statistics.ROUNDING),
        "sd1_sd2": sd1_s / np.where(sd2_s > statistics.ROUNDING, sd2_s, np.nan),
    }


def _track(intervals_s: Floats) -> tuple[Floats, Floats, Floats]:
    """The binomially smoothed series, and its running mean and deviation up to the interval before each."""
    smooth_s = np.convolve(np.pad(intervals_s, len(BINOMIAL) // 2, mode="edge"), BINOMIAL, "valid")
    moments = np.stack([smooth_s, smooth_s**2])
    start = moments[:, : round(1 / GAIN)].mean(axis=1, keepdims=True)
    means_s, squares = start + scipy.signal.lfilter([0, GAIN], [1, GAIN - 1], moments - start)
    return smooth_s, means_s, np.sqrt(np.maximum(squares - means_s**2, 0))


def _axes(rows: Floats, differences: Floats) -> tuple[Floats, Floats]:
    """SD1 and SD2 of each row."""
    sums = 2 * rows - differences
    return statistics.deviation(differences) / np.sqrt(2), statistics.deviation(sums) / np.sqrt(2)
