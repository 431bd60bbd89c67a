"""What the review routes take and give."""

from dataclasses import asdict
from typing import Any
from uuid import UUID

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from afweb.api.auth import ScopedRelatedField
from afweb.api.recordings import OrNull, VerdictOrNull
from afweb.clinics.models import User
from afweb.recordings.models import SYMPTOMS_CHARACTERS
from afweb.review import ecgs
from afweb.review.checks import ORIGINS
from afweb.review.concerns import CLINICIANS_FINDINGS
from afweb.review.models import Action, Finding, FollowUp, Review
from afweb.review.rules import editing, signing
from afweb.review.state import State
from analysis.report import CAUSES, KINDS, LABELS, VERDICTS, plain

NOTE_CHARACTERS = 4000
MOST_EPISODES = 20_000
MOST_BEATS = 100_000
SYMPTOM_CHARACTERS = 300


def _origin(**options: Any) -> serializers.ChoiceField:
    return serializers.ChoiceField(ORIGINS, allow_null=True, **options)


def _text(help_text: str) -> serializers.CharField:
    return serializers.CharField(required=False, allow_blank=True, max_length=NOTE_CHARACTERS, help_text=help_text)


@extend_schema_field(serializers.ChoiceField(FollowUp.values, allow_null=True))
class FollowUpOrNull(OrNull):
    pass


class EpisodeSerializer(serializers.ModelSerializer):
    """`kind`, `origin`, `start_s` and `end_s` are as first found, and never change. The `reviewed_` ones follow."""

    kind = serializers.ChoiceField(KINDS)
    origin = _origin()
    cause = serializers.ChoiceField(CAUSES, allow_null=True, help_text="Of artifact.")
    review = serializers.ChoiceField(Review.values, allow_null=True, help_text="Null for artifact.")
    reviewed_kind = serializers.ChoiceField(KINDS)
    reviewed_origin = _origin()
    title = serializers.CharField(read_only=True, help_text="In words, as reviewed. AF is possible AF.")

    class Meta:
        model = Finding
        fields = (
            *("id", "recording", "analysis", "added", "kind", "start_s", "end_s", "origin", "cause", "confidence"),
            *("review", "reviewed_kind", "reviewed_origin", "reviewed_start_s", "reviewed_end_s", "title"),
            *("reviewed_by", "reviewed_at", "note", "together", "rate_bpm"),
        )


class ActionSerializer(serializers.ModelSerializer):
    """One row of a recording's history. `user` is null for what the system did."""

    user_name = serializers.CharField(source="user", read_only=True, allow_null=True)
    undone = serializers.BooleanField(read_only=True)

    class Meta:
        model = Action
        fields: tuple[str, ...] = (
            *("id", "number", "recording", "analysis", "at", "user", "user_name"),
            *("kind", "summary", "note", "data", "undone"),
        )


class FiguresSerializer(serializers.Serializer):
    usable_fraction = serializers.FloatField()
    heart_rate_bpm = serializers.FloatField(allow_null=True)
    pulse_rate_bpm = serializers.FloatField(allow_null=True)
    af_burden = serializers.FloatField(allow_null=True)
    premature = serializers.DictField(child=serializers.FloatField(allow_null=True))
    variability = serializers.DictField(child=serializers.FloatField(allow_null=True))


class ConcernSerializer(serializers.Serializer):
    """A finding that stands: a kind of episode, a verdict, or one that only a clinician can make."""

    kind = serializers.CharField()
    title = serializers.CharField()
    size = serializers.CharField(allow_blank=True, help_text="In words, such as `2 episodes, longest 4.2 s`.")
    count = serializers.IntegerField(help_text="Of its episodes.")
    total_s = serializers.FloatField()


class SignatureSerializer(serializers.Serializer):
    version = serializers.IntegerField()
    findings = serializers.ListField(child=serializers.ChoiceField(CLINICIANS_FINDINGS))
    text = serializers.CharField(allow_blank=True)
    plan = serializers.CharField(allow_blank=True)
    reason = serializers.CharField(allow_blank=True, help_text="Why the conclusion differs from `suggested`.")
    amends = serializers.CharField(allow_blank=True, help_text="Why the version before was reopened.")


class ResultSerializer(serializers.Serializer):
    """The reviewed result, as every page and export gives it."""

    verdict = serializers.ChoiceField(VERDICTS, help_text="The conclusion, or else what the review suggests.")
    headline = serializers.CharField(help_text="The gravest finding that stands, with its number and size.")
    findings = ConcernSerializer(source="concerns", many=True, help_text="Gravest first.")
    disagreement = serializers.CharField(allow_blank=True)
    caveat = serializers.CharField()
    guesses = serializers.ListField(child=serializers.CharField(), help_text="What the file did not state.")
    draft = serializers.CharField(help_text="A conclusion's `text`, for a clinician to edit.")
    signature = SignatureSerializer(allow_null=True)


class ReviewStateSerializer(serializers.Serializer):
    """Where a recording's review stands."""

    revision = serializers.IntegerField(help_text="Send it with a change, to be told if someone else came first.")
    analysis = serializers.UUIDField(source="analysis.pk", allow_null=True)
    pending = serializers.IntegerField(help_text="How many episodes are still to be decided.")
    suggested = VerdictOrNull(help_text="The verdict that follows from the review so far.")
    conclusion = VerdictOrNull(help_text="Null unless it is signed off.")
    signed_by = serializers.UUIDField(source="sign_off.user_id", allow_null=True)
    signed_by_name = serializers.SerializerMethodField(help_text="As it was at sign-off.")
    signed_at = serializers.DateTimeField(source="sign_off.at", allow_null=True)
    follow_up = FollowUpOrNull()
    assignee = serializers.UUIDField(source="assignee_id", allow_null=True)
    dismissed = serializers.BooleanField()
    corrected = serializers.BooleanField(help_text="Whether beats or episodes now differ from the detector's.")
    figures = serializers.SerializerMethodField(help_text="After corrections.")
    can_undo = serializers.SerializerMethodField()
    result = serializers.SerializerMethodField()
    versions = serializers.IntegerField(help_text="How often it has been signed off.")
    ecg = serializers.UUIDField(source="ecg_id", allow_null=True, help_text="The ECG that settled the follow-up.")
    answers = serializers.SerializerMethodField(
        help_text="Of an ECG: the recordings that await it, or that it settled."
    )

    def get_signed_by_name(self, state: State) -> str | None:
        return state.result.signature.signer if state.analysis and state.result.signature else None

    @extend_schema_field(FiguresSerializer(allow_null=True))
    def get_figures(self, state: State) -> Any:
        return plain(asdict(state.figures)) if state.analysis else None

    @extend_schema_field(ResultSerializer(allow_null=True))
    def get_result(self, state: State) -> Any:
        return ResultSerializer(state.result).data if state.analysis else None

    def get_answers(self, state: State) -> list[UUID]:
        is_ecg = state.analysis is not None and state.analysis.signal == "ecg"
        return [case.pk for case in ecgs.answered_by(state.recording)] if is_ecg else []

    def get_can_undo(self, state: State) -> bool:
        return state.analysis == state.recording.analysis and state.undoable(self.context["request"].user) is not None


class OutcomeSerializer(ActionSerializer):
    """The new row of the history, and what followed from it."""

    decision = serializers.CharField(source="data.decision", required=False, help_text="Of a review.")
    conclusion = serializers.CharField(source="data.conclusion", required=False, help_text="Of a sign-off.")
    review = serializers.SerializerMethodField()
    episodes = serializers.SerializerMethodField(help_text="Those that are new or changed.")
    removed = serializers.SerializerMethodField(help_text="The ids of episodes that are gone.")

    class Meta(ActionSerializer.Meta):
        fields = (*ActionSerializer.Meta.fields, "decision", "conclusion", "review", "episodes", "removed")

    @extend_schema_field(ReviewStateSerializer)
    def get_review(self, action: Action) -> Any:
        return ReviewStateSerializer(self.context["outcome"].state, context=self.context).data

    @extend_schema_field(EpisodeSerializer(many=True))
    def get_episodes(self, action: Action) -> Any:
        return EpisodeSerializer(self.context["outcome"].changed, many=True).data

    def get_removed(self, action: Action) -> list[UUID]:
        return self.context["outcome"].removed


class ConflictSerializer(serializers.Serializer):
    """Nothing was written. `revision` and `changes` are there if the `revision` that was sent is out of date."""

    detail = serializers.CharField()
    revision = serializers.IntegerField(required=False)
    changes = ActionSerializer(many=True, required=False)


class ChangeSerializer(serializers.Serializer):
    note = serializers.CharField(required=False, allow_blank=True, max_length=NOTE_CHARACTERS)
    revision = serializers.IntegerField(
        required=False, allow_null=True, min_value=0, help_text="The one you saw. 409 if the recording has moved on."
    )


class DecisionSerializer(ChangeSerializer):
    decision = serializers.ChoiceField(editing.DECISIONS)
    kind = serializers.ChoiceField(KINDS, required=False, allow_null=True, help_text="What it is relabelled as.")
    origin = _origin(required=False)


class DecisionsSerializer(DecisionSerializer):
    episodes = serializers.ListField(
        child=serializers.UUIDField(),
        required=False,
        min_length=1,
        max_length=MOST_EPISODES,
        help_text="Without it, every episode that is pending.",
    )
    only_kind = serializers.ChoiceField(KINDS, required=False, help_text="Without `episodes`: only those of this kind.")
    group = serializers.UUIDField(
        required=False, help_text="Without `episodes`: only those of this group of the summary."
    )


class EdgesSerializer(ChangeSerializer):
    start_s = serializers.FloatField()
    end_s = serializers.FloatField()


class NewEpisodeSerializer(EdgesSerializer):
    kind = serializers.ChoiceField(KINDS)
    origin = _origin(required=False)


class BeatCorrectionSerializer(ChangeSerializer):
    change = serializers.ChoiceField(editing.BEAT_CHANGES)
    time_s = serializers.FloatField(help_text=f"The beat to delete or relabel must be within {editing.BEAT_REACH_S} s.")
    label = serializers.ChoiceField(LABELS, required=False, allow_null=True)  # type: ignore[assignment]


class BeatLabelsSerializer(ChangeSerializer):
    times_s = serializers.ListField(child=serializers.FloatField(), min_length=1, max_length=MOST_BEATS)
    label = serializers.ChoiceField(LABELS)  # type: ignore[assignment]


class SignOffSerializer(ChangeSerializer):
    conclusion = serializers.ChoiceField(VERDICTS)
    findings = serializers.ListField(
        child=serializers.ChoiceField(CLINICIANS_FINDINGS),
        required=False,
        max_length=len(CLINICIANS_FINDINGS),
        help_text="What the clinician suspects besides. The episodes that stand are reported in any case.",
    )
    text = _text("The conclusion in the clinician's words.")
    plan = serializers.ChoiceField(
        signing.PLANS, required=False, allow_blank=True, help_text="The first two also set the follow-up."
    )
    reason = _text("Why the conclusion differs from `suggested`.")
    strips_s = serializers.ListField(
        child=serializers.FloatField(),
        required=False,
        max_length=signing.MOST_STRIPS,
        help_text="Where each strip of the PDF starts. Without it, they go by gravity.",
    )
    patient = serializers.UUIDField(required=False, help_text="The one you mean. 409 if the recording is another's.")
    settle = serializers.BooleanField(
        required=False, allow_null=True, help_text="False keeps an ECG from settling the recordings that await it."
    )

    def validate_settle(self, settle: bool | None) -> bool:
        return settle is not False


class SymptomSerializer(ChangeSerializer):
    text = serializers.CharField(allow_blank=True, max_length=SYMPTOM_CHARACTERS, help_text="Empty to take it away.")
    time_s = serializers.FloatField(required=False, allow_null=True, help_text="Into the recording. Or give `at`.")
    at = serializers.DateTimeField(required=False, allow_null=True)
    symptom = serializers.UUIDField(required=False, allow_null=True, help_text="The id of the one to correct.")


class DetailsSerializer(ChangeSerializer):
    recorded_at = serializers.DateTimeField(required=False, allow_null=True)
    symptoms = serializers.CharField(
        required=False, allow_blank=True, max_length=SYMPTOMS_CHARACTERS, help_text="Those without a time."
    )


class ReopenSerializer(ChangeSerializer):
    reason = serializers.CharField(max_length=NOTE_CHARACTERS)


class FollowUpChangeSerializer(ChangeSerializer):
    status = serializers.ChoiceField(signing.FOLLOW_UPS)


class AssignmentSerializer(ChangeSerializer):
    assignee = ScopedRelatedField(queryset=User.objects.all(), allow_null=True, help_text="One of `clinicians/`.")
