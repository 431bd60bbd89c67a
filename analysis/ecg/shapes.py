"""How each beat's complex, T wave and P wave compare with those of the patient's usual beat."""

import numpy as np
from scipy import ndimage

from analysis.signals import Floats, Ints

MEASURES = 25  # for each beat

# Each wave's samples, counted from the middle of the complex.
_P_WAVE, _LATE_P_WAVE, _QRS, _T_WAVE = np.arange(-36, -8), np.arange(-24, -8), np.arange(-10, 13), np.arange(12, 40)
_BLOCK, _CONTEXT = 48, 40  # beats: each block has its own usual beat, taken from it and from so many on either side
_TINY = 1e-9


def compare_shapes(values: Floats, at: Floats, typical: Floats) -> Floats:
    """Shape (beats, `MEASURES`), the same for any gain and either way up.

    `typical`, from 0 to 1, is each beat's claim to be a usual one: on time, narrow and free of noise.
    """
    measures = np.empty((len(at), MEASURES), np.float32)
    for start in range(0, len(at), _BLOCK):
        first = max(min(start, len(at) - _BLOCK) - _CONTEXT, 0)
        near = slice(first, start + _BLOCK + _CONTEXT)
        measures[start : start + _BLOCK] = _compare(values, at[near], typical[near])[start - first :][:_BLOCK]
    return measures


def around(values: Floats, at: Floats, offsets: Ints) -> Floats:
    """A row of samples for each beat, interpolated so that the beats line up."""
    whole = at.astype(int)[:, None]
    before, after = (values[np.clip(whole + offsets + step, 0, len(values) - 1)] for step in (0, 1))
    return before + (at[:, None] - whole) * (after - before)


def _compare(values: Floats, at: Floats, typical: Floats) -> Floats:
    complexes = _centred(around(values, at, _QRS))
    complexes /= (scale := np.sqrt(np.mean(complexes**2)) + _TINY)
    power = (complexes**2).sum(axis=1) + _TINY
    alike = 2 * complexes @ complexes.T / np.add.outer(power, power)
    kin = np.maximum(alike, 0) ** 6
    weights = kin[np.argmax(kin @ typical)] * typical + _TINY
    weights /= weights.sum()
    height = scale * np.ptp(weights @ complexes) + _TINY

    width = 2 * np.log(power / ((np.diff(complexes) ** 2).sum(axis=1) + _TINY) + _TINY) - 3
    np.fill_diagonal(alike, -1)
    beats = np.arange(len(at))
    twins = (alike.max(axis=1), alike[beats, beats - 1], alike[beats, beats - 2])
    columns = [
        *_against_usual(complexes * scale / height, weights),
        *_against_usual(_centred(around(values, at, _T_WAVE)) / height, weights)[:3],
        *_against_usual(_level(around(values, at, _P_WAVE)) / height, weights),
        *_against_usual(_level(around(values, at, _LATE_P_WAVE)) / height, weights)[:3],
        *(np.log(1.01 - twin) / 2 + 1 for twin in twins),
        np.clip(width, -3, 5) / 2,
        np.clip(width - weights @ width, -4, 4) / 2,
        np.clip(np.log(power / (weights @ power)), -4, 4),
        *(np.log(np.clip(rise / height, 0.02, 5)) + 1 for rise in _between(values, at)),
        np.full(len(at), np.average(alike[np.argmax(weights)] > 0.8)),
    ]
    return np.stack(columns, axis=1)


def _between(values: Floats, at: Floats) -> tuple[Floats, Floats]:
    """The lead's range before each beat and after the last one's T wave, and its steepest rise there.

    Both are small in a true pause, and large where a beat was missed.
    """
    first = int(at[0])
    part = values[first : int(at[-1]) + 2]
    stops = np.maximum(at[1:].astype(int) - first + _QRS[0] - 4, 0)
    starts = np.minimum(at[:-1].astype(int) - first + _T_WAVE[-1] + 10, stops)
    edges = np.column_stack([starts, stops]).ravel()
    ranges = np.maximum.reduceat(part, edges) - np.minimum.reduceat(part, edges)
    rises = 4 * np.maximum.reduceat(np.abs(np.gradient(part)), edges)
    return np.r_[0, ranges[::2]], np.r_[0, rises[::2]]


def _against_usual(waves: Floats, weights: Floats) -> list[Floats]:
    """For each beat's wave, in a lead whose complexes are 1 high:

    its correlation with the usual wave; how far it is from that; the same, in units of the usual beats' own scatter;
    how far the usual wave stands out of that scatter; and the usual wave's size.
    """
    usual = weights @ waves
    size = np.mean(usual**2) + 1e-6
    distance = np.mean((waves - usual) ** 2, axis=1) + 1e-6
    scatter = np.exp(weights @ np.log(distance))
    correlation = np.mean(waves * usual, axis=1) / np.sqrt(size * (np.mean(waves**2, axis=1) + 1e-6))
    ones = np.ones(len(waves))
    return [
        np.arctanh(0.97 * correlation) - 1,
        np.log(distance + 1e-5) / 3 + 2,
        np.log((distance + 1e-5) / (scatter + 1e-5)) / 2,
        np.clip(np.log(size / scatter), -4, 4) / 2 * ones,
        (np.log(size) / 3 + 2) * ones,
    ]


def _centred(waves: Floats) -> Floats:
    return waves - waves.mean(axis=1, keepdims=True)


def _level(waves: Floats) -> Floats:
    """Smoothed, and without the slope of the baseline or of the last T wave."""
    ramp = np.linspace(-1, 1, waves.shape[1])
    waves = _centred(ndimage.gaussian_filter1d(waves, 1.2))
    return waves - np.outer(waves @ ramp / (ramp @ ramp), ramp)
