"""Making, revoking and using a patient's link, for pages and the API alike."""

import hashlib
import secrets
from datetime import datetime, timedelta
from urllib.parse import urlsplit

import segno
from django.conf import settings
from django.core.files import File
from django.http import HttpRequest
from django.urls import reverse
from django.utils import timezone

from afweb.capture.models import DEFAULT_DURATION_S, Link, LinkState, Submission
from afweb.clinics import audit
from afweb.clinics.locks import clinic_lock
from afweb.clinics.models import Token, User
from afweb.errors import Refusal
from afweb.patients.models import Patient
from afweb.patients.rules import changing
from afweb.recordings import rules
from afweb.recordings.models import Recording, Via
from afweb.review import ecgs
from afweb.review.models import FollowUp

SECRET_BYTES = 24  # beyond guessing, and still a QR code coarse enough for an unsteady hand
DEFAULT_VALID_DAYS = 7
MOST_VALID_DAYS = 365
MOST_RECORDINGS_A_DAY = 24  # bounds what a leaked link can add to the disk and to the worklist


class LinkRefused(Refusal):
    """`reason` is a closed link's state, "unknown" or "enough". The camera page has the words for each."""

    def __init__(self, reason: str, link: Link | None = None) -> None:
        super().__init__(f"This link is refused: {reason}.")
        self.reason = reason
        self.link = link
        self.status = 404 if link is None else 410 if link.is_closed else 409


def issue(
    patient: Patient,
    user: User,
    valid_days: int = DEFAULT_VALID_DAYS,
    duration_s: int = DEFAULT_DURATION_S,
    repeated: bool = False,
) -> tuple[Link, str]:
    """A new link and its secret, which cannot be had again."""
    secret = secrets.token_hex(SECRET_BYTES)  # letters and digits, which no messaging app cuts off or restyles
    with changing(patient):
        link = Link.objects.create(
            patient=patient,
            created_by=user,
            digest=Token.digest_of(secret),
            duration_s=duration_s,
            repeated=repeated,
            expires_at=timezone.now() + timedelta(days=valid_days),
        )
        audit.record(user, "created", link)
    return link, secret


def address(request: HttpRequest, secret: str) -> str:
    """The secret follows a #, the one part of an address that a browser puts in no request and no referrer."""
    return f"{public_address(request, reverse('capture:camera'))}#{secret}"


def public_address(request: HttpRequest, path: str) -> str:
    return request.build_absolute_uri(path) if is_local(settings.PUBLIC_URL) else settings.PUBLIC_URL + path


def qr_code(url: str) -> str:
    """A picture of the address, as the source of an <img>."""
    return segno.make(url, error="m").svg_data_uri(scale=8, light="white")


def is_local(url: str) -> bool:
    """Whether no phone could reach it, as when no public address is set."""
    return urlsplit(url).hostname in ("127.0.0.1", "localhost", "::1")


def revoke(link: Link, user: User) -> None:
    with clinic_lock(user.clinic_id):
        if Link.objects.filter(pk=link.pk, revoked_at=None).update(revoked_at=timezone.now()):
            audit.record(user, "revoked", link)
    link.refresh_from_db(fields=["revoked_at"])


def find(secret: str) -> Link:
    """The link of a secret, if it is still open."""
    return _open(Link.objects.filter(digest=Token.digest_of(secret)).select_related("patient__clinic").first())


def ecg_is_awaited(link: Link) -> bool:
    """Whether a recording of the patient awaits an ECG, and no readable one is waiting for a clinician."""
    awaiting = link.patient.recordings.filter(case__follow_up=FollowUp.ECG_ORDERED).order_by("created_at").last()
    if awaiting is None:
        return False
    return not ecgs.answering(awaiting).filter(conclusion="").exclude(verdict="inconclusive").exists()


def require_room(link: Link) -> None:
    """Refuse a link that can take no further recording now. A used one opens again while an ECG is awaited."""
    if link.is_closed or (link.state == LinkState.USED and not ecg_is_awaited(link)):
        raise LinkRefused(link.state, link)
    if link.submissions.filter(created_at__gt=timezone.now() - timedelta(days=1)).count() >= MOST_RECORDINGS_A_DAY:
        raise LinkRefused("enough", link)


def submit(link: Link, file: File, recorded_at: datetime | None = None, symptoms: str = "") -> tuple[Recording, bool]:
    """Add a recording for the link's patient. A file that the link has sent before gives its first recording."""
    link = _open(Link.objects.filter(pk=link.pk).first())  # a video may have been on its way for an hour
    if first := _sent_before(link, file):
        return first, False
    require_room(link)
    recording, new = rules.upload(link.patient, file, None, recorded_at=recorded_at, symptoms=symptoms, via=Via.LINK)
    with changing(link.patient):
        Submission.objects.get_or_create(link=link, recording=recording)
    return recording, new


def _open(link: Link | None) -> Link:
    if link is None:
        raise LinkRefused("unknown")
    if link.is_closed:
        raise LinkRefused(link.state, link)
    return link


def _sent_before(link: Link, file: File) -> Recording | None:
    alike = Recording.objects.filter(submissions__link=link, size_bytes=file.size)
    if not alike.exists():
        return None
    digest = hashlib.sha256()
    for chunk in file.chunks():
        digest.update(chunk)
    return alike.filter(sha256=digest.hexdigest()).first()
