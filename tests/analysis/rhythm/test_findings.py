"""Simulated hearts and devices that tempt the detector to report what is not there, or to miss what is."""

import re
from dataclasses import replace

import numpy as np
import pytest

import analysis
from analysis import simulate
from analysis.pipeline import analyze_signal
from analysis.report import DEFAULT_THRESHOLDS
from analysis.rhythm.candidate import LEAST_CONFIDENT
from analysis.rhythm.classify import classify
from analysis.rhythm.evidence import interval_evidence
from analysis.signals import BeatSeries


def from_beats(heart):
    return analysis.analyze_beats(heart.times_s)


def from_pulse(heart):
    return analysis.analyze_pulse(simulate.waveform(heart), 100)


def heart_of(intervals_s):
    times_s = np.cumsum(intervals_s)
    return simulate.Heart(times_s, np.full(len(times_s), "normal"), times_s[-1] + 0.5)


def kinds(report):
    return [episode.kind for episode in report.episodes]


either_way = pytest.mark.parametrize("analyze", [from_pulse, from_beats])


@either_way
def test_twenty_seconds_at_170_bpm_are_a_fast_run(analyze):
    report = analyze(simulate.heart(("sinus", 40), ("fast_run", 20), ("sinus", 40)))
    assert (report.verdict, kinds(report)) == ("regular", ["fast_run"])
    assert (report.episodes[0].start_s, report.episodes[0].end_s) == pytest.approx((40, 60), abs=1.5)
    assert int(re.search(r"fast run .* at (\d+) bpm", " ".join(report.reasons))[1]) == pytest.approx(170, abs=3)


def test_a_run_of_over_30_seconds_is_a_tachycardia():
    assert kinds(from_beats(simulate.heart(("sinus", 40), ("fast_run", 45), ("sinus", 40)))) == ["tachycardia"]


def test_a_heart_that_speeds_up_gradually_makes_no_fast_run():
    assert kinds(from_beats(heart_of(np.interp(np.arange(200), [60, 90, 110, 140], [0.8, 0.45, 0.45, 0.8])))) == []


@either_way
def test_deep_sinus_arrhythmia_in_a_slow_heart_is_regular(analyze):
    breaths = [[1.3, 1.32, 1.28, 1.07, 0.8], [1.29, 1.33, 1.26, 1.3, 0.88, 0.85], [1.27, 1.31, 1.15, 0.86]]
    report = analyze(heart_of(np.concatenate(breaths * 4)))
    assert (report.verdict, report.episodes) == ("regular", ())
    assert report.figures.heart_rate_bpm == pytest.approx(52, abs=1)


@either_way
def test_a_heart_at_22_bpm_is_a_bradycardia(analyze):
    report = analyze(heart_of([0.4, *np.random.default_rng(0).normal(60 / 22, 0.03, 30)]))
    assert kinds(report) == ["bradycardia"]
    assert report.figures.heart_rate_bpm == pytest.approx(22, abs=0.5)


def test_a_sensor_that_fades_out_is_no_pause():
    wave = simulate.waveform(simulate.heart(("sinus", 70)))
    contact = np.interp(np.arange(len(wave)) / 100, [28, 30, 35, 37], [1, 0, 0, 1])
    report = analysis.analyze_pulse(wave * contact + np.random.default_rng(0).normal(0, 0.01, len(wave)), 100)
    assert kinds(report) == ["artifact"]


def test_a_list_that_loses_beats_says_so_once_and_has_no_pauses():
    times_s = simulate.heart(("sinus", 900)).times_s
    lost = np.arange(len(times_s)) % 150 >= 146
    report = analysis.analyze_beats(times_s[~lost])
    assert {(episode.kind, episode.cause) for episode in report.episodes} == {("artifact", "lost_beats")}
    assert 0.9 < report.figures.usable_fraction < 0.98
    assert report.figures.heart_rate_bpm == pytest.approx(70, abs=0.5)
    assert sum("lost" in reason for reason in report.reasons) == 1


def test_a_list_that_loses_a_third_of_its_beats_is_inconclusive():
    rng, times_s = np.random.default_rng(0), simulate.heart(("sinus", 300)).times_s
    report = analysis.analyze_beats((times_s + rng.normal(0, 0.05, len(times_s)))[rng.random(len(times_s)) > 0.3])
    assert report.verdict == "inconclusive"
    assert any("lost beats" in reason for reason in report.reasons)


def test_jitter_in_a_fast_heart_is_not_af():
    times_s = simulate.heart(("sinus", 300), rate_bpm=140).times_s
    assert kinds(analysis.analyze_beats(times_s + np.random.default_rng(0).normal(0, 0.015, len(times_s)))) == [
        "tachycardia"
    ]


def test_only_a_list_that_is_not_from_an_ecg_gets_pulseless_beats():
    heart = simulate.heart(("sinus", 30), ("pvc trigeminy", 30), ("sinus", 30))
    series = BeatSeries.unbroken(heart.times_s[heart.labels != "pvc"])
    inferred = analyze_signal(series, DEFAULT_THRESHOLDS)
    assert any(f"seen ran at {inferred.figures.pulse_rate_bpm:.0f} bpm" in reason for reason in inferred.reasons)
    assert not analyze_signal(replace(series, from_ecg=True), DEFAULT_THRESHOLDS).beats.pulseless.any()


def test_an_unlikely_finding_is_no_episode():
    evidence = interval_evidence(BeatSeries.unbroken(simulate.heart(("sinus", 60)).times_s))
    barely = replace(evidence, premature=np.where(np.isin(np.arange(len(evidence.af)), [20, 22, 24]), 0.01, -9))
    [candidate] = classify(barely, 60, DEFAULT_THRESHOLDS, stands=lambda _: True).candidates
    assert candidate.episode().confidence < LEAST_CONFIDENT
    assert classify(barely, 60, DEFAULT_THRESHOLDS).candidates == []
