"""From a waveform to beats: resampling, gaps, the choice of channel and Aboy's detector."""

import numpy as np
import pytest

from analysis import simulate
from analysis.published import METHODS, aboy, traces
from analysis.published.recording import Waveform
from analysis.published.traces import Trace

SINUS, AF = (simulate.waveform(simulate.heart((rhythm, 120)), 30) for rhythm in ("sinus", "af"))


@pytest.mark.parametrize("rate_hz", [15, 25, 60, 1000])
def test_any_rate_becomes_30_hz_across_blocks(monkeypatch, rate_hz):
    monkeypatch.setattr(traces, "BLOCK", 700)
    times_s = (np.arange(100 * rate_hz) + np.random.default_rng(0).uniform(0, 0.3, 100 * rate_hz)) / rate_hz
    trace = Trace.of(times_s, 500 + np.sin(2 * np.pi * times_s))
    assert trace.seams.tolist() == [0]
    expected = np.sin(2 * np.pi * trace.times_s(np.arange(len(trace))))
    assert np.ptp((trace.values * trace.unit - expected)[2:-2]) < 0.015


def test_filtering_in_blocks_leaves_no_joins(monkeypatch):
    whole = traces.band_pass(AF, 0.5, 7)
    monkeypatch.setattr(traces, "BLOCK", 700)
    np.testing.assert_allclose(traces.band_pass(AF, 0.5, 7), whole, atol=1e-6)


@pytest.mark.parametrize("filler", [np.nan, np.inf, 0.5, 1e30])
def test_no_interval_spans_missing_or_stuck_samples(filler):
    wave = SINUS.copy()
    wave[900:1200] = filler
    trace = Trace.of(np.arange(len(wave)) / 30, wave)
    beats = trace.beats(aboy.find_pulses(trace.values).peaks)
    assert not ((beats.times_s > 30.2) & (beats.times_s < 39.8)).any()
    assert beats.intervals_s[beats.joined] == pytest.approx(60 / 70, abs=0.12)
    assert beats.joined.sum() > 120


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(("rhythm", "rate_bpm"), [("sinus", 40), ("sinus", 70), ("sinus", 160), ("af", 90)])
def test_a_peak_follows_each_heartbeat_either_way_up(rhythm, rate_bpm, sign):
    heart = simulate.heart((rhythm, 60), rate_bpm=rate_bpm)
    trace = Trace.of(np.arange(6000) / 100, sign * simulate.waveform(heart)).upright()
    pulses = aboy.find_pulses(trace.values)
    found_s = heart.times_s[np.searchsorted(heart.times_s, trace.times_s(pulses.peaks)) - 1]
    assert trace.times_s(pulses.peaks) - found_s == pytest.approx(0.09, abs=0.05)
    assert (trace.times_s(pulses.troughs) < found_s).all()
    # The decision logic drops a beat that comes within half of the usual interval, as one in AF can.
    missed = ~np.isin(heart.times_s, found_s)
    assert missed.sum() <= (rhythm == "af")
    assert (np.diff(heart.times_s)[missed[1:]] < 0.5).all()


def test_chongs_preprocessing_takes_out_a_sudden_step(sensor):
    stepped = SINUS + 50 * (np.arange(len(SINUS)) > 1000)
    plain, mended = (Waveform(sensor(wave, 30)).green("green_upper").without_steps for wave in (SINUS, stepped))
    assert mended.peaks.tolist() == plain.peaks.tolist()


@pytest.mark.parametrize(
    ("measure", "readers"),
    [("green_patch", {"lee2013"}), ("green_upper", {"chong2015", "chong2016"})],
)
def test_each_method_reads_the_green_that_its_paper_names(camera, measure, readers):
    pulse = camera(SINUS, SINUS, **{measure: 60 - 3 * AF})
    results = {name: analyze(pulse) for name, analyze in METHODS.items()}
    assert {name for name, result in results.items() if result.verdict == "af"} == readers
    assert not any("instead" in note for name in readers for note in results[name].notes)


@pytest.mark.parametrize("name", METHODS)
def test_red_stands_in_for_a_dead_green_and_the_result_says_so(camera, name):
    result = METHODS[name](camera(AF, green_patch=0 * AF, green_upper=0 * AF))
    assert result.verdict == "af"
    assert "red was read instead" in result.notes[0]
