import numpy as np
import pytest

from analysis.report import Beats, Episode
from analysis.rhythm.figures import measure, tally, total, usable_intervals_s


def beats(times_s, **labelled):
    label = np.full(len(times_s), "normal", "U9")
    for name, indices in labelled.items():
        label[indices] = name
    return Beats(np.array(times_s, float), label, np.zeros(len(times_s), bool))


def test_intervals_stop_at_artifact_beats_and_spans():
    intervals_s = usable_intervals_s(beats(range(8), artifact=[2]), [Episode("artifact", 5.2, 5.4, 1)])
    assert np.flatnonzero(np.isfinite(intervals_s)).tolist() == [1, 4, 5, 7]


def test_burden_is_a_share_of_the_usable_time():
    figures = measure(beats(range(101)), [Episode("af", 0, 60, 1), Episode("artifact", 10, 30, 1)], 100)
    assert (figures.usable_fraction, figures.af_burden, figures.heart_rate_bpm) == (0.8, 0.5, 60)


def test_premature_beats_are_counted_among_the_usable_ones():
    figures = measure(beats(range(22), pac=[3], pvc=[6, 9], premature=[12], artifact=[20, 21]), [], 21)
    assert figures.premature == {"pac": 1, "pvc": 2, "unsure": 1, "pulseless": 0, "total": 4, "burden": 0.2}


def test_variability_leaves_out_the_intervals_around_a_premature_beat():
    times_s = np.cumsum([0, *[0.9, 1.1] * 6, 0.4, 1.6, *[0.9, 1.1] * 6])
    variability = measure(beats(times_s, pvc=[13]), [], times_s[-1]).variability
    expected = {"mean_nn_ms": 1000, "sdnn_ms": 102.15, "rmssd_ms": 200, "pnn50": 1, "sd1_ms": 144.15, "sd2_ms": 0}
    assert variability == pytest.approx(expected, abs=0.01)


def test_a_pause_stays_out_of_the_variability():
    time_s = np.r_[np.arange(30.0), np.arange(34.0, 60)]
    beats = Beats(time_s, np.full(len(time_s), "normal"), np.zeros(len(time_s), bool))
    assert measure(beats, [Episode("pause", 29, 34, 0.9)], 60).variability["rmssd_ms"] == 0


def test_the_tallies_of_stretches_add_up_to_the_whole():
    rng = np.random.default_rng(0)
    time_s = np.cumsum(rng.uniform(0.5, 1.2, 300))
    beats = Beats(time_s, rng.choice(["normal"] * 6 + ["pac", "artifact"], 300), rng.random(300) < 0.1)
    episodes = [Episode("af", 80, 130, 0.9), Episode("artifact", 190, 210, 1)]
    parts = [tally(beats, episodes, 100, (start_s, start_s + 100)) for start_s in (0, 100, 200)]
    assert vars(total(parts)) == pytest.approx(vars(tally(beats, episodes, 300)))


def test_scraps_of_signal_give_no_heart_rate():
    times_s = np.concatenate([start_s + np.arange(10) / 3 for start_s in (0, 40, 80)])
    artifacts = [Episode("artifact", start_s + 3, start_s + 40, 1) for start_s in (0, 40, 80)]
    figures = measure(beats(times_s), artifacts, 120)
    assert (figures.heart_rate_bpm, figures.pulse_rate_bpm, figures.variability["rmssd_ms"]) == (None, None, None)


def test_one_clear_stretch_in_a_spoilt_recording_gives_a_heart_rate():
    assert measure(beats(range(16)), [Episode("artifact", 15, 120, 1)], 120).heart_rate_bpm == 60
