"""The forms that move a recording and choose what to compare."""

from typing import Any
from uuid import UUID

from django import forms

from afweb.clinics.models import User
from afweb.patient_page.models import REASON_CHARACTERS
from afweb.patients.models import Patient

CHOOSE = "Search for the right patient, and choose them."


class MoveForm(forms.Form):
    reason = forms.CharField(max_length=REASON_CHARACTERS, help_text="Shown on both patients' pages.")

    def __init__(self, data: Any, user: User) -> None:
        super().__init__(data)
        messages = {"required": CHOOSE, "invalid_choice": CHOOSE}
        self.fields["patient"] = forms.ModelChoiceField(Patient.objects.visible_to(user), error_messages=messages)


class CompareForm(forms.Form):
    recording = forms.Field(widget=forms.MultipleHiddenInput)

    def clean_recording(self) -> list[UUID]:
        return [forms.UUIDField().clean(each) for each in self.cleaned_data["recording"]]
