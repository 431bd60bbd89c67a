"""What the pulse network reads of each pulse, besides its time: its size, its form and the diastole before it."""

import numpy as np
from scipy import ndimage

from analysis.pulse.beats import certainty, heights
from analysis.pulse.channel import PulseChannel
from analysis.pulse.conditioning import RATE_HZ, STEP
from analysis.signals import Floats

_AROUND = np.arange(-8, 21)  # samples about the steepest upstroke
_UPSTROKE = 17  # the first so many of them
_SYSTOLE, _FOOT = 10, 6  # samples after an upstroke, and before the next, between which lies diastole
_NEAR = 15  # beats


def relative_heights(channel: PulseChannel, times_s: Floats) -> Floats:
    """Each pulse's height as a share of its full-sized neighbours', from 0 to 2."""
    rises = heights(channel, times_s)
    return np.clip(rises / _full(rises), 0, 2)


def shapes(channel: PulseChannel, times_s: Floats) -> Floats:
    """Shape (beats, features), each of about unit size. Most are relative, since every sensor has its own filter."""
    values = np.nan_to_num(channel.wave.values)
    slope = np.gradient(values)
    position = np.clip((times_s - channel.wave.start_s) * RATE_HZ, 0, len(values) - 1)
    at = position.astype(int)
    around = np.clip(at[:, None] + _AROUND, 0, len(values) - 2)
    between = (position - at)[:, None]
    pulses = values[around] * (1 - between) + values[around + 1] * between
    upstrokes = np.diff(pulses[:, :_UPSTROKE])

    rises = heights(channel, times_s)
    full = _full(rises)
    own = np.maximum(rises, 0.1 * full)
    feet = pulses[:, :9].min(axis=1)
    steepness = np.maximum(upstrokes.max(axis=1), 1e-6)
    full_steepness = _full(steepness)

    def most_in_diastole(samples: Floats, step: int = 1) -> Floats:
        ends = np.maximum(at - _FOOT, 0)
        starts = np.minimum(np.r_[0, at[:-1] + _SYSTOLE], ends)
        return np.maximum.reduceat(samples, np.c_[starts, ends].ravel() // step)[::2]

    bump = most_in_diastole(slope) / full_steepness
    fall = most_in_diastole(-slope) / full_steepness
    columns = [
        4 * channel.noise[at // STEP],
        4 * most_in_diastole(channel.noise, STEP),
        4 * (1 - certainty(channel.beat, at)),
        3 * np.sqrt(most_in_diastole(channel.beat)),
        2 * rises / full - 1.6,
        np.arcsinh(5 * np.diff(rises, prepend=rises[0]) / full),
        np.log(full / np.median(full)),
        3 * _unusual(np.log(steepness / own)),
        _unlikeness(upstrokes),
        _unlikeness(pulses),
        3 * _unusual(feet) / full,
        3 * _unusual(feet + rises) / full,
        *(2 * _unusual(np.clip((pulses[:, late] - feet) / own, -2, 2)) for late in (18, 24)),
        2 * bump,
        4 * _unusual(bump),
        4 * _unusual(fall),
    ]
    return np.clip(np.stack(columns, axis=-1, dtype=np.float32), -4, 4)


def _full(sizes: Floats) -> Floats:
    """The size of the full beats nearby, even where every other one is weak."""
    return np.maximum(ndimage.uniform_filter1d(ndimage.maximum_filter1d(sizes, 2), 7), 1e-6)


def _unusual(values: Floats) -> Floats:
    return values - ndimage.uniform_filter1d(values, 7)


def _unlikeness(pulses: Floats) -> Floats:
    """How poorly each row correlates with the mean of the rows about it, on a scale that spreads out the good ones."""
    pulses = pulses - pulses.mean(axis=1, keepdims=True)
    pulses /= np.linalg.norm(pulses, axis=1, keepdims=True) + 1e-9
    template = ndimage.uniform_filter1d(pulses, _NEAR, axis=0)
    correlation = (pulses * template).sum(axis=1) / (np.linalg.norm(template, axis=1) + 1e-9)
    return 0.7 * np.log(1.003 - correlation) + 2.5
