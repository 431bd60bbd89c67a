"""Real ECGs with their beats: Holters as their annotators marked them, and the others as plain detectors do."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy import ndimage, signal

from analysis.arrays import as_ecg
from analysis.ecg.complexes import block_sizes, sharp
from analysis.ecg.conditioning import RATE_HZ, condition
from analysis.ecg.shapes import around
from analysis.report import Labels
from analysis.signals import Bools, Floats
from training.corpus import Holter, Monitored, holters, pulses, records

BEAT = np.arange(-40, 70)  # the samples of one heartbeat, from before its P wave to after its T wave
_QRS = np.arange(-12, 13)
_QRS_BAND = signal.butter(2, [5, 22], "band", fs=RATE_HZ, output="sos")
_UNITS_IN_MILLIVOLT = 100
_MISSING = -32768
_BEDSIDE_S = 150  # of each patient: more patients teach more than more minutes do


@dataclass(frozen=True)
class LabelledLead:
    """A conditioned lead whose complexes are about 1 high, with what is known of it.

    `at` are its beats in samples. Each has a `label`: N, A, V, or Q where the kind is unknown. `af` is 1, 0 or NaN for
    each. Outside the `trusted` samples, beats may be wrong or missing. `strip` is a handheld strip's own label.
    """

    name: str
    values: Floats
    at: Floats
    label: Labels
    af: Floats
    trusted: Bools
    strip: str = ""


def handheld_strips(root: Path) -> Iterator[tuple[str, Floats, float, str]]:
    """Each strip's name, millivolts, rate and label: N (normal), A (AF), O (another rhythm) or ~ (too noisy)."""
    for _, arrays in records(root, "cinc2017"):
        steps = np.split(arrays["steps"], np.cumsum(arrays["lengths"])[:-1])
        for name, its_steps, label in zip(arrays["strip"].astype(str), steps, arrays["label"].astype(str), strict=True):
            yield f"cinc2017/{name}", np.cumsum(its_steps) / _UNITS_IN_MILLIVOLT, float(arrays["rate"]), str(label)


def holter_leads(root: Path) -> Iterator[tuple[Holter, Floats, float]]:
    """Each MIT-BIH Holter, with its lead II in millivolts and that lead's rate."""
    for holter, (_, arrays) in zip(holters(root, "mitdb"), records(root, "mitdb_ecg"), strict=True):
        yield holter, np.cumsum(arrays["steps"]) / _UNITS_IN_MILLIVOLT, float(arrays["rate"])


def bedside_leads(root: Path, name: str) -> Iterator[tuple[Monitored, Floats]]:
    """Each record of a set from intensive care, with its ECG."""
    for record in pulses(root, name):
        with np.load(root / f"{record.name}.npz") as arrays:
            yield record, np.where(arrays["ecg"] == _MISSING, np.nan, arrays["ecg"])


def beats_evenly(times: Floats) -> Bools:
    """The beats around which hardly an interval differs from the last by 4%. Whatever that is, it is not AF."""
    uneven = np.abs(np.diff(np.log(np.maximum(np.diff(times), 1e-3)))) > 0.04
    return ndimage.uniform_filter1d(np.pad(uneven, 1, "edge").astype(float), 21) < 0.25


def conditioned(samples: Floats, rate_hz: float) -> Floats:
    lead = condition(as_ecg(samples, rate_hz, None), 0)
    assert lead is not None
    return (lead.values / np.median(block_sizes(lead.values))).astype(np.float32)


def af_of(rhythm: Labels) -> Floats:
    """Flutter is left open: it may be as irregular as AF, or as even as sinus rhythm."""
    return np.where(np.isin(rhythm, ("AFL", "?")), np.nan, rhythm == "AFIB")


def from_holter(holter: Holter, samples: Floats, rate_hz: float) -> LabelledLead:
    values = conditioned(samples, rate_hz)
    at = centred(values, holter.times_s * RATE_HZ)
    # Ventricular flutter has no marks, so a long wait may be full of complexes.
    trusted = _between(at, np.diff(at) < 3 * RATE_HZ, len(values))
    return LabelledLead(holter.name, values, at, holter.label, af_of(holter.rhythm), trusted)


def from_strip(name: str, samples: Floats, rate_hz: float, strip: str) -> LabelledLead:
    """The beats are peaks of the slope's energy (Pan and Tompkins 1985), trusted where they repeat a shape."""
    values = conditioned(samples, rate_hz)
    energy = _energy(values)
    usual = np.median(np.maximum.reduceat(energy, np.arange(0, len(energy), 2 * RATE_HZ)))
    at = centred(values, signal.find_peaks(energy, height=0.35 * usual, distance=0.24 * RATE_HZ)[0])
    af = np.full(len(at), np.nan if strip == "~" else float(strip == "A"))
    if len(at) < 6:
        return LabelledLead(name, values, at, np.full(len(at), "Q"), af, np.zeros(len(values), bool), strip)

    power, alike, dominant = _likeness(values, at)
    intervals = np.diff(at, prepend=-RATE_HZ)
    # A tall T wave repeats its shape too, but comes too soon.
    repeated = ((alike > 0.92).sum(axis=1) > 2) & (intervals > 0.38 * RATE_HZ) & (power > 0.5 * np.median(power))
    sure = dominant | (repeated & (strip != "N"))
    rest = np.abs(ndimage.gaussian_filter1d(without_beats(values, at[sure]), 2))
    rest = np.abs(rest - ndimage.uniform_filter1d(rest, RATE_HZ // 2))
    empty = np.maximum.reduceat(rest, at.astype(int))[:-1] < 0.3
    on_time = (np.abs(intervals[1:] / np.median(intervals) - 1) < 0.15) & (strip == "N")
    trusted = _between(at, sure[1:] & sure[:-1] & (empty | on_time) & (strip != "~"), len(values))
    return LabelledLead(name, values, at, np.where(dominant & (dominant.mean() > 0.6), "N", "Q"), af, trusted, strip)


def from_bedside(record: Monitored, samples: Floats) -> LabelledLead | None:
    """The beats are those on which the corpus's two detectors agree. Only those of an even rhythm get a label.

    These patients have what handheld strips lack: very wide complexes, tall T waves and even rhythms with no P wave.
    """
    times_s = record.r_peaks_s[record.r_peaks_s < _BEDSIDE_S - 1]
    if len(times_s) < _BEDSIDE_S / 3:
        return None
    values = conditioned(samples[: round(_BEDSIDE_S * record.rate_hz)], record.rate_hz)
    at = centred(values, times_s * RATE_HZ)
    _, alike, dominant = _likeness(values, at)
    intervals_s, even = np.diff(times_s), beats_evenly(times_s)
    lag = intervals_s / ndimage.median_filter(intervals_s, 15)
    repeated = (alike > 0.9).sum(axis=1) > 2
    agreed = np.diff(np.searchsorted(record.doubtful_s, times_s)) == 0
    # A pair of detectors may both miss a beat, or both take a T wave or a pacemaker's spike for one.
    sure = repeated[1:] & repeated[:-1] & agreed & (lag < 1.45) & (intervals_s > 0.33)
    if sure.mean() < 0.6 or np.median(np.abs(np.diff(np.log(intervals_s)))) > 0.3:
        return None
    label = np.where(dominant & even & np.r_[False, np.abs(lag - 1) < 0.06], "N", "Q")
    return LabelledLead(record.name, values, at, label, np.where(even, 0, np.nan), _between(at, sure, len(values)))


def centred(values: Floats, at: Floats) -> Floats:
    """Marks moved to the middle of their complex's energy, so that every source marks the same point."""
    offsets = np.arange(-8, 9)
    energy = _energy(values)
    for _ in range(2):
        weights = around(energy, at, offsets) ** 4 + 1e-20
        at = at + weights @ offsets / weights.sum(axis=1)
    return np.clip(at, 0, len(values) - 1)


def usual_beat(values: Floats, at: Floats) -> Floats:
    """The median of the beats over `BEAT`, on a baseline of 0, and faded out before the next beat's P wave."""
    beat = np.median(around(values, at, BEAT), axis=0)
    beat -= np.median(beat[BEAT < -7])
    interval = np.median(np.diff(at)) if len(at) > 1 else RATE_HZ
    first, last = max(BEAT[0], -0.36 * interval), np.clip(0.68 * interval, 25, BEAT[-1])
    return beat * np.interp(BEAT, np.array([first, first + 6, last - 12, last]), [0, 1, 1, 0])


def without_beats(values: Floats, at: Floats) -> Floats:
    """What is left when the usual beat is taken away at each: noise, and in AF the f-waves."""
    if not len(at):
        return values
    places = np.round(at).astype(int)[:, None]
    rest = values.copy()
    np.subtract.at(rest, np.clip(places + BEAT, 1, len(rest) - 2), np.tile(usual_beat(values, at), (len(at), 1)))
    kept = np.ones(len(rest), bool)
    kept[np.clip(places + np.arange(-7, 8), 0, len(rest) - 1)] = False
    kept[[1, -2]] = False
    return np.interp(np.arange(len(rest)), np.flatnonzero(kept), rest[kept]).astype(np.float32)


def _likeness(values: Floats, at: Floats) -> tuple[Floats, Floats, Bools]:
    """Each complex's power, how alike each pair is, and which complexes have the commonest shape."""
    shapes = around(sharp(values), at, _QRS)
    power = (shapes**2).sum(axis=1) + 1e-12
    alike = 2 * shapes @ shapes.T / np.add.outer(power, power)
    return power, alike, alike[((alike > 0.85).sum(axis=1) * power**0.25).argmax()] > 0.8


def _energy(values: Floats) -> Floats:
    return np.sqrt(ndimage.gaussian_filter1d(signal.sosfiltfilt(_QRS_BAND, values) ** 2, 0.025 * RATE_HZ))


def _between(at: Floats, intervals: Bools, count: int) -> Bools:
    """The samples of the marked intervals."""
    return np.r_[False, intervals, False][np.searchsorted(at, np.arange(count))]
