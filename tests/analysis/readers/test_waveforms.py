"""Waveforms in text, laid out as devices and sketches write them."""

import json
from datetime import datetime

import numpy as np
import pytest

from tests.analysis.readers.samples import NOISE, TIMES_S, UNIX_S, WAVE, assert_wave, moments, rows

MS = np.round(TIMES_S * 1000).astype(int)
N = np.arange(len(WAVE))
AT = moments()
HELD_BPM = 70 + N // 150 % 7
HELD_IBI = 800 + 13 * (N // 43 % 9)
SIGNALS = {"column": ["nSeq", "DI", "CH1", "CH2"], "sensor": ["ECG", "BVP"], "sampling rate": 50, "position": 0}

LAYOUTS = {
    "plain": "time_s,ppg\n" + rows("{},{}", TIMES_S, WAVE),
    "no header": rows("{},{}", MS + 5000, WAVE),
    "no header, spaces": rows("  {:.7e}   {:.7e}", TIMES_S, WAVE),
    "time last": "Signal;Zeit\n" + rows("{};{}", WAVE, MS),
    "names in another language": "Время,Сигнал\n" + rows("{},{}", MS, WAVE),
    "x and y": "x,y\n" + rows("{},{}", TIMES_S, WAVE),
    "pandas": ",0,1\n" + rows("{},{},{}", N, TIMES_S, WAVE),
    "header in a comment": "# logger 2.1\n# t[ms] value\n" + rows("{} {}", MS, WAVE),
    "spaces in names": "Time (ms) Pulse (mV)\n" + rows("{} {}", MS, WAVE),
    "spaces and decimal commas": rows("{:.2f} {:.1f}", TIMES_S, WAVE).replace(".", ","),
    "bars": rows("{} | {}", MS, WAVE),
    "whole rows in quotes": '"time,ppg"\n' + rows('"{},{}"', MS, WAVE),
    "printed tuples": rows("({}, {})", TIMES_S, WAVE),
    "printed bytes": "fs=50\n" + rows(r"b'{}\r\n'", WAVE),
    "polar sensor logger": "Phone timestamp;sensor timestamp [ns];channel 0;ambient\n"
    + rows("{:%Y-%m-%dT%H:%M:%S};{};{};{};", AT, 704201975160879838 + MS * 10**6, WAVE, NOISE),
    "shimmer": '"sep=\t"\nS_9_Timestamp_Unix_CAL\tS_9_GSR_Skin_Conductance_CAL\tS_9_PPG_A13_CAL\tS_9_PPG_IBI_CAL\t\n'
    "ms\tuS\tmV\tms\t\n" + rows("{:.13E}\t{}\t{}\t{}\t", UNIX_S * 1e3 + MS, NOISE, WAVE, np.where(N % 40, -1, 800)),
    "shimmer, four header rows": "Shimmer\tShimmer\nTimestamp\tInternal ADC A13\nCAL\tCAL\nmSecs\tmVolts\n"
    + rows("{}\t{}", MS, WAVE),
    "opensignals": f"# OpenSignals Text File Format\n# {json.dumps({'00:07:80': SIGNALS})}\n# EndOfHeader\n"
    + rows("{}\t0\t{}\t{}\t", N % 16, NOISE, WAVE),
    "monitor": "Time [s], RESP, PLETH, V, AVR, II\n" + rows("{0},{1},{2},{1},{1},{1}", TIMES_S, NOISE, WAVE),
    "physionet text": "'Elapsed time','II','PLETH'\n'hh:mm:ss.mmm','mV','NU'\n"
    + rows("'{}:{:06.3f}',{},{}", MS // 60000, MS % 60000 / 1000, NOISE, WAVE),
    "labchart": "Interval=\t0.02 s\nChannelTitle=\tPulse\nRange=\t2.000 V\n" + rows("{}\t{}", TIMES_S, WAVE),
    "biopac": "a.acq\n20 msec/sample\n2 channels\nCH1\tCH2\t\n" + rows("{}\t0\t", WAVE),
    "emotibit": "LocalTimestamp,EmotiBitTimestamp,PacketNumber,DataLength,TypeTag,ProtocolVersion,PG\n"
    + rows("{:.6f},{}.000,{},3,PG,1,{}", UNIX_S + TIMES_S, MS + 565464, N // 3, WAVE),
    "embrace": "unix_timestamp,bvp\n" + rows("{},{}", UNIX_S * 10**6 + MS * 1000, WAVE),
    "watch": "deviceId,ts,accX,ppgGreen,status\n" + rows("ab12,{},{},{},0", UNIX_S * 1000 + MS, NOISE, WAVE),
    "oximeter": "Time,PULSE,SPO2,Waveform\n" + rows("{:%H:%M:%S.%f},{},97,{}", AT, HELD_BPM, WAVE),
    "raw values under hr": "timer,hr\n" + rows("{},{}", MS, WAVE),
    "pulsesensor plotter": "Sample rate: 50 Hz\nBPM,IBI,Signal\n" + rows("{},{},{}", HELD_BPM, HELD_IBI, WAVE),
    "pulsesensor plotter, unnamed": "50 Hz\n" + rows("{},{},{}", HELD_BPM, HELD_IBI, WAVE),
    "pulsesensor visualiser": "fs: 50\n" + rows("S{}{}", WAVE, np.where(N % 40, "", "\nB72\nQ833")),
    "serial monitor": "Initializing...\n" + rows("{:%H:%M:%S.%f} -> {}", AT, WAVE),
    "serial monitor, two values": rows("{:%H:%M:%S.%f} -> {},{}", AT, WAVE, HELD_BPM),
    "labelled": rows("{:%H:%M:%S.%f} -> IR={}, BPM={}.00, Avg BPM=71", AT, WAVE, HELD_BPM),
    "labelled in brackets": rows(" T[{}] IR[{}]", MS, WAVE),
    "labels on lines of their own": rows(">millis:{}\n>ppg:{}", MS, WAVE),
    "json lines": rows('{{"t": "{:%Y-%m-%dT%H:%M:%S.%f}Z", "ppg": {}}}', AT, WAVE),
    "json arrays": json.dumps({"device": "x", "fs": 50, "data": {"ppg": WAVE.tolist(), "acc": NOISE.tolist()}}),
    "json rows": json.dumps([{"time": int(t), "value": int(v)} for t, v in zip(MS, WAVE, strict=True)], indent=1),
    "sensors that share rows": rows("E4_Acc {0:.2f} {1} 3 9\nE4_Bvp {0:.2f} {2}", UNIX_S + TIMES_S, NOISE, WAVE),
    "sensors that take turns": "time,acc,ppg\n" + rows("{0},,{2}\n{3},{1},", MS, NOISE, WAVE, MS + 10),
    "another sensor's rows in between": "time,acc,ppg\n"
    + rows("{},,{}{}", MS, WAVE, ["" if n % 4 else f"\n{20 * n + 3},9," for n in N]),
    "padded with zeros": rows("{},{:05d}", MS, WAVE),
    "colons": rows("{}: {}", MS, WAVE),
    "row numbers without a name": '"time" "ppg"\n' + rows('"{}" {} {}', N + 1, TIMES_S, WAVE),
    "rate in a column": "ppg,fs\n" + rows("{},50", WAVE),
    "rate in a name": "PPG (50 Hz)\n" + rows("{}", WAVE),
    "rate in a row": "Subject,4\nSampling frequency (Hz),50\nHeart rate,70\n\nindex,ppg\n" + rows("{},{}", N, WAVE),
    "along lines": "time," + ",".join(map(str, MS)) + "\nppg," + ",".join(map(str, WAVE)),
    "ten to a line": "fs=50\n" + rows("{} " * 10, *WAVE.reshape(-1, 10).T),
    "newest first": "time,ppg\n" + rows("{},{}", MS[::-1], WAVE[::-1]),
    "minutes": "Time (min),ppg\n" + rows("{:.8f},{}", TIMES_S / 60, WAVE),
    "a 16-bit counter": "millis,ppg\n" + rows("{},{}", (MS + 30_000) % 2**16, WAVE),
    "microseconds that look like a date": "t,ppg\n" + rows("{},{}", 10**9 + MS * 1000, WAVE),
    "spreadsheet days": "date,ppg\n" + rows("{:.10f},{}", 45_000.5 + TIMES_S / 86_400, WAVE),
    "date and time apart": "Date,Time,ppg\n" + rows("{0:%d/%m/%Y},{0:%H:%M:%S.%f},{1}", AT, WAVE),
    "summer time ends": "time,ppg\n"
    + rows("{},{}", moments(TIMES_S - 3600 * (TIMES_S >= 30), datetime(2024, 10, 27, 2, 59, 30)), WAVE),
}
STAMPS = [
    "%Y-%m-%d %H:%M:%S.%f",
    "%Y-%m-%dT%H:%M:%S.%f+05:30",
    "%d/%m/%Y %H:%M:%S.%f",
    "%m/%d/%y %I:%M:%S.%f %p",
    "%d.%m.%Y %H:%M:%S,%f",
    "%d-%b-%Y %H:%M:%S.%f",
    "%I:%M:%S.%f%p %b %d, %Y",
    "%H:%M:%S:%f",
    "%I:%M:%S.%f",
    "%M:%S.%f",
    "%Y%m%d%H%M%S%f",
    "%Y-%m-%d_%H-%M-%S.%f",
    "%a %b %d %H:%M:%S.%f %Y",
    "0 days %H:%M:%S.%f",
]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_finds_the_pulse_and_its_times(read, layout):
    reading = read(LAYOUTS[layout])
    assert_wave(reading)
    assert reading.source.rate_hz == pytest.approx(50, rel=1e-3)
    assert not reading.source.warnings


@pytest.mark.parametrize("stamp", STAMPS)
def test_times_run_on_past_midnight(read, stamp):
    assert_wave(read("when;ppg\n" + rows("{:" + stamp + "};{}", AT, WAVE)))


@pytest.mark.parametrize(
    "stamps",
    [
        [f"{at:%M:%S.%f}"[:7] for at in AT],
        [f"{at:%Y-%m-%d %H:%M:%S}" for at in AT],
        [f"{at:%d/%m/%Y %H:%M}" for at in moments(TIMES_S + 25)],
        (N // 25 + 1) * 500 + np.random.default_rng(0).integers(0, 150, len(N) // 25 + 1)[N // 25],
        np.where(N % 10, "", MS.astype(str)),
        np.floor(TIMES_S * 64) / 64,
    ],
    ids=["tenths", "seconds", "minutes", "late packets", "first of each packet", "a coarse timer"],
)
def test_samples_are_spread_between_coarse_times(read, stamps):
    assert_wave(read("time,ppg\n" + rows("{},{}", stamps, WAVE)), within_s=0.04)


@pytest.mark.parametrize("row", [0, 1700, 3499])
@pytest.mark.parametrize("stamp", [17068, (UNIX_S + 6 * 86_400) * 1000, 1e20], ids=["cut", "days late", "enormous"])
def test_one_stray_time_does_not_stretch_the_recording(read, row, stamp):
    reading = read("time,ppg\n" + rows("{:.0f},{}", np.where(row == N, stamp, UNIX_S * 1000 + MS), WAVE))
    assert_wave(reading)
    assert "far from all their neighbours" in reading.source.notes[-1]


def test_a_packet_in_one_cell_is_unpacked(read):
    packets = [str(packet.tolist()) for packet in WAVE.reshape(-1, 10)]
    assert_wave(read("time,ppg\n" + rows('{},"{}"', MS[9::10], packets)))


@pytest.mark.parametrize("stamps", [MS, (N // 10 + 1) * 200], ids=["each sample", "batches"])
def test_lost_samples_stay_a_gap(read, stamps):
    kept = (N < 1000) | (N >= 1200)
    assert_wave(read("time,ppg\n" + rows("{},{}", stamps[kept], WAVE[kept])), 0.005, WAVE[kept], TIMES_S[kept])


def test_packets_out_of_order_are_sorted(read):
    order = np.r_[0:500, 700:900, 500:700, 900 : len(N)]
    reading = read("time,ppg\n" + rows("{},{}", MS[order], WAVE[order]))
    assert_wave(reading)
    assert "out of order" in reading.source.warnings[0]


def test_a_restarted_clock_leaves_a_gap(read):
    reading = read("time,ppg\n" + rows("{},{}", MS % 37_000, WAVE))
    assert_wave(reading, times_s=TIMES_S + 1.98 * (TIMES_S >= 37))
    assert "starts again" in reading.source.warnings[0]


@pytest.mark.parametrize("cell", ["", "NaN", "n/a", "#DIV/0!", "inf", "ca. 2000"])
@pytest.mark.parametrize("row", [0, 3200])
def test_a_missing_value_keeps_its_place(read, cell, row):
    reading = read("time,ppg\n" + rows("{},{}", MS, np.where(row == N, cell, WAVE.astype(str))))
    assert_wave(reading, wave=np.where(row == N, np.nan, WAVE))
    assert "1 of 3,500" in reading.source.notes[-1]


@pytest.mark.parametrize("pattern", ["({})", "{}-", "−{}"])
def test_a_spreadsheets_negative_numbers(read, pattern):
    cells = [pattern.format(-value) if value < 0 else value for value in WAVE - 2200]
    assert_wave(read(rows("{}", cells), 50), wave=WAVE - 2200)


@pytest.mark.parametrize("cell", ["NaN", "#N/A"])
def test_a_missing_first_value_is_no_header(read, cell):
    assert_wave(read(rows("{}", [cell, *WAVE[1:]]), 50), wave=[np.nan, *WAVE[1:]])


def test_a_garbled_line_keeps_its_place(read):
    assert_wave(
        read(rows("{}", np.where(N == 9, "20\ufffd1", WAVE.astype(str))), 50), wave=np.where(N == 9, np.nan, WAVE)
    )


def test_a_total_below_dates_is_not_a_sample(read):
    assert_wave(read("time,ppg\n" + rows("{},{}", AT, WAVE) + f"Total,{WAVE.sum()}\n"))


def test_strips_on_lines_of_their_own_are_not_joined(read):
    strips = [WAVE[start : start + 200] for start in np.random.default_rng(0).integers(0, 3000, 30)]
    wave = np.concatenate([np.r_[strip, np.full(50, np.nan)] for strip in strips])[:-50]
    reading = read("".join(",".join(map(str, strip)) + "\n" for strip in strips), 50)
    assert_wave(reading, wave=wave, times_s=np.arange(len(wave)) / 50)


def test_messages_and_totals_are_not_samples(read):
    lines = rows("{},{}", N, WAVE).splitlines()
    lines[900:900] = ["No finger?", "", "index,ppg"]
    reading = read("\n".join(["index,ppg", *lines, f"Total,{WAVE.sum()}", ",", ""]), 50)
    assert_wave(reading)
    assert "skipped: 3" in reading.source.warnings[0]


def test_the_camera_pages_file_is_a_camera(read):
    uneven_s = TIMES_S + 0.004 * (N % 3)
    reading = read("time_s,red,green,blue,coverage\n" + rows("{},{},0,3,0.9", 12 + uneven_s, WAVE / 16))
    assert_wave(reading, 1e-6, WAVE / 16, uneven_s)
    assert reading.signal.camera
    assert reading.signal.channels[0] == "red"
    assert reading.signal.frames["coverage"][0] == 0.9


def test_a_cameras_colours_go_by_their_initials_too(read):
    text = "time,B,G,R\n" + rows("{},{},{},{}", MS, WAVE / 30, WAVE / 20, WAVE / 16)
    assert read(text).signal.channels == ("red", "green", "blue")
    assert_wave(read(text, None, "green"), wave=WAVE / 20)


def test_several_pulses_are_all_offered_and_one_can_be_chosen(read):
    text = "Time(s),Red,IR,accel_x\n" + rows("{},{},{},{}", TIMES_S, WAVE, WAVE + 5, NOISE)
    reading = read(text)
    assert (reading.signal.channels, reading.signal.camera, reading.source.channel) == (("Red", "IR"), False, None)
    assert "“Red”, “IR”" in reading.source.notes[-1]
    assert_wave(read(text, None, "ir"), wave=WAVE + 5)


def test_a_given_rate_overrules_the_file_and_says_so(read):
    reading = read(LAYOUTS["plain"], 100)
    assert_wave(reading, times_s=TIMES_S / 2)
    assert "50 Hz, was overruled" in reading.source.warnings[0]


def test_a_given_unit_overrules_the_file(read):
    assert_wave(read("time (s),ppg\n" + rows("{},{}", MS, WAVE), unit="ms"))


def test_the_files_name_may_state_the_rate(read):
    reading = read(rows("{}", WAVE), name="finger_50Hz.txt")
    assert_wave(reading)
    assert "file's name" in reading.source.notes[0]


def test_empaticas_pulse_is_known_without_its_name(read):
    reading = read(f"{UNIX_S}.00\n64.000000\n" + rows("{:.2f}", WAVE - 2000))
    assert_wave(reading, wave=WAVE - 2000, times_s=N / 64)


@pytest.mark.parametrize("pattern", ["{},{}\n", "{1},"], ids=["in rows", "along a line"])
def test_a_file_of_many_blocks_is_read_whole(read, pattern):
    wave = np.tile(WAVE, 70)
    text = "".join(pattern.format(index * 20, value) for index, value in enumerate(wave))
    assert_wave(read(text, 50), wave=wave, times_s=np.arange(len(wave)) / 50)
