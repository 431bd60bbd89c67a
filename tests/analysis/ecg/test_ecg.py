"""An ECG's whole path, on simulated hearts. This tests the plumbing; benchmarks/accuracy measures the detector."""

import json
import re

import numpy as np
import pytest

import analysis
from analysis import simulate
from analysis.__main__ import main
from analysis.ecg import complexes, conditioning
from analysis.ecg.simulate import millivolts, write_watch_csv
from analysis.pipeline import analyze
from analysis.report import PATTERNS
from analysis.signals import Ecg, Pulse, Reading, Source

RATE_HZ = 250
SINUS = simulate.heart(("sinus", 60))
TRIGEMINY = simulate.heart(("pvc trigeminy", 30))


def analysed(heart, **faults):
    return analysis.analyze_ecg(millivolts(heart, RATE_HZ, **faults), RATE_HZ)


def of(report, kind):
    return [episode for episode in report.episodes if episode.kind == kind]


@pytest.mark.parametrize("rate_bpm", [50, 70, 110, 140])
def test_sinus_rhythm_is_regular_and_every_beat_is_found(rate_bpm):
    heart = simulate.heart(("sinus", 30), rate_bpm=rate_bpm)
    report = analysed(heart)
    assert (report.verdict, report.signal, report.figures.usable_fraction) == ("regular", "ecg", 1)
    assert report.beats.time_s == pytest.approx(heart.times_s, abs=0.02)
    assert set(report.beats.label) == {"normal"}


@pytest.mark.parametrize(("seconds", "verdict"), [(30, "af"), (22, "af"), (18, "inconclusive")])
def test_af_needs_twenty_seconds(seconds, verdict):
    assert analysed(simulate.heart(("af", seconds))).verdict == verdict


def test_paroxysmal_af_has_its_onset_and_end():
    [episode] = of(analysed(simulate.heart(("sinus", 60), ("af", 60), ("sinus", 60))), "af")
    assert (episode.start_s, episode.end_s) == pytest.approx((60, 120), abs=4)


@pytest.mark.parametrize("origin", ["pac", "pvc"])
@pytest.mark.parametrize("pattern", PATTERNS)
def test_a_pattern_has_its_origin_and_no_pulseless_beat(origin, pattern):
    heart = simulate.heart((f"{origin} {pattern}", 30))
    report = analysed(heart)
    assert [(episode.kind, episode.origin) for episode in report.episodes] == [(pattern, origin)]
    assert report.beats.label.tolist() == heart.labels.tolist()
    assert not report.beats.pulseless.any()


def test_a_pvc_is_told_by_its_shape_where_the_timing_is_a_pacs():
    heart = simulate.heart(("pac quadrigeminy", 30))
    labels = np.where(heart.labels == "pac", "pvc", heart.labels)
    assert analysed(simulate.Heart(heart.times_s, labels, 30)).beats.label.tolist() == labels.tolist()


def test_a_pvc_is_found_within_af():
    heart = simulate.heart(("af", 40))
    labels = heart.labels.astype("U6")
    labels[[15, 40]] = "pvc"
    report = analysed(simulate.Heart(heart.times_s, labels, 40))
    assert report.verdict == "af"
    assert np.flatnonzero(report.beats.label == "pvc").tolist() == [15, 40]


@pytest.mark.parametrize("seconds", [4, 9])
def test_a_pause_is_a_pause(seconds):
    [pause] = analysed(simulate.heart(("sinus", 15), ("pause", seconds), ("sinus", 15))).episodes
    assert (pause.kind, pause.end_s - pause.start_s) == ("pause", pytest.approx(seconds, abs=0.05))


@pytest.mark.parametrize(("fault", "cause"), [("noisy", "noise"), ("lead_off", "lead_off")])
def test_noise_and_a_loose_electrode_are_neither_pause_nor_arrhythmia(fault, cause):
    report = analysed(SINUS, **{fault: [(20, 30)]})
    assert report.verdict == "regular"
    assert {episode.kind for episode in report.episodes} == {"artifact"}
    longest = max(report.episodes, key=lambda episode: episode.end_s - episode.start_s)
    assert (longest.cause, longest.start_s, longest.end_s) == (
        cause,
        pytest.approx(20, abs=2),
        pytest.approx(30, abs=2),
    )


def test_missing_samples_are_a_gap_on_the_callers_clock():
    lead = millivolts(SINUS, RATE_HZ)
    lead[20 * RATE_HZ : 25 * RATE_HZ] = np.nan
    report = analysis.analyze_ecg(lead, times_s=1000 + np.arange(len(lead)) / RATE_HZ)
    [gap] = [episode for episode in report.episodes if episode.cause == "gap"]
    assert (gap.start_s, gap.end_s) == pytest.approx((1020, 1025), abs=0.1)
    assert (report.verdict, of(report, "pause")) == ("regular", [])


@pytest.mark.parametrize(
    ("rate_hz", "gain", "offset"), [(100, 1, 0), (130, -1000, 0), (512, 1e-3, 0), (1000, -200, 2048)]
)
def test_any_rate_unit_and_way_up_gives_the_same_beats(rate_hz, gain, offset):
    report = analysis.analyze_ecg(gain * millivolts(TRIGEMINY, rate_hz) + offset, rate_hz)
    assert report.beats.label.tolist() == TRIGEMINY.labels.tolist()


def test_the_clearest_lead_is_taken():
    leads = np.c_[millivolts(SINUS, noisy=[(0, 40)]), millivolts(SINUS), np.zeros(60 * RATE_HZ)]
    assert analysis.analyze_ecg(leads, RATE_HZ).wave.channel == "lead 2"


def test_a_long_lead_is_read_in_pieces_without_a_seam(monkeypatch):
    whole = analysed(SINUS)
    monkeypatch.setattr(complexes, "_CHUNK", 2048)
    monkeypatch.setattr(conditioning, "_CHUNK", 4096)
    assert analysed(SINUS).beats.time_s == pytest.approx(whole.beats.time_s, abs=1e-3)


NO_ECG = {
    "nothing": [],
    "one sample": [1.0],
    "flat": np.ones(9000),
    "missing": np.full(9000, np.nan),
    "infinite": np.resize([np.inf, 1e300, -1e300], 9000),
    "hiss": np.random.default_rng(0).normal(size=9000),
    "mains": np.sin(2 * np.pi * 50 * np.arange(9000) / RATE_HZ),
    "an optical pulse": simulate.waveform(SINUS, RATE_HZ),
    "two beats": millivolts(simulate.heart(("sinus", 2.2))),
}


@pytest.mark.parametrize("samples", NO_ECG.values(), ids=NO_ECG)
def test_what_is_no_ecg_is_inconclusive(samples):
    report = analysis.analyze_ecg(samples, RATE_HZ)
    assert (report.verdict, report.figures.heart_rate_bpm) == ("inconclusive", None)
    json.dumps(report.to_dict(), allow_nan=False)


def test_too_low_a_rate_is_inconclusive():
    report = analysis.analyze_ecg(millivolts(SINUS, 50), 50)
    assert report.verdict == "inconclusive"


@pytest.mark.parametrize(
    "parts",
    [
        [("af", 30)],
        [("af", 12)],
        [("pvc bigeminy", 30)],
        [("sinus", 30), ("af", 15), ("sinus", 30), ("pause", 4), ("sinus", 20), ("fast_run", 5), ("sinus", 20)],
        [("fast_run", 40)],
    ],
)
def test_no_result_speaks_of_a_pulse_or_asks_for_an_ecg(parts, tmp_path, capsys):
    path = write_watch_csv(tmp_path / "watch.csv", simulate.heart(*parts))
    assert main([str(path)]) == 0
    printed = capsys.readouterr().out
    assert "A clinician must read the strip." in printed
    methods = analysis.analyze_file(path).methods.values()
    words = " ".join([printed, *(sentence for result in methods for sentence in (result.summary, *result.notes))])
    assert not re.search(r"pulse|(with|take|or|only|;) an ECG", words, re.IGNORECASE)


@pytest.mark.parametrize(
    ("noisy", "chosen", "rests_on", "beside"),
    [([], False, "ecg", "pulse"), ([(5, 60)], False, "pulse", "ecg"), ([(5, 60)], True, "ecg", "pulse")],
    ids=["a readable ECG", "an unreadable one", "an unreadable one that the user chose"],
)
def test_of_both_signals_the_verdict_rests_on_the_ecg_where_it_is_readable(noisy, chosen, rests_on, beside):
    times_s = np.arange(60 * RATE_HZ) / RATE_HZ
    ecg = Ecg(times_s, millivolts(SINUS, RATE_HZ, noisy)[:, None])
    pulse = Pulse(times_s, simulate.waveform(SINUS, RATE_HZ)[:, None])
    report = analyze(Reading(ecg, Source("table", "ecg"), pulse, chosen))
    assert (report.signal, report.wave.signal, report.companion.signal) == (rests_on, rests_on, beside)
    assert report.source.channel == rests_on
    assert report.verdict == ("inconclusive" if chosen else "regular")
