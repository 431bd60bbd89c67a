import numpy as np
import pytest

from afweb.review.decimate import extremes, spread


def test_a_short_series_is_kept_whole():
    assert extremes(np.arange(5.0), 5).tolist() == [0, 1, 2, 3, 4]


@pytest.mark.parametrize("seed", range(5))
def test_no_peak_trough_or_gap_is_lost(seed):
    rng = np.random.default_rng(seed)
    values = rng.normal(size=100_003)
    places = np.arange(30) * 3_000 + rng.integers(0, 2_000, 30)
    values[places] = np.tile([50, -50, np.nan], 10)
    values[-1] = 99

    kept = extremes(values, 600)

    assert len(kept) <= 600
    assert {*places, len(values) - 1} <= set(kept)
    assert (np.diff(kept) > 0).all()


def test_a_peak_beside_a_gap_is_kept():
    values = np.zeros(1_000)
    values[100:500] = np.nan
    values[500] = 7
    assert 500 in extremes(values, 9)


def test_a_thinned_scatter_keeps_its_outlier():
    x, y = np.random.default_rng(0).normal(size=(2, 50_000))
    x[777] = y[777] = 9

    kept = spread(x, y, 1_000)

    assert 300 < len(kept) <= 1_000
    assert 777 in kept
