"""Starting a period, replacing its link and ending it early, for pages and the API alike."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta

from django.db.models import QuerySet
from django.utils import timezone

from afweb.capture import links
from afweb.capture.models import DEFAULT_DURATION_S, Link
from afweb.clinics import audit
from afweb.clinics.locks import clinic_lock
from afweb.clinics.models import User
from afweb.errors import Conflict
from afweb.monitoring import schedule
from afweb.monitoring.models import Period, PeriodState
from afweb.patients import rules as patients
from afweb.patients.models import Patient
from afweb.recordings import changes
from afweb.recordings.models import Recording
from afweb.review import tables
from afweb.review.state import state_of

LINK_OUTLASTS = timedelta(days=2)  # A phone that was offline may still hold the last recording.


@contextmanager
def changing(period: Period) -> Iterator[None]:
    """A transaction in which the period is up to date, and none of its recordings can change."""
    with clinic_lock(period.patient.clinic_id):
        period.refresh_from_db()
        yield


def start(
    patient: Patient,
    user: User,
    days: int,
    per_day: int,
    duration_s: int = DEFAULT_DURATION_S,
    *,
    starts_at: datetime | None = None,
) -> tuple[Period, str]:
    """A new period and its link's secret, which cannot be had again. Only a simulation gives `starts_at`."""
    with patients.changing(patient):
        if patient.periods.running().exists():
            raise Conflict("This patient has a monitoring period running. End it first, or give it a new link.")
        period = Period(patient=patient, created_by=user, days=days, per_day=per_day)
        period.clean_fields(exclude=("link", "time_zone", "starts_at", "ends_at", "signed_version"))
        period.time_zone, period.starts_at = patient.clinic.time_zone, starts_at or timezone.now()
        period.ends_at = schedule.end_of(period.starts_at, days, period.zone)
        secret = _give_link(period, user, duration_s)
        audit.record(user, "created", period)
    return period, secret


def replace_link(period: Period, user: User) -> str:
    """For a patient who has lost the link. The old one stops working. Returns the new one's secret."""
    with changing(period):
        _require_running(period)
        links.revoke(period.link, user)
        return _give_link(period, user, period.link.duration_s)


def end(period: Period, user: User) -> None:
    """End a period now, so that it can be reviewed. Nothing more is due."""
    with changing(period):
        _require_running(period)
        period.ends_at = timezone.now()
        period.save()
        # A device whose clock is ahead may have given a time that the period no longer reaches.
        place_again(period.patient.recordings.filter(taken_at__gte=period.ends_at))
        _limit_link(period)
        audit.record(user, "ended", period)


def place_again(recordings: QuerySet[Recording]) -> None:
    """Bring their places on the worklist up to date, now that it has changed whether a period will review them."""
    for recording in recordings.filter(case__verdict="regular", case__signed_at=None):
        with changes.changing(recording):
            tables.write_case(state_of(recording))


def _require_running(period: Period) -> None:
    if period.state != PeriodState.RUNNING:
        raise Conflict("This monitoring period has ended. Start a new one if the patient is to go on recording.")


def _give_link(period: Period, user: User, duration_s: int) -> str:
    period.link, secret = links.issue(period.patient, user, duration_s=duration_s, repeated=True)
    period.save()
    _limit_link(period)
    return secret


def _limit_link(period: Period) -> None:
    period.link.expires_at = period.ends_at + LINK_OUTLASTS
    Link.objects.filter(pk=period.link_id).update(expires_at=period.link.expires_at)
