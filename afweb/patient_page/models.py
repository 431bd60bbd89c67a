"""The record of a recording that was filed under the wrong patient."""

import uuid

from django.db import models
from django.utils import timezone

from afweb.clinics.models import User
from afweb.clinics.scoping import ClinicQuerySet
from afweb.patients.models import Patient
from afweb.recordings.models import Recording, WriteOnce

REASON_CHARACTERS = 500


class MoveQuerySet(ClinicQuerySet["Move"]):
    clinic_path = "recording__clinic"

    def of(self, patient_id: uuid.UUID) -> "MoveQuerySet":
        """To or from a patient, newest first."""
        either = models.Q(from_patient=patient_id) | models.Q(to_patient=patient_id)
        return self.filter(either).select_related("recording", "user").order_by("-at")


class Move(WriteOnce):
    """Its reason may name either patient, so it goes when either is erased. The audit trail keeps the bare fact."""

    recording = models.ForeignKey(Recording, models.CASCADE, related_name="moves")
    from_patient = models.ForeignKey(Patient, models.CASCADE, related_name="+")
    to_patient = models.ForeignKey(Patient, models.CASCADE, related_name="+")
    user = models.ForeignKey(User, models.PROTECT, related_name="+", db_index=False)
    at = models.DateTimeField(default=timezone.now)
    reason = models.CharField(max_length=REASON_CHARACTERS)

    objects = MoveQuerySet.as_manager()

    def __str__(self) -> str:
        return f"move of recording {self.recording_id}"
