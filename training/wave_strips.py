"""Strips for the wave network: a pulse with known beats, through some sensor, under a known amount of noise."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.random import Generator
from scipy import ndimage, signal

from analysis.pulse.conditioning import RATE_HZ
from analysis.signals import Floats
from training import rhythm_strips, wave_sources
from training.wave_sources import Clean

_FINE = 4  # simulated pulses are built at this multiple of the rate


class Mixer:
    def __init__(self, root: Path, rng: Generator) -> None:
        self.rng = rng
        patients, self.monitor_noise = wave_sources.monitored(root)
        volunteers, self.hand_noise = wave_sources.phones(root)
        self.monitors, self.phones = _weighted(patients), _weighted(volunteers)
        self.hearts = rhythm_strips.Library(root)

    def pulse(self, count: int) -> Clean:
        """A clean pulse of that many samples, from an ICU monitor, a phone, or real beats and a simulated artery."""
        rng, choice = self.rng, self.rng.random()
        if choice < 0.3:
            return self._through_sensor(self._simulated(count), raw=True)
        stretches, cumulative = self.phones if choice < 0.45 else self.monitors
        stretch = np.exp(rng.normal(0, 0.13))
        while len((clean := stretches[np.searchsorted(cumulative, rng.random())]).wave) < count * stretch + 1:
            stretch *= 0.99
        start = rng.uniform(0, len(clean.wave) - count * stretch - 1)
        wave = np.interp(start + np.arange(count) * stretch, np.arange(len(clean.wave)), clean.wave)
        return self._through_sensor(Clean(wave - wave.mean(), (clean.beats - start) / stretch), raw=choice < 0.45)

    def _simulated(self, count: int) -> Clean:
        rng = self.rng
        strip = rhythm_strips.varied(self.hearts.draw(count // 10, rng), rng)
        intervals_s = np.clip(strip.intervals_s * (rng.uniform(1.2, 1.9) if rng.random() < 0.08 else 1), 0.26, 6)
        if rng.random() < 0.07:
            intervals_s[rng.integers(3, 12)] = rng.uniform(2.2, 7)
        usual_s = min(np.percentile(intervals_s, 65), 1.2)
        empty_s = rng.uniform(0.25, 0.55) * usual_s
        heights = np.clip((intervals_s - empty_s) / (usual_s - empty_s), 0, rng.uniform(1.1, 1.6)) ** rng.uniform(
            0.4, 1.2
        )
        heights *= np.where(strip.label == rhythm_strips.VENTRICULAR, rng.uniform(0.3, 1), 1)
        heights *= np.exp(rng.normal(0, 0.05, len(heights))) * (heights > 0.16)
        times_s = np.cumsum(intervals_s)

        t = np.arange(3 * RATE_HZ * _FINE) / (RATE_HZ * _FINE)
        eject_s = rng.uniform(0.2, 0.42) * usual_s**0.5
        flow = np.sin(np.pi * np.minimum(t / eject_s, 1) ** rng.uniform(0.6, 1)) ** 2
        for delay_s, size in ((rng.uniform(0.08, 0.2), 0.6), (eject_s * rng.uniform(0.9, 1.3), 0.4)):  # reflections
            flow = flow + rng.uniform(0, size) * np.interp(t - delay_s, t, flow, left=0)
        shape = signal.lfilter([1], [1, -np.exp(-t[1] / np.exp(rng.uniform(np.log(0.05), np.log(0.9))))], flow)
        lead_s = rng.uniform(2, 3)
        train = np.zeros((count + 4 * RATE_HZ) * _FINE)
        at = np.round(times_s * RATE_HZ * _FINE).astype(int)
        train[at[at < len(train)]] = heights[at < len(train)]
        first = int(lead_s * RATE_HZ * _FINE)
        wave = signal.fftconvolve(train, shape)[first : first + count * _FINE : _FINE]
        return Clean(wave - wave.mean(), (at[heights > 0] + np.argmax(np.diff(shape)) + 0.5 - first) / _FINE)

    def _through_sensor(self, clean: Clean, raw: bool) -> Clean:
        """Monitors high-pass their pulse and cameras do not, so each is sometimes made like the other."""
        rng, wave = self.rng, clean.wave
        if rng.random() < 0.45:
            leaked = signal.lfilter([1], [1, -0.97], wave) / RATE_HZ
            wave = wave - signal.lfilter([0.06], [1, -0.94], wave) if raw else wave + rng.uniform(0.5, 5) * leaked
        if rng.random() < 0.35:
            wave = ndimage.gaussian_filter1d(wave, rng.uniform(0.5, 2.5))
        wave = wave / (wave.std() + 1e-12) * np.exp(rng.uniform(0, 0.3) * _wander(len(wave), 2.5, rng))
        if rng.random() < 0.12:
            wave = np.clip(wave, -rng.uniform(1, 3), rng.uniform(0.8, 3))
        return Clean(wave, clean.beats)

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
            total += self.noise(count) * np.exp(rng.uniform(np.log(0.08), np.log(1.6)))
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
