"""Clean pulses with known beats, and pulseless noise, at the wave network's rate. No label here is a person's:
ICU beats follow from the ECG, and phone beats from a plain picker, kept only where they come evenly.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
from scipy import ndimage, signal

from analysis.pulse.conditioning import RATE_HZ, band_pass, resample
from analysis.signals import Bools, Floats, Ints
from analysis.spans import runs
from training import corpus

SHORTEST_S = 14
_SHAPE = np.arange(-8, 13)  # samples around an upstroke
_NOISE_LENGTH = 10 * RATE_HZ


@dataclass(frozen=True)
class Clean:
    """A readable pulse, systole upwards, and where its steepest upstrokes are, in samples."""

    wave: Floats
    beats: Floats

    @cached_property
    def unevenness(self) -> float:
        """The share of intervals that differ from the last by over 15%."""
        return float(np.mean(np.abs(np.diff(np.log(np.diff(self.beats)))) > 0.15))


def _even(samples: Floats, rate_hz: float, times_s: Floats | None = None) -> Floats:
    times_s = np.arange(len(samples)) / rate_hz if times_s is None else times_s
    return resample(times_s, samples.astype(float), times_s[0], int(np.ptp(times_s) * RATE_HZ))


def _between_samples(slope: Floats, peaks: Ints) -> Floats:
    before, at, after = slope[peaks - 1], slope[peaks], slope[peaks + 1]
    return peaks.astype(float) + np.clip(
        0.5 * (before - after) / np.minimum(before - 2 * at + after, -1e-12), -0.5, 0.5
    )


def _likeness(slope: Floats, at: Ints) -> Floats:
    """Each upstroke's correlation with the median one."""
    shapes = slope[np.clip(at[:, None] + _SHAPE, 0, len(slope) - 1)]
    shapes = shapes - shapes.mean(axis=1, keepdims=True)
    shapes /= np.linalg.norm(shapes, axis=1, keepdims=True) + 1e-12
    template = np.median(shapes, axis=0)
    return shapes @ template / (np.linalg.norm(template) + 1e-12)


def _stretches(wave: Floats, beats: Floats, at: Ints, good: Bools) -> Iterator[Clean]:
    for first, stop in runs(good):
        start, end = max(at[first] + 12, 0), at[stop - 1] - 8
        within = beats[(beats > start - 4) & (beats < end + 4)]
        if end - start >= SHORTEST_S * RATE_HZ and len(within) > 5 and np.isfinite(wave[start:end]).all():
            yield Clean(wave[start:end].astype(np.float32), within - start)


def monitored(root: Path) -> tuple[list[list[Clean]], list[Floats]]:
    """Each ICU patient's stretches where pulse and ECG agree, and real artifact from where they do not."""
    patients, noises = [], []
    for record in corpus.pulses(root, "cinc2015", "bidmc"):
        if corpus.fitted_on(record.name) and len(record.r_peaks_s) > 60:
            clean, noise = _against_ecg(record)
            patients += [clean] if clean else []
            noises += noise
    return patients, noises


def _against_ecg(record: corpus.Monitored) -> tuple[list[Clean], list[Floats]]:
    wave = _even(record.ppg, record.rate_hz)
    slope = np.gradient(band_pass(np.nan_to_num(wave)))
    r_peaks = np.round(record.r_peaks_s * RATE_HZ).astype(int)
    r_peaks = r_peaks[r_peaks < len(wave) - 2 * RATE_HZ]
    squashed = np.tanh(slope / (np.percentile(slope, 97) + 1e-12))
    due = r_peaks + max(range(int(1.1 * RATE_HZ)), key=lambda lag: squashed[r_peaks + lag].mean() - 2e-4 * lag)

    peaks, found = signal.find_peaks(slope, prominence=0, wlen=21)
    if len(peaks) < 60:
        return [], []
    prominence = np.zeros(len(slope))
    prominence[peaks] = found["prominences"]
    window = np.maximum(due[:, None] + np.arange(-3, 7), 0)  # a weak beat arrives late
    at = window[np.arange(len(due)), np.where(prominence[window] > 0, slope[window], -9).argmax(axis=1)]
    usual = np.maximum(ndimage.percentile_filter(slope[at], 70, 15), 1e-9)
    strength, likeness = slope[at] / usual, _likeness(slope, at)
    intervals = np.diff(r_peaks, prepend=0)
    early = intervals < 0.88 * np.maximum(np.roll(intervals, 1), ndimage.percentile_filter(intervals, 65, 11))
    visible = (prominence[at] > 0.12 * usual) & (strength > np.where(early, -0.05, 0.2))
    good = (strength < 2.8) & (early | (visible & (likeness > 0.8))) & (np.diff(at, prepend=0) > 10)

    stray = np.setdiff1d(peaks[slope[peaks] > 0.6 * np.interp(peaks, due, usual)], at)
    after = np.searchsorted(due, np.r_[stray, record.doubtful_s * RATE_HZ])
    good[np.clip(np.r_[after, after - 1], 0, len(good) - 1)] = False
    clean = list(_stretches(wave, _between_samples(slope, np.maximum(at[visible], 1)), at, good))

    noises = []
    for start in range(0, len(wave) - _NOISE_LENGTH, _NOISE_LENGTH) if clean else ():
        here = (due >= start) & (due < start + _NOISE_LENGTH)
        piece = wave[start : start + _NOISE_LENGTH]
        ecg_clear = not ((record.doubtful_s * RATE_HZ - start) // _NOISE_LENGTH == 0).any()
        if ecg_clear and here.sum() > 6 and likeness[here].mean() < 0.5 and np.ptp(piece) > 0:
            noises.append(_without_pulse(piece, RATE_HZ / np.median(intervals[here])))
    return clean, noises


def _without_pulse(piece: Floats, pulse_hz: float) -> Floats:
    """What is left when the first harmonics of the heart rate are cut down to their neighbours' level."""
    line = np.linspace(piece[0], piece[-1], len(piece))
    spectrum = np.fft.rfft(piece - line)
    harmonic = np.fft.rfftfreq(len(piece), 1 / RATE_HZ) / pulse_hz
    near = (np.abs(harmonic - np.round(harmonic)) < 0.14) & (harmonic > 0.5) & (harmonic < 4.5)
    level = 0.7 * ndimage.median_filter(np.abs(spectrum), 11)
    spectrum[near] *= np.minimum(1, level[near] / (np.abs(spectrum[near]) + 1e-15))
    return (np.fft.irfft(spectrum, len(piece)) + line).astype(np.float32)


def phones(root: Path) -> tuple[list[list[Clean]], list[Floats]]:
    """Each volunteer's even stretches of camera pulse, and real hand motion with its pulse taken out."""
    people = []
    for name, record in corpus.records(root, "uw", "welltory"):
        if corpus.fitted_on(name):
            channels = [_even(-channel, record.get("rate", 0), record.get("time")) for channel in record["rgb"].T]
            people.append([clean for wave in channels for clean in _picked(wave)])
    noises = []
    for name, record in corpus.records(root, "but"):
        if corpus.fitted_on(name):
            poor = ~record["good"].astype(bool)
            for rgb, rate_bpm in zip(record["rgb"][poor], record["heart_rate"][poor], strict=True):
                pieces = [_even(channel, float(record["rate"])) for channel in rgb.T[:2]]
                pieces = [piece for piece in pieces if np.ptp(piece) > 0 and rate_bpm > 0 and not _periodic(piece)]
                noises += [_without_pulse(piece, rate_bpm / 60) for piece in pieces]
    return [person for person in people if person], noises


def _periodic(piece: Floats) -> bool:
    """Some strips rated poor hold a plain pulse, at another rate than their reference's. They are no noise."""
    slope = np.gradient(band_pass(piece))
    slope = np.tanh(slope / (2 * np.median(np.abs(slope)) + 1e-15))
    return max(slope[lag:] @ slope[:-lag] for lag in range(20, 65)) > 0.4 * (slope @ slope)


def volunteers(root: Path) -> Iterator[corpus.Holter]:
    """The healthy volunteers' beats, as if from Holters: they are young, and their hearts swing with each breath."""
    for name, record in corpus.records(root, "uw", "welltory"):
        if "rr" in record:
            times_s = np.cumsum(record["rr"])
        else:
            times_s = _between_samples(*_upstrokes(_even(-record["rgb"][:, 1], record["rate"]))) / RATE_HZ
        yield corpus.Holter(name, times_s, np.full(len(times_s), "N"), np.full(len(times_s), "N"))


def _upstrokes(wave: Floats) -> tuple[Floats, Ints]:
    """The slope, and its tall peaks."""
    slope = ndimage.gaussian_filter1d(np.gradient(band_pass(np.nan_to_num(wave))), 1.2)
    return slope, signal.find_peaks(slope, height=0.5 * ndimage.percentile_filter(slope, 94, 5 * RATE_HZ), distance=20)[
        0
    ]


def _picked(wave: Floats) -> Iterator[Clean]:
    slope, at = _upstrokes(wave)
    if len(at) > 20:
        intervals = np.diff(at, prepend=0)
        even = np.abs(np.log(intervals / ndimage.median_filter(intervals, 9))) < 0.2
        yield from _stretches(wave, _between_samples(slope, at), at, even & (_likeness(slope, at) > 0.85))
