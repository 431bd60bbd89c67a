"""Recordings for the pulse network: a pulse whose heart is known, read by the wave network as a user's would be."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from scipy import ndimage

from analysis.arrays import as_pulse
from analysis.detection import extent_s, in_pulse
from analysis.pulse.conditioning import RATE_HZ, resample
from analysis.pulse.shape import shapes
from analysis.rhythm.evidence import pulse_inputs
from analysis.signals import BeatSeries, Bools, Floats, Pulse
from training import corpus, wave_pulses
from training.pulse_labels import Reference, from_ecg, nearest
from training.rhythm_strips import NORMAL, BeatStrip
from training.rhythm_targets import OUTPUTS, targets
from training.wave_sources import Clean
from training.wave_strips import Mixer, swing

_SECONDS = (10, 10, 10, 20, 40, 60)
_FEWEST_BEATS = 6
_SLOW_S = 1.05
_HEALTHY = [0, 0, np.nan, 0, np.nan]  # no AF and no premature beat, seen or hidden; which beats are real is unknown
_VENTRICULAR = list(OUTPUTS).index("ventricular")


@dataclass(frozen=True)
class PulseStrip:
    """A row for each usable beat of one recording."""

    by_timing: Floats
    inputs: Floats
    targets: Floats


@dataclass(frozen=True)
class LabelledPulse:
    """`seen` marks the heartbeats whose pulse was found."""

    wave: Floats
    reference: Reference
    seen: Bools


def monitored(root: Path, mixer: Mixer, count: int) -> Iterator[PulseStrip]:
    """ICU pulses: each whole, and then that many pieces, most about a premature beat or its mimics, or in AF."""
    patients = []
    for record in corpus.pulses(root, "cinc2015", "bidmc"):
        if corpus.fitted_on(record.name):
            pulse = as_pulse(record.ppg, record.rate_hz, None)
            seen = _read(pulse)
            if seen and (reference := from_ecg(root, record, seen[0].times_s)):
                yield _example(*seen, reference)
                wave = resample(pulse.times_s, record.ppg, 0, int(pulse.times_s[-1] * RATE_HZ))
                found = np.isin(np.arange(len(reference.due_s)), reference.beats_behind(seen[0].times_s))
                patients.append(LabelledPulse(wave, reference, found))
    for share, chosen in ((0.12, _any), (0.27, _in_af), (0.44, _premature), (0.12, _lost), (0.05, _slow)):
        places = [patient.reference.due_s[chosen(patient)] for patient in patients]
        weights = np.sqrt([min(len(times_s), 100) for times_s in places])
        for index in mixer.rng.choice(len(patients), round(share * count), p=weights / weights.sum()):
            yield from _spoilt(*_piece(patients[index], mixer.rng.choice(places[index]), mixer), mixer)


def simulated(mixer: Mixer, count: int) -> Iterator[PulseStrip]:
    """Holter beats through a simulated artery, which brings many more hearts than the ICU sets hold."""
    for _ in range(count):
        samples = int(mixer.rng.choice(_SECONDS)) * RATE_HZ
        heart = mixer.heart(samples)
        clean, due = wave_pulses.artery(heart, samples, mixer.rng)
        yield from _spoilt(mixer.through_sensor(clean, raw=True).wave, Reference.certain(heart, due / RATE_HZ), mixer)


def in_sinus(mixer: Mixer, count: int) -> Iterator[PulseStrip]:
    """Real even pulses, from phones and monitors: as they are, slowed down, or under a sensor that slips."""
    rng = mixer.rng
    for _ in range(count):
        phone = rng.random() < 0.5
        clean = mixer.recorded(phone)
        if clean.unevenness > (0.3 if phone else 0):
            continue
        clean = wave_pulses.slowed(clean, rng) if rng.random() < 0.55 and clean.unevenness < 0.05 else clean
        samples = min(int(rng.choice(_SECONDS[2:])) * RATE_HZ, len(clean.wave))
        start = rng.integers(len(clean.wave) - samples + 1)
        wave = clean.wave[start : start + samples]
        clean = mixer.through_sensor(Clean(wave - wave.mean(), clean.beats - start), raw=phone)
        zeros, due_s = np.zeros(len(clean.beats)), clean.beats / RATE_HZ
        heart = BeatStrip(np.diff(due_s, prepend=due_s[0] - 0.8), zeros.astype(np.int8), zeros, zeros)
        if samples >= 10 * RATE_HZ and rng.random() < 0.2:
            clean = mixer.slipped(clean)[0]
        yield from _spoilt(clean.wave, Reference.certain(heart, due_s), mixer)


def volunteers(root: Path) -> Iterator[PulseStrip]:
    """Healthy people's phone traces, with their real breathing and real movement."""
    for name, record in corpus.records(root, "uw", "welltory", "but"):
        if corpus.fitted_on(name):
            for rgb in record["rgb"] if name.startswith("but") else [record["rgb"]]:
                if seen := _read(as_pulse(rgb, float(record.get("rate", 0)), record.get("time"))):
                    yield _example(*seen, None)


def _any(patient: LabelledPulse) -> Bools:
    return patient.reference.sure


def _in_af(patient: LabelledPulse) -> Bools:
    return _any(patient) & (patient.reference.heart.af == 1)


def _premature(patient: LabelledPulse) -> Bools:
    return _any(patient) & patient.reference.heart.premature


def _normal(patient: LabelledPulse) -> Bools:
    return _any(patient) & (patient.reference.heart.af == 0) & (patient.reference.heart.label == NORMAL)


def _lost(patient: LabelledPulse) -> Bools:
    """A normal beat whose pulse alone was not found leaves the same pause as a pulseless premature one."""
    return _normal(patient) & ~patient.seen & np.roll(patient.seen, 1) & np.roll(patient.seen, -1)


def _slow(patient: LabelledPulse) -> Bools:
    """A slow heart has the intervals of pulseless bigeminy."""
    intervals_s = patient.reference.heart.intervals_s
    return _normal(patient) & patient.seen & (np.minimum(intervals_s, np.roll(intervals_s, 1)) > _SLOW_S)


def _piece(patient: LabelledPulse, about_s: float, mixer: Mixer) -> tuple[Floats, Reference]:
    """Some seconds of a patient's pulse, a little faster or slower, and perhaps through another sensor."""
    rng, reference = mixer.rng, patient.reference
    seconds, pace = rng.choice(_SECONDS), np.exp(rng.normal(-0.06, 0.13))  # Hearts are faster in an ICU than outside.
    start_s = np.clip(about_s - rng.uniform(0.1, 0.9) * seconds * pace, 0, len(patient.wave) / RATE_HZ - seconds * pace)
    at = start_s * RATE_HZ + pace * np.arange(seconds * RATE_HZ)
    wave = np.nan_to_num(np.interp(at, np.arange(len(patient.wave)), patient.wave))
    wave = (wave - wave.mean()) / (wave.std() + 1e-12)
    if rng.random() < 0.6:
        wave = mixer.through_sensor(Clean(wave, np.empty(0)), raw=False).wave
    heart = replace(reference.heart, intervals_s=reference.heart.intervals_s / pace)
    return wave, replace(reference, heart=heart, due_s=(reference.due_s - start_s) / pace)


def _spoilt(wave: Floats, reference: Reference, mixer: Mixer) -> Iterator[PulseStrip]:
    if mixer.rng.random() < 0.45:
        wave = wave + mixer.rng.uniform(0.4, 1) * swing(wave).std() * mixer.disturbance(len(wave))
    if mixer.rng.random() < 0.6:
        wave = mixer.background(wave)
    if seen := _read(as_pulse(wave, RATE_HZ, None)):
        yield _example(*seen, reference)


def _read(pulse: Pulse) -> tuple[BeatSeries, Floats] | None:
    """The usable beats and their shapes, unless there are too few."""
    found, channel = in_pulse(pulse, *extent_s(pulse, None))
    usable = found.usable
    return (usable, shapes(channel, usable.times_s)) if channel and len(usable.times_s) >= _FEWEST_BEATS else None


def _example(usable: BeatSeries, their_shapes: Floats, reference: Reference | None) -> PulseStrip:
    """Without a reference, the heart is taken to be healthy."""
    intervals_s = usable.intervals_s
    wanted = np.tile(np.array(_HEALTHY, np.float32), (len(intervals_s), 1))
    if reference is not None:
        wanted = targets(reference.heart, reference.beats_behind(usable.times_s), intervals_s)
        beat = nearest(reference.due_s, usable.times_s)

        def any_since_last(mask: Bools) -> Bools:
            before = np.cumsum(mask)[beat]
            return (np.diff(before, prepend=before[0]) > 0) | mask[beat]

        wanted[any_since_last(reference.heart.premature & ~reference.named), _VENTRICULAR] = np.nan
        beyond = (usable.times_s < reference.due_s[0] + 0.3) | (usable.times_s > reference.due_s[-1] + 0.3)
        wanted[any_since_last(~reference.sure) | ndimage.maximum_filter1d(beyond, 3)] = np.nan
    wanted[np.isnan(intervals_s)] = np.nan
    return PulseStrip(*pulse_inputs(intervals_s, their_shapes), wanted)
