"""How much a sampled signal looks like a pulse or an ECG. Only the shape of its beats counts, never their rhythm."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import maximum_filter1d

from analysis.signals import Floats

WINDOW_S, SHORTEST_WINDOW_S, MAX_WINDOWS = 8, 3, 24
GRID_HZ = 100  # every window is brought to this rate
PULSE_BAND_HZ, QRS_BAND_HZ, HISS_BAND_HZ = (0.5, 8.0), (8.0, 30.0), (32.0, 47.0)
NEAREST_BEAT_S = 0.22
FAINT, CLEAR = 0.25, 0.5  # a likeness that is more than chance, and one that settles a doubt
TINY = 1e-200


@dataclass(frozen=True)
class Look:
    """`likeness` and the beats' `sameness` run to 1. `upstroke_s` is the time at over half the steepest slope."""

    kind: str
    likeness: float = 0.0
    bpm: float = 0.0
    upstroke_s: float = 0.0
    sameness: float = 0.0


def as_pulse(values: Floats, rate_hz: float) -> Look:
    """A pulse rises faster than it falls, so its slope is skewed. Failing that, its beats are at least all alike.

    Noise and drift are neither. Breathing rises more slowly, and a runner's steps come faster.
    """
    spectra, hz, size = _spectra(values, rate_hz)
    if not len(spectra):
        return Look("waveform")
    slopes = np.fft.irfft(spectra * _within(hz, PULSE_BAND_HZ) * 1j * hz, size)
    skew = float(_moments(slopes, 3).clip(-2, 2).mean())
    steep_share, bpm, sameness = _peaks(slopes if skew > 0 else -slopes)
    upstroke_s = 60 * steep_share / max(bpm, 1)
    fast_share = _qrs_share(spectra, hz)
    alike = np.interp(sameness, [0.85, 0.95], [0, 0.45]) if fast_share < 0.1 else 0
    likeness = max(np.interp(abs(skew), [0.1, 0.95], [0, 1]), alike) * np.interp(fast_share, [0.3, 0.6], [1, 0])
    likeness *= np.interp(upstroke_s, [0.24, 0.3], [1, 0]) * np.interp(bpm, [15, 28, 125, 190], [0, 1, 1, 0.5])
    return Look("waveform", float(likeness), bpm, upstroke_s, sameness)


def as_ecg(values: Floats, rate_hz: float) -> Look:
    """An ECG has power far above a pulse's band, in spikes that keep coming and are wider than a glitch."""
    spectra, hz, size = _spectra(values, rate_hz)
    if not len(spectra) or rate_hz < 2 * QRS_BAND_HZ[1]:
        return Look("ecg")
    fast = np.fft.irfft(spectra * _within(hz, QRS_BAND_HZ), size)
    bpm = _peaks(np.abs(fast))[1]
    highest_hz = np.multiply(HISS_BAND_HZ, min(1, rate_hz / GRID_HZ))
    hiss, qrs = (np.mean(np.abs(spectra[:, _within(hz, band)]) ** 2, axis=1) for band in (highest_hz, QRS_BAND_HZ))
    likeness = np.interp(np.median(_moments(fast, 4)), [3.5, 6], [0, 1])
    likeness *= np.interp(_qrs_share(spectra, hz), [0.02, 0.08], [0, 1])
    likeness *= np.interp(np.median(hiss / (qrs + TINY)), [0.35, 0.7], [1, 0])
    likeness *= np.interp(bpm, [15, 28], [0, 1])
    return Look("ecg", float(likeness), bpm)


def slowed_by(colours: list[Floats], played_hz: float) -> int:
    """1, or 4 or 8 for a video in slow motion. A slow heart's pulse still rises quickly, and a slowed one does not."""
    looks = {n: [as_pulse(own, n * played_hz) for own in colours] for n in (1, 4, 8)}
    if any(k.likeness > FAINT and (k.bpm > 55 or k.upstroke_s < 0.13) and k.sameness > 0.8 for k in looks[1]):
        return 1
    clear = [(n, k) for n in (4, 8) for k in looks[n] if k.likeness > CLEAR and k.sameness > 0.85]
    fitting = [(abs(np.log(k.bpm / 72)), n) for n, k in clear if 0.062 < k.upstroke_s < 0.2 and 40 < k.bpm < 160]
    return min(fitting, default=(0, 1))[1]


def _spectra(values: Floats, rate_hz: float) -> tuple[np.ndarray, Floats, int]:
    """Of windows from all over the recording, so that any length costs the same; and a window's size on the grid."""
    size = min(len(values), round(WINDOW_S * rate_hz))
    if size < max(SHORTEST_WINDOW_S * rate_hz, 20):
        return np.zeros((0, 0)), np.zeros(0), 0
    starts = np.linspace(0, len(values) - size, min(MAX_WINDOWS, 2 * len(values) // size - 1)).astype(int)
    windows = values[starts[:, None] + np.arange(size)]
    windows = windows[np.isfinite(windows).mean(axis=1) > 0.3]
    if len(windows) and (missing := np.isnan(windows)).any():
        windows[missing] = np.interp(np.flatnonzero(missing), np.flatnonzero(~missing), windows[~missing])
    windows = windows[np.ptp(windows, axis=1) > 0]
    centred = windows - windows.mean(axis=1, keepdims=True)
    windows = windows[_moments(centred, 4) - _moments(centred, 3) ** 2 > 1.1]  # this is 1 for a square wave
    windows = windows - np.linspace(windows[:, 0], windows[:, -1], size, axis=1)
    return np.fft.rfft(windows), np.fft.rfftfreq(size, 1 / rate_hz), round(size / rate_hz * GRID_HZ)


def _peaks(windows: Floats) -> tuple[float, float, float]:
    """The share of the time spent in tall peaks, how many come in a minute, and how like their mean they are."""
    reach = round(NEAREST_BEAT_S * GRID_HZ)
    tall = windows > 0.5 * np.percentile(windows, 98, axis=1, keepdims=True)
    tops = tall & (windows == maximum_filter1d(windows, 2 * reach + 1))
    beats = windows.take(np.flatnonzero(tops)[:, None] + np.arange(-reach, 2 * reach), mode="clip")
    beats /= np.linalg.norm(beats, axis=1, keepdims=True) + TINY
    usual = beats.sum(axis=0)
    sameness = np.median(beats @ usual) / (np.linalg.norm(usual) + TINY) if len(beats) > 5 else 0
    return float(tall.mean()), float(tops.mean() * GRID_HZ * 60), float(sameness)


def _qrs_share(spectra: np.ndarray, hz: Floats) -> float:
    slow, fast = (np.sum(np.abs(spectra * _within(hz, band)) ** 2, axis=1) for band in (PULSE_BAND_HZ, QRS_BAND_HZ))
    return float(np.median(fast / (slow + fast + TINY)))


def _moments(windows: Floats, order: int) -> Floats:
    return np.mean((windows / (windows.std(axis=1, keepdims=True) + TINY)) ** order, axis=1)


def _within(hz: Floats, band: tuple[float, float] | Floats) -> np.ndarray:
    return (hz >= band[0]) & (hz <= band[1])
