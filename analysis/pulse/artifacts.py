"""The spans in which the pulse cannot be read, and why."""

import numpy as np
from scipy import ndimage

from analysis.pulse.channel import PulseChannel
from analysis.pulse.conditioning import STEP, STEP_S
from analysis.report import Episode
from analysis.signals import Bools, Floats, Pulse
from analysis.spans import runs

NOISY = 0.5
_SMOOTH_STEPS = 7
SHORTEST_ISLAND_S = 2.5  # an island between artifacts holds too few beats to trust
_LONGEST_PAUSE_S = 10  # a quiet sensor for longer has most likely come off
_LONGEST_EDGE_S = 2.5  # before a stretch's first beat or after its last
_FROZEN_STEPS = 19  # 1.5 s without the least change: no living tissue does that
_NO_FINGER, _COVERED = 0.35, 0.85  # shares of the picture that look like a lit fingertip
_CAUSE_SHARE = 0.3
_SHAKEN = 1.3  # times the pulse's own size


def find_artifacts(pulse: Pulse, channel: PulseChannel, beats_s: Floats) -> list[Episode]:
    steps = channel.raw.reshape(-1, STEP)
    times_s = channel.wave.start_s + np.arange(len(steps) + 1) * STEP_S
    coverage = _coverage(pulse, times_s[:-1])
    gap = np.isnan(steps.sum(axis=1))
    frozen = _sustained(np.ptp(steps, axis=1) < 1e-12, _FROZEN_STEPS)
    certain = gap | frozen | (coverage < _NO_FINGER)
    bad = certain | (ndimage.uniform_filter1d(channel.noise, _SMOOTH_STEPS) > NOISY)
    bad |= _beatless(bad, np.searchsorted(times_s, beats_s) - 1)
    bad = ~_sustained(~bad, round(SHORTEST_ISLAND_S / STEP_S))

    size = np.abs(np.nan_to_num(channel.wave.values)).reshape(-1, STEP).mean(axis=1)
    usual = float(size[~bad].mean()) if not bad.all() else np.inf
    causes = {
        "gap": gap,
        "no_finger": coverage < _NO_FINGER,
        "partly_covered": coverage < _COVERED,
        "clipped": _clipped(pulse, channel, times_s),
    }
    episodes = []
    for start, stop in runs(bad):
        named = (cause for cause, mask in causes.items() if mask[start:stop].mean() > _CAUSE_SHARE)
        cause = next(named, "motion" if size[start:stop].mean() > _SHAKEN * usual else "no_pulse")
        if cause == "no_pulse" and gap[start:stop].any():
            cause = "gap"
        confidence = float(np.maximum(channel.noise[start:stop], certain[start:stop]).mean())
        episodes.append(
            Episode("artifact", float(times_s[start]), float(times_s[stop]), max(confidence, NOISY), cause=cause)
        )
    return episodes


def _sustained(mask: Bools, steps: int) -> Bools:
    """The mask without its runs shorter than that."""
    result = np.zeros_like(mask)
    found = runs(mask)
    for start, stop in found[found[:, 1] - found[:, 0] >= steps]:
        result[start:stop] = True
    return result


def _beatless(bad: Bools, beat_steps: np.ndarray) -> Bools:
    """Quiet stretches that are no pause of the heart: too long for one, or not between two readable beats."""
    quiet = ~bad
    quiet[np.clip(beat_steps, 0, len(bad) - 1)] = False
    edge = np.r_[True, bad, True]
    result = np.zeros_like(bad)
    found = runs(quiet)
    for start, stop in found[(found[:, 1] - found[:, 0]) * STEP_S > _LONGEST_EDGE_S]:
        if edge[start] or edge[stop + 1] or (stop - start) * STEP_S > _LONGEST_PAUSE_S:
            result[start + 2 * (not edge[start]) : stop - 2 * (not edge[stop + 1])] = True
    return result


def _coverage(pulse: Pulse, times_s: Floats) -> Floats:
    coverage = pulse.frames.get("coverage")
    if coverage is None:
        return np.ones(len(times_s))
    return np.interp(times_s, pulse.times_s, np.nan_to_num(coverage, nan=1))


def _clipped(pulse: Pulse, channel: PulseChannel, times_s: Floats) -> Bools:
    """Where the sensor sits at the end of its range: a camera at white, or anything else at its own extreme."""
    if pulse.camera:
        level = np.interp(times_s[:-1], pulse.times_s, pulse.samples[:, pulse.channels.index(channel.wave.channel)])
        return level > 253
    raw = np.nan_to_num(channel.raw[::STEP])
    low, high = raw.min(), raw.max()
    margin = 0.002 * (high - low)
    return ((raw <= low + margin) | (raw >= high - margin)) & (high > low)
