"""What review does when something happens to a recording."""

import logging
import time
from typing import Any
from uuid import UUID
from zipfile import BadZipFile

from django.db.models import Q
from django.dispatch import receiver

from afweb import wording
from afweb.clinics.locks import clinic_lock
from afweb.clinics.models import User
from afweb.recordings.models import Recording, Status
from afweb.recordings.signals import analysis_requested, housekeeping, recording_changed, recording_moved
from afweb.review import checks, notices, tables
from afweb.review.log import Entry, act, append
from afweb.review.models import Case, FollowUp, Step
from afweb.review.rules.signing import follow_up_entry
from afweb.review.state import FORMAT, state_of

logger = logging.getLogger(__name__)

UPGRADE_S = 10  # of each minute, so that the scheduler's other work goes on


@receiver(recording_changed)
def follow(recording: Recording, **_: Any) -> None:
    """Log a new result or a failure, and put the recording in its queue."""
    state, analysis = state_of(recording), recording.analysis
    had_failed = Case.objects.filter(pk=recording.pk, status=Status.FAILED).exists()
    is_new = analysis is not None and not any(action.analysis_id == analysis.pk for action in state.history)
    if analysis and is_new:
        summary = f"Analysed by detector {analysis.algorithm}: {wording.word(analysis.verdict)}"
        state = tables.write_all(append(state, Entry(Step.ANALYSED, summary)))
    if recording.status == Status.FAILED and not had_failed:
        state = append(state, Entry(Step.FAILED, "The analysis failed"), note=recording.error)
    tables.write_case(state, announce=is_new)


@receiver(recording_moved)
def follow_move(recording: Recording, former_id: UUID, user: User | None, **_: Any) -> None:
    """The entry in the log stops a change that was begun for the former patient."""
    state = append(state_of(recording), Entry(Step.MOVED, "Moved to another patient"), user)
    tables.write_case(state, announce=True)
    for patient_id in (former_id, recording.patient_id):
        tables.write_related(state, patient_id)
    # One patient's ECG says nothing about another's pulse.
    for case in Case.objects.filter(Q(ecg=recording) | Q(pk=recording.pk, ecg__isnull=False)):
        note = "The ECG that had settled this belongs to another patient."
        settled = recording if case.pk == recording.pk else case.recording
        act(settled, user, note, None, lambda state: follow_up_entry(FollowUp.ECG_ORDERED.value, user))


@receiver(analysis_requested)
def keep_lock(recording: Recording, **_: Any) -> None:
    checks.not_signed(state_of(recording))


@receiver(housekeeping)
def send_notices(**_: Any) -> None:
    notices.send_due()


@receiver(housekeeping)
def upgrade(**_: Any) -> None:
    """Write again what an earlier release derived from the log, the worklist's rows first."""
    outdated = Case.objects.filter(format__lt=FORMAT).values_list("pk", "clinic")
    deadline = time.monotonic() + UPGRADE_S
    while time.monotonic() < deadline and (row := outdated.filter(queue="review")[:1] or outdated[:1]):
        pk, clinic_id = row[0]
        try:
            with clinic_lock(clinic_id):
                if recording := Recording.objects.filter(pk=pk).first():
                    tables.write_case(tables.write_all(state_of(recording)))
        except (FileNotFoundError, BadZipFile):
            # Its page replays the log once the file is restored, and its next change writes the tables.
            logger.warning("A recording's file is missing or damaged.", extra={"recording": str(pk)})
            Case.objects.filter(pk=pk).update(format=FORMAT)
