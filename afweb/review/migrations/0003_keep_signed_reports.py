"""Keeps what release 0.1.0 showed of each signed report, and what its worklist needs until it is written again."""

from collections import Counter
from typing import Any

from django.db import migrations
from django.db.models import F, OuterRef, Subquery

FIGURES = ("heart_rate_bpm", "af_burden", "premature_burden", "usable_fraction")
TITLES = {
    "af": "Possible AF",
    "ectopy": "Premature beats",
    "regular": "Regular rhythm",
    "frequent_ectopy": "Frequent premature beats",
}


def keep_signed_reports(apps: Any, schema_editor: Any) -> None:
    Action, Case, SignedReport = (apps.get_model("review", name) for name in ("Action", "Case", "SignedReport"))
    Patient = apps.get_model("patients", "Patient")
    versions: Counter[Any] = Counter()
    for pk in list(Action.objects.filter(kind="signed_off").order_by("number").values_list("pk", flat=True)):
        action = Action.objects.select_related("recording").get(pk=pk)
        recording = action.recording
        versions[recording.pk] += 1
        patient = Patient.objects.get(pk=_patient_at(apps, action) or recording.patient_id)
        users = (each.user for each in Action.objects.filter(recording=recording).defer("data").select_related("user"))
        kept = {
            "names": {str(user.pk): user.name or user.username for user in users if user},
            "patient": {
                "id": str(patient.pk),
                "name": patient.name,
                "mrn": patient.mrn,
                "date_of_birth": patient.date_of_birth and patient.date_of_birth.isoformat(),
                "sex": patient.sex,
                "simulated": patient.simulated,
                "risk_factors": patient.risk_factors,
            },
            # Only the sign-off that still stands has its figures stored. An earlier one's follow from the log.
            "figures": Case.objects.filter(pk=recording.pk, signed_at=action.at).values(*FIGURES).first(),
        }
        SignedReport.objects.create(
            action=action, recording=recording, patient=patient, version=versions[recording.pk], kept=kept
        )


def _patient_at(apps: Any, action: Any) -> Any:
    """The patient whom it was signed for, if the recording has been moved from them since."""
    moves = apps.get_model("history", "Move").objects.filter(recording=action.recording, at__gt=action.at)
    return moves.order_by("at").values_list("from_patient", flat=True).first()


def fill_worklist(apps: Any, schema_editor: Any) -> None:
    cases = apps.get_model("review", "Case").objects
    recording = apps.get_model("recordings", "Recording").objects.filter(pk=OuterRef("pk"))
    cases.update(
        symptoms=Subquery(recording.values("symptoms")), duration_s=Subquery(recording.values("analysis__duration_s"))
    )
    cases.filter(urgency__in=("pause", "extreme_rate", "new_af")).update(alerts=F("urgency"))
    for finding in set(cases.exclude(finding="").values_list("finding", flat=True).distinct()):
        cases.filter(finding=finding).update(title=TITLES.get(finding, finding.capitalize()))


class Migration(migrations.Migration):
    dependencies = [("review", "0002_signed_reports_and_hours"), ("history", "0001_initial")]
    operations = [migrations.RunPython(keep_signed_reports), migrations.RunPython(fill_worklist)]
