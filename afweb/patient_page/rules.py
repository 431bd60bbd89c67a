"""Moving a recording to another patient, for pages and the API alike."""

from django.core.exceptions import ValidationError

from afweb.clinics import audit
from afweb.clinics.models import User
from afweb.errors import Conflict
from afweb.patient_page.models import Move
from afweb.patients.models import Patient
from afweb.recordings import changes
from afweb.recordings.models import Recording
from afweb.recordings.rules import refile
from afweb.review.state import state_of

SIGNED = "This recording was signed off for its present patient. A clinician must reopen it before it can be moved."


def move(recording: Recording, patient: Patient, user: User, reason: str) -> Move:
    """Put a recording, with its analyses and reviews, under another patient. Both patients' records say so."""
    with changes.changing(recording):
        former = Patient.objects.get(pk=recording.patient_id)
        if patient == former:
            raise ValidationError({"patient": "The recording already belongs to this patient. Choose another."})
        if patient.simulated != former.simulated:
            raise ValidationError({"patient": "A recording cannot move between a simulated patient and a real one."})
        if state_of(recording).sign_off:
            raise Conflict(SIGNED)
        record = Move(recording=recording, from_patient=former, to_patient=patient, user=user, reason=reason.strip())
        record.clean_fields()
        record.save()
        audit.record(user, "moved", recording, f"to patient {patient.pk}")
        refile(recording, patient, user)
        audit.record(user, "moved", recording, f"from patient {former.pk}")
    return record
