"""The log of what people did with a recording, the tables that are derived from it, and the signed reports."""

import uuid
from typing import Any, NoReturn

from django.db import models
from django.utils import timezone

from afweb import wording
from afweb.clinics.models import Clinic, User
from afweb.clinics.scoping import ClinicQuerySet
from afweb.patients.models import Patient
from afweb.recordings.models import Analysis, Recording
from analysis.report import PATTERNS, Episode

APPEND_ONLY = "The review log is append-only."


class Step(models.TextChoices):
    """The kinds of action. docs/developer/storage.md gives the `data` of each, to which keys may only be added."""

    ANALYSED = "analysed"
    FAILED = "failed"
    DECIDED = "decided"
    EDGES_MOVED = "edges_moved"
    EPISODE_ADDED = "episode_added"
    BEAT_CORRECTED = "beat_corrected"
    BEATS_RELABELLED = "beats_relabelled"
    UNDONE = "undone"
    SIGNED_OFF = "signed_off"
    REOPENED = "reopened"
    FOLLOWED_UP = "followed_up"
    ASSIGNED = "assigned"
    DISMISSED = "dismissed"
    SYMPTOM_NOTED = "symptom_noted"
    DETAILS_CORRECTED = "details_corrected"
    MOVED = "moved"


class Review(models.TextChoices):
    PENDING = "pending"
    CONFIRMED = "confirmed"
    REJECTED = "rejected"
    RELABELLED = "relabelled"


class FollowUp(models.TextChoices):
    ECG_ORDERED = "ecg_ordered"
    ECG_CONFIRMED = "ecg_confirmed"
    ECG_NOT_CONFIRMED = "ecg_not_confirmed"


class Queue(models.TextChoices):
    REVIEW = "review", "To review"
    PROBLEMS = "problems", "Inconclusive or failed"
    FOLLOW_UP = "follow_up", "Awaiting ECG"
    WAITING = "waiting", "Being analysed"
    CLOSED = "closed", "Closed"


class Urgency(models.TextChoices):
    """Why a recording needs a clinician, most urgent first."""

    PAUSE = "pause", "Long pause"
    EXTREME_RATE = "extreme_rate", "Extreme rate"
    NEW_AF = "new_af", "New possible AF"
    KNOWN_AF = "known_af", "AF seen before"
    RATE = "rate", "Fast or slow rate"
    PATTERN = "pattern", "Pattern of premature beats"
    ECTOPY = "ectopy", "Premature beats"
    ROUTINE = "routine", "Routine"


URGENT = (Urgency.PAUSE, Urgency.EXTREME_RATE, Urgency.NEW_AF)


class ActionQuerySet(ClinicQuerySet["Action"]):
    clinic_path = "recording__clinic"

    def update(self, **fields: Any) -> NoReturn:
        raise TypeError(APPEND_ONLY)


class Action(models.Model):
    """One thing that a person, or the system, did. It is never changed, and goes only with its recording."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    recording = models.ForeignKey(Recording, models.CASCADE, related_name="actions", db_index=False)
    number = models.PositiveIntegerField(help_text="Its place in the recording's history, from 1.")
    analysis = models.ForeignKey(Analysis, models.CASCADE, null=True, related_name="actions")
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", db_index=False)
    at = models.DateTimeField(default=timezone.now)
    kind = models.CharField(max_length=20, choices=Step)
    summary = models.TextField()
    note = models.TextField(blank=True)
    data = models.JSONField(default=dict)

    objects = ActionQuerySet.as_manager()

    undone = False  # not stored: a later action says so

    class Meta:
        ordering = ["number"]
        constraints = [models.UniqueConstraint(fields=["recording", "number"], name="one_action_for_each_number")]

    def __str__(self) -> str:
        return f"action {self.number} of recording {self.recording_id}"

    def save(self, **options: Any) -> None:
        if not self._state.adding:
            raise TypeError(APPEND_ONLY)
        super().save(**options)


class FindingQuerySet(ClinicQuerySet["Finding"]):
    clinic_path = "clinic"


class Finding(models.Model):
    """An episode as it was found, beside what the review has made of it. The machine's keep their episode's id."""

    id = models.UUIDField(primary_key=True, editable=False)
    clinic = models.ForeignKey(Clinic, models.CASCADE, related_name="+", db_index=False)
    recording = models.ForeignKey(Recording, models.CASCADE, related_name="findings")
    analysis = models.ForeignKey(Analysis, models.CASCADE, related_name="findings")
    current = models.BooleanField(default=True, help_text="False once the recording has been analysed again.")
    created_at = models.DateTimeField()
    added = models.BooleanField(default=False, help_text="By a clinician, where the detector found nothing.")

    kind = models.CharField(max_length=20)
    origin = models.CharField(max_length=8, null=True)  # noqa: DJ001 (null in the report too)
    cause = models.CharField(max_length=20, null=True)  # noqa: DJ001
    start_s = models.FloatField()
    end_s = models.FloatField()
    confidence = models.FloatField(null=True)

    review = models.CharField(max_length=12, choices=Review, null=True)  # noqa: DJ001
    reviewed_kind = models.CharField(max_length=20)
    reviewed_origin = models.CharField(max_length=8, null=True)  # noqa: DJ001
    reviewed_start_s = models.FloatField()
    reviewed_end_s = models.FloatField()
    reviewed_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", db_index=False)
    reviewed_at = models.DateTimeField(null=True)
    note = models.TextField(blank=True)
    together = models.BooleanField(default=False, help_text="Decided in one step with others.")
    rate_bpm = models.FloatField(null=True, help_text="The mean heart rate within it, as reviewed.")

    objects = FindingQuerySet.as_manager()

    class Meta:
        verbose_name = "episode"
        indexes = [
            models.Index(fields=["clinic", "created_at", "start_s", "id"]),
            models.Index(fields=["clinic", "review", "created_at", "start_s", "id"]),
            models.Index(fields=["clinic", "kind", "created_at", "start_s", "id"]),
            # Each decision asks these two questions of a recording's episodes, and must not read their rows for it.
            models.Index(fields=["analysis", "kind", "review", "together"], name="finding_decisions"),
            models.Index(
                fields=["analysis", "reviewed_start_s", "reviewed_end_s", "start_s", "end_s"], name="finding_spans"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.title} {wording.span(self.reviewed_start_s, self.reviewed_end_s)}"

    @property
    def title(self) -> str:
        return wording.episode_title(self.reviewed_kind, self.reviewed_origin)

    @property
    def stands(self) -> bool:
        return self.review != Review.REJECTED

    @property
    def length_s(self) -> float:
        return self.reviewed_end_s - self.reviewed_start_s

    @property
    def is_changed(self) -> bool:
        """Whether what stands differs from what the detector found. Confirming changes nothing."""
        if self.added:
            return self.stands
        if not self.stands:
            return True
        found = self.kind, self.origin, self.start_s, self.end_s
        return found != (self.reviewed_kind, self.reviewed_origin, self.reviewed_start_s, self.reviewed_end_s)

    @property
    def as_found(self) -> Episode:
        return Episode(self.kind, self.start_s, self.end_s, self._certainty, self.origin, self.cause)

    @property
    def as_reviewed(self) -> Episode:
        span_s = self.reviewed_start_s, self.reviewed_end_s
        return Episode(self.reviewed_kind, *span_s, self._certainty, self.reviewed_origin, self.cause)

    @property
    def _certainty(self) -> float:
        return 1.0 if self.confidence is None else self.confidence


class StoredHour(models.Model):
    """What one hour of an analysis adds to the reviewed result, so that an edit needs only its own hours again."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    analysis = models.ForeignKey(Analysis, models.CASCADE, related_name="hours", db_index=False)
    number = models.PositiveIntegerField(help_text="From 0.")
    format = models.PositiveSmallIntegerField()
    content = models.TextField(help_text="An `hours.Hour`, as JSON.")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["analysis", "number"], name="one_row_for_each_hour")]

    def __str__(self) -> str:
        return f"hour {self.number} of analysis {self.analysis_id}"


class CaseQuerySet(ClinicQuerySet["Case"]):
    clinic_path = "clinic"


class Case(models.Model):
    """Where a recording stands: its place on the worklist, and its result after review."""

    recording = models.OneToOneField(Recording, models.CASCADE, primary_key=True, related_name="case")
    clinic = models.ForeignKey(Clinic, models.CASCADE, related_name="+", db_index=False)
    status = models.CharField(max_length=12, blank=True, help_text="The recording's, when this row was written.")
    revision = models.PositiveIntegerField(default=0)
    format = models.PositiveSmallIntegerField(default=0, db_index=True, help_text="See `tables.FORMAT`.")

    queue = models.CharField(max_length=12, choices=Queue)
    urgency = models.CharField(max_length=16, choices=Urgency, blank=True)
    rank = models.PositiveSmallIntegerField(default=0, help_text="Lower comes first within a queue.")
    waiting_since = models.DateTimeField()
    assignee = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+", db_index=False)
    has_symptoms = models.BooleanField(default=False)
    alerts = models.CharField(max_length=40, blank=True, help_text="Each urgency in `URGENT` that applies.")
    notice_due = models.BooleanField(default=False, help_text="An email about an alert is still to be sent.")

    verdict = models.CharField(max_length=16, blank=True)
    finding = models.CharField(max_length=20, blank=True)
    origin = models.CharField(max_length=8, blank=True)
    title = models.CharField(max_length=60, blank=True, help_text="The finding in words.")
    earlier = models.CharField(max_length=20, blank=True, help_text="A graver finding of an earlier analysis.")
    kinds = models.CharField(max_length=160, blank=True, help_text="Of the episodes that stand, most urgent first.")
    detail = models.CharField(max_length=120, blank=True, help_text="The figure that matters most for the finding.")
    pending = models.PositiveIntegerField(default=0)
    signal = models.CharField(max_length=8, blank=True)
    duration_s = models.FloatField(null=True)
    symptoms = models.TextField(blank=True, help_text="Those given with the upload, and then those with a time.")
    heart_rate_bpm = models.FloatField(null=True)
    af_burden = models.FloatField(null=True)
    premature_burden = models.FloatField(null=True)
    usable_fraction = models.FloatField(null=True)
    tachogram = models.TextField(blank=True, help_text="An SVG path.")

    conclusion = models.CharField(max_length=16, blank=True)
    signed_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", db_index=False)
    signed_at = models.DateTimeField(null=True)
    follow_up = models.CharField(max_length=20, choices=FollowUp, blank=True)
    ecg = models.ForeignKey(
        Recording, models.SET_NULL, null=True, related_name="+", help_text="It settled the follow-up."
    )

    objects = CaseQuerySet.as_manager()

    class Meta:
        indexes = [
            # The worklist's order and then all that it filters by, so that no row is read only to be passed over.
            models.Index(
                fields=[
                    *("clinic", "queue", "rank", "waiting_since", "recording"),
                    *("assignee", "has_symptoms", "status", "verdict", "kinds"),
                ],
                name="worklist",
            ),
            models.Index(fields=["clinic"], condition=models.Q(notice_due=True), name="case_notice_due"),
        ]

    def __str__(self) -> str:
        return f"case of recording {self.pk}"

    @property
    def is_urgent(self) -> bool:
        return self.urgency in URGENT

    @property
    def tone(self) -> str:
        return wording.tone(self.finding)

    @property
    def headline(self) -> str:
        """The gravest finding that stands, with its number and size."""
        return f"{self.title}: {self.detail}" if self.detail else self.title

    @property
    def kind_list(self) -> list[str]:
        return self.kinds.split()

    @property
    def other_kinds(self) -> list[str]:
        """What a row names beside its finding. Beside a pattern, frequent premature beats go without saying."""
        implied = "frequent_ectopy" if PATTERNS.keys() & self.kind_list else None
        return [kind for kind in self.kind_list if kind not in (self.finding, implied)]


class SignedReportQuerySet(ClinicQuerySet["SignedReport"]):
    clinic_path = "recording__clinic"


class SignedReport(models.Model):
    """What one sign-off said. It is written once, and goes when its recording or the patient whom it names is erased.

    The JSON columns hold the dataclasses of `reports`. A report that release 0.1.0 signed has only `kept` at first.
    """

    action = models.OneToOneField(Action, models.CASCADE, primary_key=True, related_name="+")
    recording = models.ForeignKey(Recording, models.CASCADE, related_name="signed_reports", db_index=False)
    patient = models.ForeignKey(Patient, models.CASCADE, related_name="+")
    version = models.PositiveIntegerField(help_text="From 1.")
    subject = models.JSONField(null=True)
    result = models.JSONField(null=True)
    summary = models.JSONField(null=True)
    episodes = models.JSONField(null=True)
    artifacts = models.JSONField(null=True)
    beats = models.BinaryField(null=True, help_text="Null where they are the detector's.")
    kept = models.JSONField(null=True, help_text="The names and headline figures, as they stood at the upgrade.")

    objects = SignedReportQuerySet.as_manager()

    class Meta:
        ordering = ["version"]
        constraints = [models.UniqueConstraint(fields=["recording", "version"], name="one_report_for_each_version")]

    def __str__(self) -> str:
        return f"report {self.version} of recording {self.recording_id}"
