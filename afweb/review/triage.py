"""Which queue a recording is in, and how urgent it is."""

from uuid import UUID

from django.db.models import QuerySet

from afweb.recordings.models import Status, Via
from afweb.review import ecgs, symptoms
from afweb.review.concerns import GRAVEST_FIRST, Concern
from afweb.review.hours import RATE_KINDS
from afweb.review.models import URGENT, Case, FollowUp, Queue, Review, Step, Urgency
from afweb.review.signals import reviewed_elsewhere
from afweb.review.state import State
from analysis.report import PATTERNS

URGENCY_OF_KIND = {
    "pause": Urgency.PAUSE,
    **dict.fromkeys(RATE_KINDS, Urgency.RATE),
    **dict.fromkeys(PATTERNS, Urgency.PATTERN),
    **dict.fromkeys(("frequent_ectopy", "ectopy"), Urgency.ECTOPY),
}


def urgency_of(kind: str, af_is_new: bool) -> Urgency:
    if kind == "af":
        return Urgency.NEW_AF if af_is_new else Urgency.KNOWN_AF
    return URGENCY_OF_KIND.get(kind, Urgency.ROUTINE)


def urgencies(concerns: tuple[Concern, ...], earlier: str, af_is_new: bool) -> list[Urgency]:
    """Every one that applies, most urgent first."""
    found = {urgency_of(kind, af_is_new) for kind in (earlier, *(concern.kind for concern in concerns))}
    if any(concern.extreme for concern in concerns):
        found.add(Urgency.EXTREME_RATE)
    return [urgency for urgency in Urgency if urgency in found]


def alerts(found: list[Urgency]) -> str:
    return " ".join(urgency for urgency in found if urgency in URGENT)


def known_af(patient: UUID) -> QuerySet[Case]:
    """A patient's recordings in which a clinician has signed off AF, and no ECG went against it."""
    signed = Case.objects.filter(recording__patient=patient, conclusion="af")
    return signed.exclude(follow_up=FollowUp.ECG_NOT_CONFIRMED)


def earlier_finding(state: State) -> str:
    """The gravest kind that stands in an earlier analysis. Analysing again never takes it out of a clinician's view."""
    if state.sign_off or not _was_analysed_again(state):
        return ""
    earlier = state.recording.findings.exclude(analysis=state.analysis).exclude(review=Review.REJECTED)
    kinds = set(earlier.values_list("reviewed_kind", flat=True).distinct())
    return next((kind for kind in GRAVEST_FIRST if kind in kinds), "")


def _was_analysed_again(state: State) -> bool:
    return sum(action.kind == Step.ANALYSED for action in state.history) > 1


def queue(state: State) -> Queue:
    recording = state.recording
    if state.sign_off is None:
        # An earlier analysis's findings stay in view while a new one runs, or if it fails.
        if needs_review(state):
            return Queue.REVIEW
        if recording.in_progress:
            return Queue.WAITING
        if has_problem(state) and not state.dismissed:
            return Queue.PROBLEMS
    return Queue.FOLLOW_UP if state.follow_up == FollowUp.ECG_ORDERED else Queue.CLOSED


def needs_review(state: State) -> bool:
    """Once any analysis of it has needed a clinician, only a sign-off closes a recording."""
    if state.analysis is None:
        return False
    if state.touched or state.pending or earlier_finding(state):
        return True
    if state.analysis.signal == "ecg" and ecgs.answered_by(state.recording).exists():
        return True
    verdicts = {state.analysis.verdict}
    if _was_analysed_again(state):
        verdicts.update(state.recording.analyses.values_list("verdict", flat=True))
    return bool(verdicts & {"af", "ectopy"}) or ("regular" in verdicts and _was_promised_a_look(state))


def _was_promised_a_look(state: State) -> bool:
    """The camera page tells the patient that a clinician will look at it."""
    if symptoms.ever_reported(state):
        return True
    if state.recording.via == Via.UPLOAD:
        return False
    return not any(answer for _, answer in reviewed_elsewhere.send(None, recording=state.recording))


def has_problem(state: State) -> bool:
    return state.recording.status == Status.FAILED or state.suggested == "inconclusive"


def rank(case: Case) -> int:
    """By urgency, and within one urgency those with symptoms first."""
    if case.queue not in (Queue.REVIEW, Queue.PROBLEMS):
        return 0
    level = Urgency.values.index(case.urgency) if case.urgency else 0
    return 2 * level + (not case.has_symptoms)
