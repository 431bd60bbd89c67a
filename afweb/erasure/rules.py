"""Erasing a patient, for the page and the API alike."""

from django.core.exceptions import ValidationError

from afweb.clinics import audit, sessions
from afweb.clinics.guards import require_admin
from afweb.clinics.models import User
from afweb.patients.models import Patient
from afweb.patients.rules import changing


def erase(patient: Patient, user: User, mrn: str) -> None:
    """Delete a patient with every recording, review, link and file. `mrn` shows that this is the one meant."""
    require_admin(user)
    with changing(patient):
        if mrn.strip() != patient.mrn:
            raise ValidationError({"mrn": "This is not the patient's MRN. Nothing was erased."})
        audit.record(user, "erased", patient, f"recordings: {patient.recordings.count()}")
        patient.delete()
        sessions.forget_patients(patient.clinic_id)
