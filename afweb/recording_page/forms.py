"""What the recording's page is asked: how to read the file, what to select, and what to draw."""

from typing import Any

from django import forms

from afweb.recording_page.selection import ORDERS, Asked
from afweb.recordings.models import Recording
from afweb.recordings.rules import READING_OPTIONS

AUTOMATIC = "Automatic"
UNIT_WORDS = {
    "s": "Seconds",
    "ms": "Milliseconds",
    "us": "Microseconds",
    "ns": "Nanoseconds",
    "min": "Minutes",
    "h": "Hours",
    "d": "Days",
}


class ReadingForm(forms.Form):
    """Another way to read the stored file. The rule that takes it checks the values."""

    rate_hz = forms.FloatField(
        label="Sampling rate, Hz", required=False, help_text="Samples a second, for a file without times."
    )
    channel = forms.CharField(required=False, help_text="The column, lead or colour to read.")
    unit = forms.ChoiceField(
        choices=[("", AUTOMATIC), *UNIT_WORDS.items()], required=False, help_text="Of the file's times or intervals."
    )

    def __init__(self, recording: Recording, data: Any = None) -> None:
        super().__init__(data, initial={name: getattr(recording, name) for name in READING_OPTIONS})
        source = recording.analysis.source if recording.analysis else {}
        if recording.is_video:
            del self.fields["unit"]
            if recording.rate_hz is None and not source.get("guesses"):  # a guess at slow motion can be wrong
                del self.fields["rate_hz"]
        if names := source.get("channels"):
            self.fields["channel"].widget = forms.Select(choices=[("", AUTOMATIC), *((name, name) for name in names)])


class WindowForm(forms.Form):
    start_s = forms.FloatField(min_value=0)
    end_s = forms.FloatField()

    def __init__(self, data: Any, duration_s: float) -> None:
        super().__init__(data)
        self.duration_s = duration_s

    def clean(self) -> None:
        if not self.errors and not self.cleaned_data["start_s"] <= min(self.cleaned_data["end_s"], self.duration_s):
            raise forms.ValidationError("The window ends before it starts.")

    @property
    def span(self) -> tuple[float, float]:
        return self.cleaned_data["start_s"], min(self.cleaned_data["end_s"], self.duration_s)


class CloudForm(forms.Form):
    """A box on the Poincaré plot, in milliseconds."""

    x0, x1, y0, y1 = forms.FloatField(), forms.FloatField(), forms.FloatField(), forms.FloatField()


class SelectionForm(forms.Form):
    """The fields of `Asked`, and the `revision` that the page already shows."""

    group = forms.UUIDField(required=False)
    episode = forms.UUIDField(required=False)
    start_s = forms.FloatField(required=False)
    end_s = forms.FloatField(required=False)
    order = forms.ChoiceField(choices=ORDERS, required=False)
    page = forms.IntegerField(min_value=1, required=False)
    gallery = forms.BooleanField(required=False)
    advance = forms.ChoiceField(choices=[("episode", "episode"), ("group", "group")], required=False)
    revision = forms.IntegerField(required=False)

    @property
    def asked(self) -> Asked:
        given = self.cleaned_data
        view = given["start_s"], given["end_s"]
        plain = {name: given[name] for name in ("group", "episode", "order", "gallery", "advance")}
        return Asked(**plain, view=None if None in view else view, page=given["page"] or 1)
