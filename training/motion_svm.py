"""Fits Chong 2016's support vector machine for hand movement, and tests it on patients it was not fitted on.

    python -m training.motion_svm CORPUS [--out FILE]

Still seconds come from ICU pulses whose beats follow the ECG's (cinc2015, bidmc), from volunteers' phone traces (uw)
and from the BUT PPG strips rated good. Moving seconds come from the BUT PPG strips rated poor, and from simulated
shaking laid over the still pulses. Irregular ICU pulses are a group of their own, or the machine would learn that AF
is movement. One patient in six, and all of mimic and welltory, are held out. It needs scikit-learn.
"""

import argparse
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.random import Generator
from scipy import ndimage, signal
from sklearn.svm import SVC

from analysis.published import motion
from analysis.published.recording import Waveform
from analysis.published.tachogram import FRAME_RATE_HZ
from analysis.published.traces import Trace, band_pass
from analysis.signals import COLOURS, Bools, Floats, Pulse
from training import corpus

SEED = 2016
PENALTY = 1.0
KERNEL_WIDTH = 2.5  # in standard deviations of each feature
# For each group: whether it moves, and how many of its seconds are fitted on.
GROUPS = {
    "regular ICU pulse": (False, 700),
    "irregular ICU pulse": (False, 1300),
    "phone at rest": (False, 700),
    "BUT PPG, good": (False, 300),
    "BUT PPG, poor": (True, 800),
    "simulated shaking": (True, 1400),
    "Welltory phones": (False, 0),
    "mimic, no AF": (False, 0),
    "mimic, AF": (False, 0),
    "mimic, simulated shaking": (True, 0),
}

Example = tuple[str, str, Floats, Bools]  # patient, group, each second's features, and which seconds are of the group


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--out", type=Path, default=motion.WEIGHTS)
    arguments = parser.parse_args()
    rng = np.random.default_rng(SEED)
    examples = [*_monitored(arguments.corpus, rng), *_phones(arguments.corpus, rng), *_rated(arguments.corpus)]
    machine = _fit([example for example in examples if corpus.fitted_on(example[0])], rng)
    np.savez(arguments.out, format=motion.FORMAT, **vars(machine))
    print(f"{len(machine.weights)} support vectors in {arguments.out}. Seconds called movement, on held-out patients:")
    called, patients = defaultdict(list), defaultdict(set)
    for patient, group, features, chosen in examples:
        if chosen.any() and not (corpus.fitted_on(patient) and GROUPS[group][1]):
            called[group].append(machine.scores(features)[chosen] > 0)
            patients[group].add(patient)
    for group in filter(called.get, GROUPS):
        seconds = np.concatenate(called[group])
        print(f"  {group:26}{seconds.mean():7.1%} of {len(seconds):6,} s, {len(patients[group]):3} patients")


def _fit(examples: list[Example], rng: Generator) -> motion.Svm:
    drawn, moving = [], []
    for group, (moves, count) in GROUPS.items():
        if count:
            seconds = np.concatenate([features[chosen] for _, name, features, chosen in examples if name == group])
            drawn.append(motion.logarithms(rng.choice(seconds, count, replace=False)))
            moving += [moves] * count
    points = np.concatenate(drawn)
    centre, scale = points.mean(axis=0), KERNEL_WIDTH * points.std(axis=0)
    fitted = SVC(C=PENALTY, gamma=1).fit((points - centre) / scale, moving)
    arrays = centre, scale, fitted.support_vectors_, fitted.dual_coef_[0], fitted.intercept_[0]
    return motion.Svm(*(np.asarray(array, np.float32) for array in arrays))


def _recording(samples: Floats, rate_hz: float) -> Waveform:
    times_s = np.arange(len(samples)) / rate_hz
    return Waveform(Pulse(times_s, samples, COLOURS, camera=True) if samples.ndim == 2 else Pulse(times_s, samples))


def _features(recording: Waveform) -> Floats:
    return motion.features(recording.green("green_upper").without_steps.wave)


def _monitored(root: Path, rng: Generator) -> Iterator[Example]:
    for record in corpus.pulses(root, "cinc2015", "bidmc", "mimic"):
        recording = _recording(record.ppg, record.rate_hz)
        still = _follows_ecg(recording, record)
        if still.sum() < 60:
            continue
        intervals_s = np.diff(record.r_peaks_s)
        irregular = np.mean(np.abs(np.diff(intervals_s)) > 0.1 * np.median(intervals_s)) > 0.3
        group, shaken = "irregular ICU pulse" if irregular else "regular ICU pulse", "simulated shaking"
        if record.af is not None:
            group, shaken = "mimic, AF" if record.af else "mimic, no AF", "mimic, simulated shaking"
        yield record.name, group, _features(recording), still
        yield record.name, shaken, *_shaken(recording.green("green_upper").trace, rng)


def _follows_ecg(recording: Waveform, record: corpus.Monitored) -> Bools:
    """The seconds around which every pulse comes a fixed time after an R peak, and most R peaks raise a pulse."""
    view = recording.green("green_upper")
    peaks, seconds = view.without_steps.peaks, len(view.trace) // FRAME_RATE_HZ
    if min(len(peaks), len(record.r_peaks_s)) < 60:
        return np.zeros(seconds, bool)
    times_s, due_s = view.trace.times_s(peaks), record.r_peaks_s

    def errors_s(delay_s: float) -> Floats:
        return np.abs(times_s - delay_s - due_s[np.searchsorted((due_s[1:] + due_s[:-1]) / 2, times_s - delay_s)])

    stray = min(map(errors_s, np.arange(0, 1, 0.02)), key=np.mean) > 0.1
    edges_s = view.trace.times_s(np.arange(seconds + 1) * FRAME_RATE_HZ)
    strays, pulses, beats = (
        ndimage.convolve1d(np.histogram(events_s, edges_s)[0], np.ones(9, int))
        for events_s in (times_s[stray], times_s, due_s)
    )
    return (strays == 0) & (pulses > 0.7 * beats)


def _shaken(trace: Trace, rng: Generator) -> tuple[Floats, Bools]:
    """The features of a pulse under bursts of band-limited noise, and the seconds well inside a burst."""
    values, strength = trace.values.copy(), band_pass(trace.values, 0.5, 8).std()
    inside = np.zeros(len(values) // FRAME_RATE_HZ, bool)
    for start_s in range(10, len(inside) - 30, 45):
        length_s = int(rng.integers(5, 30))
        band = signal.butter(2, [rng.uniform(0.2, 1), rng.uniform(1.5, 8)], "band", fs=FRAME_RATE_HZ, output="sos")
        noise = signal.sosfilt(band, rng.normal(size=length_s * FRAME_RATE_HZ))
        noise *= rng.uniform(1, 5) * strength / noise.std() * signal.windows.tukey(len(noise), 1 / length_s)
        values[start_s * FRAME_RATE_HZ :][: len(noise)] += noise
        inside[start_s + 1 : start_s + length_s - 1] = True
    features = _features(_recording(values, FRAME_RATE_HZ))
    return features, np.resize(inside, len(features))


def _phones(root: Path, rng: Generator) -> Iterator[Example]:
    for name, record in corpus.records(root, "uw"):
        person = corpus.patient(name)
        recording = _recording(record["rgb"], float(record["rate"]))
        features = _features(recording)
        yield person, "phone at rest", features, np.ones(len(features), bool)
        yield person, "simulated shaking", *_shaken(recording.green("green_upper").trace, rng)
    for name, record in corpus.records(root, "welltory"):
        features = _features(Waveform(Pulse(record["time"], record["rgb"], COLOURS, camera=True)))
        yield name, "Welltory phones", features, np.ones(len(features), bool)


def _rated(root: Path) -> Iterator[Example]:
    """The rating is lenient, so a good strip counts only where its pulses give the reference heart rate."""
    for name, record in corpus.records(root, "but"):
        for rgb, good, rate_bpm in zip(record["rgb"], record["good"], record["heart_rate"], strict=True):
            recording = _recording(rgb, float(record["rate"]))
            periods = np.diff(recording.green("green_upper").without_steps.peaks)
            on_time = len(periods) > 4 and np.all(np.abs(periods * rate_bpm / (60 * FRAME_RATE_HZ) - 1) < 0.25)
            if bool(good) == on_time:
                features = _features(recording)
                yield name, "BUT PPG, good" if good else "BUT PPG, poor", features, np.ones(len(features), bool)


if __name__ == "__main__":
    main()
