from dataclasses import asdict

import pytest
from django.template.loader import render_to_string

from afweb.recording_page.methods import words
from afweb.recording_page.methods.panel import compare
from analysis import published, simulate
from analysis.report import plain
from analysis.signals import BeatSeries


def methods(verdicts, **fields):
    results = (published.MethodResult(verdict, **fields) for verdict in verdicts.split())
    return {key: plain(asdict(result)) for key, result in zip(published.METHODS, results, strict=True)}


def render(results, verdict):
    return render_to_string("recording_page/_methods.html", {"methods": results, "verdict": verdict})


@pytest.mark.parametrize(
    ("verdict", "verdicts", "headline", "disputed"),
    [
        ("af", "af af af af af", "All 5 methods agree with the detector: possible AF.", False),
        ("ectopy", "regular ectopy regular regular regular", "All 5 methods agree with the detector: no AF.", False),
        ("af", "af regular af af af", "1 of the 5 methods disagrees with the detector, which found possible AF.", True),
        ("regular", "af af regular inconclusive regular", "2 of the 4 methods that could judge disagree", True),
        ("regular", "af" + " inconclusive" * 4, "The one method that could judge disagrees", True),
        ("inconclusive", "af af regular regular regular", "could not tell. 2 of the 5 methods find possible AF.", True),
        ("af", "inconclusive " * 5, "None of the published methods could judge", False),
    ],
)
def test_the_headline_counts_who_disagrees_about_af(verdict, verdicts, headline, disputed):
    comparison = compare(methods(verdicts), verdict)
    assert headline in comparison.headline
    assert comparison.disputed == disputed


def test_only_a_method_that_looks_for_premature_beats_can_differ_on_them():
    shown = compare(methods("regular regular af inconclusive regular"), "ectopy").methods
    assert [method.stance for method in shown] == ["agrees", "differs", "disagrees", "", "agrees"]
    assert [method.finding for method in shown[:3]] == ["No AF", "Regular rhythm", "Possible AF"]


@pytest.mark.parametrize(
    ("step", "statistic", "value", "line"),
    [
        ("verdict", "rmssd", 0.23, ("0.230", "over 0.115", 100, "af")),
        ("verdict", "rmssd", 0.023, ("0.023", "under 0.115", 10, "")),
        ("verdict", "rmssd", 0.1149, ("0.115", "just under 0.115", 50, "")),
        ("placement", "luma_gradient", 6, ("6.0", "over 5", 60, "artifact")),
        ("placement", "pulse_amplitude", 3, ("3.00", "over 0.1", 100, "")),
        ("movement", "movement_score", -1, ("−1.00", "under 0", 30, "")),
    ],
)
def test_a_statistic_stands_out_on_the_side_of_its_threshold_that_matters(step, statistic, value, line):
    result = published.result.conclude("regular", "", {statistic: value}, published.chong2016.RULES, ())
    (shown,) = compare({"chong2016": plain(asdict(result))}, "regular").methods[0].steps
    assert shown.title == words.STEPS[step][0]
    assert [(one.value, one.against, one.meter, one.tone) for one in shown.lines] == [line]


@pytest.mark.parametrize("key", published.METHODS)
def test_every_threshold_has_its_words(key):
    for rule in getattr(published, key).RULES:
        assert rule.statistic in words.CHECKED
        assert rule.step in words.STEPS or rule.step.endswith("_alone")


def test_the_panel_shows_every_check_and_marks_disagreement():
    beats = BeatSeries.unbroken(simulate.heart(("af", 300)).times_s)
    results = {key: plain(asdict(result)) for key, result in published.run_published(beats, beats, None).items()}
    page = render(results, "regular")
    assert page.count('class="method disagrees"') == 5
    assert page.count("method-meaning") == sum(len(result["checks"]) for result in results.values())
    assert "over 74.3%" in page
    assert "style=" not in page


def test_a_note_stays_text():
    assert "<b>" not in render(methods("af " * 5, notes=("the channel <b>",)), "af")
