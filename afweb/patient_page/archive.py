"""Everything that is held about a patient, as one zip that is written while it is sent."""

import io
import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
from django.core.serializers.json import DjangoJSONEncoder
from django.db.models import Model
from django.http import StreamingHttpResponse
from django.template.loader import render_to_string
from django.utils import timezone

from afweb.clinics import audit
from afweb.clinics.models import AuditEvent, User
from afweb.exports import downloads, phrases
from afweb.monitoring import archive as periods
from afweb.patient_page import originals, timeline
from afweb.patient_page.models import Move
from afweb.patient_page.zipping import Member, zipped
from afweb.patients.models import Patient
from afweb.recordings import storage
from afweb.recordings.models import Analysis, Recording
from afweb.review.reports import report_of
from afweb.review.state import state_of
from analysis.readers import trace
from analysis.signals import Pulse

FORMAT = 1
MEDIA_TYPE = "application/zip"

PATIENT = "id mrn name date_of_birth sex risk_factors cha2ds2_va simulated created_at updated_at"
LINK = "id state duration_s repeated received created_by created_at expires_at revoked_at"
EVENT = "at user action target_type target_id detail"
RECORDING = (
    "id status error via uploaded_by recorded_at symptoms file_name size_bytes sha256 is_video original_deleted_at "
    "rate_hz channel unit created_at updated_at"
)
ACTION = "number at user analysis_id kind summary note data undone"
EPISODE = (
    "id added kind origin cause start_s end_s confidence "
    "review reviewed_kind reviewed_origin reviewed_start_s reviewed_end_s reviewed_by reviewed_at note together"
)


def download(patient: Patient, user: User) -> StreamingHttpResponse:
    audit.record(user, "exported", patient, "all data")
    name = f"{timezone.localdate():%Y-%m-%d}-patient-{patient.pk.hex[:8]}.zip"
    return downloads.streamed(zipped(_members(patient, user)), MEDIA_TYPE, name, patient.simulated)


def _members(patient: Patient, user: User) -> Iterator[Member]:
    caveats = phrases.caveats(patient.recordings.values_list("case__signal", flat=True))
    stamp = {"format": FORMAT, "notice": phrases.notice(caveats, patient.simulated)}
    yield "README.txt", [render_to_string("patient_page/archive.txt", stamp).encode()]
    # A move's reason and its other patient are left out: this file may be handed to the patient.
    moves = [
        _fields(move, "recording_id at user") | {"direction": "in" if move.to_patient_id == patient.pk else "out"}
        for move in Move.objects.of(patient.pk)
    ]
    links = [_fields(link, LINK) for link in patient.links.all()]
    amendments = [_fields(each, "at user before after") for each in patient.amendments.select_related("user")]
    about = {"exported_at": timezone.now(), "clinic": patient.clinic.name, "patient": _fields(patient, PATIENT)}
    yield "patient.json", _json(stamp | about | {"amendments": amendments, "links": links, "moves": moves})
    if user.is_admin:
        events = AuditEvent.objects.visible_to(user).filter(patient_id=patient.pk).select_related("user")
        rows = [_fields(event, EVENT) | ({"detail": ""} if event.action == "moved" else {}) for event in events]
        yield "audit.json", _json(stamp | {"events": rows})
    for recording in timeline.recordings(patient):
        folder = f"recordings/{recording.taken_at.astimezone(patient.clinic.zone):%Y-%m-%d}-{recording.pk}"
        for name, content in _recording(recording, stamp):
            yield f"{folder}/{name}", content
    yield from periods.members(patient)


def _recording(recording: Recording, stamp: dict[str, Any]) -> Iterator[Member]:
    state = state_of(recording)
    about = {
        "recording": _fields(recording, RECORDING),
        "latest_analysis": recording.analysis_id,
        **_fields(state, "conclusion follow_up"),
        "history": [_fields(action, ACTION) for action in state.history],
    }
    yield "recording.json", _json(stamp | about)
    yield from _signal(recording)
    if recording.analysis:
        yield from _report(recording, None, "")
    # One that was signed before the recording was moved here names another patient.
    for version in recording.signed_reports.filter(patient=recording.patient_id).values_list("version", flat=True):
        yield from _report(recording, version, f"versions/{version}/")
    for analysis in recording.analyses.order_by("created_at"):
        episodes = [_fields(finding, EPISODE) for finding in state_of(recording, analysis).findings]
        found = {"reviewed_episodes": episodes, "report": analysis.report()}
        yield (
            f"analyses/{analysis.pk}.json",
            _json(stamp | _fields(analysis, "id created_at options thresholds") | found),
        )


def _report(recording: Recording, version: int | None, folder: str) -> Iterator[Member]:
    report = report_of(recording, version)
    for form in downloads.FORMATS:
        yield f"{folder}{form.file_name}", [form.render(report)]


def _signal(recording: Recording) -> Iterator[Member]:
    """The uploaded file, and what was measured in a video in place of the video."""
    if not recording.is_video and not recording.original_deleted_at:
        with storage.local_path(recording.original) as path:
            if content := originals.without_media(path):
                suffix = re.search(r"(\.[A-Za-z0-9]{1,8}){0,2}$", recording.file_name)
                yield f"original{suffix[0] if suffix else ''}", content
    if recording.analysis and recording.analysis.source.get("kind") == "video":
        yield "trace.csv", [_trace(recording.analysis)]


def _trace(analysis: Analysis) -> bytes:
    """What was measured in each frame of a video, in a form that can be uploaded again."""
    pulse = trace.load(io.BytesIO(storage.read(analysis.trace))).signal
    assert isinstance(pulse, Pulse)
    output = io.BytesIO()
    table = np.column_stack([pulse.times_s, pulse.samples, *pulse.frames.values()])
    np.savetxt(output, table, "%.6f", ",", header=",".join(["time_s", *pulse.channels, *pulse.frames]), comments="")
    return output.getvalue()


def _fields(row: Any, names: str) -> dict[str, Any]:
    """A row's values, with a user as their name."""
    values = {name: getattr(row, name) for name in names.split()}
    return {name: str(value) if isinstance(value, Model) else value for name, value in values.items()}


def _json(content: dict[str, Any]) -> list[bytes]:
    return [json.dumps(content, cls=DjangoJSONEncoder, ensure_ascii=False, indent=1).encode()]
