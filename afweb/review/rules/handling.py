"""What any member can do with a recording: hand it on, dismiss it, and correct its symptoms and its time."""

from datetime import UTC, datetime
from typing import Any
from uuid import UUID, uuid4

from django.core.exceptions import PermissionDenied, ValidationError

from afweb import wording
from afweb.clinics.models import User
from afweb.errors import Conflict
from afweb.recordings.models import Recording
from afweb.recordings.rules import check_time
from afweb.review import checks, symptoms, triage
from afweb.review.log import Entry, Outcome, act
from afweb.review.models import Queue, Step
from afweb.review.state import State

DETAILS = {"recorded_at": "the time of recording", "symptoms": "the symptoms"}
MOST_SYMPTOMS = 200


def assign(
    recording: Recording, user: User, assignee: User | None, *, note: str = "", revision: int | None = None
) -> Outcome:
    """Hand a recording to a clinician, or to nobody. Any other clinician may still review it."""
    if assignee and not recording.clinic.users.clinicians().filter(pk=assignee.pk).exists():
        raise ValidationError({"assignee": "Choose an active clinician of this clinic."})
    summary = f"Assigned to {assignee}" if assignee else "Left unassigned"
    entry = Entry(Step.ASSIGNED, summary, {"assignee": str(assignee.pk) if assignee else None})
    return act(recording, user, note, revision, lambda state: entry)


def dismiss(recording: Recording, user: User, *, note: str = "", revision: int | None = None) -> Outcome:
    """Take a failed or inconclusive recording off its queue, say because the patient will record again."""

    def rule(state: State) -> Entry:
        if triage.queue(state) != Queue.PROBLEMS:
            raise Conflict(
                "Only a recording in the queue of inconclusive and failed ones can be marked as dealt with. "
                "One that is to be reviewed needs a clinician's sign-off."
            )
        if symptoms.ever_reported(state) and not user.is_clinician:
            raise PermissionDenied("Symptoms were reported with this recording, so only a clinician can close it.")
        return Entry(Step.DISMISSED, "Marked as dealt with")

    return act(recording, user, note, revision, rule)


def note_symptom(
    recording: Recording,
    user: User,
    text: str,
    *,
    time_s: float | None = None,
    at: datetime | None = None,
    symptom: UUID | str | None = None,
    note: str = "",
    revision: int | None = None,
) -> Outcome:
    """Add a symptom at a time into the recording, or `at` a time of day.

    With the id of a `symptom` it corrects that one, and an empty `text` takes it away.
    """
    text = text.strip()
    if not text and not symptom:
        raise ValidationError({"text": "Say what the patient felt."})
    if text and (time_s is None) == (at is None):
        raise ValidationError({"time_s": "Give either the seconds into the recording or the time of day."})

    def rule(state: State) -> Entry:
        analysis, noted = checks.open_for_review(state), symptoms.noted(state)
        if symptom and str(symptom) not in noted:
            raise Conflict("This recording has no such symptom. It may have been taken away.")
        if not symptom and len(noted) >= MOST_SYMPTOMS:
            raise Conflict(f"A recording holds {MOST_SYMPTOMS} symptoms at most. Take one away first.")
        data: dict[str, Any] = {"symptom": str(symptom or uuid4()), "text": text, "time_s": None, "at": None}
        if not text:
            return Entry(Step.SYMPTOM_NOTED, f"Took away the symptom: {noted[str(symptom)]['text']}", data)
        if at is not None:
            into_s = _seconds_into(state, at)
            data["at"] = at.astimezone(UTC).isoformat()
        elif time_s is not None:
            into_s = checks.moment("time_s", time_s, analysis)
            data["time_s"] = into_s
        summary = f"{'Corrected' if symptom else 'Noted'} a symptom at {state.timebase.at(into_s)}: {text}"
        return Entry(Step.SYMPTOM_NOTED, summary, data)

    return act(recording, user, note, revision, rule)


def _seconds_into(state: State, at: datetime) -> float:
    start, duration_s = state.recording.recorded_at, state.analysed.duration_s
    if start is None:
        raise ValidationError({"at": "The time of recording is not known. Give it first, or give `time_s`."})
    into_s = (at - start.astimezone(UTC)).total_seconds()
    if not 0 <= into_s <= duration_s:
        raise ValidationError({"at": f"Give a time within the recording, {state.timebase.span(0, duration_s)}."})
    return into_s


def correct_details(
    recording: Recording, user: User, *, note: str = "", revision: int | None = None, **details: Any
) -> Outcome:
    """Correct `recorded_at`, or the `symptoms` that have no time. The log keeps what each was."""
    if details.keys() - DETAILS.keys():
        raise TypeError(f"Only {' and '.join(DETAILS)} can be corrected.")
    check_time(details.get("recorded_at"))
    if "symptoms" in details:
        details["symptoms"] = details["symptoms"].strip()

    def rule(state: State) -> Entry:
        checks.not_signed(state)
        changed = [name for name in DETAILS if name in details and details[name] != getattr(recording, name)]
        if not changed:
            raise Conflict("That is what the recording says already.")
        before = _as_logged(recording, changed)
        for name in changed:
            setattr(recording, name, details[name])
        recording.taken_at = recording.recorded_at or recording.created_at
        summary = f"Corrected {' and '.join(DETAILS[name] for name in changed)}"
        if "recorded_at" in changed and recording.recorded_at:
            summary += f": it began on {wording.moment(recording.recorded_at.astimezone(recording.clinic.zone))}"
        return Entry(Step.DETAILS_CORRECTED, summary, {"before": before, "after": _as_logged(recording, changed)})

    return act(recording, user, note, revision, rule)


def _as_logged(recording: Recording, names: list[str]) -> dict[str, str | None]:
    start = recording.recorded_at
    values = {"recorded_at": start.isoformat() if start else None, "symptoms": recording.symptoms}
    return {name: values[name] for name in names}
