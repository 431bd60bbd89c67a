"""One recording of a period, as the period's summary holds it."""

from dataclasses import dataclass, replace
from datetime import datetime
from uuid import UUID

from django.db import models

from afweb import wording
from afweb.recordings.models import Recording
from afweb.review.concerns import HARMLESS
from afweb.review.models import Case, Queue
from afweb.review.state import state_of


class Standing(models.TextChoices):
    """How far a recording's review has come."""

    WAITING = "waiting", "Being analysed"
    WORKLIST = "worklist", "On the worklist"
    WITH_PERIOD = "with_period", "To review with the period"
    UNREADABLE = "unreadable", "Could not be read"
    SIGNED = "signed", "Signed off"


@dataclass(frozen=True)
class SpotCheck:
    """`finding`, `title` and `headline` are those of the recording's worklist row, and empty without a result.

    `kinds` are all the findings that need attention, and `version` is that of its report, while it is signed off.
    """

    recording: UUID
    taken_at: datetime
    standing: str
    version: int | None
    signal: str
    symptoms: str
    verdict: str
    finding: str
    title: str
    headline: str
    follow_up: str
    heart_rate_bpm: float | None
    rate_outside_af_bpm: float | None
    rate_in_af_bpm: float | None = None
    kinds: tuple[str, ...] = ()
    disagreement: str = ""

    @property
    def readable(self) -> bool:
        return self.verdict not in ("", "inconclusive")

    @property
    def is_diagnosis(self) -> bool:
        """Whether a clinician has read AF on an ECG, so that it is no longer only possible AF."""
        return self.verdict == "af" and self.signal == "ecg" and self.version is not None

    @property
    def tone(self) -> str:
        return wording.tone(self.finding)

    @property
    def standing_label(self) -> str:
        return str(Standing(self.standing).label)

    def get_absolute_url(self) -> str:
        return Recording(pk=self.recording).get_absolute_url()


def spot_check(recording: Recording, versions: int) -> SpotCheck:
    """`versions` is how often it has been signed. Only for a recording with a finding is more than its case read."""
    case = recording.case
    check = SpotCheck(
        recording=recording.pk,
        taken_at=recording.taken_at,
        standing=_standing(recording, case).value,
        version=versions if case.signed_at else None,
        signal=case.signal,
        symptoms=case.symptoms,
        verdict=case.verdict,
        finding=case.finding,
        title=case.title,
        headline=case.headline,
        follow_up=case.follow_up,
        heart_rate_bpm=case.heart_rate_bpm,
        rate_outside_af_bpm=case.heart_rate_bpm,
    )
    if not _needs_attention(case.finding):
        return check
    state = state_of(recording)
    kinds = (concern.kind for concern in state.result.concerns if _needs_attention(concern.kind))
    in_af_bpm, outside_af_bpm = state.summary.rate_in_af_bpm, state.summary.rate_outside_af_bpm
    if case.verdict == "af" and not state.result.figures.af_burden:
        # A clinician concluded AF without marking where, so no part of the recording is known to be outside it.
        outside_af_bpm = None
    return replace(
        check,
        rate_in_af_bpm=in_af_bpm if case.verdict == "af" else None,
        rate_outside_af_bpm=outside_af_bpm,
        # The conclusion decides whether a recording counts as AF. The disagreement says if its episodes differ.
        kinds=tuple(kind for kind in kinds if kind != "af" or case.verdict == "af"),
        disagreement=state.result.disagreement,
    )


def _needs_attention(kind: str) -> bool:
    return kind not in ("", "inconclusive", *HARMLESS)


def _standing(recording: Recording, case: Case) -> Standing:
    if recording.in_progress:
        return Standing.WAITING
    if case.signed_at:
        return Standing.SIGNED
    if case.queue == Queue.REVIEW:
        return Standing.WORKLIST
    return Standing.WITH_PERIOD if case.verdict == "regular" else Standing.UNREADABLE
