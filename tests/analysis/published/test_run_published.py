"""What holds for all five methods."""

import json
from dataclasses import asdict

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from analysis import simulate
from analysis.published import METHODS, chong2015, krivoshei2017, lee2013, run_published
from analysis.report import VERDICTS
from analysis.signals import COLOURS, BeatSeries, Pulse, Wave

NO_BEATS = BeatSeries.unbroken(np.empty(0))
A_MINUTE = BeatSeries.unbroken(np.arange(60.0))
WAVE = simulate.waveform(simulate.heart(("af", 50)), 30)
seeded = settings(max_examples=60, deadline=None, derandomize=True, database=None)


def assert_sound(results):
    assert list(results) == ["lee2013", "chong2015", "chong2016", "krivoshei2017", "conroy2017"]
    for result in results.values():
        json.dumps(asdict(result), allow_nan=False)
        assert {result.verdict, *result.variants.values()} <= set(VERDICTS)
        assert result.summary.endswith(".")
        assert "nan" not in result.summary


@pytest.mark.parametrize(("rhythm", "verdict"), [("sinus", "regular"), ("af", "af")])
@pytest.mark.parametrize("waveform", [True, False])
def test_plain_rhythms_get_one_verdict_from_all_together_or_alone(sensor, rhythm, verdict, waveform):
    heart = simulate.heart((rhythm, 300))
    beats = BeatSeries.unbroken(heart.times_s)
    signal = sensor(simulate.waveform(heart)) if waveform else beats
    results = run_published(signal, beats, None)
    assert_sound(results)
    assert {result.verdict for result in results.values()} == {verdict}
    assert results == {name: analyze(signal) for name, analyze in METHODS.items()}
    assert all(("beat times alone" in result.notes[0]) != waveform for result in results.values() if result.notes)


@pytest.mark.parametrize("name", METHODS)
def test_lone_intervals_between_gaps_are_no_rhythm(beats_of, name):
    assert METHODS[name](beats_of([0.8, np.nan] * 500)).verdict == "inconclusive"


def test_no_method_gives_a_verdict_where_the_detector_found_no_pulse(sensor):
    shaking = sensor(simulate.waveform(simulate.heart(("sinus", 120)), motion=[(0, 120)]))
    assert lee2013.analyze(shaking).verdict == "af"
    results = run_published(shaking, NO_BEATS, None)
    assert {verdict for result in results.values() for verdict in (result.verdict, *result.variants.values())} == {
        "inconclusive"
    }
    assert results["lee2013"].statistics["rmssd"] > 0.115


def test_methods_without_a_test_for_movement_say_so_when_much_is_unreadable(sensor):
    results = run_published(sensor(simulate.waveform(simulate.heart(("sinus", 120)))), A_MINUTE, None)
    warned = {name for name, result in results.items() if any("no readable pulse" in note for note in result.notes)}
    assert warned == METHODS.keys() - {"chong2016"}


@pytest.mark.parametrize(("channel", "verdict"), [("ear", "regular"), ("finger", "af")])
def test_a_sensors_channel_is_the_detectors(channel, verdict):
    samples = np.column_stack([simulate.waveform(simulate.heart((rhythm, 60)), 30) for rhythm in ("sinus", "af")])
    pulse = Pulse(np.arange(1800) / 30, samples, ("ear", "finger"))
    assert run_published(pulse, A_MINUTE, Wave(np.empty(0), 50, 0, channel))["lee2013"].verdict == verdict


@pytest.mark.parametrize("rate_hz", [0.001, 4, 30, 125, 1e9])
@pytest.mark.parametrize(
    "samples",
    [[], [1], [1, 2], [0] * 9000, [np.nan] * 9000, range(9000), [0] * 4000 + [1] * 4000, [1e308, -1e308] * 999],
    ids=["none", "one", "two", "flat", "missing", "ramp", "step", "huge"],
)
def test_a_signal_without_a_pulse_is_inconclusive(sensor, samples, rate_hz):
    results = run_published(sensor(np.array(samples), rate_hz), A_MINUTE, None)
    assert_sound(results)
    assert {result.verdict for result in results.values()} == {"inconclusive"}


@seeded
@given(
    scale=st.sampled_from([1e-320, 1e-30, 1, 100, 1e11]),
    rate_hz=st.sampled_from([5, 30, 100]),
    length=st.integers(0, len(WAVE)),
    is_camera=st.booleans(),
    faults=st.lists(st.tuples(st.integers(0, 4), st.integers(0, len(WAVE)), st.integers(1, 400), st.floats())),
)
def test_no_damage_to_a_waveform_raises_or_warns(scale, rate_hz, length, is_camera, faults):
    table = np.c_[np.arange(len(WAVE)) / rate_hz, np.outer(1 + WAVE, [scale] * 4)][:length]
    for column, start, size, value in faults:
        table[start : start + size, column] = value
    pulse = Pulse(table[:, 0], table[:, 1:4], COLOURS, is_camera, {"luma_gradient": table[:, 4]})
    assert_sound(run_published(pulse, A_MINUTE, None))


@seeded
@given(
    intervals_s=arrays(float, st.integers(0, 200), elements=st.floats(0, 3.5)),
    strays=st.lists(st.floats(), max_size=4),
    gaps=st.sampled_from([2, 3, 25, 1000]),
)
def test_no_series_of_beats_raises_or_warns(intervals_s, strays, gaps):
    times_s = np.append(np.cumsum(intervals_s), strays)
    beats = BeatSeries(times_s, np.arange(len(times_s)) % gaps > 0)
    assert_sound(run_published(beats, beats, None))
    lee2013.window_statistics(times_s)
    lee2013.over_time(beats)
    chong2015.trajectories(beats)
    krivoshei2017.ellipse(beats)
