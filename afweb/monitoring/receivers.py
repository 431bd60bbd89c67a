"""What monitoring answers when the apps below it ask."""

from typing import Any

from django.db.models import F
from django.dispatch import receiver

from afweb.capture.models import Link
from afweb.capture.signals import diary_wanted
from afweb.errors import Conflict
from afweb.monitoring import diary
from afweb.monitoring.models import Period, SignedCheck
from afweb.recordings.models import Recording
from afweb.recordings.signals import recording_moved
from afweb.review.signals import reviewed_elsewhere


@receiver(diary_wanted)
def give_diary(link: Link, url: str, **_: Any) -> str | None:
    period = Period.objects.filter(link=link).first()
    return diary.screens(period, url) if period else None


@receiver(reviewed_elsewhere)
def review_with_period(recording: Recording, **_: Any) -> bool:
    """One that arrives after its period was signed off has nobody left to look at it there."""
    period = Period.objects.holding(recording)
    return period is not None and period.signed_version is None


@receiver(recording_moved)
def keep_signed_report_true(recording: Recording, **_: Any) -> None:
    if SignedCheck.objects.filter(recording=recording, signed__version=F("signed__period__signed_version")).exists():
        raise Conflict(
            "This recording is in the signed report of a monitoring period. "
            "A clinician must reopen that period before it can be moved."
        )
