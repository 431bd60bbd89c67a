"""The confirmation that erasure asks for."""

from django import forms


class EraseForm(forms.Form):
    mrn = forms.CharField(label="Type the patient's MRN to confirm", widget=forms.TextInput({"autocomplete": "off"}))
