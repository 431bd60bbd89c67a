"""Real strips made into the hearts that Holters of patients lack: young, very slow, racing, pausing."""

import numpy as np
from numpy.random import Generator
from scipy import ndimage

from analysis.signals import Floats
from training.rhythm_strips import ATRIAL, NORMAL, UNKNOWN, VENTRICULAR, BeatStrip, Library


def draw_heart(library: Library, count: int, rng: Generator) -> BeatStrip:
    """That many beats of a varied rhythm, which may give way to another."""
    strip = _varied(library.draw(count, rng), rng)
    if count > 100 and rng.random() < 0.07:
        strip = _spliced(strip, library.draw(count, rng), rng)
    if rng.random() < 0.05:
        _add_pause(strip, int(rng.integers(1, count // 2)), rng)
    return strip


def _varied(strip: BeatStrip, rng: Generator) -> BeatStrip:
    """Another heart with the same rhythm: faster or slower, and in sinus rhythm perhaps young, or with ectopy."""
    level = np.log(strip.intervals_s)
    whole = strip.lost == 0  # a wait for lost beats stays a whole number of intervals
    strip.intervals_s *= np.exp(rng.normal(0, 0.15) + rng.uniform(-0.12, 0.08) * (level - level.mean()) * whole)
    if (strip.af == 1).all() and rng.random() < 0.12:
        _add_ectopy_to_af(strip, rng)
    if not (strip.af == 0).all() or not whole.all() or (strip.label == NORMAL).mean() <= 0.97:
        return strip
    level = np.log(strip.intervals_s)
    unrest = np.std(np.diff(level))
    kind = rng.choice(["as it is", "breathing", "dipping", "slow", "fast"], p=[0.35, 0.3, 0.17, 0.09, 0.09])
    if kind == "breathing" and unrest < 0.05:
        _breathe(strip, rng)
    elif kind == "breathing" and unrest < 0.13:  # the same swings, deeper
        swings = level - ndimage.uniform_filter1d(level, 9)
        strip.intervals_s *= np.exp(rng.uniform(0, min(0.15 / unrest - 1, 1)) * swings)
    elif kind == "dipping" and unrest < 0.07:
        strip.intervals_s *= dipping_intervals_s(len(level), rng) / strip.intervals_s.mean()
        return strip
    elif kind == "slow":
        strip.intervals_s *= slowing(len(level), rng) * rng.uniform(1.3, 3.6) / strip.intervals_s.mean()
    elif kind == "fast":
        strip.intervals_s *= rng.uniform(0.32, 0.52) / strip.intervals_s.mean()
    if rng.random() < (0.5 if kind == "as it is" else 0.1):
        _add_ectopy(strip, rng)
    if strip.intervals_s.mean() > 0.55 and rng.random() < 0.1:
        _add_run(strip, rng)
    return strip


def _spliced(first: BeatStrip, second: BeatStrip, rng: Generator) -> BeatStrip:
    """One rhythm giving way to another, since real onsets and ends of AF are few. AF often ends in a pause."""
    at = int(rng.integers(1, len(first.af) // 2))
    if first.af[at] + second.af[at] != 1:
        return first
    strip = first[:at].followed_by(second[at:])
    if first.af[at] == 1 and rng.random() < 0.4:
        _add_pause(strip, at, rng)
    return strip


def _wander(count: int, every: int, spread: float, rng: Generator) -> Floats:
    """A factor that drifts about 1, changing course after so many beats."""
    knots = np.linspace(0, count, count // every + 2)
    return np.exp(np.interp(np.arange(count), knots, rng.normal(0, spread, len(knots))))


def _breathe(strip: BeatStrip, rng: Generator) -> None:
    """Sinus arrhythmia as in the young: uneven breaths, and a slower wave."""
    count = len(strip.label)
    strip.intervals_s *= max(1, rng.uniform(0.65, 1.25) / float(strip.intervals_s.mean()))
    pace, depth = _wander(count, 4, 0.15, rng), _wander(count, 4, 0.3, rng)
    breath = np.cumsum(strip.intervals_s * pace) * 2 * np.pi / (2.9 * 3 ** rng.random() ** 1.5) + rng.uniform(0, 7)
    slow = np.cumsum(strip.intervals_s * pace[::-1]) * 2 * np.pi / rng.uniform(9, 16) + rng.uniform(0, 7)
    depth *= rng.uniform(0.02, 0.18) * min(float(strip.intervals_s.mean()), 1) ** 2  # the vagus slows and swings alike
    swing = depth * np.sin(breath + rng.uniform(0, 0.6) * np.sin(breath)) + rng.uniform(0, 0.06) * np.sin(slow)
    strip.intervals_s *= np.exp(swing + rng.normal(0, rng.uniform(0, 0.015), count))


def dipping_intervals_s(count: int, rng: Generator) -> Floats:
    """Deep sinus arrhythmia in a slow heart: a plateau, from which each breath in takes a beat or two."""
    plateau_s = rng.uniform(1, 1.6)
    clock_s = 0.88 * plateau_s * np.arange(count)
    breaths = count // 2 + 2
    breaths_s = np.cumsum(rng.uniform(4, 10) * np.exp(rng.normal(0, rng.uniform(0.08, 0.4), breaths))) - 5
    depths = rng.uniform(0.2, 0.55) * np.clip(rng.normal(1, 0.2, breaths), 0.3, 1.2)
    widths_s = rng.uniform(0.6, 1.3) * np.exp(rng.normal(0, 0.25, breaths))
    since = (clock_s[:, None] - breaths_s) / widths_s
    since = np.where(since > 0, since * rng.uniform(0.8, 1.6), since)  # the vagus can return within one beat
    dips = (depths * np.exp(-0.5 * since**2)).max(axis=1)
    return plateau_s * np.exp(-dips) * _wander(count, 8, 0.03, rng)


def slowing(count: int, rng: Generator) -> Floats:
    """Factors for a slow heart that stays so, or that comes down to it over some beats."""
    factors = _wander(count, 5, rng.uniform(0, 0.07), rng)
    if rng.random() < 0.5:
        start = int(rng.integers(count // 2))
        factors *= np.interp(np.arange(count), [start, start + rng.uniform(3, 15)], [rng.uniform(0.3, 0.7), 1])
    return factors


def _add_pause(strip: BeatStrip, at: int, rng: Generator) -> None:
    """The heart stops. Unlike a device that loses beats, it mostly slows before it and recovers slowly after."""
    distance = np.arange(len(strip.label)) - at
    before, after = rng.uniform(-0.3, 0.5), rng.uniform(-0.1, 0.9)
    slower = np.where(distance < 0, max(before, 0), max(after, 0)) * np.exp(-np.abs(distance) / rng.uniform(1, 5))
    strip.intervals_s *= np.exp(slower * (strip.af == 0))
    strip.intervals_s[at] = 2.6 * 3.4 ** rng.random()
    strip.lost[at] = 0


def _add_ectopy(strip: BeatStrip, rng: Generator) -> None:
    """Premature beats from one focus, in patterns that come and go, or at random."""
    origin = ATRIAL if rng.random() < 0.5 else VENTRICULAR
    coupling = rng.uniform(0.52, 0.8 if origin == ATRIAL else 0.9)
    spread = rng.uniform(0.005, 0.05 if origin == ATRIAL else 0.025)
    reset, period, loyalty = rng.uniform(1, 1.25), rng.integers(2, 6), rng.uniform(0.3, 1.2)
    at = rng.integers(6) if rng.random() < 0.6 else rng.integers(len(strip.label) // 3)
    while at < len(strip.label) - 1:
        share = min(coupling + rng.normal(0, spread), 0.86 if origin == ATRIAL else 0.93)
        strip.intervals_s[at] *= share
        strip.intervals_s[at + 1] *= min(reset, 2 - share) if origin == ATRIAL else 2 - share
        strip.label[at] = origin
        at += period if rng.random() < loyalty else rng.integers(2, 12)


def _add_ectopy_to_af(strip: BeatStrip, rng: Generator) -> None:
    """A ventricular focus fires at a fixed time after a beat, unless the next one is conducted sooner."""
    count = len(strip.label)
    strip.intervals_s *= max(1, rng.uniform(0.6, 1.1) / float(strip.intervals_s.mean()))
    coupled_s = rng.uniform(0.42, 0.6) + rng.normal(0, rng.uniform(0.005, 0.025), count)
    fires = (rng.random(count) < rng.uniform(0.1, 0.6)) & (strip.intervals_s > coupled_s)
    for at in range(1, count - 1):
        fires[at] &= not fires[at - 1]
    strip.intervals_s[np.roll(fires, 1)] *= rng.uniform(1, 1.25)
    strip.intervals_s[fires] = coupled_s[fires]


def _add_run(strip: BeatStrip, rng: Generator) -> None:
    """A regular tachycardia that starts and stops at once."""
    start = int(rng.integers(len(strip.label) // 2))
    stop = min(start + int(4 * 20 ** rng.random()), len(strip.label) - 1)
    strip.intervals_s[start:stop] = rng.uniform(0.28, 0.48) * np.exp(rng.normal(0, rng.uniform(0, 0.03), stop - start))
    strip.intervals_s[stop] *= rng.uniform(1, 1.5)
    strip.label[start:stop] = UNKNOWN
