"""Beat times, between samples, from the wave network's probabilities."""

import numpy as np
from scipy import ndimage, signal

from analysis.pulse.channel import PulseChannel
from analysis.pulse.conditioning import RATE_HZ, STEP
from analysis.signals import Bools, Floats, Ints

REFRACTORY_S = 0.24  # 250 beats a minute
_AROUND = np.arange(-3, 4)
_WHOLE_BEAT = 3.7  # the probabilities that a certain beat adds up to over those samples
_ENOUGH = 0.35  # of a whole beat
_NEAR_BEATS = 11
_SLIGHT, _ORDINARY = 0.2, 1.25  # times the usual rise, and the usual interval


def find_beats(channel: PulseChannel) -> Floats:
    """The time of each steepest upstroke."""
    probability = np.where(np.isnan(channel.wave.values), 0, channel.beat)
    mass = ndimage.uniform_filter1d(probability, len(_AROUND), mode="nearest") * len(_AROUND) / _WHOLE_BEAT
    peaks, _ = signal.find_peaks(mass, height=_ENOUGH, distance=round(REFRACTORY_S * RATE_HZ))
    weights = probability[np.clip(peaks[:, None] + _AROUND, 0, len(probability) - 1)].astype(float) ** 2
    times_s = channel.wave.start_s + (peaks + weights @ _AROUND / weights.sum(axis=1)) / RATE_HZ
    return times_s[~_ripples(times_s, heights(channel, times_s))]


def _ripples(times_s: Floats, rises: Floats) -> Bools:
    """Slight bumps within an ordinary interval. A real beat that weak would have been followed by a pause."""
    ripples = np.zeros(len(times_s), bool)
    if len(times_s) > 2:
        usual_s = ndimage.median_filter(np.diff(times_s), _NEAR_BEATS)[1:]
        slight = rises < _SLIGHT * ndimage.median_filter(rises, _NEAR_BEATS)
        ripples[1:-1] = slight[1:-1] & (times_s[2:] - times_s[:-2] < _ORDINARY * usual_s)
    return ripples


def certainty(probability: Floats, at: Ints) -> Floats:
    """How much of a whole beat the network's probabilities add up to about each of those samples."""
    return probability[np.clip(at[:, None] + _AROUND, 0, len(probability) - 1)].sum(axis=1) / _WHOLE_BEAT


def noise(channel: PulseChannel, times_s: Floats) -> Floats:
    """The noise at each beat."""
    return channel.noise[_samples(channel, times_s) // STEP]


def heights(channel: PulseChannel, times_s: Floats) -> Floats:
    """How far each pulse rises, from just before its upstroke to just after, in the wave's units."""
    values = np.nan_to_num(channel.wave.values)
    around = np.clip(_samples(channel, times_s)[:, None] + np.arange(-6, 9), 0, len(values) - 1)
    return values[around[:, 7:]].max(axis=1) - values[around[:, :7]].min(axis=1)


def _samples(channel: PulseChannel, times_s: Floats) -> Ints:
    return np.clip(np.round((times_s - channel.wave.start_s) * RATE_HZ).astype(int), 0, len(channel.beat) - 1)
