from dataclasses import replace

import pytest

import analysis
from analysis import simulate
from analysis.reasons import explain
from analysis.signals import BeatSeries


@pytest.mark.parametrize(
    ("pac", "unsure", "words"),
    [
        (12, 0, "beats: 12 possibly atrial)"),
        (2, 10, "beats: 10 of uncertain origin, at least 2 possibly atrial)"),
        (0, 12, "beats: origin uncertain)"),
    ],
)
def test_a_count_by_origin_is_no_total_while_some_beats_are_unsure(pac, unsure, words):
    times_s = simulate.heart(("sinus", 30), ("pac trigeminy", 30)).times_s
    report = analysis.analyze_beats(times_s)
    counts = report.figures.premature | {"pac": pac, "pvc": 0, "unsure": unsure, "total": 12}
    report = replace(report, figures=replace(report.figures, premature=counts))
    assert words in explain(report, BeatSeries.unbroken(times_s), 0)[0]
