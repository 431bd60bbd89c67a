"""ECGs: from a watch, a chest strap, any table and a record; alone or beside a pulse."""

import io
import json
from datetime import date, time

import edfio
import numpy as np
import pytest

from analysis.readers import trace
from analysis.signals import Ecg, Pulse
from tests.analysis.readers.samples import NOISE, RR_MS, TIMES_S, UNIX_S, WAVE, ecg, moments, rows, zipped

UV = ecg(128)[:2560] + np.resize(NOISE, 2560) / 8 + 0.5
AT_S = np.arange(len(UV)) / 128
PULSE = np.interp(AT_S, TIMES_S, WAVE).round()
ARABIC = str.maketrans("0123456789.", "٠١٢٣٤٥٦٧٨٩٫")
WATCHES = {
    "English": ("Sample Rate,128 hertz\n\nLead,Lead I\nUnit,µV", str),
    "German": ("Messrate,128 Hertz\n\nAbleitung,Ableitung I\nEinheit,µV", lambda cell: cell.replace(".", ",")),
    "French": ('Fréquence,"128,000 hertz"\n,\nUnité,µV\n,', lambda cell: f'"{cell}"'.replace(".", ",")),
    "Swedish": ("Frekvens,128 hertz\n\nEnhet,µV", lambda cell: cell.replace(".", ",").replace("-", "−")),
    "Russian": ("Частота,128\xa0Гц\n\nЕдиница,мкВ", lambda cell: cell.replace(".", ",")),
    "Japanese": ("サンプルレート,128ヘルツ\n\n単位,マイクロボルト", str),
    "Arabic": ("معدل,١٢٨ هرتز\n\nالوحدة,µV", lambda cell: cell.translate(ARABIC)),
}


def assert_ecg(reading, values=UV / 1000, in_millivolts=True):
    assert (type(reading.signal), reading.source.kind, reading.signal.in_millivolts) == (Ecg, "ecg", in_millivolts)
    np.testing.assert_allclose(reading.signal.samples[:, 0], values, atol=1e-3)
    np.testing.assert_allclose(reading.signal.times_s, AT_S, atol=1e-3)


@pytest.mark.parametrize("language", WATCHES)
def test_a_watchs_export_in_any_language(read, language):
    labels, spelt = WATCHES[language]
    head = f'A,Zoë\nB,1950-01-01\nC,2026-03-01 10:15:00 +0100\nD,Sinus Rhythm\nE,"Watch6,1"\n{labels}\n\n'
    reading = read(head + rows("{}", [spelt(f"{value:.3f}") for value in UV]), name="ecg_2020-05-05.csv")
    assert_ecg(reading)
    assert reading.source.recorded_at == "2026-03-01T10:15:00+01:00"
    assert not any(word in repr(reading.source) for word in ("Zoë", "1950", "Sinus"))


def test_a_chest_straps_log_is_dated_by_the_phone(read):
    head = "Phone timestamp;sensor timestamp [ns];ecg [uV]\n"
    reading = read(head + rows("{:%Y-%m-%dT%H:%M:%S.%f};{:.0f};{}", moments(AT_S), 8.2e17 + AT_S * 1e9, UV))
    assert_ecg(reading)
    assert reading.source.recorded_at == "2024-02-01T23:59:30"


def test_an_edf_gives_its_unit_and_start(read):
    signal = edfio.EdfSignal(UV, 128, label="EKG", physical_dimension="uV")
    reading = read(
        edfio.Edf([signal], recording=edfio.Recording(startdate=date(2024, 3, 5)), starttime=time(9)).to_bytes()
    )
    assert_ecg(reading)
    assert reading.source.recorded_at == "2024-03-05T09:00:00"
    assert read(edfio.Edf([signal]).to_bytes()).source.recorded_at is None


def test_a_wfdb_record_gives_its_unit_and_start(read):
    head = "r 1 128 2560 9:00:00 05/03/2024\nr.dat 16 1000 16 0 0 0 0 MLII\n"
    reading = read(zipped({"r.hea": head, "r.dat": UV.round().astype("<i2").tobytes()}))
    assert_ecg(reading)
    assert reading.source.recorded_at == "2024-03-05T09:00:00"


@pytest.mark.parametrize(
    ("stamps", "start"),
    [
        (UNIX_S + AT_S, "2024-02-01T23:59:30+00:00"),
        ([f"{at:%Y-%m-%dT%H:%M:%S.%f}+01:00" for at in moments(AT_S)], "2024-02-01T22:59:30+00:00"),
        ([f"{at:%d/%m/%Y %H:%M:%S.%f}" for at in moments(AT_S)], None),
        (AT_S, None),
    ],
    ids=["unix", "with a zone", "either way round", "from zero"],
)
def test_the_start_is_given_only_where_the_file_settles_it(read, stamps, start):
    assert read("time,ecg\n" + rows("{},{}", stamps, UV)).source.recorded_at == start


def test_an_unnamed_ecg_is_known_by_its_shape_and_said_to_be_a_guess(read):
    reading = read(rows("{},{}", AT_S, UV))
    assert_ecg(reading, UV, in_millivolts=False)
    assert "an ECG" in reading.source.guesses[0]


@pytest.mark.parametrize(
    "noise",
    [np.resize(NOISE, len(UV)), 900 * (np.random.default_rng(0).random(len(UV)) < 0.01)],
    ids=["hiss", "spikes"],
)
def test_a_noisy_optical_signal_is_no_ecg(read, noise):
    assert isinstance(read(rows("{}", PULSE + noise), 128).signal, Pulse)


def test_several_leads_go_to_the_analysis_and_each_can_be_chosen(read):
    text = "time,I,II,V1\n" + rows("{},0,{},{}", AT_S, UV, -UV)
    reading = read(text)
    assert reading.signal.channels == ("II", "V1")
    assert {other.channel for other in reading.source.alternatives} == {"II", "V1"}
    assert_ecg(read(text, None, "V1"), -UV, in_millivolts=False)


def test_an_ecg_leads_the_pulse_beside_it_unless_the_pulse_is_chosen(read):
    text = "time,pleth,ECG (µV)\n" + rows("{},{},{}", AT_S, PULSE, UV)
    reading, chosen = read(text), read(text, None, "pleth")
    assert_ecg(reading)
    np.testing.assert_array_equal(reading.companion.samples[:, 0], PULSE)
    assert [other.channel for other in reading.source.alternatives] == ["pleth"]
    assert (type(chosen.signal), type(chosen.companion), chosen.chosen, reading.chosen) == (Pulse, Ecg, True, False)


def test_signals_with_clocks_of_their_own_share_one(read):
    tree = {
        "ecg": {"t": (AT_S + 7).tolist(), "v": UV.tolist()},
        "ppg": {"t": (TIMES_S + 5).tolist(), "v": WAVE.tolist()},
    }
    reading = read(json.dumps(tree))
    assert (reading.signal.times_s[0], reading.companion.times_s[0]) == (2, 0)


@pytest.mark.parametrize(("name", "from_ecg"), [("ecg_rr.csv", True), ("rr.csv", False), ("ecg_and_ppg.csv", False)])
def test_beats_are_an_ecgs_only_where_the_file_says_so(read, name, from_ecg):
    assert read("rr\n" + rows("{}", RR_MS), name=name).signal.from_ecg is from_ecg


def test_a_stored_trace_keeps_both_signals_and_the_alternatives(read):
    reading = read("time,a,ECG (µV)\n" + rows("{},{},{}", UNIX_S + AT_S, PULSE, UV))
    trace.save(reading, stored := io.BytesIO())
    loaded = trace.load(io.BytesIO(stored.getvalue()))
    assert loaded.source == reading.source
    assert loaded.source.alternatives[0].sketch
    np.testing.assert_equal(
        [vars(loaded.signal), vars(loaded.companion)], [vars(reading.signal), vars(reading.companion)]
    )
