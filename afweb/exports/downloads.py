"""Each export as an audited download, for pages and the API alike."""

import json
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from django.http import HttpResponse, QueryDict, StreamingHttpResponse
from django.utils import timezone
from django.utils.http import content_disposition_header

from afweb.clinics import audit
from afweb.clinics.models import User
from afweb.errors import Refusal
from afweb.exports import sheets
from afweb.exports.fhir.elements import MEDIA_TYPE
from afweb.exports.fhir.report import bundle
from afweb.exports.pdf.report import render
from afweb.patients.models import Patient
from afweb.recordings.models import Recording
from afweb.review import worklist
from afweb.review.reports import ReviewedReport, report_of

CSV = "text/csv; charset=utf-8"
Report = TypeVar("Report")


@dataclass(frozen=True)
class Format(Generic[Report]):
    file_name: str
    media_type: str
    render: Callable[[Report], bytes]
    shown_in_browser: bool = False


PDF = Format("report.pdf", "application/pdf", render, shown_in_browser=True)
BEATS = Format[ReviewedReport]("beats.csv", CSV, lambda report: b"".join(sheets.beats(report)))
FHIR = Format[ReviewedReport]("fhir.json", MEDIA_TYPE, lambda report: json.dumps(bundle(report)).encode())
FORMATS = (PDF, BEATS, FHIR)


def version_in(address: QueryDict) -> int | None:
    """The number in `?version=N`, if there is one."""
    if "version" not in address:
        return None
    if not re.fullmatch(r"[0-9]{1,9}", asked := address.get("version", "")):
        raise Refusal("`version` is a whole number, from 1. Leave it out for the report as it stands.")
    return int(asked)


def of_recording(recording: Recording, user: User, form: Format[ReviewedReport], address: QueryDict) -> HttpResponse:
    report = report_of(recording, version_in(address))
    subject, signature = report.subject, report.result.signature
    content = form.render(report)
    detail = f"{form.file_name}, version {signature.version}" if signature else form.file_name
    audit.record(user, "exported", recording, detail)
    if subject.patient.id != str(recording.patient_id):  # It was signed before the recording was moved.
        audit.record(user, "exported", Patient.objects.get(pk=subject.patient.id), detail)
    version = f"v{signature.version}-" if signature else ""
    name = f"{subject.local(subject.taken_at):%Y-%m-%d}-{recording.pk.hex[:8]}-{version}{form.file_name}"
    return whole(content, form.media_type, name, subject.patient.simulated, attachment=not form.shown_in_browser)


def of_worklist(user: User, address: QueryDict, body: Mapping[str, Any] | None = None) -> StreamingHttpResponse:
    """Every recording that the worklist's filters match, however many pages they fill."""
    if address.get("query"):
        raise Refusal("Send `query` in the body of a POST, so that names stay out of addresses and logs.")
    recordings = worklist.recordings(user, address.dict() | dict(body or {}))
    audit.record(user, "exported", detail=f"worklist.csv, {recordings.count()} recordings")
    name = f"{timezone.localdate():%Y-%m-%d}-worklist.csv"
    return streamed(sheets.worklist(recordings, user.clinic.zone), CSV, name, user.clinic.simulated)


def whole(content: bytes, media_type: str, name: str, simulated: bool, attachment: bool) -> HttpResponse:
    return HttpResponse(content, media_type, headers=_named(name, simulated, attachment))


def streamed(chunks: Iterable[bytes], media_type: str, name: str, simulated: bool) -> StreamingHttpResponse:
    return StreamingHttpResponse(chunks, media_type, headers=_named(name, simulated, attachment=True))


def _named(name: str, simulated: bool, attachment: bool) -> dict[str, str | None]:
    """File names stay in a browser's history, so none holds a patient's details."""
    if simulated:
        name = f"simulated-{name}"
    return {"Content-Disposition": content_disposition_header(attachment, name)}
