import json

import numpy as np
import pytest

from afweb.recording_page import series
from analysis.report import KINDS, Beats, Episode
from analysis.signals import Wave

DAY_S = 86_400


def rhythm_of(intervals_s, *episodes, pulseless=()):
    time_s = np.cumsum(intervals_s)
    hidden = np.isin(np.arange(len(time_s)), pulseless)
    return series.ChartSeries(Beats(time_s, np.where(hidden, "premature", "normal"), hidden), episodes, time_s[-1] + 1)


@pytest.fixture(scope="module")
def day():
    """AF all day with one pause, 9,000 episodes, and a pulse with one tall beat."""
    rng = np.random.default_rng(0)
    intervals_s = rng.uniform(0.3, 0.9, 144_000)
    intervals_s[70_123] = 4.2
    episodes = [Episode(KINDS[index % 8], 9.6 * index, 9.6 * index + 5, 0.9) for index in range(9_000)]
    values = rng.normal(size=50 * DAY_S).astype(np.float32)
    values[1_234_567] = 20
    return rhythm_of(intervals_s, *episodes), values


@pytest.mark.parametrize("length_s", [30, 900, 3_600, DAY_S])
def test_any_window_of_a_day_is_under_a_megabyte(day, length_s):
    rhythm, values = day
    drawn = series.window(rhythm, [Wave(values[: 50 * length_s], 50, 0, "ppg")], 0, length_s, published=True)
    assert len(json.dumps(drawn, allow_nan=False)) < 1_000_000


def test_a_whole_day_keeps_its_one_pause_and_its_one_tall_pulse(day):
    rhythm, values = day
    overview = series.beats(rhythm, 0, DAY_S)
    drawn = series.window(rhythm, [Wave(values, 50, 0, "ppg")], 0, DAY_S)

    assert len(json.dumps(overview, allow_nan=False)) < 1_000_000
    assert drawn["thinned"]
    assert 4200 in overview["interval_ms"]
    assert 4200 in drawn["beats"]["interval_ms"]
    assert drawn["pulse"]["time_s"][np.argmax(drawn["pulse"]["value"])] == 1_234_567 / 50


def test_a_thinned_tachogram_shows_the_usual_intervals_as_well_as_the_extremes(day):
    intervals_ms = np.array(series.beats(day[0], 0, DAY_S)["interval_ms"], float)
    assert np.mean((intervals_ms > 450) & (intervals_ms < 750)) > 0.3


def test_a_long_window_without_a_waveform_shows_the_heart_rate():
    rate = series.window(rhythm_of([1] * 1_000 + [0.5] * 2_000), [], 0, 2_000)["rate"]
    assert (rate["value"][0], rate["value"][-1]) == (60, 120)


def test_a_short_window_has_every_beat_and_sample(day):
    rhythm, values = day
    drawn = series.window(rhythm, [Wave(values[5_000:6_500], 50, 100, "ppg")], 100, 130)
    inside = rhythm.beats.time_s[(rhythm.beats.time_s >= 100) & (rhythm.beats.time_s <= 130)]

    assert not drawn["thinned"]
    assert set(np.round(inside, 4)) <= set(drawn["beats"]["time_s"])
    assert len(drawn["pulse"]["value"]) == 1_500


def test_nothing_is_measured_across_artifact():
    rhythm = rhythm_of([1] * 10 + [2.5] + [1] * 10, Episode("artifact", 10.2, 12.2, 1, cause="motion"))
    drawn = series.window(rhythm, [], 0, 23)

    assert set(drawn["beats"]["interval_ms"]) == {None, 1000}
    assert set(drawn["poincare"]["points"]["y_ms"]) == {1000}
    assert drawn["before"]["points"]["joined"].count(False) == 2
    assert drawn["names"][0]["title"] == "Artifact: Motion"


def test_a_pattern_of_pulseless_beats_leaves_the_trajectory_when_it_is_removed():
    quadrigeminy = rhythm_of([0.8, 0.8, 0.5, 1.1] * 30, pulseless=range(2, 120, 4))
    drawn = series.window(quadrigeminy, [], 30, 60, published=True)

    assert set(drawn["poincare"]["points"]["y_ms"]) == {800, 1600}
    assert set(drawn["before"]["points"]["region"]) == {1, 2, 3}
    assert set(drawn["after"]["points"]["region"]) == {0}
    assert "the rhythm in view is even" in drawn["after"]["words"]
    assert drawn["before"]["words"] != drawn["after"]["words"]


@pytest.mark.parametrize("values", [[], [np.nan] * 50, [0] * 50])
def test_a_recording_without_beats_or_pulse_still_draws(values):
    rhythm = series.ChartSeries(Beats(np.array([]), np.array([], str), np.array([], bool)), (), 1)
    drawn = series.window(rhythm, [Wave(np.array(values, np.float32), 50, 0, "ppg")], 0, 1)

    json.dumps([drawn, series.beats(rhythm, 0, 1)], allow_nan=False)
    assert drawn["beats"]["time_s"] == []
    assert drawn["poincare"]["ellipse"] is None
