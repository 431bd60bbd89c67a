"""A clinic's patient."""

import unicodedata
import uuid
from datetime import date
from typing import Any, Self

from django.core.exceptions import ValidationError
from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.utils import timezone

from afweb.clinics.models import Clinic, User
from afweb.clinics.scoping import ClinicQuerySet
from afweb.patients import risk

EARLIEST_BIRTH = date(1900, 1, 1)
MOST_SEARCH_WORDS = 8
DETAILS = {"name": "Name", "mrn": "MRN", "date_of_birth": "Date of birth", "sex": "Sex", "risk_factors": "Risk factors"}


def folded(text: str) -> str:
    """Text without case or accents. SQLite folds only ASCII, so the database cannot be left to do this."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if unicodedata.category(letter) not in ("Mn", "Cs") and letter != "\0")


def matching(text: str, path: str = "") -> models.Q:
    """Patients with every word of `text` in their name or MRN. From another model, `path` leads to the patient."""
    lookup = f"{path}__search_text__contains" if path else "search_text__contains"
    words = folded(text).replace(",", " ").split()[:MOST_SEARCH_WORDS]
    return models.Q(*((lookup, word) for word in words))


def validate_birth(day: date) -> None:
    if not EARLIEST_BIRTH <= day <= timezone.localdate():
        raise ValidationError(f"Enter a date of birth between {EARLIEST_BIRTH.year} and today.")


def validate_one_line(text: str) -> None:
    if any(unicodedata.category(letter) == "Cc" for letter in text):
        raise ValidationError("Enter one line of text, without tabs or control characters.")


class Sex(models.TextChoices):
    FEMALE = "female"
    MALE = "male"
    OTHER = "other"


class PatientQuerySet(ClinicQuerySet["Patient"]):
    clinic_path = "clinic"

    def search(self, text: str) -> Self:
        return self.filter(matching(text))


class Patient(models.Model):
    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    clinic = models.ForeignKey(Clinic, models.PROTECT, related_name="patients", db_index=False)
    mrn = models.CharField(
        "MRN", max_length=64, validators=[validate_one_line], help_text="Medical record number, unique in the clinic."
    )
    name = models.CharField(max_length=200, validators=[validate_one_line])
    date_of_birth = models.DateField(null=True, blank=True, validators=[validate_birth])
    sex = models.CharField(max_length=8, choices=Sex, blank=True)
    # Keys of risk.FACTORS. Null until someone has asked, so that "none" and "not known" stay apart.
    risk_factors = models.JSONField(null=True, blank=True)
    simulated = models.BooleanField(default=False, help_text="Not a real person. Pages and exports say so.")
    search_text = models.TextField(editable=False)
    created_at = models.DateTimeField(auto_now_add=True)
    updated_at = models.DateTimeField(auto_now=True)

    objects = PatientQuerySet.as_manager()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["clinic", "mrn"], name="one_patient_for_each_mrn")]
        indexes = [models.Index(fields=["clinic", "created_at"])]

    def __str__(self) -> str:
        """The id alone, because a row's text ends up in logs and tracebacks."""
        return f"patient {self.pk}"

    def save(self, **options: Any) -> None:
        self.search_text = folded(f"{self.name} {self.mrn}")
        self.simulated = self.simulated or self.clinic.simulated
        super().save(**options)

    def get_absolute_url(self) -> str:
        return f"/patients/{self.pk}/"

    @property
    def label(self) -> str:
        return f"{self.name} · {self.mrn}"

    def with_like_mrn(self) -> list["Patient"]:
        """The clinic's other patients whose MRN differs from this one only in case or accents."""
        mrn = folded(self.mrn)
        others = Patient.objects.filter(clinic=self.clinic_id, search_text__endswith=f" {mrn}").exclude(pk=self.pk)
        return [other for other in others if other.mrn != self.mrn and folded(other.mrn) == mrn]

    def age_on(self, day: date) -> int | None:
        """Completed years; None without a date of birth, or before it."""
        born = self.date_of_birth
        if born is None or day < born:
            return None
        return day.year - born.year - ((day.month, day.day) < (born.month, born.day))

    @property
    def age(self) -> int | None:
        return self.age_on(timezone.localdate())

    @property
    def scoring_factors(self) -> list[risk.Factor]:
        return risk.scoring(self.risk_factors or (), self.age)

    @property
    def cha2ds2_va(self) -> int | None:
        """Today's score. None while the age or the risk factors are unknown, since a partial sum would understate."""
        if self.risk_factors is None or self.age is None:
            return None
        return sum(factor.points for factor in self.scoring_factors)


class AmendmentQuerySet(ClinicQuerySet["Amendment"]):
    clinic_path = "patient__clinic"


class Amendment(models.Model):
    """One edit of a patient's details. Unlike the audit trail it holds their values, so it is erased with them."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    patient = models.ForeignKey(Patient, models.CASCADE, related_name="amendments")
    user = models.ForeignKey(User, models.PROTECT, related_name="+", db_index=False)
    at = models.DateTimeField(default=timezone.now)
    before = models.JSONField(encoder=DjangoJSONEncoder, help_text="The fields that changed, as they were.")
    after = models.JSONField(encoder=DjangoJSONEncoder, help_text="The same fields, as they became.")

    objects = AmendmentQuerySet.as_manager()

    class Meta:
        ordering = ["-at"]

    def __str__(self) -> str:
        return f"amendment {self.pk}"

    @property
    def in_words(self) -> list[tuple[str, str, str]]:
        """Each field's name, and its value before and after."""
        changed = [field for field in DETAILS if field in self.before]
        return [(DETAILS[field], _in_words(self.before[field]), _in_words(self.after[field])) for field in changed]


def _in_words(value: str | list[str] | None) -> str:
    if isinstance(value, list):
        return "; ".join(risk.FACTORS[key].name for key in value) or "None"
    return value or "Not recorded"
