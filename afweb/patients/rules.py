"""Adding and changing a patient, for pages and the API alike."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.core.exceptions import ValidationError
from django.db import IntegrityError

from afweb.clinics import audit
from afweb.clinics.locks import clinic_lock
from afweb.clinics.models import User
from afweb.patients.models import Amendment, Patient
from afweb.patients.signals import patient_changed

MRN_TAKEN = "A patient with this MRN is already registered. Search for them, or check the number."


@contextmanager
def changing(patient: Patient) -> Iterator[None]:
    """A transaction in which to change a patient or anything of theirs. They are up to date, and cannot be erased."""
    with clinic_lock(patient.clinic_id):
        patient.refresh_from_db()
        yield


def register(user: User, **details: Any) -> Patient:
    """Add a patient to the user's clinic."""
    patient = Patient(clinic=user.clinic, **details)
    with clinic_lock(user.clinic_id):
        _save(patient)
        audit.record(user, "created", patient)
    return patient


def amend(patient: Patient, user: User, **details: Any) -> Patient:
    """Change the details given, and leave the others as they now are in the database."""
    with changing(patient):
        after = {field: value for field, value in details.items() if getattr(patient, field) != value}
        if after:
            before = {field: getattr(patient, field) for field in after}
            for field, value in after.items():
                setattr(patient, field, value)
            _save(patient)
            Amendment.objects.create(patient=patient, user=user, before=before, after=after)
            audit.record(user, "changed", patient, detail=", ".join(after))
            patient_changed.send(sender=Patient, patient=patient)
    return patient


def mrn_warnings(patient: Patient) -> list[str]:
    """Some systems tell `ab-1` from `AB-1`, so both are allowed. More often they are one person."""
    return [
        f"{other.name} has the MRN {other.mrn}, which differs only in capitals or accents. "
        "Check that this is not the same person."
        for other in patient.with_like_mrn()
    ]


def _save(patient: Patient) -> None:
    patient.clean_fields()
    try:
        patient.save()
    except IntegrityError:
        # The constraint decides, so two people who enter one MRN at once cannot both succeed. Its own message
        # quotes the MRN, and is dropped.
        raise ValidationError({"mrn": MRN_TAKEN}) from None
