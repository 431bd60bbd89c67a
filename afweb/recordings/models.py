"""An upload with the state of its job, each analysis of it, and the episodes that were found."""

import uuid
from functools import cached_property
from typing import Any

from django.core.validators import MaxLengthValidator, MaxValueValidator, MinValueValidator
from django.db import models
from django.utils import timezone

from afweb.clinics.models import Clinic, User
from afweb.clinics.scoping import ClinicQuerySet
from afweb.patients.models import Patient, validate_one_line
from afweb.recordings import results
from analysis.readers import UNITS
from analysis.readers.request import MAX_RATE_HZ
from analysis.report import CAUSES, KINDS, VERDICTS, Beats
from analysis.report import Episode as Span
from analysis.signals import Wave

MIN_RATE_HZ = 0.1
SYMPTOMS_CHARACTERS = 2000


def choices(values: tuple[str, ...]) -> list[tuple[str, str]]:
    return [(value, value) for value in values]


def folder_of(recording_id: uuid.UUID) -> str:
    """Where every file of a recording is stored."""
    return f"recordings/{recording_id.hex[:2]}/{recording_id}"


class Status(models.TextChoices):
    QUEUED = "queued"
    RUNNING = "running"
    DONE = "done"
    FAILED = "failed"


class Stage(models.TextChoices):
    WAITING = "waiting", "Waiting for a worker"
    READING = "reading", "Reading the file"
    ANALYSING = "analysing", "Analysing the rhythm"
    SAVING = "saving", "Saving the result"
    FINISHED = "finished", "Finished"


class Via(models.TextChoices):
    UPLOAD = "upload", "Uploaded"
    LINK = "link", "Sent from a patient's link"
    CAMERA = "camera", "Recorded with the camera page"


class RecordingQuerySet(ClinicQuerySet["Recording"]):
    clinic_path = "clinic"


class Recording(models.Model):
    """One uploaded file. Change it only inside `changes.changing`."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    # The patient's, repeated here so that a clinic's lists are read from one index.
    clinic = models.ForeignKey(Clinic, models.PROTECT, related_name="recordings", db_index=False)
    patient = models.ForeignKey(Patient, models.CASCADE, related_name="recordings", db_index=False)
    uploaded_by = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+", db_index=False)
    via = models.CharField(max_length=8, choices=Via, default=Via.UPLOAD)
    recorded_at = models.DateTimeField(null=True, blank=True, help_text="When it was recorded, if that was given.")
    taken_at = models.DateTimeField(default=timezone.now, help_text="When it was recorded, or else uploaded.")
    symptoms = models.TextField(blank=True, validators=[MaxLengthValidator(SYMPTOMS_CHARACTERS)])

    file_name = models.CharField(max_length=255, blank=True)
    size_bytes = models.BigIntegerField(default=0)
    sha256 = models.CharField(max_length=64, blank=True)
    fingerprint = models.CharField(max_length=64, default=uuid.uuid4, help_text="Of the file and its first options.")
    is_video = models.BooleanField(default=False)
    original_deleted_at = models.DateTimeField(null=True, blank=True, help_text="A video's trace outlives it.")

    rate_hz = models.FloatField(
        "sampling rate, Hz",
        null=True,
        blank=True,
        validators=[MinValueValidator(MIN_RATE_HZ), MaxValueValidator(MAX_RATE_HZ)],
        help_text="Needed only if the file has no times.",
    )
    channel = models.CharField(
        max_length=200, blank=True, validators=[validate_one_line], help_text="The best one, unless given."
    )
    unit = models.CharField(
        max_length=4, blank=True, choices=choices(UNITS), help_text="Of the file's times or intervals."
    )

    status = models.CharField(max_length=8, choices=Status, default=Status.QUEUED)
    stage = models.CharField(max_length=12, choices=Stage, default=Stage.WAITING)
    error = models.TextField(blank=True, help_text="Why it failed, and what to do.")
    analysis = models.ForeignKey("Analysis", models.SET_NULL, null=True, blank=True, related_name="+")
    verdict = models.CharField(max_length=12, blank=True, choices=choices(VERDICTS))

    queue = models.CharField(max_length=8, default="short")
    queued_at = models.DateTimeField(default=timezone.now)
    sent_at = models.DateTimeField(null=True, blank=True, help_text="When the broker last took its id.")
    attempts = models.PositiveSmallIntegerField(default=0)
    claim = models.UUIDField(null=True, blank=True, help_text="Of the one attempt that may finish the job.")
    heartbeat_at = models.DateTimeField(null=True, blank=True)

    created_at = models.DateTimeField(default=timezone.now)
    updated_at = models.DateTimeField(default=timezone.now)

    objects = RecordingQuerySet.as_manager()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["patient", "fingerprint"], name="one_recording_for_each_upload")]
        indexes = [
            models.Index(fields=["clinic", "created_at", "id"]),
            models.Index(fields=["clinic", "updated_at", "id"]),
            models.Index(fields=["clinic", "verdict", "created_at", "id"]),
            models.Index(fields=["status", "clinic", "created_at", "id"]),
            models.Index(fields=["patient", "created_at", "id"]),
        ]

    def __str__(self) -> str:
        return f"recording {self.pk}"

    def get_absolute_url(self) -> str:
        return f"/recordings/{self.pk}/"

    @property
    def folder(self) -> str:
        return folder_of(self.pk)

    @property
    def original(self) -> str:
        """The uploaded file's name in storage."""
        return f"{self.folder}/original"

    @property
    def in_progress(self) -> bool:
        return self.status in (Status.QUEUED, Status.RUNNING)

    @property
    def reading_options(self) -> dict[str, Any]:
        """The user's choices, as `read_file` takes them."""
        return {"rate_hz": self.rate_hz, "channel": self.channel or None, "unit": self.unit or None}


class WriteOnce(models.Model):
    """A row that is never changed after it has been saved."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)

    class Meta:
        abstract = True

    def save(self, **options: Any) -> None:
        if not self._state.adding:
            raise TypeError(f"A stored {self._meta.verbose_name} is never changed.")
        super().save(**options)


class AnalysisQuerySet(ClinicQuerySet["Analysis"]):
    clinic_path = "recording__clinic"


class Analysis(WriteOnce):
    """What one version of the detector found. The headline figures are columns, and the rest is in files."""

    recording = models.ForeignKey(Recording, models.CASCADE, related_name="analyses")
    algorithm = models.CharField(max_length=32)
    options = models.JSONField(default=dict, help_text="How the user asked for the file to be read.")
    thresholds = models.JSONField(default=dict)
    trace = models.CharField(max_length=200, help_text="The extracted signal's name in storage.")
    verdict = models.CharField(max_length=12, choices=choices(VERDICTS))
    reasons = models.JSONField(default=list)
    duration_s = models.FloatField()
    usable_fraction = models.FloatField()
    heart_rate_bpm = models.FloatField(null=True)
    af_probability = models.FloatField(null=True)
    af_burden = models.FloatField(null=True)
    premature = models.JSONField(default=dict)
    variability = models.JSONField(default=dict)
    source = models.JSONField(default=dict, help_text="How the file was read.")
    wave_layout = models.JSONField(null=True, help_text="rate_hz, start_s, count and channel; null without a waveform.")
    created_at = models.DateTimeField(default=timezone.now)

    objects = AnalysisQuerySet.as_manager()

    class Meta:
        verbose_name_plural = "analyses"

    def __str__(self) -> str:
        return f"analysis {self.pk}"

    @property
    def folder(self) -> str:
        return f"{folder_of(self.recording_id)}/{self.pk}"

    @cached_property
    def beats(self) -> Beats:
        return results.load_beats(self.folder)

    @cached_property
    def details(self) -> dict[str, Any]:
        """The report without its beats."""
        return results.load_details(self.folder)

    def report(self) -> dict[str, Any]:
        """The report, as `Report.to_dict()` gave it."""
        return self.details | {"beats": results.beats_as_lists(self.beats)}

    def wave(self, start_s: float | None = None, end_s: float | None = None) -> Wave | None:
        """The conditioned pulse or ECG between two times, of which no more is read; None for a file of beats."""
        if not self.wave_layout:
            return None
        return results.load_wave(f"{self.folder}/{results.WAVE}", self.wave_layout, start_s, end_s)

    def companion(self, start_s: float | None = None, end_s: float | None = None) -> Wave | None:
        """The same of the pulse beside an ECG, or the ECG beside a pulse. Its `channel` asks for it to be analysed."""
        layout = (self.wave_layout or {}).get("companion")
        return results.load_wave(f"{self.folder}/{results.COMPANION}", layout, start_s, end_s) if layout else None

    @property
    def signal(self) -> str:
        """What the verdict rests on: `pulse`, `beats` or `ecg`."""
        if self.wave_layout:
            return self.wave_layout.get("signal", "pulse")
        return {"beats": "beats", "ecg": "ecg"}.get(self.source.get("kind"), "pulse")


class EpisodeQuerySet(ClinicQuerySet["Episode"]):
    clinic_path = "recording__clinic"


class Episode(WriteOnce):
    """A span that the detector marked. What clinicians make of it is stored apart."""

    recording = models.ForeignKey(Recording, models.CASCADE, related_name="episodes")
    analysis = models.ForeignKey(Analysis, models.CASCADE, related_name="episodes")
    kind = models.CharField(max_length=16, choices=choices(KINDS))
    start_s = models.FloatField()
    end_s = models.FloatField()
    origin = models.CharField(max_length=4, null=True, choices=choices(("pac", "pvc")))  # noqa: DJ001  (as reported)
    cause = models.CharField(max_length=16, null=True, choices=choices(CAUSES))  # noqa: DJ001
    confidence = models.FloatField()

    objects = EpisodeQuerySet.as_manager()

    class Meta:
        ordering = ["start_s"]

    def __str__(self) -> str:
        return f"episode {self.pk}"

    def as_span(self) -> Span:
        """The episode as the detection core takes it."""
        return Span(self.kind, self.start_s, self.end_s, self.confidence, self.origin, self.cause)


class ErasureQuerySet(ClinicQuerySet["Erasure"]):
    clinic_path = "clinic"


class Erasure(models.Model):
    """The id of a recording that is gone: for systems that hold a copy, and so that its files are sure to follow."""

    id = models.UUIDField(primary_key=True)
    clinic = models.ForeignKey(Clinic, models.PROTECT, related_name="+", db_index=False)
    updated_at = models.DateTimeField()
    files_deleted = models.BooleanField(default=False, db_index=True)

    objects = ErasureQuerySet.as_manager()

    class Meta:
        indexes = [models.Index(fields=["clinic", "updated_at", "id"])]

    def __str__(self) -> str:
        return f"erasure of {self.pk}"


class ChangeClock(models.Model):
    """The time of a clinic's latest change to a recording. See `changes`."""

    clinic = models.OneToOneField(Clinic, models.CASCADE, primary_key=True, related_name="+")
    at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.at.isoformat()
