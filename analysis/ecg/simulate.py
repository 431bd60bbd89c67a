"""Simulated ECGs, for the demo and the tests. They exercise the plumbing, and support no claim of accuracy."""

from datetime import datetime
from pathlib import Path

import numpy as np
from scipy import signal

from analysis.signals import Floats
from analysis.simulate import Heart, Spans

# Each wave is a bell curve: its time after the R peak in seconds, its spread in seconds, and its height in millivolts.
_SINUS_P = ((-0.16, 0.022, 0.12),)
_ECTOPIC_P = ((-0.13, 0.018, -0.08),)
_NARROW_QRS = ((-0.026, 0.008, -0.09), (0.0, 0.011, 1.0), (0.028, 0.009, -0.22))
_WIDE_QRS = ((0.0, 0.028, 1.3), (0.07, 0.024, -0.45))
_WAVES = {
    "normal": _SINUS_P + _NARROW_QRS,
    "pac": _ECTOPIC_P + _NARROW_QRS,
    "af": _NARROW_QRS,
    "pvc": _WIDE_QRS,
}
_F_WAVE_HZ = 6.0
_WATCH_RATE_HZ = 512


def millivolts(beats: Heart, rate_hz: float = 250, noisy: Spans = (), lead_off: Spans = (), seed: int = 0) -> Floats:
    """One upright lead, with its R peaks at the heart's times.

    Sinus beats have a P wave, PACs an inverted one, and AF has f-waves in its place. PVCs are wide, with an inverted
    T wave. The lead is drowned during the `noisy` spans and flat during the `lead_off` ones.
    """
    rng = np.random.default_rng(seed)
    times_s = np.arange(round(beats.duration_s * rate_hz)) / rate_hz
    breathing = np.sin(2 * np.pi * times_s / 4.3)
    lead = np.zeros(len(times_s))
    fibrillating = np.zeros(len(times_s), bool)
    intervals_s = np.diff(beats.times_s, prepend=beats.times_s[:1] - 0.8)
    for time_s, interval_s, label in zip(beats.times_s, intervals_s, beats.labels, strict=True):
        near = slice(*np.searchsorted(times_s, [time_s - 0.3, time_s + 0.6]))
        t_wave = (0.27, 0.06, -0.45) if label == "pvc" else (0.27 * np.sqrt(min(interval_s, 1.1)), 0.045, 0.26)
        for delay_s, spread_s, height in (*_WAVES[label], t_wave):
            lead[near] += height * np.exp(-0.5 * ((times_s[near] - time_s - delay_s) / spread_s) ** 2)
        if label == "af":
            fibrillating[slice(*np.searchsorted(times_s, [time_s - interval_s, time_s]))] = True

    f_waves = _band_noise(rng, len(lead), rate_hz, (_F_WAVE_HZ - 1, _F_WAVE_HZ + 1))
    lead = lead * (1 + 0.04 * breathing) + 0.06 * breathing + 0.03 * f_waves * fibrillating
    lead += 0.008 * _band_noise(rng, len(lead), rate_hz, (1, 40))
    for span in noisy:
        part = slice(*np.searchsorted(times_s, span))
        lead[part] += 0.9 * _band_noise(rng, len(lead[part]), rate_hz, (0.5, 25))
    for span in lead_off:
        lead[slice(*np.searchsorted(times_s, span))] = 0
    return lead


def write_watch_csv(
    path: Path, beats: Heart, recorded_at: datetime | None = None, noisy: Spans = (), seed: int = 0
) -> Path:
    """The ECG in the layout of an Apple Watch's export: a header, then microvolts at 512 Hz."""
    header = [
        "Name,Simulated Patient",
        'Date of Birth,"Jan 1, 1950"',
        f"Recorded Date,{recorded_at:%Y-%m-%d %H:%M:%S %z}".rstrip() if recorded_at else "Recorded Date,",
        "Classification,",
        "Symptoms,",
        "Software Version,1.90",
        'Device,"Simulated"',
        f"Sample Rate,{_WATCH_RATE_HZ} hertz",
        "",
        "",
        "Lead,Lead I",
        "Unit,µV",
        "",
    ]
    microvolts = 1000 * millivolts(beats, _WATCH_RATE_HZ, noisy, seed=seed)
    np.savetxt(path, microvolts, fmt="%.3f", header="\n".join(header), comments="", encoding="utf-8")
    return path


def _band_noise(rng: np.random.Generator, count: int, rate_hz: float, band_hz: tuple[float, float]) -> Floats:
    """Noise within a band, with an RMS of 1."""
    band = signal.butter(2, np.minimum(band_hz, (0.3 * rate_hz, 0.45 * rate_hz)), "band", fs=rate_hz, output="sos")
    noise = signal.sosfilt(band, rng.normal(size=count))
    return noise / noise.std()
