"""Signing a recording off, reopening it, and what follows a signature."""

from collections.abc import Sequence
from uuid import UUID

from django.core.exceptions import ValidationError
from django.template.defaultfilters import pluralize

from afweb import wording
from afweb.clinics.guards import require_clinician
from afweb.clinics.locks import clinic_lock
from afweb.clinics.models import User
from afweb.errors import Conflict
from afweb.recordings.models import Recording
from afweb.review import checks, ecgs, sentences
from afweb.review.concerns import CLINICIANS_FINDINGS
from afweb.review.log import Entry, Outcome, act
from afweb.review.models import FollowUp, Step
from afweb.review.state import State
from analysis.report import VERDICTS

FOLLOW_UPS = (*FollowUp.values, "none")
PLANS = (FollowUp.ECG_ORDERED.value, FollowUp.ECG_CONFIRMED.value, "known_af", "no_ecg")
MOST_STRIPS = 24


def sign_off(
    recording: Recording,
    user: User,
    conclusion: str,
    *,
    findings: Sequence[str] = (),
    text: str = "",
    plan: str = "",
    reason: str = "",
    strips_s: Sequence[float] = (),
    patient: UUID | str | None = None,
    settle: bool = True,
    note: str = "",
    revision: int | None = None,
) -> Outcome:
    """Record the conclusion, store the report as its next version, and lock the review.

    `findings` are any of `CLINICIANS_FINDINGS`, and `text` is the conclusion in the clinician's words. `reason` says
    why the conclusion differs from the review. `strips_s` are the starts of the strips that the report is to show.
    `patient` is the one whom the clinician means. An ECG will `settle` the follow-up of the recordings that await it.
    """
    require_clinician(user)
    checks.one_of("conclusion", conclusion, VERDICTS)
    checks.one_of("plan", plan, ("", *PLANS))
    for finding in findings:
        checks.one_of("findings", finding, CLINICIANS_FINDINGS)
    if len(strips_s) > MOST_STRIPS:
        raise ValidationError({"strips_s": f"Choose {MOST_STRIPS} strips at most."})

    def rule(state: State) -> Entry:
        analysis = checks.open_for_review(state)
        if patient and str(patient) != str(recording.patient_id):
            raise Conflict("This recording belongs to another patient now. Open it again before you sign it.")
        if count := state.pending:
            waiting = f"{count} episode{pluralize(count, ' is,s are')} still to be reviewed"
            raise Conflict(f"{waiting}. Confirm, reject or relabel before signing off.")
        data = {
            "conclusion": conclusion,
            "version": state.versions + 1,
            "findings": list(dict.fromkeys(findings)),
            "text": text.strip(),
            "plan": plan,
            "reason": reason.strip(),
            "strips_s": [checks.moment("strips_s", start_s, analysis) for start_s in strips_s],
        }
        is_diagnosis = conclusion == "af" and analysis.signal == "ecg"
        summary = f"Signed off: {'AF' if is_diagnosis else wording.word(conclusion)}"
        return Entry(Step.SIGNED_OFF, summary, data, preceded_by=_follow_up_of(plan, state, user))

    with clinic_lock(recording.clinic_id):
        outcome = act(recording, user, note, revision, rule)
        if settle and outcome.state.analysed.signal == "ecg":
            _settle(recording, user, conclusion)
    return outcome


def _follow_up_of(plan: str, state: State, user: User) -> Entry | None:
    if plan in FollowUp.values and plan != state.follow_up:
        return follow_up_entry(plan, user)
    if plan and plan not in FollowUp.values and state.follow_up == FollowUp.ECG_ORDERED:
        return follow_up_entry("none", user)
    return None


def _settle(ecg: Recording, user: User, conclusion: str) -> None:
    """An ECG that cannot be read settles nothing, so another is awaited."""
    status = {"af": FollowUp.ECG_CONFIRMED, "inconclusive": FollowUp.ECG_ORDERED}.get(
        conclusion, FollowUp.ECG_NOT_CONFIRMED
    )
    entry = follow_up_entry(status.value, user, None if status == FollowUp.ECG_ORDERED else ecg)
    note = sentences.COMES_AND_GOES if status == FollowUp.ECG_NOT_CONFIRMED else ""
    for case in ecgs.answered_by(ecg).exclude(follow_up=status):
        act(case.recording, user, note, None, lambda state: entry)


def reopen(recording: Recording, user: User, reason: str, *, note: str = "", revision: int | None = None) -> Outcome:
    """Unlock a signed recording, which goes back on the worklist. What was signed stays, as an earlier version."""
    require_clinician(user)
    if not reason.strip():
        raise ValidationError({"reason": "Say why it is being reopened."})

    def rule(state: State) -> Entry:
        if state.sign_off is None:
            raise Conflict("This recording is not signed off, so it is open already.")
        return Entry(Step.REOPENED, "Reopened")

    return act(recording, user, f"{reason}\n{note}", revision, rule)


def follow_up(recording: Recording, user: User, status: str, *, note: str = "", revision: int | None = None) -> Outcome:
    """Record that an ECG was ordered, or what it showed. After sign-off it is an addendum to the report."""
    checks.one_of("status", status, FOLLOW_UPS)
    return act(recording, user, note, revision, lambda state: follow_up_entry(status, user))


def follow_up_entry(status: str, user: User | None, ecg: Recording | None = None) -> Entry:
    """It holds its author's name, since a report prints it and must not change with a renaming."""
    data = {"status": None if status == "none" else status, "author": str(user or "")}
    summary = "Cleared the follow-up" if status == "none" else f"Follow-up: {wording.word(status)}"
    if ecg is not None:
        data["ecg"] = str(ecg.pk)
        summary += f", recorded on {wording.moment(ecg.taken_at.astimezone(ecg.clinic.zone))}"
    return Entry(Step.FOLLOWED_UP, summary, data)
