"""Which channel holds the best pulse, which way up it is, and what the wave network makes of it."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from analysis import network
from analysis.limits import LOWEST_PULSE_RATE_HZ
from analysis.pulse.conditioning import RATE_HZ, STEP, features, filtered, resample
from analysis.signals import Floats, Pulse, Wave

LONGEST_S = 8 * 86_400  # what lies beyond is reported as a gap
_PROBE_STEPS = 250  # 20 s
_PROBES = 8
_CAMERA_LEANING = 4.0  # log odds


@dataclass(frozen=True)
class PulseChannel:
    """A wave, the probability of a beat at each sample, and its noise from 0 to 1 at each step of the network.

    Noise is one half where the disturbance is 60% as strong as the pulse. `raw` is the wave before filtering.
    """

    wave: Wave
    raw: Floats
    beat: Floats
    noise: Floats


def choose_channel(pulse: Pulse) -> PulseChannel | None:
    """The best channel with systole upwards; None if the samples are too few or too sparse to hold a pulse."""
    span_s = min(float(np.ptp(pulse.times_s)), LONGEST_S) if len(pulse.times_s) else 0
    if span_s < 2 or pulse.rate_hz < LOWEST_PULSE_RATE_HZ:
        return None
    start_s, count = float(pulse.times_s[0]), int(span_s * RATE_HZ) // STEP * STEP

    def candidate(index: int) -> tuple[float, float, int, Floats, Floats, Floats]:
        raw = resample(pulse.times_s, pulse.samples[:, index], start_s, count)
        values = filtered(raw)
        inputs = features(values)
        # More blood lets less light through, so a camera's pulse points down.
        leaning = -_CAMERA_LEANING * np.sign((pulse.samples[:, index] > 0).mean() - 0.5) if pulse.camera else 0
        return *_score_channel(inputs, leaning), index, raw.astype(np.float32), values, inputs

    _, sign, index, raw, values, inputs = max(map(candidate, range(len(pulse.channels))), key=lambda c: c[0])
    probabilities = expit(network.load("wave")(sign * inputs))
    wave = Wave(sign * values / max(_size(values), 1e-10), RATE_HZ, start_s, pulse.channels[index])
    return PulseChannel(wave, raw, probabilities[:, :STEP].ravel(), probabilities[:, STEP])


def _size(values: Floats) -> float:
    """About the height of a pulse."""
    sample = np.abs(values[:: max(1, len(values) // 20_000)])
    return 3 * float(np.median(sample[sample > 0])) if (sample > 0).any() else 0.0


def _score_channel(inputs: Floats, leaning: float) -> tuple[float, float]:
    """A channel's merit and the sign that turns it upright, from a few stretches read both ways up."""
    live = inputs.any(axis=1)
    if not live.any():
        return -1.0, 1.0
    probe = inputs[live]
    if len(probe) > _PROBES * _PROBE_STEPS:
        starts = np.linspace(0, len(probe) - _PROBE_STEPS, _PROBES).astype(int)
        probe = probe[(starts[:, None] + np.arange(_PROBE_STEPS)).ravel()]
    as_given, inverted = (network.load("wave")(sign * probe)[:, STEP:] for sign in (1, -1))
    clear = expit(-np.minimum(as_given[:, 0], inverted[:, 0])) ** 2
    upright = float(clear @ (as_given[:, 1] - inverted[:, 1] + leaning)) >= 0
    merit = float(np.mean(expit(-(as_given if upright else inverted)[:, 0]) ** 2) * live.mean())
    return merit, 1.0 if upright else -1.0
