"""Strips for the wave network: a pulse with known beats, through some sensor, under a known amount of noise."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.random import Generator
from scipy import ndimage, signal

from analysis.pulse.conditioning import RATE_HZ
from analysis.signals import Floats
from training import rhythm_hearts, rhythm_strips, wave_pulses, wave_sources
from training.wave_sources import Clean


class Mixer:
    def __init__(self, root: Path, rng: Generator) -> None:
        self.rng = rng
        patients, self.monitor_noise = wave_sources.monitored(root)
        volunteers, self.hand_noise = wave_sources.phones(root)
        self.monitors, self.phones = _weighted(patients), _weighted(volunteers)
        self.hearts = rhythm_strips.Library(root)

    def pulse(self, count: int) -> Clean:
        """A clean pulse of that many samples, from an ICU monitor, a phone, or real beats and a simulated artery."""
        choice = self.rng.random()
        if choice < 0.3:
            return self.through_sensor(wave_pulses.artery(self.heart(count), count, self.rng)[0], raw=True)
        clean = self.recorded(phone=choice < 0.45)
        if self.rng.random() < 0.2 and clean.unevenness < 0.05:
            clean = wave_pulses.slowed(clean, self.rng)
        stretch = min(np.exp(self.rng.normal(0, 0.13)), (len(clean.wave) - 2) / count)
        start = self.rng.uniform(0, len(clean.wave) - count * stretch - 1)
        wave = np.interp(start + np.arange(count) * stretch, np.arange(len(clean.wave)), clean.wave)
        return self.through_sensor(Clean(wave - wave.mean(), (clean.beats - start) / stretch), raw=choice < 0.45)

    def recorded(self, phone: bool) -> Clean:
        """A whole stretch of real, clean pulse."""
        stretches, cumulative = self.phones if phone else self.monitors
        return stretches[np.searchsorted(cumulative, self.rng.random())]

    def heart(self, count: int) -> rhythm_strips.BeatStrip:
        """Enough heartbeats for that many samples, with none lost."""
        while True:
            heart = rhythm_hearts.draw_heart(self.hearts, count // 12 + 12, self.rng)
            heart.intervals_s = np.clip(heart.intervals_s, 0.26, 9)
            if (heart.lost == 0).all():
                return heart

    def through_sensor(self, clean: Clean, raw: bool) -> Clean:
        """Monitors high-pass their pulse and cameras do not, so each is sometimes made like the other."""
        rng, wave, choice = self.rng, clean.wave, self.rng.random()
        if choice < 0.35 and raw:
            wave = wave - signal.lfilter([0.06], [1, -0.94], wave)
        elif choice < 0.35:
            wave = wave + rng.uniform(0.5, 5) * signal.lfilter([1], [1, -0.97], wave) / RATE_HZ
        elif choice < 0.65:
            wave = wave_pulses.centred(wave, rng)
        if rng.random() < 0.35:
            wave = ndimage.gaussian_filter1d(wave, rng.uniform(0.5, 2.5))
        wave = wave / (wave.std() + 1e-12) * np.exp(rng.uniform(0, 0.3) * _wander(len(wave), 2.5, rng))
        if rng.random() < 0.12:
            wave = np.clip(wave, -rng.uniform(1, 3), rng.uniform(0.8, 3))
        return Clean(wave, clean.beats)

    def slipped(self, clean: Clean) -> tuple[Clean, Floats]:
        """The sensor loses the pulse for some seconds, and how far it has at each sample, from 0 to 1.

        A heart that pauses does so after a whole beat. A sensor fades, freezes in mid-beat, steps or jolts.
        """
        rng, count = self.rng, len(clean.wave)
        length = int(rng.uniform(1.5, 7) * RATE_HZ)
        start = int(rng.integers(RATE_HZ, count - length - RATE_HZ))
        fades = rng.random() < 0.35
        earlier = clean.beats[(clean.beats > 0) & (clean.beats < start)]
        if not fades and len(earlier):
            start = int(earlier[-1]) + int(rng.integers(14))
        ramps = rng.uniform(1, 3, 2) * RATE_HZ if fades else rng.uniform(1, 6, 2)
        edges = [start - ramps[0], start, start + length, start + length + ramps[1]]
        gone = np.interp(np.arange(count), edges, [0, 1, 1, 0])
        level = 0 if fades else clean.wave[start] + rng.normal(0, 2) * (rng.random() < 0.5)
        wave = (1 - gone) * clean.wave + gone * (level + rng.uniform(0, 0.3) * _wander(count, 2, rng))
        if rng.random() < 0.4:
            jolt = np.exp(-0.5 * ((np.arange(count) - edges[rng.integers(1, 3)]) / rng.uniform(3, 15)) ** 2)
            wave += rng.normal(0, 4) * jolt
        beats = clean.beats[np.interp(clean.beats, np.arange(count), gone) < 0.85]
        return Clean(wave, beats), np.clip(4 * gone - 3, 0, 1)

    def noise(self, count: int) -> Floats:
        """Noise whose change over a tenth of a second has an RMS of 1."""
        rng, choice = self.rng, self.rng.random()
        if choice < 0.5:
            pool = self.hand_noise if choice < 0.35 else self.monitor_noise
            pieces = [pool[i] for i in rng.integers(len(pool), size=count // 400 + 2)]
            steps = np.concatenate([np.diff(piece) / (swing(piece).std() + 1e-12) for piece in pieces])
            noise = np.cumsum(steps[rng.integers(len(steps) - count) :][:count]) * rng.choice([-1, 1])
        else:
            hz = np.fft.rfftfreq(count, 1 / RATE_HZ) + 1e-3
            low_hz, high_hz = rng.uniform(0.1, 1.3), np.exp(rng.uniform(np.log(1.5), np.log(12)))
            gain = (1 / (1 + (low_hz / hz) ** 4) / (1 + (hz / high_hz) ** 4)) ** rng.uniform(0.5, 1.2)
            white = rng.normal(size=count) if choice < 0.9 else rng.normal(size=count) * (rng.random(count) < 0.03)
            noise = np.fft.irfft(np.fft.rfft(white) * gain / hz ** rng.choice([0, 0, 1]), count)
        return noise / (swing(noise).std() + 1e-12)

    def disturbance(self, count: int) -> Floats:
        """Noise in bursts, throughout or not at all, in units of the pulse's own swing."""
        rng, choice = self.rng, self.rng.random()
        total = np.zeros(count)
        if choice < 0.55:
            noise = _strides(count, rng) + rng.random() * self.noise(count) if choice < 0.05 else self.noise(count)
            total += noise * np.exp(rng.uniform(np.log(0.08), np.log(1.6)))
        if choice > 0.4 and rng.random() < 0.7:
            length = int(np.exp(rng.uniform(np.log(0.8), np.log(14))) * RATE_HZ)
            burst = np.zeros(count + 2 * length)
            at = rng.integers(length // 2, count + length // 2)
            burst[at : at + length] = signal.windows.tukey(length, rng.uniform(0.05, 0.6))
            steps = np.diff(self.noise(count), prepend=0) * burst[length:-length] * np.exp(rng.uniform(-0.7, 2.2))
            steps[0] = 0
            total += np.cumsum(steps)
        if rng.random() < 0.08:  # an exposure step
            total[rng.integers(count) :] += rng.normal(0, 8)
        return total

    def background(self, wave: Floats) -> Floats:
        """What any sensor adds: breathing, drift, hiss, and perhaps a camera's slow and uneven frames."""
        rng, count = self.rng, len(wave)
        wave = wave + rng.uniform(0, 1.2) ** 2 * _wander(count, rng.uniform(1.2, 4), rng)
        wave = wave + rng.normal(0, np.exp(rng.uniform(np.log(0.003), np.log(0.12))), count)
        if rng.random() < 0.5:
            frames = np.arange(0, count, RATE_HZ / rng.choice([10, 15, 20, 25, 30, 30, 30, 30]))
            frames = frames[rng.random(len(frames)) > 0.02]
            wave = np.interp(np.arange(count), frames, np.interp(frames, np.arange(count), wave))
        return wave


def swing(wave: Floats) -> Floats:
    """The change over a tenth of a second, on which both upstrokes and whatever mimics them show."""
    return np.pad(wave[5:] - wave[:-5], (2, 3), "edge")


def _strides(count: int, rng: Generator) -> Floats:
    """The swing of walking or running, which is as even as a pulse."""
    phase = 2 * np.pi * np.cumsum(rng.uniform(0.8, 1.5) * np.exp(0.04 * _wander(count, 2, rng))) / RATE_HZ
    strides = sum(rng.random() * np.sin(harmonic * phase + rng.uniform(0, 7)) for harmonic in (1, 2, 2, 3))
    strides *= np.exp(0.3 * _wander(count, 1.5, rng))
    return strides / swing(strides).std()


def _wander(count: int, every_s: float, rng: Generator) -> Floats:
    knots = rng.normal(size=int(count / RATE_HZ / every_s) + 2)
    return ndimage.uniform_filter1d(np.interp(np.linspace(0, len(knots) - 1, count), np.arange(len(knots)), knots), 50)


def _weighted(people: Sequence[Sequence[Clean]]) -> tuple[list[Clean], Floats]:
    """Every stretch, with a cumulative probability that evens people out and favours uneven rhythms, which are rare."""
    weights = [
        len(clean.wave) / sum(len(other.wave) for other in person) ** 0.7 * (1 + 12 * min(clean.unevenness, 0.4))
        for person in people
        for clean in person
    ]
    return [clean for person in people for clean in person], np.cumsum(weights) / sum(weights)
