"""What cannot be analysed is refused with what it is, and limits hold whatever a file claims."""

import gzip
import io
import zipfile

import numpy as np
import pytest

from analysis.errors import InputError
from analysis.readers import Limits, read_file
from tests.analysis.readers.samples import BEATS_S, NOISE, RR_MS, TIMES_S, UNIX_S, WAVE, ecg, moments, rows, zipped

SECONDS = np.arange(300)
BPM = np.round(72 + 6 * np.sin(SECONDS / 40) + NOISE[:300] / 60).astype(int)
ECG = ecg(250)
PLAIN = "time,ppg\n" + rows("{},{}", TIMES_S, WAVE)

REFUSED = {
    "nothing": (b"", "empty"),
    "blank lines": ("\n \n\n", "empty"),
    "a header alone": ("time,ppg\n", "without a table of numbers"),
    "one row": ("time,ppg\n0,512\n", "without a series of numbers"),
    "a letter": ("Dear doctor,\nI felt unwell on 3 May at 14:00.\nYours,\nA patient\n", "text without a table"),
    "a photo": (b"\xff\xd8\xff\xe0\0\x10JFIF" + bytes(200), "photo"),
    "an iPhone's photo": (b"\0\0\0\x18ftypheic" + bytes(200), "photo"),
    "a PDF": (b"%PDF-1.7\n", "PDF"),
    "a Word document": (zipped({"word/document.xml": "<w/>"}), "Word"),
    "a playlist": ("#EXTM3U\n#EXTINF:5,\nother.mp4\n", "playlist"),
    "a list of videos": ("ffconcat version 1.0\nfile other.mp4\n", "playlist"),
    "random bytes": (np.random.default_rng(0).bytes(5000), "binary"),
    "heart rates": ("Phone timestamp;HR [bpm]\n" + rows("{};{}", moments(SECONDS), BPM), "heart rates"),
    "heart rates, logged fast": ("time,value\n" + rows("{},{}", TIMES_S, BPM[TIMES_S.astype(int)]), "heart rates"),
    "heart rates each minute": ("time,value\n" + rows("{},{}", UNIX_S + 60 * SECONDS, BPM), "heart rates"),
    "bare heart rates": (rows("{}", BPM), "heart rates"),
    "unnamed heart rates": ("time,value\n" + rows("{},{}", UNIX_S + SECONDS, BPM), "heart rates"),
    "heart rates with their variability": (
        "time;HR;HRV [ms]\n" + rows("{};{};{}", SECONDS, BPM, BPM / 2),
        "heart rates",
    ),
    "an oximeter's trend": (
        "Time,SpO2(%),Pulse Rate(bpm),Motion\n" + rows('"{:%I:%M:%S%p %b %d, %Y}",97,{},0', moments(4 * SECONDS), BPM),
        "heart rates",
    ),
    "an oximeter's bare trend": ("PULSE,SPO2\n" + rows("{},97", BPM), "heart rates"),
    "empatica's heart rates": (f"{UNIX_S}.0\n1.000000\n" + rows("{}", BPM), "heart rates"),
    "polar's heart rates": ("[Params]\nInterval=5\n[HRData]\n" + rows("{}", BPM), "heart rates"),
    "a mean interval each minute": (
        "time,rr\n" + rows("{},{}", UNIX_S + 60 * SECONDS[:9], RR_MS[:9]),
        "not one for each beat",
    ),
    "resampled intervals": ("time,rr\n" + rows("{},{}", SECONDS / 4, 60_000 / BPM), "not one for each beat"),
    "empatica's skin conductance": (f"{UNIX_S}.0\n4.000000\n" + rows("{}", BPM / 100), "no pulse waveform"),
    "motion": ("time,X [mg],Y [mg],Z [mg]\n" + rows("{0},{1},{1},{1}", TIMES_S, WAVE), "no pulse waveform"),
    "an ECG in the range of intervals": (
        rows("{}", 900 + ECG // 4 + np.resize(NOISE, len(ECG)) // 20),
        "sampling rate",
    ),
    "no rate": (rows("{}", WAVE), "Give the sampling rate"),
    "no rate, in the range of intervals": (rows("{}", WAVE // 3), "Give the sampling rate"),
    "times that count rows": ("time,ppg\n" + rows("{},{}", range(len(WAVE)), WAVE), "Give the sampling rate"),
    "times cut to nothing": ("timestamp,ppg\n" + rows("1.70683E+12,{}", WAVE), "cut short.*Give the sampling rate"),
    "times alone": ("time\n" + rows("{}", TIMES_S), "no pulse waveform"),
    "beats to the second": ("time\n" + rows("{:%H:%M:%S}", moments(1.3 * BEATS_S)), "too coarse"),
    "one enormous interval": (rows("{}", [*RR_MS, 1e15, *RR_MS]), "too long"),
    "an empty archive": (zipped({}), "empty"),
    "a damaged archive": (zipped({"a.csv": PLAIN})[:2000], "damaged"),
    "archives within archives": (gzip.compress(gzip.compress(gzip.compress(gzip.compress(b"1\n2")))), "within"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_says_what_the_file_is(read, case):
    content, words = REFUSED[case]
    with pytest.raises(InputError, match=words):
        read(content)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"channel": "nose"}, "no channel “nose”. Choose one of “ppg”"),
        ({"rate_hz": 0}, "not possible"),
        ({"rate_hz": float("nan")}, "not possible"),
        ({"rate_hz": 2}, "2 samples a second"),
        ({"rate_hz": 1e-9}, "1e-09 samples a second"),
        ({"unit": "weeks"}, "not known"),
    ],
)
def test_a_wrong_option_is_named(read, options, words):
    with pytest.raises(InputError, match=words):
        read(PLAIN, **options)


def test_a_missing_file_or_a_folder_is_refused(tmp_path):
    for path in (tmp_path / "absent.csv", tmp_path):
        with pytest.raises(InputError, match="no such file"):
            read_file(path)


@pytest.mark.parametrize(
    ("content", "limits", "words"),
    [
        (PLAIN, Limits(sensor_bytes=1024), "too large.*1 kB"),
        (PLAIN, Limits(sensor_s=60), "too long.*60 seconds"),
        (PLAIN, Limits(sensor_values=1000), "1,000 values"),
        (gzip.compress(PLAIN.encode()), Limits(expanded_bytes=1024), "unpacks past the limit"),
        (zipped({"a.csv": PLAIN}), Limits(expanded_bytes=1024), "Unpacked, the archive is too large"),
        (zipped({f"{n}.csv": PLAIN for n in range(4)}), Limits(archive_members=3), "too many files"),
    ],
    ids=["bytes", "length", "values", "gzip", "zip", "members"],
)
def test_each_limit_can_be_set(read, content, limits, words):
    assert read(content).source.kind == "waveform"
    with pytest.raises(InputError, match=words):
        read(content, limits=limits)


def test_a_member_cannot_outgrow_the_size_it_declares(read):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.csv", PLAIN)
        archive.filelist[0].file_size = 100
    with pytest.raises(InputError, match="damaged"):
        read(buffer.getvalue(), limits=Limits(expanded_bytes=1024))
