"""One recording of a period, as the period's summary holds it."""

from dataclasses import dataclass
from datetime import datetime
from uuid import UUID

import numpy as np
from django.db import models

from afweb.recordings.models import Recording
from afweb.review.models import Case, Queue
from afweb.review.state import state_of
from analysis.rhythm.figures import usable_intervals_s


class Standing(models.TextChoices):
    """How far a recording's review has come."""

    WAITING = "waiting", "Being analysed"
    WORKLIST = "worklist", "On the worklist"
    WITH_PERIOD = "with_period", "To review with the period"
    UNREADABLE = "unreadable", "Could not be read"
    SIGNED = "signed", "Signed off"


@dataclass(frozen=True)
class SpotCheck:
    """`finding` is the gravest kind of episode, or else the verdict. Both are empty without a result."""

    recording: UUID
    revision: int
    taken_at: datetime
    standing: str
    symptoms: str
    verdict: str
    finding: str
    heart_rate_bpm: float | None
    rate_in_af_bpm: float | None
    rate_outside_af_bpm: float | None
    tachogram: str

    @property
    def readable(self) -> bool:
        return self.verdict not in ("", "inconclusive")

    def get_absolute_url(self) -> str:
        return Recording(pk=self.recording).get_absolute_url()


def spot_check(recording: Recording) -> SpotCheck:
    case = recording.case
    in_af_bpm, outside_af_bpm = None, case.heart_rate_bpm
    if case.verdict == "af":
        state = state_of(recording)
        intervals_s, in_af = usable_intervals_s(state.beats, state.episodes), state.beats.label == "af"
        in_af_bpm, outside_af_bpm = (float(60 / np.nanmean(intervals_s[part])) if np.nansum(intervals_s[part]) > 10 else None for part in (in_af, ~in_af))
    return SpotCheck(
        recording=recording.pk,
        revision=case.revision,
        taken_at=recording.taken_at,
        standing=_standing(recording, case).value,
        symptoms=recording.symptoms,
        verdict=case.verdict,
        finding=case.finding,
        heart_rate_bpm=case.heart_rate_bpm,
        rate_in_af_bpm=in_af_bpm,
        rate_outside_af_bpm=outside_af_bpm,
        tachogram=case.tachogram,
    )


def _standing(recording: Recording, case: Case) -> Standing:
    if recording.in_progress:
        return Standing.WAITING
    if case.signed_at:
        return Standing.SIGNED
    if case.queue == Queue.REVIEW:
        return Standing.WORKLIST
    return Standing.WITH_PERIOD if case.verdict == "regular" else Standing.UNREADABLE
