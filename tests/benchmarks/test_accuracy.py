from dataclasses import replace

import pytest

from benchmarks.accuracy.__main__ import drops
from benchmarks.accuracy.tally import PatientCounts, measure, share


def measured(hits, lower=False):
    tally = PatientCounts()
    tally.score("mimic/a", "sensitivity", hits, 100)
    tally.score("mimic/b", "sensitivity", 100, 100)
    return measure(tally, [share("sensitivity", 90, "minutes", lower)])


def test_the_interval_resamples_whole_patients():
    [figure] = measured(60)
    assert (figure.value, figure.interval, figure.size, figure.patients) == (80, (60, 100), "200 minutes", 2)


@pytest.mark.parametrize(("hits", "lower", "dropped"), [(90, False, 0), (94, False, 0), (88, False, 1), (88, True, 0)])
def test_only_a_worse_figure_is_a_drop(hits, lower, dropped):
    assert len(drops(measured(hits, lower), {"sensitivity": 95})) == dropped


def test_a_figure_that_cannot_be_computed_is_a_drop():
    assert drops([replace(measured(100)[0], value=float("nan"))], {"sensitivity": 95})
