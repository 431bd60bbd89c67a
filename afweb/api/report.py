"""The shape of the detector's report, for the schema. The report itself is sent as it was stored."""

from rest_framework import serializers

from analysis.report import CAUSES, KINDS, LABELS, SIGNALS, VERDICTS


def _figures() -> serializers.DictField:
    return serializers.DictField(child=serializers.FloatField(allow_null=True))


class BeatsSerializer(serializers.Serializer):
    """Parallel lists, with one entry for each heartbeat."""

    time_s = serializers.ListField(child=serializers.FloatField())
    label = serializers.ListField(child=serializers.ChoiceField(LABELS))  # type: ignore[assignment]
    pulseless = serializers.ListField(child=serializers.BooleanField(), help_text="Inferred from its pause.")


class FoundEpisodeSerializer(serializers.Serializer):
    kind = serializers.ChoiceField(KINDS)
    start_s = serializers.FloatField()
    end_s = serializers.FloatField()
    origin = serializers.ChoiceField(("pac", "pvc"), allow_null=True)
    cause = serializers.ChoiceField(CAUSES, allow_null=True, help_text="Of artifact.")
    confidence = serializers.FloatField()


class MethodSerializer(serializers.Serializer):
    verdict = serializers.ChoiceField(VERDICTS)
    statistics = serializers.DictField()


class ReportSerializer(serializers.Serializer):
    """Times are seconds from the start of the file. A verdict of `af` is possible AF until an ECG confirms it."""

    format = serializers.IntegerField()
    algorithm = serializers.CharField(help_text="The detector's version.")
    verdict = serializers.ChoiceField(VERDICTS)
    signal = serializers.ChoiceField(SIGNALS, required=False, help_text="What the verdict rests on. From detector 2.0.")
    reasons = serializers.ListField(child=serializers.CharField())
    duration_s = serializers.FloatField()
    usable_fraction = serializers.FloatField()
    heart_rate_bpm = serializers.FloatField(allow_null=True)
    pulse_rate_bpm = serializers.FloatField(
        required=False, allow_null=True, help_text="Counts only the beats that were seen. From detector 2.0."
    )
    af_probability = serializers.FloatField(allow_null=True)
    af_burden = serializers.FloatField(allow_null=True, help_text="The share of usable time in AF.")
    premature = _figures()
    variability = _figures()
    beats = BeatsSerializer()
    episodes = FoundEpisodeSerializer(many=True)
    methods = serializers.DictField(child=MethodSerializer(), help_text="The published methods, by name.")
    source = serializers.DictField(help_text="How the file was read.")  # type: ignore[assignment]
