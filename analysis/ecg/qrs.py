"""QRS complexes from the energy of the lead's slope, as Pan and Tompkins (1985) find them."""

import numpy as np
from scipy import ndimage, signal

from analysis.ecg.conditioning import RATE_HZ
from analysis.signals import Floats, Ints

_BAND = signal.butter(2, [6, 22], "band", fs=RATE_HZ, output="sos")
_BLOCK = 2 * RATE_HZ


def find_qrs(values: Floats) -> tuple[Ints, Floats]:
    """The sample of each complex, and its likeness in shape to the most alike of its neighbours, up to 1."""
    band = signal.sosfiltfilt(_BAND, values)
    energy = np.sqrt(np.maximum(ndimage.gaussian_filter1d(band**2, 0.03 * RATE_HZ), 0))
    tallest = np.maximum.reduceat(energy, np.arange(0, len(energy), _BLOCK))
    usual = np.repeat(ndimage.median_filter(tallest, 9, mode="mirror"), _BLOCK)[: len(energy)]
    peaks, _ = signal.find_peaks(energy, height=0.33 * usual + 1e-6, distance=0.25 * RATE_HZ)
    if len(peaks) < 4:
        return peaks[:0], np.empty(0)
    shapes = values.take(peaks[:, None] + np.arange(-20, 30), mode="clip")
    shapes -= shapes.mean(axis=1, keepdims=True)
    shapes /= np.linalg.norm(shapes, axis=1, keepdims=True) + 1e-9
    likeness = [(shapes * np.roll(shapes, by, axis=0)).sum(axis=1) for by in (-2, -1, 1, 2)]
    return peaks, np.max(likeness, axis=0)
