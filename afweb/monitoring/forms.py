"""The forms for starting, signing and reopening a period."""

from django import forms

from afweb.capture.forms import LinkForm
from afweb.monitoring.models import MOST_DAYS, NOTE_CHARACTERS
from afweb.monitoring.schedule import HOURS, times_of_day
from analysis.report import VERDICTS


class StartForm(forms.Form):
    days = forms.IntegerField(min_value=1, max_value=MOST_DAYS, initial=7)
    per_day = forms.TypedChoiceField(
        label="Recordings a day",
        choices=[(count, f"{count}, at {', '.join(f'{at:%H:%M}' for at in times_of_day(count))}") for count in HOURS],
        coerce=int,
        initial=2,
        help_text="The patient is also asked to record at symptoms.",
    )
    duration_s = LinkForm.base_fields["duration_s"]


class SignOffForm(forms.Form):
    conclusion = forms.ChoiceField(choices=[(verdict, verdict) for verdict in VERDICTS])
    note = forms.CharField(required=False, max_length=NOTE_CHARACTERS)
    revision = forms.CharField(required=False)


class ReopenForm(forms.Form):
    reason = forms.CharField(max_length=NOTE_CHARACTERS)
