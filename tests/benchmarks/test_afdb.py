"""A simulated record, laid out as PhysioNet's MIT-BIH AF database is."""

import struct

import numpy as np
import pytest

from analysis import simulate
from benchmarks.accuracy import afdb

NORMAL, RHYTHM, SKIP, AUX = 1, 28, 59, 63


def annotation_file(code, samples, texts=None):
    data = b""
    for index, step in enumerate(np.diff(samples, prepend=0).tolist()):
        if step > 1023:
            data += struct.pack("<4H", SKIP << 10, step >> 16, step & 0xFFFF, code << 10)
        else:
            data += struct.pack("<H", code << 10 | step)
        if texts:
            data += struct.pack("<H", AUX << 10 | len(texts[index])) + texts[index] + b"\0" * (len(texts[index]) % 2)
    return data + b"\0\0"


@pytest.fixture
def folder(tmp_path):
    times_s = simulate.heart(("sinus", 300), ("af", 300), ("sinus", 300)).times_s
    (tmp_path / "00735.hea").write_text("00735 0 250 0\n")
    (tmp_path / "00735.qrs").write_bytes(annotation_file(NORMAL, np.round(times_s * 250).astype(int)))
    (tmp_path / "00735.atr").write_bytes(annotation_file(RHYTHM, [30, 75_000, 150_000], [b"(N", b"(AFIB", b"(N\0"]))
    return tmp_path


def test_each_beat_gets_the_rhythm_that_was_marked_before_it(folder):
    record = afdb.read_holter(folder / "00735.qrs")
    assert record.times_s[record.rhythm == "AFIB"][[0, -1]] == pytest.approx([300, 600], abs=1)
    assert set(record.rhythm) == {"N", "AFIB"}


def test_the_command_prints_the_figures(folder, capsys):
    afdb.main([str(folder)])
    assert "afdb episodes found: 100.0% of 1 episodes" in capsys.readouterr().out


def test_a_missing_file_is_named(folder):
    (folder / "00735.atr").unlink()
    with pytest.raises(SystemExit, match="00735"):
        afdb.main([str(folder)])
