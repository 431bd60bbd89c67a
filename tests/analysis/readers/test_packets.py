"""Rows that hold several values, or none, and codes among the values."""

import gzip
import json

import numpy as np
import pytest

from analysis.errors import InputError
from tests.analysis.readers.samples import (
    BEATS_S,
    NOISE,
    RR_MS,
    TIMES_S,
    UNIX_S,
    WAVE,
    assert_intervals,
    assert_wave,
    rows,
    zipped,
)

MS = np.round(TIMES_S * 1000).astype(int)
N = np.arange(len(WAVE))
SAMPLES = list(zip((UNIX_S * 1000 + MS).tolist(), WAVE.tolist(), strict=True))
PACKETS = [(UNIX_S * 1000 + int(MS[start]), WAVE[start : start + 25].tolist()) for start in N[::25]]
EACH_SECOND = [(UNIX_S + s, RR_MS[np.ceil(BEATS_S) == s].tolist()) for s in range(1, int(BEATS_S[-1]) + 2)]
UNEVEN = np.split(N, np.cumsum(np.resize([2, 3, 3, 4], 1166)))
PEAKS = np.flatnonzero((WAVE[1:-1] > WAVE[:-2]) & (WAVE[1:-1] >= WAVE[2:]) & (WAVE[1:-1] > 2300)) - 2


def joined(values, separator=",", padding=None):
    return separator.join(map(str, values if padding is None else [*values, *[padding] * 4][:4]))


def by_second(line):
    return "".join(f"{line(second, rr_ms)}\n" for second, rr_ms in EACH_SECOND)


WAVES = {
    "nested rows": json.dumps([{"timestamp": t, "values": {"ppg": v}} for t, v in SAMPLES]),
    "rows under their times": json.dumps({t: {"ppg": v} for t, v in SAMPLES}),
    "pairs": json.dumps(SAMPLES),
    "packets": json.dumps([{"timestamp": t, "ppg": v} for t, v in PACKETS]),
    "a few long packets": json.dumps([{"t": SAMPLES[n][0], "ppg": WAVE[n : n + 500].tolist()} for n in N[::500]]),
    "packets of rows": json.dumps({"log": [{"t": t, "data": [{"green": v} for v in own]} for t, own in PACKETS]}),
    "packets of channels": json.dumps([{"t": t, "type": "PPG", "data": [[v, 7] for v in own]} for t, own in PACKETS]),
    "lines of several sensors": "".join(
        f'{{"t": {t}, "sensor": "ppg", "value": {v}}}\n{{"t": {t}, "sensor": "acc", "value": {t % 97}}}\n'
        for t, v in SAMPLES
    ),
    "a packet along a row": f"time,{joined(f'ppg{n}' for n in range(25))}\n"
    + "".join(f"{t},{joined(own)}\n" for t, own in PACKETS),
    "two lists in a row": "time,acc,ir\n" + "".join(f'{t},"[1, 5, {t % 7}]","{own}"\n' for t, own in PACKETS),
    "tagged packets of uneven length": "".join(
        f"{90_000 + MS[own[-1]]},{2 * n + k},{len(own)},{tag},1,100,{joined(values[own])}\n"
        for n, own in enumerate(UNEVEN)
        for k, (tag, values) in enumerate([("AX", NOISE), ("PI", WAVE)])
    ),
    "a clock for each signal": "Time,Resp,Time,Pleth\n"
    + "".join(f"{n / 100},{n % 311},{joined([TIMES_S[n], WAVE[n]]) if n < len(N) else ','}\n" for n in range(7000)),
    "a packet counter before the clock": rows("{}\t{}\t{:.2f}", 5965 + N // 5 * 16, WAVE, UNIX_S + N // 5 / 10),
    "a scanner's tics": "ACQ_TIME_TICS CHANNEL VALUE SIGNAL\n" + rows("  {} PULS {}", 14_400_000 + 8 * N, WAVE),
    "a scanner's marks": f"{joined(np.insert(WAVE, PEAKS, 5000), ' ')}\nLogStartMDHTime: 5000\nLogStopMDHTime: 75000\n",
    "assignments above": "# Sampling Rate (Hz):= 50.00\n# Labels:= PPG\n" + rows("{}", WAVE),
    "past the thousandth column": f"time,{joined(f'c{n}' for n in range(1001))},ppg\n"
    + rows("{}," + "," * 1001 + "{}", TIMES_S[:100], WAVE[:100]),
    "a sidecar": zipped(
        {
            "a_physio.tsv.gz": gzip.compress(rows("{}\t{}", NOISE, WAVE).encode()),
            "a_physio.json": json.dumps({"SamplingFrequency": 50, "Columns": ["respiratory", "cardiac"]}),
        }
    ),
}
INTERVALS = {
    "columns": "rr1,rr2,rr3,rr4\n" + by_second(lambda _, rr: joined(rr, padding="")),
    "columns padded with 0": "time,RR1,RR2,RR3,RR4\n" + by_second(lambda s, rr: f"{s},{joined(rr, padding=0)}"),
    "a cell, without a header": by_second(lambda s, rr: f'{s},63,NotSupported,"{joined(rr)}"'),
    "a labelled list": by_second(lambda s, rr: f"time: {s} HR: 63 RR: {rr}"),
    "json lists": json.dumps([{"timestamp": s, "hr": 63, "rrsMs": rr} for s, rr in EACH_SECOND]),
    "json text": json.dumps([{"timestamp": s, "rr": joined(rr)} for s, rr in EACH_SECOND]),
    "json lines": by_second(lambda s, rr: json.dumps({"timestamp": s, "hr": 63, "rrsMs": rr})),
    "padded with 65535": "rr\n" + by_second(lambda _, rr: joined(rr, "\n", 65535)),
    "converted from FIT": "Type,Message,Field 1,Value 1\nDefinition,hrv,time,5\n"
    + by_second(lambda s, rr: f'Data,record,timestamp,{s}\nData,hrv,time,"{joined(np.divide(rr, 1000), "|", 65.535)}"'),
    "a rate at each beat": "time,bpm\n" + rows("{:.3f},{}", np.r_[0, BEATS_S], 60_000 // np.r_[RR_MS[0], RR_MS]),
    "a heartbeat series": json.dumps({"data": [{"heartbeatSeries": [{"timeSinceStart": t} for t in [0, *BEATS_S]]}]}),
}


@pytest.mark.parametrize("layout", WAVES)
def test_every_sample_is_read(read, layout):
    count = 100 if "thousandth" in layout else None
    assert_wave(read(WAVES[layout]), 0.01, WAVE[:count], TIMES_S[:count])


@pytest.mark.parametrize("layout", INTERVALS)
def test_every_interval_is_read(read, layout):
    assert_intervals(read(INTERVALS[layout]))


def test_a_code_in_place_of_a_sample_is_bridged(read):
    reading = read("time,ppg\n" + rows("{},{}", MS, np.where(N % 97 == 5, 65535, WAVE)))
    np.testing.assert_allclose(reading.signal.samples[:, 0], WAVE, atol=40)
    assert "taken out: 37" in reading.source.notes[0]


@pytest.mark.parametrize(
    "text",
    [
        json.dumps([{"time": t, "precededByGap": n == 50} for n, t in enumerate(BEATS_S.tolist()) if n != 49]),
        "time,bpm\n" + rows("{:.3f},{}", np.delete(BEATS_S, 49), np.delete(60_000 // RR_MS, 49)),
    ],
    ids=["by a flag", "by its own rate"],
)
def test_a_missing_beat_is_a_gap_and_not_a_pause(read, text):
    assert_intervals(read(text), np.r_[RR_MS[1:49], np.nan, RR_MS[51:]])


@pytest.mark.parametrize(
    "text",
    [rows("{0}\n{0}", RR_MS), "time,rr\n" + rows("{0:.0f},{1}\n{0:.0f},{2}", UNIX_S + BEATS_S, RR_MS, RR_MS + 20)],
    ids=["alike", "from two sensors"],
)
def test_intervals_that_are_logged_twice_are_refused(read, text):
    with pytest.raises(InputError, match="twice"):
        read(text)


def test_days_without_samples_cost_nothing(read):
    reading = read("time,ppg\n" + rows("{:.2f},{}", UNIX_S + TIMES_S + 6 * 86_400 * (N >= 2000), WAVE))
    assert_wave(reading, times_s=TIMES_S + 59.98 * (N >= 2000))
    assert "shortened" in reading.source.warnings[0]
