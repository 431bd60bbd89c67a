"""Episodes, and everything that is done to review a recording."""

from collections.abc import Callable
from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework import exceptions, mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from afweb.api import review_shapes as shapes
from afweb.api.auth import IsClinician, IsMember
from afweb.api.base import ClinicViewSet, Router
from afweb.api.recordings import ResultQuerySerializer
from afweb.api.report import BeatsSerializer
from afweb.api.summary_shapes import SummarySerializer
from afweb.clinics import audit
from afweb.errors import Conflict
from afweb.recordings.models import Recording, choices
from afweb.recordings.results import beats_as_lists
from afweb.review import groups, rules
from afweb.review.log import Outcome, Stale
from afweb.review.models import Finding, Review
from afweb.review.state import State, state_of
from analysis.report import KINDS


def change(path: str, body: type[serializers.Serializer], who: type[IsMember] = IsClinician) -> Callable[[Any], Any]:
    """Declares a POST that adds to a recording's history. The method calls a rule with the body's checked fields."""

    def declare(method: Callable[..., Outcome]) -> Any:
        def view(self: ClinicViewSet, request: Request, pk: Any) -> Response:
            target, context = self.get_object(), {"request": request}
            given = body(data=request.data, context=context)
            given.is_valid(raise_exception=True)
            try:
                outcome = method(self, target, **given.validated_data)
            except Stale as stale:
                told = {"detail": str(stale), "revision": stale.revision, "changes": stale.missed}
                return Response(shapes.ConflictSerializer(told).data, stale.status)
            return Response(shapes.OutcomeSerializer(outcome.action, context=context | {"outcome": outcome}).data, 201)

        view.__name__, view.__doc__ = method.__name__, method.__doc__
        routed = action(["POST"], True, url_path=path, url_name=path, permission_classes=[who])(view)
        answers = {201: shapes.OutcomeSerializer, 409: shapes.ConflictSerializer}
        return extend_schema(request=body, responses=answers, tags=["review"])(routed)

    return declare


class EpisodeFilter(filters.FilterSet):
    recording = filters.UUIDFilter()
    patient = filters.UUIDFilter("recording__patient")
    analysis = filters.UUIDFilter(help_text="The episodes of an earlier analysis, with the reviews that they had.")
    kind = filters.ChoiceFilter(choices=choices(KINDS), help_text="As first found.")
    reviewed_kind = filters.ChoiceFilter(choices=choices(KINDS), help_text="After any relabelling.")
    review = filters.ChoiceFilter(choices=Review.choices)
    order = filters.ChoiceFilter(
        choices=choices(tuple(groups.ORDERS)),
        method="put_in_order",
        help_text="The longest, the fastest, the least certain or the earliest first.",
    )

    def put_in_order(self, queryset: QuerySet, name: str, order: str) -> QuerySet:
        return groups.ordered(queryset, order)

    def filter_queryset(self, queryset: QuerySet) -> QuerySet:
        rows = super().filter_queryset(queryset)
        return rows if self.form.cleaned_data["analysis"] else rows.filter(current=True)


class EpisodeViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, ClinicViewSet):
    """The episodes of each recording's latest analysis: the earliest analysed first, and within one by time."""

    queryset = Finding.objects.all()
    serializer_class = shapes.EpisodeSerializer
    filterset_class = EpisodeFilter

    @property
    def page_order(self) -> tuple[str, ...]:
        return ("sort_key", "id") if self.request.query_params.get("order") else ("created_at", "start_s", "id")

    @change("reviews", shapes.DecisionSerializer)
    def reviews(self, episode: Finding, **given: Any) -> Outcome:
        """Confirm, reject or relabel the episode. 409 while its recording is signed off."""
        return rules.decide(episode.recording, self.user, [episode.pk], **given)

    @change("edges", shapes.EdgesSerializer)
    def edges(self, episode: Finding, **given: Any) -> Outcome:
        """Move the episode's start and end."""
        return rules.move_edges(episode.recording, self.user, episode.pk, **given)


class ReviewViewSet(ClinicViewSet):
    queryset = Recording.objects.select_related("analysis")
    page_order = ("number",)  # of the history

    def _state(self) -> State:
        recording = self.get_object()
        asked = ResultQuerySerializer(data=self.request.query_params)
        asked.is_valid(raise_exception=True)
        earlier = asked.validated_data.get("analysis")
        audit.record(self.user, "viewed", recording)
        return state_of(recording, get_object_or_404(recording.analyses, pk=earlier) if earlier else None)

    def _analysed_state(self) -> State:
        state = self._state()
        if state.analysis is None:
            raise Conflict("This recording has no result yet. Ask again when its status is done.")
        return state

    @extend_schema(parameters=[ResultQuerySerializer], responses=shapes.ReviewStateSerializer, tags=["review"])
    @action(["GET"], True)
    def review(self, request: Request, pk: Any) -> Response:
        """Where the review stands: what is pending, the sign-off, the follow-up, and the figures after corrections."""
        return Response(shapes.ReviewStateSerializer(self._state(), context={"request": request}).data)

    @extend_schema(parameters=[ResultQuerySerializer], responses=BeatsSerializer, tags=["review"])
    @action(["GET"], True, url_path="review/beats")
    def beats(self, request: Request, pk: Any) -> Response:
        """The beats after corrections. 409 until there is an analysis."""
        return Response(beats_as_lists(self._analysed_state().beats))

    @extend_schema(parameters=[ResultQuerySerializer], responses=SummarySerializer, tags=["review"])
    @action(["GET"], True)
    def summary(self, request: Request, pk: Any) -> Response:
        """The hours, landmarks, symptoms and groups of episodes. 409 until there is a result."""
        return Response(SummarySerializer(self._analysed_state()).data)

    @extend_schema(responses=shapes.ActionSerializer(many=True), tags=["review"])
    @action(["GET"], True)
    def history(self, request: Request, pk: Any) -> Response:
        """Who did what, oldest first, through every analysis."""
        state = self._state()
        page = self.paginate_queryset(state.recording.actions.only("number", "recording")) or []
        numbers = {row.number for row in page}
        shown = [row for row in state.history if row.number in numbers]
        return self.get_paginated_response(shapes.ActionSerializer(shown, many=True).data)

    @change("reviews", shapes.DecisionsSerializer)
    def reviews(self, recording: Recording, episodes: Any = None, **given: Any) -> Outcome:
        """Decide many episodes at once. One undo takes it back."""
        named = set(episodes or ())
        if sum(each.recording_id == recording.pk for each in Finding.objects.in_bulk(named).values()) < len(named):
            raise exceptions.NotFound("This recording has no episode with one of those ids.")
        if group := given.get("group"):
            analyses = recording.analyses.values_list("pk", flat=True)
            if not any(group == groups.id_of(analysis, kind) for analysis in analyses for kind in KINDS):
                raise exceptions.NotFound("This recording has no group with that id.")
        return rules.decide(recording, self.user, episodes, **given)

    @change("episodes", shapes.NewEpisodeSerializer)
    def episodes(self, recording: Recording, **given: Any) -> Outcome:
        """Add an episode that was missed, or mark a stretch as `artifact`. The episode's id is the answer's `id`."""
        return rules.add_episode(recording, self.user, **given)

    @change("beat-corrections", shapes.BeatCorrectionSerializer)
    def beat_corrections(self, recording: Recording, **given: Any) -> Outcome:
        """Add, delete or relabel a beat."""
        return rules.correct_beat(recording, self.user, **given)

    @change("beat-labels", shapes.BeatLabelsSerializer)
    def beat_labels(self, recording: Recording, **given: Any) -> Outcome:
        """Give many beats one label. One undo takes it back."""
        return rules.relabel_beats(recording, self.user, **given)

    @change("symptoms", shapes.SymptomSerializer, IsMember)
    def symptoms(self, recording: Recording, **given: Any) -> Outcome:
        """Add, correct or take away a symptom that has a time. The summary lists them."""
        return rules.note_symptom(recording, self.user, **given)

    @change("details", shapes.DetailsSerializer, IsMember)
    def details(self, recording: Recording, **given: Any) -> Outcome:
        """Correct the time of recording, or the symptoms that were given with the upload."""
        return rules.correct_details(recording, self.user, **given)

    @change("undo", shapes.ChangeSerializer)
    def undo(self, recording: Recording, **given: Any) -> Outcome:
        """Take back your own latest decision or correction."""
        return rules.undo(recording, self.user, **given)

    @change("sign-off", shapes.SignOffSerializer)
    def sign_off(self, recording: Recording, **given: Any) -> Outcome:
        """Store the report as its next version, and lock the review. 409 while an episode is pending."""
        return rules.sign_off(recording, self.user, **given)

    @change("reopen", shapes.ReopenSerializer)
    def reopen(self, recording: Recording, **given: Any) -> Outcome:
        """Unlock a signed recording."""
        return rules.reopen(recording, self.user, **given)

    @change("follow-up", shapes.FollowUpChangeSerializer, IsMember)
    def follow_up(self, recording: Recording, **given: Any) -> Outcome:
        """Record that an ECG was ordered, or what it showed. This is allowed after sign-off."""
        return rules.follow_up(recording, self.user, **given)

    @change("assign", shapes.AssignmentSerializer, IsMember)
    def assign(self, recording: Recording, **given: Any) -> Outcome:
        """Hand the recording to a clinician, or with null to nobody."""
        return rules.assign(recording, self.user, **given)

    @change("dismiss", shapes.ChangeSerializer, IsMember)
    def dismiss(self, recording: Recording, **given: Any) -> Outcome:
        """Mark a failed or inconclusive recording as dealt with, which takes it off its queue."""
        return rules.dismiss(recording, self.user, **given)


router = Router()
router.register("episodes", EpisodeViewSet, "episode")
router.register("recordings", ReviewViewSet, "review")
urlpatterns = router.urls
