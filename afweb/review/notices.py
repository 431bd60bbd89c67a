"""Telling a clinic's clinicians by email that something is urgent. The email holds no patient details."""

import logging
from uuid import UUID

from django.conf import settings
from django.core.mail import EmailMessage, get_connection
from django.template.loader import render_to_string
from django.utils.text import capfirst, get_text_list

from afweb.clinics.models import Clinic
from afweb.recordings.models import Recording
from afweb.review.models import URGENT, Case, Urgency

logger = logging.getLogger(__name__)

MOST_LINKS = 20
ALERTS = {Urgency.PAUSE: "a pause", Urgency.EXTREME_RATE: "an extreme heart rate", Urgency.NEW_AF: "new possible AF"}


def send_due() -> None:
    """One email for each clinician, however many recordings are new. If the mail server is down, they stay due."""
    due = Case.objects.filter(notice_due=True)
    for clinic in Clinic.objects.filter(pk__in=due.values("clinic")):
        alerts = dict(due.filter(clinic=clinic).order_by("rank", "waiting_since").values_list("pk", "alerts"))
        if alerts and clinic.notify_new_af and not _send(clinic, alerts):
            continue
        due.filter(pk__in=list(alerts)).update(notice_due=False)


def _send(clinic: Clinic, alerts: dict[UUID, str]) -> bool:
    """Whether it reached anyone, or there was nobody to reach. One dead address must not repeat it for the rest."""
    addresses = set(clinic.users.clinicians().exclude(email="").values_list("email", flat=True))
    if not addresses:
        return True
    present = {alert for names in alerts.values() for alert in names.split()}
    found = get_text_list([ALERTS[urgency] for urgency in URGENT if urgency in present], "or")
    paths = [Recording(pk=pk).get_absolute_url() for pk in list(alerts)[:MOST_LINKS]]
    context = {"clinic": clinic, "count": len(alerts), "found": found, "paths": paths, "site": settings.PUBLIC_URL}
    body = render_to_string("review/urgent.txt", context)
    subject = f"{capfirst(found)} to review" + (" (simulated)" if clinic.simulated else "")
    sent = 0
    try:
        with get_connection() as connection:
            for address in sorted(addresses):
                try:
                    sent += EmailMessage(subject, body, to=[address], connection=connection).send()
                except (OSError, ValueError) as error:  # SMTP's errors are OSErrors
                    _log(clinic, error)
    except OSError as error:
        _log(clinic, error)
    return sent > 0


def _log(clinic: Clinic, error: Exception) -> None:
    extra = {"clinic": str(clinic.pk), "error": type(error).__name__}
    logger.warning("An email about an urgent finding could not be sent.", extra=extra)
