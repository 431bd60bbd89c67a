"""Simulated heartbeats, pulse waves and fingertip videos, for the demo and the tests.

They exercise the plumbing. They support no claim of accuracy.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import av
import numpy as np
from scipy import signal

from analysis.report import PATTERNS, Labels
from analysis.signals import Floats

Spans = Sequence[tuple[float, float]]

# The intervals before and after a premature beat, as shares of the sinus interval. A PAC resets the
# sinus node; a PVC does not, so its pause makes up for it in full.
PREMATURE_TIMING = {"pac": (0.7, 1.08), "pvc": (0.66, 1.34)}
AF_RATE_BPM = 100
SINUS_RATE_BPM = 70
RUN_RATE_BPM = 170


@dataclass(frozen=True)
class Heart:
    """What a simulated heart did."""

    times_s: Floats
    labels: Labels
    duration_s: float


def heart(*parts: tuple[str, float], rate_bpm: float | None = None, seed: int = 0) -> Heart:
    """Heartbeats for (rhythm, seconds) parts in a row.

    A rhythm is "sinus", "af", "pause", "fast_run", or an origin with a pattern, such as "pvc bigeminy".
    """
    rng = np.random.default_rng(seed)
    times, labels, end_s = [0.4], ["normal"], 0.0
    for rhythm, seconds in parts:
        end_s += seconds
        while times[-1] < end_s:
            for interval_s, label in _cycle(rhythm, times[-1], seconds, rate_bpm, rng):
                times.append(times[-1] + interval_s)
                labels.append(label)
    count = np.searchsorted(times, end_s - 0.3)
    return Heart(np.array(times[:count]), np.array(labels[:count]), end_s)


def _cycle(
    rhythm: str, now_s: float, seconds: float, rate_bpm: float | None, rng: np.random.Generator
) -> list[tuple[float, str]]:
    """The next few (interval, label) of a rhythm."""
    if rhythm == "pause":
        return [(seconds, "normal")]
    if rhythm == "fast_run":
        return [(60 / RUN_RATE_BPM * (1 + rng.normal(0, 0.007)), "normal")]
    if rhythm == "af":
        mean_s = 60 / (rate_bpm or AF_RATE_BPM)
        return [(mean_s * (0.58 + rng.gamma(3.5, 0.12)), "af")]
    breathing = 0.025 * np.sin(2 * np.pi * now_s / 4.3) + 0.02 * np.sin(2 * np.pi * now_s / 11)
    sinus_s = 60 / (rate_bpm or SINUS_RATE_BPM) * (1 + breathing)
    shares = [(1.0, "normal")]
    if rhythm != "sinus":
        origin, pattern = rhythm.split()
        before, after = PREMATURE_TIMING[origin]
        shares = [(before, origin), (after, "normal"), *shares * (PATTERNS[pattern] - 2)]
    return [(sinus_s * (share + rng.normal(0, 0.007)), label) for share, label in shares]


def waveform(beats: Heart, rate_hz: float = 100, motion: Spans = (), seed: int = 0) -> Floats:
    """A fingertip pulse about 1 high, systole upwards, shaken during the `motion` spans."""
    rng = np.random.default_rng(seed)
    times_s = np.arange(round(beats.duration_s * rate_hz)) / rate_hz
    wave = 0.15 * np.sin(2 * np.pi * times_s / 4.3) + rng.normal(0, 0.01, len(times_s))
    intervals_s = np.diff(beats.times_s, prepend=beats.times_s[:1] - 0.8)
    # A heart that had less time to fill ejects less, and less again when the beat starts in a ventricle.
    heights = np.clip(intervals_s / np.median(intervals_s), 0.5, 1.2) * np.where(beats.labels == "pvc", 0.7, 1)
    for time_s, height in zip(beats.times_s, heights, strict=True):
        near = slice(*np.searchsorted(times_s, [time_s - 0.3, time_s + 2]))
        since_s = times_s[near] - time_s
        systole = np.exp(-np.maximum(since_s - 0.08, 0) / 0.28) / (1 + np.exp(-since_s / 0.025))
        wave[near] += height * (systole + 0.1 * np.exp(-(((since_s - 0.36) / 0.07) ** 2)))
    band = signal.butter(2, [0.4, min(5, 0.4 * rate_hz)], "band", fs=rate_hz, output="sos")
    for span in motion:
        shaken = slice(*np.searchsorted(times_s, span))
        shake = signal.sosfilt(band, rng.normal(size=len(wave[shaken])))
        wave[shaken] += 1.5 * shake / shake.std()
    return wave


def write_csv(path: Path, beats: Heart, rate_hz: float = 100, motion: Spans = ()) -> Path:
    """The pulse as a sensor would save it, in the columns time_s and ppg."""
    wave = 2000 + 400 * waveform(beats, rate_hz, motion)
    table = np.c_[np.arange(len(wave)) / rate_hz, wave]
    np.savetxt(path, table, fmt=["%.4f", "%.1f"], delimiter=",", header="time_s,ppg", comments="")
    return path


def write_video(
    path: Path,
    beats: Heart,
    rate_hz: int = 30,
    size: tuple[int, int] = (96, 64),
    codec: str = "libx264",
    motion: Spans = (),
    uncovered: Spans = (),
) -> Path:
    """A lit fingertip, or a grey room during the `uncovered` spans. The suffix picks the container."""
    rng = np.random.default_rng(0)
    y, x = np.mgrid[-1 : 1 : size[1] * 1j, -1 : 1 : size[0] * 1j]
    glow = (1 - 0.15 * (x**2 + y**2))[..., None] * [215, 48, 18]
    room = (120 + 70 * np.sign(np.sin(9 * x) * np.sin(7 * y)))[..., None] * [0.9, 1, 1.05]
    with av.open(str(path), "w") as container:
        stream = container.add_stream(codec, rate=rate_hz, options={"crf": "12"})
        assert isinstance(stream, av.VideoStream)
        stream.width, stream.height = size
        stream.pix_fmt = "yuv420p"
        for index, level in enumerate(waveform(beats, rate_hz, motion)):
            lifted = any(start_s <= index / rate_hz < end_s for start_s, end_s in uncovered)
            picture = room if lifted else glow * (1 - level * np.array([0.025, 0.06, 0.02]))
            pixels = np.clip(picture + rng.random((*x.shape, 1)), 0, 255).astype(np.uint8)
            container.mux(stream.encode(av.VideoFrame.from_ndarray(pixels, format="rgb24")))
        container.mux(stream.encode())
    return path
