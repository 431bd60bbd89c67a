"""The forms of the patients' pages."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from afweb.clinics.models import User
from afweb.patients import risk, rules
from afweb.patients.models import Patient, Sex


class PatientForm(forms.ModelForm):
    class Meta:
        model = Patient
        fields = ["name", "mrn", "date_of_birth", "sex"]
        widgets = {
            "name": forms.TextInput({"autocomplete": "off"}),
            "mrn": forms.TextInput({"autocomplete": "off"}),
            "date_of_birth": forms.DateInput({"type": "date", "autocomplete": "off"}, format="%Y-%m-%d"),
        }

    sex = forms.ChoiceField(choices=[("", "Not recorded"), *Sex.choices], required=False)
    warned_of = forms.CharField(widget=forms.HiddenInput, required=False)  # the MRN that the user has been warned of

    warnings: Sequence[str] = ()

    def commit(self, user: User) -> Patient | None:
        """The patient, added or changed; or None, with the errors or `warnings` on the form."""
        if not self.is_valid():
            return None
        mrn, warned_of = self.cleaned_data["mrn"], self.cleaned_data.pop("warned_of")
        if "mrn" in self.changed_data and mrn != warned_of:
            self.warnings = rules.mrn_warnings(Patient(pk=self.instance.pk, clinic=user.clinic, mrn=mrn))
            if self.warnings:
                self.data = {**dict(self.data.items()), "warned_of": mrn}
                return None
        try:
            if self.instance._state.adding:
                return rules.register(user, **self.cleaned_data)
            return rules.amend(self.instance, user, **self.cleaned_data)
        except ValidationError as error:
            self.add_error(None, error)
            return None


class RiskForm(forms.Form):
    """One tick box for each risk factor."""

    def __init__(self, data: Any, patient: Patient) -> None:
        super().__init__(data, initial=dict.fromkeys(patient.risk_factors or (), True))
        for key, factor in risk.FACTORS.items():
            self.fields[key] = forms.BooleanField(label=factor.name, help_text=factor.definition, required=False)

    def factors(self) -> list[str]:
        return [key for key, ticked in self.cleaned_data.items() if ticked]


class SearchForm(forms.Form):
    query = forms.CharField(
        label="Name or MRN",
        required=False,
        max_length=200,
        widget=forms.SearchInput({"autocomplete": "off", "placeholder": "Name or MRN"}),
    )
