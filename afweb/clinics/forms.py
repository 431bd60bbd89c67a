"""The forms of the sign-in, account and admin pages. They check shapes; the rules check the rest."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django import forms
from django.contrib.auth.forms import AuthenticationForm, UsernameField
from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError

from afweb.clinics import rules
from afweb.clinics.models import Clinic, User, time_zones

PASSWORD_HELP = "At least 10 characters, and not a common one. Three or four unrelated words work well."
ROLE_HELP = (
    "Staff manage patients, upload, view and export. Clinicians also review and sign off. "
    "Admins do what staff do, manage users and settings, and erase."
)


@contextmanager
def refusals_on(form: forms.BaseForm) -> Iterator[None]:
    """Show a rule's refusal on the form, beside the field that it names."""
    try:
        yield
    except ValidationError as error:
        by_field = error.message_dict if hasattr(error, "error_dict") else {"": error.messages}
        for field, texts in by_field.items():
            form.add_error(field if field in form.fields else None, ValidationError(texts))


def _password(label: str, autocomplete: str, help_text: str = "") -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": autocomplete})
    return forms.CharField(label=label, strip=False, widget=widget, help_text=help_text)


class SignInForm(AuthenticationForm):
    error_messages = {
        **AuthenticationForm.error_messages,
        "invalid_login": "That username and password do not match. Check capitals, and try again.",
    }


class CodeForm(forms.Form):
    code = forms.CharField(
        label="Six-digit code",
        max_length=12,
        widget=forms.TextInput({"autocomplete": "one-time-code", "inputmode": "numeric", "autofocus": True}),
    )

    def clean_code(self) -> str:
        return "".join(self.cleaned_data["code"].split())  # apps show it as "123 456"


class CurrentPasswordForm(forms.Form):
    password = _password("Your password", "current-password")


class TwoStepForm(CodeForm, CurrentPasswordForm):
    field_order = ["code", "password"]


class NewPasswordForm(forms.Form):
    new_password = _password("New password", "new-password", PASSWORD_HELP)
    new_password_again = _password("New password again", "new-password")

    def clean_new_password_again(self) -> str:
        again = self.cleaned_data["new_password_again"]
        if again != self.cleaned_data.get("new_password", again):
            raise ValidationError("The two passwords differ. Type them again.")
        return again


class ChangePasswordForm(NewPasswordForm):
    old_password = _password("Current password", "current-password")

    field_order = ["old_password"]


class SetupForm(NewPasswordForm):
    clinic = forms.CharField(label="Clinic's name", max_length=120, widget=forms.TextInput({"autofocus": True}))
    time_zone = forms.ChoiceField(choices=time_zones, initial="UTC")
    name = forms.CharField(label="Your full name", max_length=150, required=False)
    username = UsernameField(max_length=150)
    also_clinician = forms.BooleanField(label="I am a clinician, and will review and sign off", required=False)

    field_order = ["clinic", "time_zone", "name", "also_clinician", "username"]

    def clean_clinic(self) -> str:
        name = self.cleaned_data["clinic"]
        if Clinic.objects.filter(name=name, simulated=True).exists():
            raise ValidationError("That is the demo clinic. Choose another name.")
        return name

    def clean_new_password(self) -> str:
        password = self.cleaned_data["new_password"]
        validate_password(password, User(username=self.cleaned_data.get("username", "")))
        return password


class NewUserForm(forms.ModelForm):
    class Meta:
        model = User
        fields = ("username", "name", "email", "role", "also_clinician")
        help_texts = {"role": ROLE_HELP}
        field_classes = {"username": UsernameField}
        widgets = {"email": forms.EmailInput({"autocomplete": "off"})}


class UserForm(forms.ModelForm):
    class Meta:
        model = User
        fields = rules.USER_FIELDS
        help_texts = {"role": ROLE_HELP}


class PlainNumber(forms.FloatField):
    def prepare_value(self, value: Any) -> Any:
        return f"{value:g}" if isinstance(value, float) else value  # 120, not 120.0


class ClinicForm(forms.ModelForm):
    class Meta:
        model = Clinic
        fields = rules.CLINIC_FIELDS
        labels = {"notify_new_af": "Email clinicians about a pause, an extreme rate or new possible AF"}
        field_classes = dict.fromkeys(("tachycardia_bpm", "bradycardia_bpm", "pause_s"), PlainNumber)


class TokenForm(forms.Form):
    name = forms.CharField(label="What it is for", max_length=80)
    user = forms.ModelChoiceField(User.objects.none(), label="Acts as", empty_label=None)
    read_only = forms.TypedChoiceField(
        label="Access", choices=[("yes", "Read-only"), ("no", "Read and write")], coerce=lambda text: text == "yes"
    )

    def __init__(self, data: Any, by: User) -> None:
        super().__init__(data, initial={"user": by.pk})
        holder: Any = self.fields["user"]
        holder.queryset = rules.token_holders(by)
        if not by.is_admin:
            holder.widget = forms.HiddenInput()
