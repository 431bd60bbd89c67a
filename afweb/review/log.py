"""Adding to a recording's log, one person at a time."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any
from uuid import UUID

from afweb.clinics import audit
from afweb.clinics.models import User
from afweb.errors import Conflict
from afweb.recordings import changes
from afweb.recordings.models import Recording
from afweb.review import replay, reports, tables
from afweb.review.models import Action, Finding, Step
from afweb.review.state import State, StoredState, state_of

AUDITED_AS = {
    Step.SIGNED_OFF: "signed off",
    Step.REOPENED: "reopened",
    Step.FOLLOWED_UP: "followed up",
    Step.ASSIGNED: "assigned",
    Step.DISMISSED: "dismissed",
    Step.SYMPTOM_NOTED: "changed",
    Step.DETAILS_CORRECTED: "changed",
}


@dataclass(frozen=True)
class Entry:
    """What a rule wants to have in the log."""

    kind: Step
    summary: str
    data: dict[str, Any] = field(default_factory=dict)
    preceded_by: "Entry | None" = None


@dataclass(frozen=True)
class Outcome:
    action: Action
    state: State
    changed: list[Finding]
    removed: list[UUID]


class Stale(Conflict):
    """The recording has changed since the revision that the user was looking at."""

    def __init__(self, revision: int, missed: list[Action]) -> None:
        self.revision, self.missed = revision, missed
        news = "This recording has changed."
        if missed:
            latest = missed[-1]
            more = f" (the latest of {len(missed)} changes)" if len(missed) > 1 else ""
            news = (
                f"{latest.user or 'The system'} changed this recording while you had it open: {latest.summary}{more}."
            )
        super().__init__(f"{news} Yours was not saved. Look at what changed, then send yours again if it still holds.")


def act(
    recording: Recording, user: User | None, note: str, revision: int | None, rule: Callable[[State], Entry]
) -> Outcome:
    """Lock the recording, let the rule check its state, and log what the rule returns."""
    with changes.changing(recording):
        state = state_of(recording)
        _check_revision(state, revision)
        if not isinstance(state, StoredState):
            state = tables.write_all(state)
        entry = rule(state)
        if entry.preceded_by:
            state = append(state, entry.preceded_by, user)
        state = append(state, entry, user, note)
        action = state.history[-1]
        changed, removed = _write(state, action)
        tables.write_case(state)
        if action.kind in (Step.SIGNED_OFF, Step.REOPENED, Step.FOLLOWED_UP):
            tables.write_related(state, recording.patient_id)
        done = AUDITED_AS.get(entry.kind, "reviewed")
        audit.record(user, done, recording, f"revision {state.revision}", recording.clinic)
    return Outcome(action, state, changed, removed)


def _check_revision(state: State, revision: int | None) -> None:
    if revision is None:
        return
    # Being handed a recording changes nothing that its reviewer is judging.
    missed = [each for each in state.history if each.number > revision and each.kind != Step.ASSIGNED]
    if missed or revision > state.revision:
        raise Stale(state.revision, missed)


def _write(state: State, action: Action) -> tuple[list[Finding], list[UUID]]:
    """Store what follows from an action. Returns the episodes that are new or changed, and the ids of those gone."""
    if action.kind in replay.EDITS:
        return tables.write_edit(state, action)
    if action.kind == Step.UNDONE:
        return tables.write_edit(state, next(each for each in state.history if each.number == action.data["number"]))
    if action.kind == Step.SIGNED_OFF:
        reports.store(state)
    if action.kind == Step.REOPENED:  # it may have been signed under an earlier release's rules
        tables.write_all(state)
    return [], []


def append(state: State, entry: Entry, user: User | None = None, note: str = "") -> State:
    action = Action.objects.create(
        recording=state.recording,
        analysis=state.analysis,
        number=state.revision + 1,
        user=user,
        kind=entry.kind,
        summary=entry.summary,
        data=entry.data,
        note=note.strip(),
    )
    return state.after(action)
