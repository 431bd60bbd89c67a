import numpy as np
import pytest

from analysis.pulse.beats import find_beats
from analysis.pulse.channel import PulseChannel
from analysis.signals import Wave


def channel(pulses_s, bump_s):
    """Pulses that rise by 1, and a bump that rises by a tenth, all of which the network is sure of."""
    times_s = np.arange(1000) / 50
    near = np.exp(-0.5 * ((times_s[:, None] - [*pulses_s, bump_s]) / 0.03) ** 2)
    wave = np.roll(near @ [*[1] * len(pulses_s), 0.1], 3)
    return PulseChannel(Wave(wave, 50, 0, "pulse"), wave, near.max(axis=1), np.zeros(250))


def test_a_slight_bump_within_an_ordinary_interval_is_no_beat():
    assert find_beats(channel(range(1, 19), 9.5)) == pytest.approx(range(1, 19), abs=0.01)


def test_a_slight_bump_before_a_pause_is_a_beat():
    pulses_s = [*range(1, 10), *range(11, 19)]
    assert find_beats(channel(pulses_s, 9.6)) == pytest.approx(sorted([*pulses_s, 9.6]), abs=0.01)
