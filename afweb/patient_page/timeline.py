"""A patient's recordings over time, each with its result after review."""

from typing import Any

from django.db.models import QuerySet
from django.utils import timezone

from afweb import wording
from afweb.patients.models import Patient
from afweb.recordings.models import Recording
from afweb.wording.tags import moment

NEWEST_FIRST = ("-taken_at", "-id")


def recordings(patient: Patient) -> QuerySet[Recording]:
    rows = patient.recordings.select_related("analysis", "case__signed_by").defer("case__tachogram")
    return rows.order_by(*NEWEST_FIRST)


def trends(patient: Patient) -> list[dict[str, Any]]:
    """A point for each analysed recording, oldest first, as the chart takes it."""
    return [_point(recording) for recording in recordings(patient).exclude(analysis=None).reverse()]


def _point(recording: Recording) -> dict[str, Any]:
    case = recording.case
    return {
        "time": f"{timezone.localtime(recording.taken_at):%Y-%m-%d %H:%M:%S}",
        "when": moment(recording.taken_at),
        "page": recording.get_absolute_url(),
        "finding": case.finding,
        "title": case.title,
        "review": "signed off" if case.conclusion else wording.word("pending").lower(),
        "heart_rate_bpm": case.heart_rate_bpm,
        "af_burden": case.af_burden,
        "premature_burden": case.premature_burden,
        "symptoms": case.symptoms,
    }
