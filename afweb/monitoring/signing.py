"""Signing a period's report and reopening it, for pages and the API alike."""

from django.core.exceptions import ValidationError
from django.template.defaultfilters import pluralize

from afweb import wording
from afweb.clinics import audit
from afweb.clinics.guards import require_clinician
from afweb.clinics.models import User
from afweb.errors import Conflict
from afweb.monitoring import reports
from afweb.monitoring.models import Period, PeriodState, Reopening, SignedPeriod
from afweb.monitoring.rules import changing, place_again
from afweb.monitoring.spot_checks import Standing
from afweb.monitoring.summary import PeriodSummary, summarise
from afweb.review import rules as review
from afweb.review import symptoms
from afweb.review.checks import one_of
from afweb.review.models import Queue
from afweb.review.state import state_of
from analysis.report import VERDICTS

REVIEWED_TOGETHER = "Reviewed with the other recordings of its monitoring period."


def obstacle(period: Period, summary: PeriodSummary) -> str:
    """Why the period cannot be signed off now, or "" if it can."""
    if period.state == PeriodState.SIGNED:
        return "This monitoring period is signed off. Reopen it, with a reason, to change it."
    if period.state == PeriodState.RUNNING:
        return "This monitoring period is still running. Sign it off when it has ended, or end it now."
    if count := len(summary.standing(Standing.WAITING)):
        return f"{count} recording{pluralize(count, ' is,s are')} being analysed. Wait for the result."
    if count := len(summary.standing(Standing.WORKLIST)):
        them = pluralize(count, "it,them")
        return f"{count} recording{pluralize(count, ' is,s are')} on the worklist. Sign {them} off before the period."
    return ""


def sign_off(period: Period, user: User, conclusion: str, *, note: str = "", revision: str = "") -> SignedPeriod:
    """Sign off the regular recordings together, and freeze the report. `revision` is the summary's that was seen."""
    require_clinician(user)
    one_of("conclusion", conclusion, VERDICTS)
    with changing(period):
        summary = summarise(period)
        if reason := obstacle(period, summary):
            raise Conflict(reason)
        if revision and revision != summary.revision:
            raise Conflict("A recording has arrived or changed since you opened this period. Look again, then sign.")
        _check_conclusion(conclusion, summary)
        _close_recordings(period, summary, user)
        period.signed_version = period.versions.count() + 1
        period.save()
        signed = reports.store(period, user, conclusion, note.strip())
        audit.record(user, "signed off", period, f"version {signed.version}")
    return signed


def conclusions(summary: PeriodSummary) -> tuple[str, ...]:
    """Those that the recordings allow. AF is found in a recording or nowhere, and nothing is found in none."""
    if summary.verdict in ("af", "inconclusive"):
        return (summary.verdict,)
    return tuple(verdict for verdict in VERDICTS if verdict != "af")


def _check_conclusion(conclusion: str, summary: PeriodSummary) -> None:
    if conclusion not in conclusions(summary):
        raise Conflict(
            f"The conclusion “{wording.word(conclusion)}” goes against the recordings, which give "
            f"“{wording.word(summary.verdict)}”. Change the review of the recording that you read otherwise."
        )


def _close_recordings(period: Period, summary: PeriodSummary, user: User) -> None:
    """An unreadable recording with symptoms stays in its queue, since someone should speak to the patient."""
    recordings = period.recordings.select_related("case").in_bulk()
    for check in summary.standing(Standing.WITH_PERIOD):
        review.sign_off(recordings[check.recording], user, "regular", settle=False, note=REVIEWED_TOGETHER)
    for check in summary.standing(Standing.UNREADABLE):
        recording = recordings[check.recording]
        if recording.case.queue == Queue.PROBLEMS and not symptoms.ever_reported(state_of(recording)):
            review.dismiss(recording, user, note=REVIEWED_TOGETHER)


def reopen(period: Period, user: User, reason: str) -> None:
    """Let the period be signed again. The signed version is kept, and so is each recording's own sign-off."""
    require_clinician(user)
    if not reason.strip():
        raise ValidationError({"reason": "Say why it is being reopened."})
    with changing(period):
        if period.signed_version is None:
            raise Conflict("This monitoring period is not signed off, so it is open already.")
        signed = period.versions.get(version=period.signed_version)
        Reopening.objects.create(signed=signed, user=user, reason=reason.strip())
        period.signed_version = None
        period.save()
        place_again(period.recordings)
        audit.record(user, "reopened", period)
