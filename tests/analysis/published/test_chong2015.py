from itertools import permutations

import numpy as np
import pytest

from analysis import simulate
from analysis.published import chong2015, turning
from analysis.published.recording import Waveform
from analysis.published.tachogram import Tachogram
from analysis.published.trajectory import find_patterns
from analysis.signals import BeatSeries

S, L = 0.8, 1.6
PAC_PAUSE = 1.4  # short of two sinus intervals


def path(beats):
    return "".join(map(str, chong2015.trajectories(beats)[0].region))


@pytest.mark.parametrize(
    ("intervals_s", "region"),
    [
        ([S, S, L], 1),
        ([S, L, S], 2),
        ([L, S, S], 3),
        ([S, S, S], 0),
        ([L, L, L], 0),
        ([L, L, S], 4),
        ([S, L, L], 5),
        ([L, S, L], 6),
    ],
)
def test_table_i(beats_of, intervals_s, region):
    point, _ = chong2015.trajectories(beats_of(intervals_s))
    assert point.region.tolist() == [region]
    drawn = [
        r.number for r in chong2015.regions(2) if r.x0_s < point.x_s[0] < r.x1_s and r.y0_s < point.y_s[0] < r.y1_s
    ]
    assert drawn == [region]


@pytest.mark.parametrize("long_s", [PAC_PAUSE, L], ids=["pac", "pvc"])
@pytest.mark.parametrize(
    ("pattern", "shorts", "regions"),
    [("bigeminy", 0, "000000"), ("trigeminy", 1, "262626"), ("quadrigeminy", 2, "123123")],
)
def test_table_ii_patterns(beats_of, pattern, shorts, regions, long_s):
    """The paper writes trigeminy as 2-4-2-4, against its own Table I."""
    cycle = [S] * shorts + [long_s]
    assert path(beats_of(cycle * 8))[:6] == regions

    beats = beats_of([S] * 10 + cycle * 30 + [S] * 10)
    result, (before, after) = chong2015.analyze(beats), chong2015.trajectories(beats)
    assert result.verdict == "ectopy"
    assert result.summary.startswith(pattern.capitalize())
    assert result.statistics[f"{pattern}_beats"] == 30
    assert set(before.pattern) == {"", pattern}
    assert set(after.region) == {0}


def test_table_ii_sinus_rhythm():
    beats = BeatSeries.unbroken(simulate.heart(("sinus", 120)).times_s)
    assert set(path(beats)) == {"0"}
    assert chong2015.analyze(beats).verdict == "regular"


def test_table_ii_af_visits_every_region_before_and_after():
    beats = BeatSeries.unbroken(simulate.heart(("af", 120), rate_bpm=75).times_s)
    for trajectory in chong2015.trajectories(beats):
        assert set(trajectory.region) >= set(range(7))
    assert chong2015.analyze(beats).verdict == "af"


def test_a_steady_pulse_is_set_aside_as_sinus_rhythm(beats_of):
    assert chong2015.analyze(beats_of([S] * 120)).statistics["sinus_share"] == 1


@pytest.mark.parametrize(
    "intervals_s",
    [[S] * 40 + [0.4, 0.4] + [S] * 40, [S] * 40 + [0.4] * 40 + [S] * 40, [L] * 60],
    ids=["a split beat", "a tachycardia at twice the rate", "a slow pulse"],
)
def test_a_steady_run_is_not_bigeminy_without_sinus_rhythm_at_half_its_interval(beats_of, intervals_s):
    assert chong2015.analyze(beats_of(intervals_s)).statistics["bigeminy_beats"] == 0


def test_a_pattern_does_not_span_a_gap(beats_of):
    before, _ = chong2015.trajectories(beats_of([S, L, S, L, S, np.nan, L, S, L, S]))
    assert "trigeminy" not in before.pattern
    assert before.joined.tolist() == [False, True, True, False, True]


def test_bigeminy_is_found_between_single_sinus_beats(beats_of):
    assert chong2015.analyze(beats_of(([L] * 5 + [S, S]) * 10)).statistics["bigeminy_beats"] == 50


def origins(tachogram, rises_s, falls_s):
    pacs, pvcs = chong2015.find_origins(tachogram, find_patterns(tachogram), rises_s, falls_s)
    return {origin for origin, mask in (("pac", pacs), ("pvc", pvcs)) if mask.any()}


@pytest.mark.parametrize(("frames", "origin"), [(48, "pvc"), (47, "pvc"), (51, "pvc"), (46, "pac"), (42, "pac")])
def test_the_trigeminy_rule_says_pvc_for_a_full_pause(beats_of, frames, origin):
    tachogram = Tachogram.of(beats_of([24 / 30, frames / 30] * 30 + [S]), whole_frames=True)
    assert origins(tachogram, *np.full((2, 62), np.nan)) == {origin}


@pytest.mark.parametrize(("rises", "origin"), [((6, 6, 6), "pac"), ((11, 6, 6), "pvc")])
def test_the_quadrigeminy_rule_says_pvc_when_the_pulse_after_the_pause_differs(sensor, rises, origin):
    """Triangular pulses, whose rises take these many frames, starting with the one that ends the long interval."""
    peaks = np.cumsum([45, 24, 24] * 40)
    corners = np.c_[peaks - np.tile(rises, 40), peaks].ravel()
    pulse = sensor(np.interp(np.arange(peaks[-1] + 20), corners, [0, 1] * 120), 30)
    assert origins(*chong2015.read_pulses(Waveform(pulse))) == {origin}


def test_a_result_gives_no_origin(beats_of):
    result = chong2015.analyze(beats_of([S, L] * 30))
    assert result.statistics["pac_beats"] is result.statistics["pvc_beats"] is None
    assert result.summary.startswith("Trigeminy:")


@pytest.mark.parametrize(("point", "orders"), [(turning.TRIGEMINY, 16), (turning.QUADRIGEMINY, 2016)])
def test_a_turning_point_has_the_probability_that_enumeration_gives(point, orders):
    rows = np.array(list(permutations(range(point.width))), float)
    assert point.count(rows).sum() == orders
    assert point.probability == pytest.approx(orders / len(rows))


def test_the_papers_worked_deviation():
    """It gives 1.1737 for 45 intervals, which its formula gives for 30."""
    assert turning.QUADRIGEMINY.deviation(30) == pytest.approx(1.1737, abs=1e-4)


@pytest.mark.parametrize(
    ("cycle", "name", "other", "excess"),
    [
        ([S, L], "trigeminy", "quadrigeminy", (28 - 2 * 56 / 15) / (0.0826 * 60 - 0.2527) ** 0.5),
        ([S, S, L], "quadrigeminy", "trigeminy", (18 - 53 / 20) / (0.0601 * 60 - 0.4255) ** 0.5),
    ],
)
def test_the_second_route_counts_turning_points(beats_of, cycle, name, other, excess):
    result = chong2015.analyze(beats_of(cycle * (60 // len(cycle))))
    assert result.statistics[f"{name}_excess"] == pytest.approx(excess)
    assert result.statistics[f"{other}_excess"] < 0
    assert result.variants == {"turning_points": "ectopy"}
