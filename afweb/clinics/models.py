"""Clinics, users, API tokens, the audit trail and the throttles' counters."""

import hashlib
import secrets
import uuid
from functools import cache
from typing import Any, ClassVar, Self
from zoneinfo import ZoneInfo, available_timezones

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils import timezone

from afweb.clinics.scoping import ClinicQuerySet
from analysis.report import Thresholds

KEY_MARK = "afw_"  # lets a secret scanner, or a person, recognise a leaked key
KEY_BYTES = 32
KEY_SHOWN_CHARACTERS = 10


@cache
def time_zones() -> list[tuple[str, str]]:
    """The choices for a clinic's time zone."""
    return [(name, name.replace("_", " ")) for name in sorted(available_timezones() - {"localtime", "Factory"})]


def _between(low: float, high: float) -> list[Any]:
    return [MinValueValidator(low), MaxValueValidator(high)]


class Clinic(models.Model):
    """The unit of privacy: its users see its patients, and nobody else does."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    name = models.CharField(max_length=120, unique=True)
    time_zone = models.CharField(max_length=64, default="UTC", choices=time_zones)
    simulated = models.BooleanField(default=False, help_text="Its patients and recordings are simulated.")
    notify_new_af = models.BooleanField(
        "email clinicians about new possible AF", default=True, help_text="The email has a link and no patient details."
    )
    patients_see_result = models.BooleanField(
        "show patients the automatic result",
        default=False,
        help_text="A patient who uses a link sees the finding before a clinician has reviewed it.",
    )
    frequent_ectopy_share = models.FloatField(
        "frequent ectopy, share of beats",
        default=Thresholds.frequent_ectopy_share,
        validators=_between(0.01, 0.5),
        help_text="Premature beats over a minute; 0.05 is 5%.",
    )
    tachycardia_bpm = models.FloatField(
        "tachycardia above, bpm", default=Thresholds.tachycardia_bpm, validators=_between(90, 220)
    )
    bradycardia_bpm = models.FloatField(
        "bradycardia below, bpm", default=Thresholds.bradycardia_bpm, validators=_between(25, 60)
    )
    pause_s = models.FloatField("pause from, seconds", default=Thresholds.pause_s, validators=_between(2, 10))
    keep_videos_days = models.PositiveIntegerField(
        "delete videos after, days",
        null=True,
        blank=True,
        validators=_between(1, 36500),
        help_text="Traces and results are kept. Left empty, the server's own setting applies.",
    )
    require_two_step = models.BooleanField(
        "require two-step sign-in",
        default=False,
        help_text="Whoever has not turned it on must do so before anything else. API tokens go on working.",
    )
    created_at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return self.name

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone)

    @property
    def thresholds(self) -> Thresholds:
        return Thresholds(
            frequent_ectopy_share=self.frequent_ectopy_share,
            tachycardia_bpm=self.tachycardia_bpm,
            bradycardia_bpm=self.bradycardia_bpm,
            pause_s=self.pause_s,
        )


class Role(models.TextChoices):
    ADMIN = "admin"
    CLINICIAN = "clinician"
    STAFF = "staff"


class UserQuerySet(ClinicQuerySet["User"]):
    clinic_path = "clinic"

    def clinicians(self) -> Self:
        """Active users who may review and sign off."""
        reviews = models.Q(role=Role.CLINICIAN) | models.Q(role=Role.ADMIN, also_clinician=True)
        return self.filter(reviews, is_active=True)


class UserManager(BaseUserManager["User"]):
    def get_queryset(self) -> UserQuerySet:
        return UserQuerySet(self.model, using=self._db)

    def visible_to(self, user: Any) -> UserQuerySet:
        return self.get_queryset().visible_to(user)

    def clinicians(self) -> UserQuerySet:
        return self.get_queryset().clinicians()

    def create_user(self, username: str, password: str | None = None, **fields: Any) -> "User":
        """Without a password the account works only through tokens, until one is set."""
        user = self.model(username=username, **fields)
        user.set_password(password)
        user.save(using=self._db)
        return user


class User(AbstractBaseUser):
    """A member of one clinic. Accounts are deactivated, never deleted, so that history keeps its names."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    clinic = models.ForeignKey(Clinic, models.PROTECT, related_name="users")
    username = models.CharField(
        max_length=150,
        unique=True,
        validators=[UnicodeUsernameValidator()],
        error_messages={"unique": "That username is taken. Choose another."},
    )
    name = models.CharField("full name", max_length=150, blank=True, help_text="As it should appear on reports.")
    email = models.EmailField(blank=True, help_text="For notifications and for resetting a forgotten password.")
    role = models.CharField(max_length=16, choices=Role, default=Role.STAFF)
    also_clinician = models.BooleanField(
        "also a clinician", default=False, help_text="Lets an admin review and sign off."
    )
    is_active = models.BooleanField(
        "active", default=True, help_text="An inactive user cannot sign in, and their tokens stop working."
    )
    created_at = models.DateTimeField(auto_now_add=True)

    objects: ClassVar[UserManager] = UserManager()

    token: "Token | None" = None  # not stored: set for the length of a request that is made with an API token

    USERNAME_FIELD = "username"
    EMAIL_FIELD = "email"

    class Meta:
        ordering = ["username"]

    def __str__(self) -> str:
        return self.name or self.username

    @property
    def is_admin(self) -> bool:
        return self.role == Role.ADMIN

    @property
    def is_clinician(self) -> bool:
        return self.role == Role.CLINICIAN or (self.is_admin and self.also_clinician)

    @property
    def role_in_words(self) -> str:
        return "Admin and clinician" if self.is_admin and self.is_clinician else self.get_role_display()


class TokenQuerySet(ClinicQuerySet["Token"]):
    clinic_path = "user__clinic"

    def visible_to(self, user: Any) -> Self:
        """An admin sees the clinic's tokens, and anyone else their own."""
        tokens = super().visible_to(user)
        return tokens if getattr(user, "is_admin", False) else tokens.filter(user=getattr(user, "pk", None))


class Token(models.Model):
    """An API key, which acts with its user's role. The key itself is shown once and never stored."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    user = models.ForeignKey(User, models.CASCADE, related_name="tokens")
    name = models.CharField(max_length=80, blank=True)
    prefix = models.CharField(max_length=16, editable=False)
    digest = models.CharField(max_length=64, unique=True, editable=False)
    read_only = models.BooleanField(default=False)
    staff_only = models.BooleanField(
        default=False, help_text="An admin has seen its key, so it acts as staff whatever its user's role becomes."
    )
    created_at = models.DateTimeField(auto_now_add=True)
    last_used_at = models.DateTimeField(null=True, editable=False)
    revoked_at = models.DateTimeField(null=True, editable=False)

    objects = TokenQuerySet.as_manager()

    class Meta:
        ordering = ["-created_at"]

    def __str__(self) -> str:
        return self.name or self.prefix

    @staticmethod
    def digest_of(key: str) -> str:
        """A fast hash is enough: 256 random bits cannot be guessed, however quick each guess."""
        return hashlib.sha256(key.encode()).hexdigest()

    @classmethod
    def issue(
        cls, user: User, name: str = "", read_only: bool = False, staff_only: bool = False
    ) -> tuple["Token", str]:
        """A new token, and its key."""
        key = KEY_MARK + secrets.token_urlsafe(KEY_BYTES)
        token = cls.objects.create(
            user=user,
            name=name,
            read_only=read_only,
            staff_only=staff_only,
            prefix=key[:KEY_SHOWN_CHARACTERS],
            digest=cls.digest_of(key),
        )
        return token, key

    def acting_user(self) -> User:
        """Its user, with the role that this token has. That role is never saved."""
        self.user.token = self
        if self.staff_only:
            self.user.role, self.user.also_clinician = Role.STAFF, False
        return self.user


class AuditEventQuerySet(ClinicQuerySet["AuditEvent"]):
    clinic_path = "clinic"


class AuditEvent(models.Model):
    """Who did what to which thing. It holds ids and no patient details, so that it can outlive an erasure."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    clinic = models.ForeignKey(Clinic, models.PROTECT, related_name="audit_events", db_index=False)
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="audit_events", db_index=False)
    token_prefix = models.CharField(max_length=16, blank=True, help_text="Of the API token, if one was used.")
    at = models.DateTimeField(default=timezone.now)
    action = models.CharField(max_length=40)
    target_type = models.CharField(max_length=40, blank=True)
    target_id = models.CharField(max_length=40, blank=True, db_index=True)
    patient_id = models.UUIDField(null=True, db_index=True, help_text="Whose the target was at the time.")
    detail = models.CharField(max_length=300, blank=True)

    objects = AuditEventQuerySet.as_manager()

    class Meta:
        ordering = ["-at"]
        indexes = [models.Index(fields=["clinic", "-at"]), models.Index(fields=["user", "-at"])]

    def __str__(self) -> str:
        return f"{self.action} {self.target_type} {self.target_id}".strip()


class Usage(models.Model):
    """How often one caller has done one thing in the minute in which they last did it."""

    key = models.CharField(max_length=64, primary_key=True)
    minute = models.BigIntegerField()
    count = models.IntegerField()

    def __str__(self) -> str:
        return self.key
