"""A reading is chosen by evidence: what else an upload holds changes nothing, and a doubt is said or asked."""

from functools import cache

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from analysis import simulate
from analysis.errors import InputError
from analysis.pipeline import analyze
from tests.analysis.readers.samples import NOISE, RR_MS, TIMES_S, UNIX_S, WAVE, assert_wave, ecg, rows, zipped
from tests.analysis.readers.test_saved_forms import read as read_bytes

N = np.arange(len(WAVE))
MS = 20 * N
STEADY = np.round(2000 + 400 * simulate.waveform(simulate.heart(("sinus", 70), rate_bpm=110), 50)).astype(int)
RECORDINGS = {
    "a pulse": {"time_s": TIMES_S, "ppg": WAVE},
    "an unnamed pulse": {"time_s": TIMES_S, "value": WAVE},
    "an ECG": {"time_s": np.arange(4400) / 110, "ecg": ecg(110)[:4400]},
    "intervals": {"rr": RR_MS},
}


def clutter(kind, count, seed):
    rng, n = np.random.default_rng(seed), np.arange(count)
    steps = rng.uniform(0.2, 0.36) * n
    return {
        "counter": lambda: (n * rng.integers(1, 9) + rng.integers(9999)) % rng.choice([16, 256, 2**16]),
        "packet size": lambda: rng.integers(2, 4, count),
        "flag": lambda: (rng.random(count) < rng.uniform(0, 0.5)).astype(int),
        "square wave": lambda: 900 * (np.sin(0.15 * n) > 0) + rng.integers(0, 9, count),
        "drift": lambda: np.cumsum(rng.normal(size=count)).round(2),
        "gravity": lambda: rng.normal(0.98, 0.02, count).round(3),
        "motion": lambda: (np.sin(steps) + 0.3 * np.sin(2 * steps) + rng.normal(0, 0.1, count)).round(3),
    }[kind]()


def table(columns):
    return ",".join(columns) + "\n" + rows(",".join(["{}"] * len(columns)), *columns.values())


def verdict(data):
    report = analyze(read_bytes(data))
    return report.verdict, report.figures.heart_rate_bpm


@cache
def plain_verdict(recording):
    return verdict(table(RECORDINGS[recording]).encode())


KINDS = ["counter", "packet size", "flag", "square wave", "drift", "gravity", "motion"]
extras = st.lists(st.tuples(st.sampled_from(KINDS), st.integers(0, 99), st.booleans()), max_size=4)


@settings(derandomize=True, database=None, deadline=None, max_examples=30, phases=[Phase.generate])
@given(st.sampled_from(list(RECORDINGS)), extras, extras, st.randoms(use_true_random=False))
def test_counters_flags_motion_and_other_files_never_change_the_verdict(recording, more_columns, more_files, random):
    columns = list(RECORDINGS[recording].items())
    for n, (kind, seed, named) in enumerate(more_columns):
        named |= (kind, recording) == ("counter", "intervals")  # or it might be a clock: see the next test
        column = (f"{kind if named else 'ch'} {n}", clutter(kind, len(columns[0][1]), seed))
        columns.insert(random.randint(0, len(columns)), column)
    files = {"m.csv": table(dict(columns))}
    for n, (kind, seed, timed) in enumerate(more_files):
        clock = {"time_s": TIMES_S[:900]} if timed else {}
        files[f"{random.choice('az')}{n}.csv"] = table(clock | {"value": clutter(kind, 900, seed)})
    assert plain_verdict(recording)[0] != "inconclusive"
    assert verdict(zipped(files)) == plain_verdict(recording)


def test_intervals_beside_what_may_be_a_clock_of_another_pace_are_refused(read):
    with pytest.raises(InputError, match="one value every 7 s, not one for each beat"):
        read(table({"x": 100 + 7 * np.arange(len(RR_MS)), "rr": RR_MS}))


@pytest.mark.parametrize("kind", KINDS[:-1])
def test_what_is_no_heart_is_never_read_as_one(read, kind):
    with pytest.raises(InputError, match="pulse"):
        read(table({"time_s": TIMES_S, "value": clutter(kind, len(N), 1)}))


def test_a_pulse_is_found_after_any_number_of_other_channels(read):
    reading = read(
        table({"time_s": TIMES_S} | {f"ch{n}": clutter("drift", len(N), n) for n in range(12)} | {"a": WAVE})
    )
    assert_wave(reading)
    assert "“a” was read as a pulse" in reading.source.guesses[0]


def test_two_unnamed_pulses_that_differ_are_asked_about(read):
    text = table({"time_s": TIMES_S[:2000], "one": WAVE[:2000], "two": STEADY[:2000]})
    with pytest.raises(InputError, match=r"could each be.*Choose one"):
        read(text)
    assert_wave(read(text, None, "two"), wave=STEADY[:2000], times_s=TIMES_S[:2000])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("time_s,ppg\n" + rows("{},{}", TIMES_S, WAVE), None),
        ("timestamp,ppg\n" + rows("{},{}", UNIX_S * 1000 + MS, WAVE), None),
        ("rr\n" + rows("{}", RR_MS), None),
        ("timer,ppg\n" + rows("{},{}", MS, WAVE), "unit of its times"),
        (rows("{}", RR_MS), "does not say what it holds"),
        ("fs=100\ntime_s,ppg\n" + rows("{},{}", TIMES_S, WAVE), "states 100 Hz"),
        (zipped({name: "rr\n" + rows("{}", RR_MS) for name in "ab"}), "more than one recording"),
    ],
    ids=["stated", "dated", "named", "unit", "signal", "rate", "file"],
)
def test_what_was_guessed_is_said(read, text, words):
    assert [words in guess for guess in read(text).source.guesses] == ([True] if words else [])


def test_ticks_that_give_an_unlikely_heart_are_asked_about(read):
    with pytest.raises(InputError, match=r"unit is unknown.*Give the sampling rate"):
        read("ticks,ppg\n" + rows("{},{}", 8 * N, WAVE))


def test_each_alternative_has_a_picture_and_can_be_asked_for(read):
    files = {"a.csv": "fs=100\n" + table({"time_s": TIMES_S, "ppg": WAVE}), "b.csv": table({"rr": RR_MS})}
    content = zipped(files | {"c.csv": table({"time_s": TIMES_S, "noise": NOISE, "value": STEADY})})
    others = read(content).source.alternatives
    assert [(other.channel, other.rate_hz) for other in others] == [
        ("a.csv: ppg", 100),
        ("b.csv: rr", None),
        ("c.csv: value", None),
    ]
    for other in others:
        source = read(content, other.rate_hz, other.channel).source
        assert (source.channel, source.rate_hz) == (other.channel, other.rate_hz or source.rate_hz)
        assert (min(other.sketch), max(other.sketch)) == (0, 1)
        assert 50 < len(other.sketch) <= 200
