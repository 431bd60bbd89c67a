"""A clinic with one of everything, in which every text that a user can type holds the same marked-up words."""

from dataclasses import dataclass
from datetime import timedelta

from django.urls import reverse
from django.utils import timezone
from django_otp.plugins.otp_totp.models import TOTPDevice

from afweb.capture import links
from afweb.clinics import audit
from afweb.clinics.models import Clinic, Role, Token, User
from afweb.monitoring import rules as monitoring
from afweb.monitoring import signing
from afweb.patient_page import rules as filing
from afweb.patients.models import Patient
from afweb.review import groups
from afweb.review import rules as review
from analysis.report import Episode
from tests.support.people import add_user

MARKUP = "\"'></script><u-text>"  # not escaped, it would end an attribute or a script, and open an element


@dataclass
class World:
    users: dict[str, User]
    ids: dict[str, str]
    constants: dict[str, str]
    private: list[str]  # what must never reach another clinic
    patient_word: str


def build(word, analysed, upload):
    text, patient_word = f"{word} text {MARKUP}", f"{word}patient"
    clinic = Clinic.objects.create(name=text)
    roles = {"staff": Role.STAFF, "clinician": Role.CLINICIAN, "admin": Role.ADMIN, "admin and clinician": Role.ADMIN}
    users = {
        title: add_user(clinic, f"{word}{number}", role, name=text, also_clinician=title == "admin and clinician")
        for number, (title, role) in enumerate(roles.items())
    }
    clinician = users["clinician"]
    patient, other_patient = (
        Patient.objects.create(clinic=clinic, mrn=f"{number} {text}", name=f"{patient_word} {text}")
        for number in (1, 2)
    )
    given = {"patient": patient, "user": clinician, "symptoms": text}
    af = {"verdict": "af", "episodes": (Episode("af", 2, 38, 0.9),)}
    recording, signed = (analysed(("af", 40), report=af, **given) for _ in range(2))
    regular = analysed(
        ("sinus", 40), report={"verdict": "regular", "episodes": ()}, **given | {"patient": other_patient}
    )
    filing.move(regular, patient, clinician, text)
    review.decide(signed, clinician, None, "confirmed", note=text)
    review.sign_off(signed, clinician, "af", note=text)
    review.assign(recording, clinician, users["admin and clinician"])
    user = add_user(clinic, f"{word}user", Role.STAFF, name=text)
    TOTPDevice.objects.create(user=user)
    audit.record(user, "exported", recording)
    ended_period, signed_period = (
        monitoring.start(patient, clinician, 1, 2, starts_at=timezone.now() - timedelta(days=days))[0]
        for days in (10, 20)
    )
    signing.sign_off(signed_period, clinician, "inconclusive", note=text)
    rows = {
        "running_period": monitoring.start(other_patient, clinician, 7, 2)[0],
        "ended_period": ended_period,
        "signed_period": signed_period,
        "user": user,
        "clinician": clinician,
        "token": Token.issue(users["staff"], text)[0],
        "patient": patient,
        "other_patient": other_patient,
        "link": links.issue(patient, clinician)[0],
        "recording": recording,
        "analysis": recording.analysis,
        "episode": recording.findings.get(),
        "signed": signed,
        "regular": regular,
        "failed": analysed(content=b"Not a pulse.", name=f"{text.replace('/', '')}.csv", **given),
        "symptomless": analysed(content=b"Nor is this.", patient=patient, user=clinician),
        "queued": upload(content=b"1\n2\n", **given),
    }
    ids = {name: str(row.pk) for name, row in rows.items()}
    ids["symptom"] = review.note_symptom(recording, users["staff"], text, time_s=9).action.data["symptom"]
    ids["group"] = str(groups.id_of(recording.analysis_id, "af"))
    constants = {"mrn": patient.mrn, "plotly": reverse("recording_page:plotly")}
    private = [word, str(clinic.pk), *ids.values(), *(str(user.pk) for user in users.values())]
    return World(users, ids, constants, private, patient_word)
