"""WFDB records, packed here bit by bit from the format's description."""

import io
import struct

import av
import numpy as np
import pytest

from analysis.errors import InputError
from analysis.readers import read_file
from tests.analysis.readers.samples import NOISE, RR_MS, TIMES_S, WAVE, assert_intervals, assert_wave, zipped

SMALL = (WAVE - 2200) // 6  # fits in eight bits, and has both signs


def packed(samples, layout):
    values = [int(value) for value in samples]
    groups = {size: [[*values[i : i + size], 0, 0][:size] for i in range(0, len(values), size)] for size in (2, 3)}
    if layout == 212:
        return b"".join(bytes([a & 255, a >> 8 & 15 | b >> 4 & 240, b & 255]) for a, b in groups[2])
    if layout == 310:
        words = [((a & 1023) << 1 | (c & 31) << 11, (b & 1023) << 1 | (c >> 5 & 31) << 11) for a, b, c in groups[3]]
        return b"".join(struct.pack("<HH", *pair) for pair in words)
    if layout == 311:
        return b"".join(struct.pack("<I", a & 1023 | (b & 1023) << 10 | (c & 1023) << 20) for a, b, c in groups[3])
    if layout == 24:
        return b"".join(value.to_bytes(3, "little", signed=True) for value in values)
    kind, shift = {16: ("<i2", 0), 32: ("<i4", 0), 61: (">i2", 0), 80: ("u1", 128), 160: ("<u2", 32768)}[layout]
    return (np.array(values) + shift).astype(kind).tobytes()


def header(layout=16, name="r", count=WAVE.size, file_name=None, second="PLETH"):
    line = f"{file_name or name + '.dat'} {layout}"
    return f"{name} 2 50 {count}\n{line} 200/mV 12 0 0 0 0 II\n{line} 0.5(-1000)/NU 12 0 0 0 0 {second}\n# a note\n"


def record(layout=16, name="r", wave=SMALL):
    data = packed(np.c_[NOISE[: len(wave)], wave].ravel(), layout)
    return {f"{name}.hea": header(layout, name, len(wave)), f"{name}.dat": data}


def annotations(note=b""):
    """Beats at 1000 Hz, with a rhythm label among them, and a long skip wherever an interval needs one."""
    data = struct.pack("<HH", 22 << 10, 63 << 10 | len(note)) + note + bytes(len(note) % 2)
    for index, step in enumerate([500, *RR_MS]):
        data += struct.pack("<HHHH", 59 << 10, 0, step, 1 << 10) if step > 1023 else struct.pack("<H", 1 << 10 | step)
        data += struct.pack("<HH3sx", 28 << 10, 63 << 10 | 3, b"(N\0") if index == 9 else b""
    return data + bytes(2)


def save(folder, files):
    for name, content in files.items():
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())


@pytest.mark.parametrize("layout", [16, 24, 32, 61, 80, 160, 212, 310, 311])
def test_each_format_gives_physical_values(read, layout):
    assert_wave(read(zipped(record(layout))), wave=2 * (SMALL + 1000))


def test_first_differences_are_summed(read):
    data = np.c_[NOISE, np.diff(SMALL, prepend=0)].astype("i1").tobytes()
    assert_wave(read(zipped({"r.hea": header(8), "r.dat": data})), wave=2 * (SMALL + 1000))


def test_flac_is_unpacked(read):
    with av.open(buffer := io.BytesIO(), "w", format="flac") as container:
        stream = container.add_stream("flac", rate=96_000, layout="stereo")
        frame = av.AudioFrame.from_ndarray(np.c_[NOISE, SMALL].astype("i2").reshape(1, -1), "s16", "stereo")
        frame.rate = 96_000
        container.mux([*stream.encode(frame), *stream.encode()])
    assert_wave(read(zipped({"r.hea": header(516), "r.dat": buffer.getvalue()})), wave=2 * (SMALL + 1000))


def test_a_signal_may_have_several_samples_in_a_frame_and_invalid_ones(read):
    wave = np.where(TIMES_S == 3, -32768, WAVE)
    data = packed(np.c_[NOISE[::2], wave.reshape(-1, 2)].ravel(), 16)
    text = "r 2 25\nr.dat 16+4 1 16 0 0 0 0 RESP\nr.dat 16x2+4 1 16 0 0 0 0 Pleth\n"
    assert_wave(read(zipped({"r.hea": text, "r.dat": b"head" + data})), wave=np.where(TIMES_S == 3, np.nan, WAVE))


def test_segments_are_joined_with_their_gaps(read):
    files = record(16, "a_1", SMALL[:1000]) | record(212, "a_2", SMALL[1500:])
    files["a_layout.hea"] = "a_layout 1 50 0\n~ 0 1/NU 12 0 0 0 0 PLETH\n"
    files["z.hea"] = "z/4 2 50 3500\na_layout 0\na_1 1000\n~ 500\na_2 2000\n"
    assert_wave(read(zipped(files)), wave=np.where((TIMES_S >= 20) & (TIMES_S < 30), np.nan, 2 * (SMALL + 1000)))


@pytest.mark.parametrize("name", ["r.hea", "r.dat"])
def test_either_file_on_disk_leads_to_the_record(tmp_path, name):
    save(tmp_path, record())
    assert_wave(read_file(tmp_path / name), wave=2 * (SMALL + 1000))


@pytest.mark.parametrize("name", ["r.hea", "r.atr"])
def test_a_record_without_a_pulse_gives_its_annotated_beats(tmp_path, name):
    save(tmp_path, {"r.hea": header(second="V5").replace(" 50 ", " 1000 "), "r.atr": annotations()})
    assert_intervals(read_file(tmp_path / name))


def test_annotations_alone_need_a_rate_from_somewhere(read):
    assert_intervals(read(annotations(b"## time resolution: 1000")))
    assert_intervals(read(annotations(), 1000))
    with pytest.raises(InputError, match="give the sampling rate"):
        read(annotations())


def test_a_truncated_signal_file_gives_what_is_there(read):
    reading = read(zipped(record() | {"r.hea": header(count=9000)}))
    assert_wave(reading, wave=2 * (SMALL + 1000))
    assert "truncated" in reading.source.warnings[0]


@pytest.mark.parametrize(
    ("changed", "words"),
    [({"r.hea": header(count=10**15)}, "too long"), ({"r.hea": header(second="V5")}, "an ECG needs 100")],
    ids=["an enormous length", "no pulse"],
)
def test_a_record_is_refused_by_its_header(read, changed, words):
    with pytest.raises(InputError, match=words):
        read(zipped(record() | changed))


@pytest.mark.parametrize("way", ["parent", "absolute", "link", "neighbour of an upload", "out of an archive"])
def test_a_header_reaches_only_its_own_upload(tmp_path, way):
    save(tmp_path, record())
    (folder := tmp_path / "upload").mkdir()
    (folder / "link.dat").symlink_to(tmp_path / "r.dat")
    save(folder, {"r.dat": record()["r.dat"]})
    text = header(file_name={"parent": "../r.dat", "absolute": str(tmp_path / "r.dat"), "link": "link.dat"}.get(way))
    save(folder, {"r.hea": zipped({"r.hea": text}) if way == "out of an archive" else text})
    with pytest.raises(InputError, match="not in this upload"):
        read_file(folder / "r.hea", name="r.hea" if way == "neighbour of an upload" else None)
