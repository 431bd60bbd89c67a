"""A patient's link, and the recordings that came by it."""

import uuid
from typing import Self

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils import timezone

from afweb.clinics.models import User
from afweb.clinics.scoping import ClinicQuerySet
from afweb.patients.models import Patient
from afweb.recordings.models import Recording

MINUTES = range(1, 6)
DEFAULT_DURATION_S = 120
DURATION_LIMITS = [MinValueValidator(60 * MINUTES[0]), MaxValueValidator(60 * MINUTES[-1])]


class LinkState(models.TextChoices):
    ACTIVE = "active"
    USED = "used"
    EXPIRED = "expired"
    REVOKED = "revoked"


class LinkQuerySet(ClinicQuerySet["Link"]):
    clinic_path = "patient__clinic"

    def with_use(self) -> Self:
        """With `received`, a count of recordings, and `standing`, of those that need not be made again."""
        wasted = models.Q(submissions__recording__status="failed")
        wasted |= models.Q(submissions__recording__verdict="inconclusive")
        received = models.Count("submissions")
        return self.annotate(received=received, standing=received - models.Count("submissions", filter=wasted))


class LinkManager(models.Manager.from_queryset(LinkQuerySet)):  # type: ignore[misc]
    def get_queryset(self) -> LinkQuerySet:
        return super().get_queryset().with_use().order_by("-created_at")


class Link(models.Model):
    """Lets whoever holds its secret add recordings for one patient, and nothing else. Only the hash is stored."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    patient = models.ForeignKey(Patient, models.CASCADE, related_name="links")
    created_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    digest = models.CharField(max_length=64, unique=True, editable=False)
    duration_s = models.PositiveSmallIntegerField(
        default=DEFAULT_DURATION_S, validators=DURATION_LIMITS, help_text="How long the camera page records."
    )
    repeated = models.BooleanField(
        default=False, help_text="For home monitoring. Otherwise the first readable recording uses the link up."
    )
    created_at = models.DateTimeField(auto_now_add=True)
    expires_at = models.DateTimeField()
    revoked_at = models.DateTimeField(null=True, editable=False)

    objects = LinkManager()

    # Not stored: the manager counts them.
    received = 0
    standing = 0

    def __str__(self) -> str:
        return f"link {self.pk}"

    @property
    def state(self) -> str:
        if self.revoked_at:
            return LinkState.REVOKED
        if self.expires_at <= timezone.now():
            return LinkState.EXPIRED
        return LinkState.USED if self.standing and not self.repeated else LinkState.ACTIVE

    @property
    def is_closed(self) -> bool:
        """For good. A used link is not: it opens again if its recording turns out to be unreadable."""
        return self.state in (LinkState.REVOKED, LinkState.EXPIRED)


class Submission(models.Model):
    """A recording that came by a link. The link's holder may ask how these went, and about no others."""

    link = models.ForeignKey(Link, models.CASCADE, related_name="submissions", db_index=False)
    recording = models.ForeignKey(Recording, models.CASCADE, related_name="submissions")
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["link", "recording"], name="one_submission_of_a_recording")]

    def __str__(self) -> str:
        return f"submission {self.pk}"
