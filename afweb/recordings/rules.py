"""Uploading a recording, analysing it again and moving it, for pages and the API alike."""

import hashlib
import json
import logging
import math
import unicodedata
from datetime import UTC, datetime, timedelta
from typing import IO, Any, cast

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.files import File
from django.utils import timezone

from afweb.clinics import audit
from afweb.clinics.locks import clinic_lock
from afweb.clinics.models import User
from afweb.errors import Conflict, Refusal, TooLarge, as_refusal
from afweb.patients.models import Patient
from afweb.recordings import changes, queueing, storage
from afweb.recordings.models import Recording, Via
from afweb.recordings.signals import analysis_requested, recording_changed, recording_moved
from analysis.readers import is_video

logger = logging.getLogger(__name__)

EARLIEST_RECORDING = datetime(1970, 1, 1, tzinfo=UTC)
CLOCK_SLACK = timedelta(days=1)  # a device may be set to the wrong time zone
READING_OPTIONS = ("rate_hz", "channel", "unit")


def upload(
    patient: Patient,
    file: File,
    user: User | None,
    *,
    rate_hz: float | None = None,
    channel: str | None = "",
    unit: str | None = "",
    recorded_at: datetime | None = None,
    symptoms: str = "",
    via: str = Via.UPLOAD,
) -> tuple[Recording, bool]:
    """Store a file and queue its analysis. Returns the recording, and whether it is new.

    The same file and options for the same patient give the first recording again. When this returns, the file and
    the job are safe; when it raises, nothing was kept.
    """
    recording = Recording(
        clinic_id=patient.clinic_id,
        patient=patient,
        uploaded_by=user,
        via=via,
        file_name=_printable(file.name or ""),
        size_bytes=file.size,
        recorded_at=recorded_at,
        taken_at=recorded_at or timezone.now(),
        symptoms=symptoms.strip(),
    )
    _set_options(recording, rate_hz=rate_hz, channel=channel, unit=unit)
    check_time(recorded_at)
    check_size(file.size)
    _identify(recording, file)
    same = Recording.objects.filter(patient=patient, fingerprint=recording.fingerprint)
    if first := same.first():
        audit.record(user, "viewed", first, "sent again", clinic=patient.clinic)
        return first, False

    try:
        storage.save_upload(recording.original, file)
        with clinic_lock(patient.clinic_id):
            recording.created_at = recording.updated_at = changes.next_stamp(patient.clinic_id)
            if not Patient.objects.filter(pk=patient.pk).exists():
                raise Conflict("This patient was erased while the file was being sent. Nothing was kept.")
            if not (first := same.first()):  # it may have been sent twice at once
                queueing.enqueue(recording)
                recording.save()
                audit.record(user, "uploaded", recording, clinic=patient.clinic)
                recording_changed.send(Recording, recording=recording)
    except Exception as error:
        _discard(recording)
        if refusal := as_refusal(error):
            raise refusal from error
        raise
    if first:
        _discard(recording)
    return first or recording, first is None


def analyse_again(recording: Recording, user: User | None, *, queue: str = "", **options: Any) -> Recording:
    """Queue a failed or finished recording again. Its earlier analyses and their reviews are kept.

    `options` are any of `READING_OPTIONS`. One that is left out stays as it was; None leaves it to the reader.
    Work in bulk names the long `queue`, so that new uploads pass it.
    """
    with changes.changing(recording):
        if recording.in_progress:
            raise Conflict("This recording is already being analysed. Wait for its result.")
        analysis_requested.send(Recording, recording=recording, user=user)
        _set_options(recording, **options)
        if recording.original_deleted_at and not queueing.reusable_trace(recording):
            raise Conflict(
                "The video has been deleted and only its trace is kept, so it cannot be read in another way. "
                "Analyse it again with the same options, or upload the video again."
            )
        queueing.enqueue(recording, queue)
        recording.save()
        audit.record(user, "analysed again", recording, clinic=recording.clinic)
        recording_changed.send(Recording, recording=recording)
    return recording


def refile(recording: Recording, patient: Patient, user: User | None = None) -> None:
    """Put a recording under another patient of its clinic. The caller puts who and why on the record."""
    with changes.changing(recording):
        if patient.clinic_id != recording.clinic_id:
            raise Refusal("A recording cannot leave its clinic.")
        if patient.recordings.filter(fingerprint=recording.fingerprint).exclude(pk=recording.pk).exists():
            recording.fingerprint = recording.pk.hex  # both are kept, since either may have been reviewed
        former_id, recording.patient = recording.patient_id, patient
        recording.save()
        recording_moved.send(Recording, recording=recording, former_id=former_id, user=user)


def check_size(size_bytes: int) -> None:
    if size_bytes > settings.MAX_UPLOAD_BYTES:
        raise TooLarge(
            f"The file is over the limit of {settings.MAX_UPLOAD_BYTES / 2**20:,g} MB. "
            "Upload a shorter part of the recording."
        )


def can_be_recorded_at(time: datetime) -> bool:
    return EARLIEST_RECORDING <= time <= timezone.now() + CLOCK_SLACK


def check_time(recorded_at: datetime | None) -> None:
    if recorded_at and not can_be_recorded_at(recorded_at):
        raise ValidationError({"recorded_at": f"Enter a time between {EARLIEST_RECORDING.year} and now."})


def _set_options(recording: Recording, **options: Any) -> None:
    for name, value in options.items():
        if name not in READING_OPTIONS:
            raise TypeError(f"{name} is not a reading option.")
        setattr(recording, name, value if name == "rate_hz" else (value or "").strip())
    if recording.rate_hz is not None and math.isnan(recording.rate_hz):  # NaN passes every comparison with a limit
        raise ValidationError({"rate_hz": "Enter the number of samples per second."})
    checked = {*READING_OPTIONS, "symptoms", "via"}
    recording.clean_fields(exclude=[field.name for field in Recording._meta.fields if field.name not in checked])


def _printable(name: str) -> str:
    return "".join(letter for letter in name if unicodedata.category(letter) not in ("Cc", "Cs"))[-255:]


def _identify(recording: Recording, file: File) -> None:
    digest = hashlib.sha256()
    for chunk in file.chunks():
        digest.update(chunk)
    recording.sha256 = digest.hexdigest()
    recording.is_video = is_video(cast(IO[bytes], file))
    when = recording.recorded_at and recording.recorded_at.timestamp()
    given = [recording.sha256, recording.reading_options, when, recording.symptoms]
    recording.fingerprint = hashlib.sha256(json.dumps(given).encode()).hexdigest()


def _discard(recording: Recording) -> None:
    """Remove the file of an upload that has no row. A commit that was cut off may still have gone through."""
    try:
        if not Recording.objects.filter(pk=recording.pk).exists():
            storage.delete(recording.folder)
    except Exception:
        logger.exception("An upload's file was left behind.", extra={"recording": str(recording.pk)})
