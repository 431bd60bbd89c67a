"""A patient's timeline, two recordings compared, and moving a recording."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from afweb.api.auth import ScopedRelatedField
from afweb.api.base import ClinicViewSet, Router
from afweb.api.recordings import OrNull, VerdictOrNull
from afweb.clinics import audit
from afweb.patient_page import comparison, rules, timeline
from afweb.patient_page.models import Move
from afweb.patients.models import Patient
from afweb.recordings.models import Recording


def _figure(source: str | None = None) -> serializers.FloatField:
    return serializers.FloatField(source=source, read_only=True, allow_null=True)  # type: ignore[arg-type]


class TimelineEntrySerializer(serializers.ModelSerializer):
    """A recording, with its result and figures after review."""

    detector_verdict = VerdictOrNull(source="verdict")
    verdict = VerdictOrNull(source="case.verdict", help_text="The conclusion, or else what follows from the review.")
    conclusion = VerdictOrNull(source="case.conclusion", help_text="Null until signed off.")
    finding = OrNull(source="case.finding", help_text="The gravest that stands: a kind of episode, or the verdict.")
    headline = OrNull(source="case.headline", help_text="That finding in words, with its size.")
    symptoms = serializers.CharField(source="case.symptoms")
    kinds = serializers.ListField(
        child=serializers.CharField(), source="case.kind_list", help_text="Of the episodes that stand."
    )
    signed_at = serializers.DateTimeField(source="case.signed_at", allow_null=True)
    follow_up = OrNull(source="case.follow_up")
    duration_s = _figure("analysis.duration_s")
    heart_rate_bpm = _figure("case.heart_rate_bpm")
    af_burden = _figure("case.af_burden")
    premature_burden = _figure("case.premature_burden")
    usable_fraction = _figure("case.usable_fraction")

    class Meta:
        model = Recording
        fields = (
            *("id", "taken_at", "status", "symptoms", "detector_verdict", "verdict", "kinds", "conclusion"),
            *("signed_at", "follow_up", "duration_s", "heart_rate_bpm", "af_burden", "premature_burden"),
            *("usable_fraction", "finding", "headline"),
        )


class ComparedFiguresSerializer(serializers.Serializer):
    def get_fields(self) -> dict[str, Any]:
        return {name: _figure() for name in comparison.FIGURES}


class ComparedSideSerializer(serializers.Serializer):
    recording = TimelineEntrySerializer()
    figures = ComparedFiguresSerializer()


class ComparisonSerializer(serializers.Serializer):
    earlier = ComparedSideSerializer()
    later = ComparedSideSerializer()
    change = ComparedFiguresSerializer(help_text="Later less earlier; null if either recording is inconclusive.")


class ComparisonQuerySerializer(serializers.Serializer):
    recording = serializers.ListField(child=serializers.UUIDField(), min_length=2, max_length=2)


class MoveSerializer(serializers.ModelSerializer):
    patient = ScopedRelatedField(source="to_patient", queryset=Patient.objects.all(), help_text="Whose it really is.")
    user_name = serializers.CharField(source="user", read_only=True)

    class Meta:
        model = Move
        fields = ("id", "recording", "from_patient", "patient", "reason", "user", "user_name", "at")
        read_only_fields = ("recording", "from_patient", "user", "at")


class PatientHistoryViewSet(ClinicViewSet):
    queryset = Patient.objects.all()
    page_order = timeline.NEWEST_FIRST

    def viewed(self) -> Patient:
        patient = self.get_object()
        audit.record(self.user, "viewed", patient)
        return patient

    @extend_schema(responses=TimelineEntrySerializer(many=True))
    @action(["GET"], True)
    def timeline(self, request: Request, pk: Any) -> Response:
        """The patient's recordings, the latest recorded first, each with its result after review."""
        page = self.paginate_queryset(timeline.recordings(self.viewed()))
        return self.get_paginated_response(TimelineEntrySerializer(page, many=True).data)

    @extend_schema(parameters=[ComparisonQuerySerializer], responses=ComparisonSerializer)
    @action(["GET"], True)
    def comparison(self, request: Request, pk: Any) -> Response:
        """Two of the patient's recordings, and what changed between them."""
        patient, asked = self.viewed(), ComparisonQuerySerializer(data=request.query_params)
        asked.is_valid(raise_exception=True)
        pair = comparison.pair(patient, self.user, asked.validated_data["recording"])
        earlier, later = ({"recording": side.recording, "figures": comparison.figures(side)} for side in pair)
        return Response(
            ComparisonSerializer({"earlier": earlier, "later": later, "change": comparison.change(*pair)}).data
        )

    @extend_schema(responses=MoveSerializer(many=True))
    @action(["GET"], True)
    def moves(self, request: Request, pk: Any) -> Response:
        """The recordings that were moved to or from the patient, the latest move first."""
        self.page_order = ("-at", "-id")
        page = self.paginate_queryset(Move.objects.of(self.viewed().pk))
        return self.get_paginated_response(MoveSerializer(page, many=True).data)


class MoveViewSet(ClinicViewSet):
    queryset = Recording.objects.all()
    serializer_class = MoveSerializer

    @extend_schema(responses={201: MoveSerializer})
    @action(["POST"], True)
    def move(self, request: Request, pk: Any) -> Response:
        """Put a recording that was filed wrongly under the right patient. 409 while it is signed off."""
        recording, given = self.get_object(), self.get_serializer(data=request.data)
        given.is_valid(raise_exception=True)
        move = rules.move(recording, given.validated_data["to_patient"], self.user, given.validated_data["reason"])
        return Response(MoveSerializer(move).data, 201)


router = Router()
router.register("patients", PatientHistoryViewSet, "patient")
router.register("recordings", MoveViewSet, "recording-filing")
urlpatterns = router.urls
