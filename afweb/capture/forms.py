"""The forms for making a link, for what the camera page sends, and for an upload's options."""

from datetime import UTC, datetime

from django import forms
from django.utils import timezone

from afweb.capture.links import DEFAULT_VALID_DAYS, MOST_VALID_DAYS
from afweb.capture.models import DEFAULT_DURATION_S, MINUTES
from afweb.recordings.models import SYMPTOMS_CHARACTERS, Recording


class LinkForm(forms.Form):
    duration_s = forms.TypedChoiceField(
        label="Length of a recording",
        choices=[(60 * minutes, f"{minutes} min") for minutes in MINUTES],
        coerce=int,
        initial=DEFAULT_DURATION_S,
        help_text="It goes on for up to twice as long if too little is clean.",
    )
    valid_days = forms.IntegerField(
        label="Days until it expires", min_value=1, max_value=MOST_VALID_DAYS, initial=DEFAULT_VALID_DAYS
    )
    repeated = forms.BooleanField(
        label="Allow repeated recordings",
        required=False,
        help_text="Otherwise the first readable recording uses the link up. "
        "For recordings at set times, start a monitoring period instead.",
    )


class SendForm(forms.Form):
    file = forms.FileField(allow_empty_file=True)
    symptoms = forms.CharField(required=False, max_length=SYMPTOMS_CHARACTERS)
    started_ms = forms.IntegerField(required=False)  # Unix time, on the server's clock

    @property
    def recorded_at(self) -> datetime | None:
        """A time that cannot be right is left out, since the recording is worth having without it."""
        started_ms = self.cleaned_data["started_ms"]
        if started_ms is None or not 0 < started_ms <= 1000 * timezone.now().timestamp():
            return None
        return datetime.fromtimestamp(started_ms // 1000, UTC)


class OptionsForm(forms.ModelForm):
    """Only drawn: the upload page sends its values to the API."""

    class Meta:
        model = Recording
        fields = ["recorded_at", "symptoms", "rate_hz", "channel"]
        widgets = {
            "recorded_at": forms.DateTimeInput({"type": "datetime-local"}),
            "symptoms": forms.TextInput({"autocomplete": "off", "maxlength": SYMPTOMS_CHARACTERS}),
        }
        help_texts = {"recorded_at": "In the clinic's time zone.", "symptoms": "What the patient felt at the time."}
