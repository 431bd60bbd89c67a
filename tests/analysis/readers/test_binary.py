"""EDF, MATLAB, workbooks, archives, and the stored trace."""

import gzip
import io
import json

import edfio
import numpy as np
import openpyxl
import pytest
from scipy.io import savemat

from analysis.errors import InputError
from analysis.readers import Limits, trace
from tests.analysis.readers.samples import (
    NOISE,
    RR_MS,
    TIMES_S,
    UNIX_S,
    WAVE,
    assert_intervals,
    assert_wave,
    ecg,
    moments,
    rows,
    zipped,
)

PLAIN = "time,ppg\n" + rows("{},{}", TIMES_S, WAVE)
E4 = {
    "ACC.csv": f"{UNIX_S}, {UNIX_S}, {UNIX_S}\n32.0, 32.0, 32.0\n" + rows("{0},{0},{0}", NOISE),
    "BVP.csv": f"{UNIX_S}.00\n64.000000\n" + rows("{}", WAVE),
    "HR.csv": f"{UNIX_S}.00\n1.000000\n" + rows("{}", 60_000 // RR_MS),
    "IBI.csv": f"{UNIX_S}.0, IBI\n" + rows("{},{}", np.cumsum(RR_MS) / 1000, RR_MS / 1000),
    "info.txt": "The first row is the initial time.",
    "__MACOSX/._BVP.csv": b"\0\5\x16\7",
}


def edf(*labels, kind=edfio.Edf, signal=edfio.EdfSignal):
    whole = {"physical_range": (-32768, 32767), "digital_range": (-32768, 32767)}
    made = {"ECG II": (ecg(250), 250), "SpO2": (np.full(70, 97), 1), "Pulse": (70 + np.arange(70) % 9, 1)}
    signals = [signal(1.0 * made.get(n, [WAVE])[0], made.get(n, [0, 50])[1], label=n, **whole) for n in labels]
    return kind(signals, annotations=[edfio.EdfAnnotation(1, None, "lights off")]).to_bytes()


def mat(variables, **options):
    savemat(buffer := io.BytesIO(), variables, **options)
    return buffer.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    for title, table in sheets.items():
        sheet = book.create_sheet(title)
        for row in table:
            sheet.append(row)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


@pytest.mark.parametrize("kind", [{}, {"kind": edfio.Bdf, "signal": edfio.BdfSignal}], ids=["EDF", "BDF"])
def test_the_pulse_is_found_among_a_sleep_studys_signals(read, kind):
    reading = read(edf("SpO2", "Pulse", "Pleth", **kind))
    assert_wave(reading)
    assert reading.source.channel == "Pleth"


def test_a_discontinuous_edf_keeps_its_gaps(read):
    data = edf("Pleth").replace(b"EDF+C", b"EDF+D")
    for second in range(69, 59, -1):
        data = data.replace(b"+%d\x14\x14" % second, b"+%d\x14\x14" % (second + 20))
    assert_wave(read(data), times_s=TIMES_S + 20 * (TIMES_S >= 60))


def test_a_truncated_edf_gives_its_whole_records(read):
    reading = read(edf("Pleth")[:-50])
    assert_wave(reading, wave=WAVE[:-50], times_s=TIMES_S[:-50])
    assert "69 of its 70" in reading.source.warnings[0]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (edf("Pulse", "SpO2"), "heart rates"),
        (edf("Pleth")[:236] + b"99999999" + edf("Pleth")[244:], "too long"),
        (edf("Pleth")[:400], "damaged"),
        (mat({"ppg": WAVE}), "Give the sampling rate"),
        (mat({"note": "nothing"}), "without a series"),
        (mat({"ppg": WAVE})[:500], "damaged"),
        (workbook(), "empty"),
        (zipped({"xl/workbook.xml": "<a"}), "damaged"),
        (zipped({"HR.csv": E4["HR.csv"], "info.txt": "x"}), "In “HR.csv”.*heart rates"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_without_a_readable_pulse_is_refused(read, content, words):
    with pytest.raises(InputError, match=words):
        read(content)


@pytest.mark.parametrize(
    "content",
    [
        mat({"ppg": WAVE, "resp": ecg(250), "fs_ppg": 50, "fs": 250}, do_compression=True),
        mat({"data": {"resp": {"v": ecg(250), "fs": 250}, "ppg": {"v": WAVE, "fs": 50}}}),
        mat({"t": TIMES_S, "signal": WAVE[:, None]}),
        mat({"val": np.c_[TIMES_S, WAVE]}, format="4"),
        mat({"hr": WAVE, "datetime": [f"{at:%Y-%m-%d %H:%M:%S.%f}" for at in moments()]}),
        mat({"data": np.c_[NOISE, WAVE], "labels": ["EDA", "PPG"], "isi": 20, "isi_units": "ms"}),
    ],
    ids=["rates by name", "structs", "times", "version 4", "dates", "labelled columns"],
)
def test_matlab_variables_are_told_apart(read, content):
    assert_wave(read(content))


def test_a_matlab_file_cannot_inflate_past_the_limit(read):
    with pytest.raises(InputError, match="unpacks past"):
        read(mat({"a": {"b": np.zeros(100_000)}}, do_compression=True), limits=Limits(expanded_bytes=100_000))


def test_a_workbooks_best_sheet_is_read_and_the_others_can_be_chosen(read):
    pulse = [["Study 4"], [], ["Time", "Value"], *zip(moments(), WAVE.tolist(), strict=True)]
    content = workbook(Notes=[["Felt well"]], Pleth=pulse, Strap=[["RR"], *([rr] for rr in RR_MS.tolist())])
    reading = read(content)
    assert_wave(reading)
    assert "Strap" in reading.source.channels
    chosen = read(content, None, "Strap")
    assert_intervals(chosen)
    assert_intervals(read(content, None, chosen.source.channel))


def test_an_empatica_session_gives_its_pulse_or_its_intervals(read):
    reading = read(zipped(E4))
    assert_wave(reading, times_s=np.arange(len(WAVE)) / 64)
    assert reading.source.channels == ("BVP", "IBI.csv")
    assert_intervals(read(zipped(E4), None, "IBI.csv"))


def test_a_members_name_cannot_lead_out_of_the_archive(read, tmp_path):
    assert_wave(read(zipped({str(tmp_path / "out.csv"): PLAIN})))
    assert not (tmp_path / "out.csv").exists()


def test_a_truncated_gzip_gives_its_first_part(read):
    reading = read(gzip.compress(PLAIN.encode())[:6000])
    count = len(reading.signal.times_s) - 1
    assert 1000 < count < len(WAVE) - 1
    np.testing.assert_array_equal(reading.signal.samples[:count, 0], WAVE[:count])
    assert "truncated" in reading.source.warnings[0]


@pytest.mark.parametrize(
    "text",
    ["t,red,green,blue,coverage\n" + rows("{0},{1},{1},2,1", TIMES_S, WAVE / 16), E4["IBI.csv"]],
    ids=["camera", "beats"],
)
def test_a_stored_trace_is_the_same_reading(read, tmp_path, text):
    reading = read(text)
    trace.save(reading, tmp_path / "trace")
    loaded = trace.load(tmp_path / "trace")
    assert loaded.source == reading.source
    np.testing.assert_equal(vars(loaded.signal), vars(reading.signal))


def test_a_trace_of_release_0_1_0_still_opens():
    source = {"format": "MP4", "kind": "video", "channel": None, "channels": ["red"], "rate_hz": 50.0, "unit": None}
    about = {"version": 1, "source": source | {"notes": ["a"], "warnings": []}}
    about |= {"channels": ["red"], "camera": True, "frames": ["coverage"]}
    arrays = {"times_s": TIMES_S, "samples": WAVE[:, None], "frame_coverage": np.ones(len(WAVE))}
    np.savez(stored := io.BytesIO(), about=np.array(json.dumps(about)), **arrays)
    reading = trace.load(io.BytesIO(stored.getvalue()))
    assert_wave(reading)
    assert (reading.signal.camera, list(reading.signal.frames), reading.source.notes) == (True, ["coverage"], ("a",))


@pytest.mark.parametrize(
    ("start", "stop", "written"),
    [(168, 184, b" " * 16), (168, 184, b"1.1.20  9.5.0   "), (236, 244, b" " * 8), (0, 256, None)],
    ids=["no date", "a short date", "no count of records", "padded with NUL"],
)
def test_an_edf_header_may_be_slightly_off(read, start, stop, written):
    data = edf("Pleth")
    assert_wave(read(data[:start] + (written or data[start:stop].replace(b" ", b"\0")) + data[stop:]))


def test_a_damaged_trace_says_what_to_do():
    with pytest.raises(InputError, match="Read the uploaded file again"):
        trace.load(io.BytesIO(b"PK\3\4 cut short"))
