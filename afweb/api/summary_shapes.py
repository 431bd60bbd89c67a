"""What the summary route gives."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from afweb.review.groups import groups_of
from afweb.review.state import State
from analysis.report import KINDS


def _figure(**options: Any) -> serializers.FloatField:
    return serializers.FloatField(allow_null=True, **options)


class SummaryRowSerializer(serializers.Serializer):
    """An hour or a day, counted from the recording's start. The least and most are the rates of single minutes."""

    start_s = serializers.FloatField()
    end_s = serializers.FloatField()
    start = serializers.DateTimeField(allow_null=True, help_text="Null unless the time of recording is known.")
    usable_fraction = serializers.FloatField()
    least_bpm = _figure()
    mean_bpm = _figure()
    most_bpm = _figure()
    af_burden = _figure()
    premature_burden = _figure()
    pauses = serializers.IntegerField()


class LandmarkSerializer(serializers.Serializer):
    name = serializers.CharField(
        help_text="longest_pause, longest_af, longest_fast_run, fastest_minute, slowest_minute or longest_interval."
    )
    start_s = serializers.FloatField()
    end_s = serializers.FloatField()
    rate_bpm = _figure()
    episode = serializers.UUIDField(allow_null=True)


class TimedSymptomSerializer(serializers.Serializer):
    id = serializers.UUIDField()
    text = serializers.CharField()
    time_s = _figure(help_text="Null for a time of day that lies outside the recording.")
    rhythm = serializers.CharField(help_text="In words, over the minute around it.")
    rate_bpm = _figure()


class ExampleSerializer(serializers.Serializer):
    episode = serializers.UUIDField(source="episode.pk")
    why = serializers.CharField(
        allow_blank=True, help_text="longest, fastest, slowest, least_certain or random; empty if all are given."
    )


class GroupSerializer(serializers.Serializer):
    id = serializers.UUIDField()
    kind = serializers.ChoiceField(KINDS, help_text="As its episodes were first found.")
    count = serializers.IntegerField()
    pending = serializers.IntegerField()
    examples = ExampleSerializer(many=True)


class SummarySerializer(serializers.Serializer):
    headline = serializers.CharField(source="result.headline")
    hours = SummaryRowSerializer(source="summary.hours", many=True)
    days = SummaryRowSerializer(source="summary.days", many=True, help_text="Empty for up to 30 hours.")
    rate_in_af_bpm = _figure(source="summary.rate_in_af_bpm")
    rate_outside_af_bpm = _figure(source="summary.rate_outside_af_bpm")
    landmarks = LandmarkSerializer(source="summary.landmarks", many=True)
    symptoms = TimedSymptomSerializer(source="summary.symptoms", many=True)
    groups = serializers.SerializerMethodField(help_text="Gravest first.")

    @extend_schema_field(GroupSerializer(many=True))
    def get_groups(self, state: State) -> Any:
        return GroupSerializer(groups_of(state), many=True).data
