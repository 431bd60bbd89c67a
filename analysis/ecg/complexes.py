"""QRS complexes, and what the first network sees in the second or two around each."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage, signal
from scipy.special import expit

from analysis.ecg.conditioning import RATE_HZ
from analysis.network import Network
from analysis.signals import Floats

STEP = 4  # samples in one step of the network
NOISE, VENTRICULAR, AF = range(STEP, STEP + 3)  # its outputs, after one for a complex at each sample
QUIETEST = 0.4  # of the surrounding minute's size, so that the ripple in a pause is not blown up into beats

_FAINTEST = 1e-3  # of the raw samples' range: less is what the filters leave of mains hum
_SLOW = 21  # samples: what changes more slowly than this is no QRS complex
_BLOCK = 320  # samples: nearly always enough to hold a beat
_NEAR_BLOCKS, _WIDE_BLOCKS = 5, 25
_REFRACTORY = 0.2 * RATE_HZ
_WITHIN = np.arange(-12, 13)  # the samples over which the network may spread one wide complex
_LIKELY = 0.5
_CHUNK = 1 << 19  # samples at a time
_OVERLAP = 1 << 9  # more than the network's reach


@dataclass(frozen=True)
class Complexes:
    """`at` is the middle of each complex in samples, with a fraction, and `probability` is that of its being one.

    `passed_over` is the probability of the likeliest complex that was not taken since the last one.
    `steps` has the log odds of `NOISE`, `VENTRICULAR` and `AF`, less `STEP`, at each step of the network.
    """

    at: Floats
    probability: Floats
    passed_over: Floats
    steps: Floats

    def log_odds(self, output: int) -> Floats:
        """One of `NOISE`, `VENTRICULAR` and `AF`, at each step."""
        return self.steps[:, output - STEP]


def find_complexes(values: Floats, network: Network) -> Complexes:
    """The complexes of a conditioned lead. They are the same whichever way up it is."""
    values = values[: len(values) // STEP * STEP]
    sizes = block_sizes(values)
    sign = np.copysign(1, np.sum(sharp(values[:_CHUNK]).astype(float) ** 3))
    beat = np.empty(len(values), np.float32)
    steps = np.empty((len(values) // STEP, 3), np.float32)
    for start in range(0, len(values), _CHUNK):
        first, stop = max(start - _OVERLAP, 0), min(start + _CHUNK + _OVERLAP, len(values))
        size = np.interp(np.arange(first, stop) / _BLOCK - 0.5, np.arange(len(sizes)), sizes)
        logits = network(features(sign * values[first:stop] / size))[(start - first) // STEP :][: _CHUNK // STEP]
        beat[start : start + _CHUNK] = expit(logits[:, :STEP]).ravel()
        steps[start // STEP : (start + _CHUNK) // STEP] = logits[:, STEP:]

    peaks, _ = signal.find_peaks(ndimage.gaussian_filter1d(beat, 4), height=0.005, distance=_REFRACTORY)
    around = np.clip(peaks[:, None] + _WITHIN, 0, len(beat) - 1)
    probability = beat[around].sum(axis=1)
    at = (beat[around] * around).sum(axis=1) / probability
    taken = probability > _LIKELY
    passed_over = np.zeros(taken.sum() + 1)
    np.maximum.at(passed_over, np.cumsum(taken)[~taken], probability[~taken])
    return Complexes(at[taken], probability[taken], passed_over[:-1], steps)


def sharp(values: Floats) -> Floats:
    """The lead without its slow waves, along the last axis."""
    return values - ndimage.uniform_filter1d(values, _SLOW)


def block_sizes(values: Floats) -> Floats:
    """The usual height of a complex in each block of samples. A median, so that a burst of noise leaves it alone."""
    tallest = np.maximum.reduceat(np.abs(sharp(values)), np.arange(0, max(len(values) - _BLOCK // 2, 1), _BLOCK))
    near, wide = (
        ndimage.median_filter(tallest, min(blocks, len(tallest) | 1), mode="mirror")
        for blocks in (_NEAR_BLOCKS, _WIDE_BLOCKS)
    )
    return np.maximum(np.maximum(near, QUIETEST * wide), _FAINTEST)


def features(scaled: Floats) -> Floats:
    """Shape (..., steps, 3 × STEP), of a lead whose complexes are about 1 high: the lead, its slope and its detail.

    The detail is compressed so hard that a P wave counts for nearly as much as a complex.
    """
    views = (np.arcsinh(1.5 * scaled), np.arcsinh(4 * np.gradient(scaled, axis=-1)), np.tanh(8 * sharp(scaled)))
    return np.concatenate([view.reshape(*scaled.shape[:-1], -1, STEP) for view in views], axis=-1, dtype=np.float32)
