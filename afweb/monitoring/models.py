"""A monitoring period, and each signing of its report."""

import uuid
from datetime import datetime, timedelta
from typing import Self
from zoneinfo import ZoneInfo

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils import timezone

from afweb.capture.models import Link
from afweb.clinics.models import User
from afweb.clinics.scoping import ClinicQuerySet
from afweb.patients.models import Patient
from afweb.recordings.models import Recording, WriteOnce

MOST_DAYS = 90
MOST_PER_DAY = 6
NOTE_CHARACTERS = 2000


class PeriodState(models.TextChoices):
    RUNNING = "running", "Running"
    ENDED = "ended", "To review"
    SIGNED = "signed", "Signed off"


class PeriodQuerySet(ClinicQuerySet["Period"]):
    clinic_path = "patient__clinic"

    def running(self) -> Self:
        return self.filter(ends_at__gt=timezone.now())

    def ended(self) -> Self:
        """Those that await their review."""
        return self.filter(ends_at__lte=timezone.now(), signed_version=None)

    def holding(self, recording: Recording) -> "Period | None":
        """The period that has this one among its `recordings`."""
        return self.filter(
            patient=recording.patient_id,
            starts_at__lt=recording.taken_at.replace(second=0, microsecond=0) + timedelta(minutes=1),
            starts_at__lte=recording.created_at,
            ends_at__gt=recording.taken_at,
        ).first()


class Period(models.Model):
    """Days in which a patient is asked to record at set times. No row ties a recording to it: see `recordings`."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    patient = models.ForeignKey(Patient, models.CASCADE, related_name="periods")
    link = models.OneToOneField(Link, models.RESTRICT, related_name="period")
    days = models.PositiveSmallIntegerField(validators=[MinValueValidator(1), MaxValueValidator(MOST_DAYS)])
    per_day = models.PositiveSmallIntegerField(
        "recordings a day", validators=[MinValueValidator(1), MaxValueValidator(MOST_PER_DAY)]
    )
    time_zone = models.CharField(max_length=64, help_text="The clinic's when it began. Its days are counted in it.")
    starts_at = models.DateTimeField()
    ends_at = models.DateTimeField(help_text="`days` after its start, unless it was ended early.")
    signed_version = models.PositiveSmallIntegerField(null=True, help_text="Null until signed off, or once reopened.")
    created_by = models.ForeignKey(User, models.PROTECT, related_name="+", db_index=False)
    created_at = models.DateTimeField(auto_now_add=True)

    objects = PeriodQuerySet.as_manager()

    class Meta:
        verbose_name = "monitoring period"
        ordering = ["-starts_at"]

    def __str__(self) -> str:
        return f"monitoring period {self.pk}"

    def get_absolute_url(self) -> str:
        return f"/monitoring/{self.pk}/"

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone)

    @property
    def state(self) -> PeriodState:
        if self.signed_version:
            return PeriodState.SIGNED
        return PeriodState.RUNNING if timezone.now() < self.ends_at else PeriodState.ENDED

    @property
    def recordings(self) -> models.QuerySet[Recording]:
        """The patient's recordings that were made within the period, however they came, earliest first."""
        # A time that is typed has no seconds, so one made just after the start can seem to be from just before it.
        first_minute: datetime = self.starts_at.replace(second=0, microsecond=0)
        within = Recording.objects.filter(
            patient=self.patient_id, taken_at__gte=first_minute, taken_at__lt=self.ends_at
        )
        return within.filter(created_at__gte=self.starts_at).order_by("taken_at", "created_at")


class SignedPeriod(WriteOnce):
    """A period's report as it was signed. It goes only with its patient."""

    period = models.ForeignKey(Period, models.CASCADE, related_name="versions", db_index=False)
    version = models.PositiveSmallIntegerField(help_text="From 1.")
    content = models.JSONField(help_text="A frozen `reports.PeriodReport`, whose recordings are in `checks`.")

    class Meta:
        ordering = ["version"]
        constraints = [models.UniqueConstraint(fields=["period", "version"], name="one_signing_for_each_version")]

    def __str__(self) -> str:
        return f"version {self.version} of monitoring period {self.period_id}"


class SignedCheck(WriteOnce):
    """One recording in a signed report. It is a row of its own so that it is erased with its recording."""

    signed = models.ForeignKey(SignedPeriod, models.CASCADE, related_name="checks")
    number = models.PositiveIntegerField(help_text="Its place in the report, from 0.")
    recording = models.ForeignKey(Recording, models.CASCADE, related_name="+")
    content = models.JSONField(help_text="A frozen `spot_checks.SpotCheck`.")

    class Meta:
        ordering = ["number"]

    def __str__(self) -> str:
        return f"recording {self.recording_id} in report {self.signed_id}"


class Reopening(WriteOnce):
    """Who withdrew a signed version, and why."""

    signed = models.OneToOneField(SignedPeriod, models.CASCADE, related_name="reopening")
    user = models.ForeignKey(User, models.PROTECT, related_name="+", db_index=False)
    at = models.DateTimeField(default=timezone.now)
    reason = models.TextField(max_length=NOTE_CHARACTERS)

    def __str__(self) -> str:
        return f"reopening {self.pk}"
