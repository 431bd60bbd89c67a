"""Two of a patient's recordings side by side, as before and after a cardioversion."""

from collections.abc import Sequence
from typing import Any, NamedTuple
from uuid import UUID

import numpy as np
from django.shortcuts import get_object_or_404

from afweb.clinics import audit
from afweb.clinics.models import User
from afweb.errors import Refusal
from afweb.exports import strips
from afweb.patient_page import timeline
from afweb.patients.models import Patient
from afweb.recordings.models import Recording
from afweb.review.decimate import spread
from afweb.review.reports import ReviewedReport, report_of
from analysis.report import LABELS, plain
from analysis.signals import Floats

STRIP_S = 10
MOST_POINTS = 2500  # of each label, on each chart

FIGURES = ("heart_rate_bpm", "af_burden", "premature_burden", "usable_fraction", "sdnn_ms", "rmssd_ms")


class Side(NamedTuple):
    recording: Recording
    report: ReviewedReport


def pair(patient: Patient, user: User, ids: Sequence[UUID]) -> tuple[Side, Side]:
    """The earlier recording, and the later one."""
    if len(set(ids)) != 2:
        raise Refusal("Choose exactly two of this patient's recordings to compare.")
    chosen = (get_object_or_404(timeline.recordings(patient), pk=pk) for pk in set(ids))
    in_order = sorted(chosen, key=lambda recording: (recording.taken_at, recording.created_at))
    earlier, later = (Side(recording, report_of(recording)) for recording in in_order)
    for recording in in_order:
        audit.record(user, "viewed", recording)
    return earlier, later


def figures(side: Side) -> dict[str, float | None]:
    measured = side.report.result.figures
    known = vars(measured) | measured.variability | {"premature_burden": measured.premature["burden"]}
    return {name: known[name] for name in FIGURES}


def change(earlier: Side, later: Side) -> dict[str, float | None]:
    """The later figure less the earlier. None where either is unknown, or either recording is inconclusive."""
    if "inconclusive" in (earlier.report.result.verdict, later.report.result.verdict):
        return dict.fromkeys(FIGURES)
    before, after = figures(earlier), figures(later)
    return {name: None if (a := before[name]) is None or (b := after[name]) is None else b - a for name in FIGURES}


def charts(report: ReviewedReport) -> dict[str, Any]:
    """What one side's charts draw."""
    beats = report.beats
    intervals_ms = np.round(1000 * report.reviewed.intervals_s)
    strip = strips.typical(report, STRIP_S)
    span_s = (strip.start_s, strip.start_s + STRIP_S)
    wave = report.analysis.wave(*span_s)
    near = slice(*np.searchsorted(beats.time_s, span_s))

    def against(x: Floats) -> dict[str, dict[str, Any]]:
        series, known = {}, np.isfinite(x + intervals_ms)
        for label in LABELS:
            # Thinning keeps the first point of each cell, which in order of time would draw stripes.
            shown = np.random.default_rng(0).permutation(np.flatnonzero(known & (beats.label == label)))
            if len(kept := shown[spread(x[shown], intervals_ms[shown], MOST_POINTS)]):
                series[label] = {"x": x[kept], "y": intervals_ms[kept]}
        return series

    drawn = {
        "duration_s": report.analysis.duration_s,
        "tachogram": against(np.round(beats.time_s, 2)),
        "poincare": against(np.r_[np.nan, intervals_ms][:-1]),
        "strip": {
            "title": strip.title,
            "span_s": span_s,
            "wave": wave and {"x0": wave.start_s, "dx": 1 / wave.rate_hz, "y": wave.values},
            "time_s": beats.time_s[near],
            "label": beats.label[near],
        },
    }
    return plain(drawn)
