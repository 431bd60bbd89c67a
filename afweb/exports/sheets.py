"""CSV that a spreadsheet opens without running anything in it.

The notice is the first row's last cell: a comment line would break most programs that read CSV.
"""

import codecs
import csv
import io
import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, repeat
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
from django.db.models import QuerySet

from afweb import wording
from afweb.exports import phrases
from afweb.recordings.models import Recording
from afweb.review.reports import ReviewedReport

CHUNK_CHARACTERS = 2**16
# Where the list separator is a semicolon, a spreadsheet starts a new cell at each one, whatever the quotes say.
BEFORE_FORMULA = re.compile(r'(?:^|(?<=;))(?=[\s"]*[=+\-@＝＋－＠])')
CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]+")


def cell(value: Any) -> Any:
    """Text on one line, with an apostrophe before whatever could start a formula."""
    if isinstance(value, str):
        return BEFORE_FORMULA.sub("'", CONTROLS.sub(" ", value))
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return round(value, 4) if math.isfinite(value) else None
    return value


def write(header: Sequence[str], rows: Iterable[Iterable[Any]], statement: str) -> Iterator[bytes]:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow([*header, "notice"])
    for row, last in zip(rows, chain([statement], repeat("")), strict=False):
        writer.writerow([*map(cell, row), last])
        if text.tell() > CHUNK_CHARACTERS:
            yield text.getvalue().encode()
            text.seek(0)
            text.truncate()
    yield text.getvalue().encode()


def beats(report: ReviewedReport) -> Iterator[bytes]:
    """The beats as corrected, each beside the label that the detector gave it."""
    reviewed, found = report.beats, report.analysis.beats
    detected = dict(zip(found.time_s.tolist(), found.label.tolist(), strict=True))
    columns = {
        "time_s": reviewed.time_s.tolist(),
        "interval_ms": np.round(1000 * report.reviewed.intervals_s, 1).tolist(),
        "label": reviewed.label.tolist(),
        "pulseless": reviewed.pulseless.tolist(),
        "detector_label": [detected.get(time_s) for time_s in reviewed.time_s.tolist()],
    }
    notice = phrases.notice(report.result.caveat, report.subject.patient.simulated)
    return write(list(columns), zip(*columns.values(), strict=True), f"{notice} {phrases.standing(report)}.")


def worklist(recordings: QuerySet[Recording], zone: ZoneInfo) -> Iterator[bytes]:
    """One row for each recording, in the words of the worklist."""

    def local(time: Any) -> str:
        return f"{time.astimezone(zone):%Y-%m-%d %H:%M}" if time else ""

    def said(key: str) -> str:
        return wording.word(key) if key else ""

    columns: dict[str, Callable[[Any], Any]] = {
        "name": lambda row: row.patient.name,
        "mrn": lambda row: row.patient.mrn,
        "date_of_birth": lambda row: row.patient.date_of_birth,
        "simulated": lambda row: row.patient.simulated,
        "recorded_at": lambda row: local(row.recorded_at),
        "uploaded_at": lambda row: local(row.created_at),
        "status": lambda row: row.status,
        "queue": lambda row: row.case.queue,
        "urgency": lambda row: row.case.urgency and row.case.get_urgency_display(),
        "finding": lambda row: row.case.title,
        "detector_verdict": lambda row: said(row.verdict),
        "conclusion": lambda row: wording.word(row.case.conclusion or "pending"),
        "heart_rate_bpm": lambda row: row.case.heart_rate_bpm and round(row.case.heart_rate_bpm),
        "af_burden": lambda row: row.case.af_burden,
        "premature_burden": lambda row: row.case.premature_burden,
        "usable_fraction": lambda row: row.case.usable_fraction,
        "pending_episodes": lambda row: row.case.pending,
        "symptoms": lambda row: row.case.symptoms,
        "assigned_to": lambda row: str(row.case.assignee or ""),
        "signed_by": lambda row: str(row.case.signed_by or ""),
        "signed_at": lambda row: local(row.case.signed_at),
        "follow_up": lambda row: said(row.case.follow_up),
        "error": lambda row: row.error,
        "recording": lambda row: row.pk,
        "finding_size": lambda row: row.case.detail,
        "signal": lambda row: row.case.signal,
        "duration_s": lambda row: row.case.duration_s,
    }
    caveats = phrases.caveats(recordings.order_by().values_list("case__signal", flat=True).distinct())
    found = recordings.select_related("patient", "case__assignee", "case__signed_by").iterator()
    yield codecs.BOM_UTF8  # without it Excel reads names in a legacy code page
    yield from write(list(columns), ([column(row) for column in columns.values()] for row in found), caveats)
