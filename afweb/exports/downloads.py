"""Each export as an audited download, for pages and the API alike."""

import json
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from django.http import HttpResponse, QueryDict, StreamingHttpResponse
from django.utils import timezone
from django.utils.http import content_disposition_header

from afweb.clinics import audit
from afweb.clinics.models import User
from afweb.errors import Refusal
from afweb.exports import fhir, sheets
from afweb.exports.pdf import report
from afweb.exports.result import Result
from afweb.recordings.models import Recording
from afweb.review import worklist

CSV = "text/csv; charset=utf-8"


@dataclass(frozen=True)
class Format:
    file_name: str
    media_type: str
    render: Callable[[Result], bytes]
    shown_in_browser: bool = False


PDF = Format("report.pdf", "application/pdf", report.render, shown_in_browser=True)
BEATS = Format("beats.csv", CSV, lambda result: b"".join(sheets.beats(result)))
FHIR = Format("fhir.json", fhir.MEDIA_TYPE, lambda result: json.dumps(fhir.bundle(result)).encode())
FORMATS = (PDF, BEATS, FHIR)


def of_recording(recording: Recording, user: User, form: Format) -> HttpResponse:
    result = Result.of(recording)
    content = form.render(result)
    audit.record(user, "exported", recording, form.file_name)
    name = f"{result.local(recording.taken_at):%Y-%m-%d}-{recording.pk.hex[:8]}-{form.file_name}"
    headers = _named(name, result.patient.simulated, attachment=not form.shown_in_browser)
    return HttpResponse(content, form.media_type, headers=headers)


def of_worklist(user: User, address: QueryDict, body: Mapping[str, Any] | None = None) -> StreamingHttpResponse:
    """Every recording that the worklist's filters match, however many pages they fill."""
    if address.get("query"):
        raise Refusal("Send `query` in the body of a POST, so that names stay out of addresses and logs.")
    recordings = worklist.recordings(user, address.dict() | dict(body or {}))
    audit.record(user, "exported", detail=f"worklist.csv, {recordings.count()} recordings")
    name = f"{timezone.localdate():%Y-%m-%d}-worklist.csv"
    return streamed(sheets.worklist(recordings, user.clinic.zone), CSV, name, user.clinic.simulated)


def streamed(chunks: Iterable[bytes], media_type: str, name: str, simulated: bool) -> StreamingHttpResponse:
    return StreamingHttpResponse(chunks, media_type, headers=_named(name, simulated, attachment=True))


def _named(name: str, simulated: bool, attachment: bool) -> dict[str, str | None]:
    """File names stay in a browser's history, so none holds a patient's details."""
    if simulated:
        name = f"simulated-{name}"
    return {"Content-Disposition": content_disposition_header(attachment, name)}
