"""The printed charts, measured from the PDF's own drawing."""

import io
import re
from datetime import UTC, datetime
from itertools import pairwise
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from pypdf import PdfReader
from reportlab.lib.colors import HexColor
from reportlab.lib.units import mm

from afweb import wording
from afweb.exports.pdf import overview, traces, typeset
from afweb.exports.pdf.series import PrintedSeries
from analysis.report import Beats, Episode
from analysis.signals import Wave
from tests.support.documents import pdf_text

RATE_HZ = 200


def series(intervals_s, *episodes, waves=(), **fields):
    times_s = np.cumsum(intervals_s)
    beats = Beats(times_s, np.full(len(times_s), "normal"), np.zeros(len(times_s), bool))
    return PrintedSeries(beats, np.array(intervals_s), episodes, times_s[-1], lambda *span_s: list(waves), **fields)


def spikes(signal, height=1.0, in_millivolts=True):
    """30 s with one spike in the middle of each second."""
    values = np.zeros(30 * RATE_HZ)
    values[RATE_HZ // 2 :: RATE_HZ] = height
    return Wave(values, RATE_HZ, 0, signal, signal, in_millivolts)


def printed(pictures):
    return typeset.document(list(pictures), "", ("", ""), ("", ""), datetime(2025, 1, 1, tzinfo=UTC))


def operations(pictures):
    return [each for page in PdfReader(io.BytesIO(printed(pictures))).pages for each in page.get_contents().operations]


def curves_mm(pictures):
    """The points of each long line."""
    paths = []
    for operands, operator in operations(pictures):
        if operator == b"m":
            paths.append([])
        if operator in (b"m", b"l"):
            paths[-1].append([float(number) / mm for number in operands])
    return [np.array(path) for path in paths if len(path) > 100]


def peaks(curve):
    return curve[curve[:, 1] > curve[:, 1].min() + 1]


@pytest.mark.parametrize("height_mv", [0.4, 1, 3.2])
def test_thirty_seconds_of_ecg_are_whole_at_25_mm_a_second_and_10_mm_a_millivolt(height_mv):
    rows = curves_mm(traces.strip(series([1.0] * 30, waves=[spikes("ecg", height_mv)]), 0, 30))
    assert sum(map(len, rows)) == 30 * RATE_HZ
    for row in rows:
        assert np.diff(peaks(row)[:, 0]) == pytest.approx(25, abs=0.02)
        assert np.ptp(row[:, 1]) == pytest.approx(10 * height_mv, abs=0.02)


def test_an_ecg_of_unknown_unit_is_fitted_and_claims_no_calibration():
    known, unknown = (series([1.0] * 30, waves=[wave]) for wave in (spikes("ecg"), spikes("ecg", 900, False)))
    assert "1 mV" in pdf_text(printed(traces.strip(known, 0)))
    assert "mV" not in pdf_text(printed(traces.strip(unknown, 0)))
    assert np.ptp(curves_mm(traces.strip(unknown, 0))[0][:, 1]) == pytest.approx(16, abs=0.1)


def test_the_pulse_beside_an_ecg_is_on_the_same_axis_of_time():
    ecg, pulse = curves_mm(traces.strip(series([1.0] * 30, waves=[spikes("pulse"), spikes("ecg")]), 7, 7))
    assert peaks(pulse)[:, 0] == pytest.approx(peaks(ecg)[:, 0])
    assert pulse[:, 1].max() < ecg[:, 1].min()


@pytest.mark.parametrize("beats", [30, 100_000])
def test_one_pause_does_not_flatten_the_tachogram(beats):
    paused = series([0.8] * beats + [4.2, 0.8])
    assert paused.axis_s == pytest.approx((0.4, 1.2))
    assert "1 longer, of up to 4.2 s" in pdf_text(printed([overview.overview(paused)]))


def test_a_slow_heart_is_within_the_axis():
    assert series([0.8] * 60 + [3.3] * 12).axis_s[1] >= 3.3


def test_a_minute_of_af_is_not_covered_by_a_day_of_ectopy():
    runs = [Episode("bigeminy", start_s, start_s + 20, 0.9) for start_s in range(0, 86_400, 40)]
    day = series([60.0] * 1440, Episode("af", 40_000, 40_060, 0.9), *runs)
    bars, fill = {}, None
    for (operands, operator), (_, painting) in pairwise(operations([overview.overview(day)])):
        if operator == b"rg":
            fill = tuple(round(float(part), 2) for part in operands)
        elif operator == b"re" and painting.startswith(b"f"):
            bars.setdefault(fill, []).append([float(number) for number in operands])
    af, ectopy = (
        bars[tuple(round(part, 2) for part in HexColor(wording.TONES[tone].colour).rgb())] for tone in ("af", "ectopy")
    )
    assert af[0][2] >= 1.5
    assert all(bar[1] + bar[3] < af[0][1] for bar in ectopy)


def test_time_is_the_time_of_day_or_else_does_not_look_like_one():
    night = datetime(2025, 3, 29, 23, 10, tzinfo=ZoneInfo("Europe/London"))
    by_the_clock = pdf_text(printed([overview.overview(series([10.0] * 1440, start=night))]))
    assert "00:00 02:00 03:00 04:00" in by_the_clock  # The clocks go forward at one.
    elapsed = pdf_text(printed([overview.overview(series([10.0] * 1440)), *traces.strip(series([1.0] * 4000), 3700)]))
    assert "+1h 1m 42s" in elapsed
    assert not re.search(r"\d:\d\d", elapsed)
