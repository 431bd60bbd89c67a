"""Uploading recordings, following their analysis, and fetching its result."""

from typing import Any

from django.shortcuts import get_object_or_404
from django_filters import rest_framework as filters
from drf_spectacular.utils import OpenApiResponse, extend_schema, extend_schema_field
from rest_framework import mixins, parsers, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from afweb.api.auth import RequestThrottle, ScopedRelatedField, UploadThrottle
from afweb.api.base import ClinicViewSet, Router
from afweb.api.pagination import DEFAULT_ORDER, KeysetPagination
from afweb.api.report import ReportSerializer
from afweb.clinics.filters import MomentFilter
from afweb.errors import Conflict
from afweb.patients.models import Patient
from afweb.recordings import rules
from afweb.recordings.bundling import bundle
from afweb.recordings.models import Analysis, Erasure, Recording, Status, choices
from analysis.report import VERDICTS

CHANGE_ORDER = ("updated_at", "id")


class OrNull(serializers.CharField):
    """Text that is stored empty and shown as null."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(read_only=True, allow_null=True, **kwargs)

    def to_representation(self, value: str) -> Any:
        return value or None


@extend_schema_field(serializers.ChoiceField(VERDICTS, allow_null=True))
class VerdictOrNull(OrNull):
    pass


class AnalysisSerializer(serializers.ModelSerializer):
    class Meta:
        model = Analysis
        fields = read_only_fields = (
            *("id", "algorithm", "verdict", "duration_s", "usable_fraction", "heart_rate_bpm"),
            *("af_probability", "af_burden", "created_at"),
        )


class RecordingSerializer(serializers.ModelSerializer):
    error = OrNull(help_text="Why it failed, and what to do.")
    verdict = VerdictOrNull(help_text="The detector's, from the latest analysis. `af` is possible AF.")
    channel = OrNull()
    unit = OrNull()
    stage_text = serializers.CharField(source="get_stage_display", read_only=True)
    analysis = AnalysisSerializer(read_only=True, allow_null=True, help_text="The latest.")
    simulated = serializers.BooleanField(source="patient.simulated", read_only=True)
    page = serializers.CharField(source="get_absolute_url", read_only=True, help_text="The path of its page.")

    class Meta:
        model = Recording
        fields = read_only_fields = (
            *("id", "patient", "status", "stage", "stage_text", "error", "verdict", "analysis", "simulated", "page"),
            *("recorded_at", "symptoms", "rate_hz", "channel", "unit", "via"),
            *("file_name", "size_bytes", "sha256", "is_video", "original_deleted_at", "created_at", "updated_at"),
        )


class ReadingOptionsSerializer(serializers.ModelSerializer):
    class Meta:
        model = Recording
        fields: tuple[str, ...] = rules.READING_OPTIONS
        extra_kwargs = {"channel": {"allow_null": True}, "unit": {"allow_null": True}}


class UploadSerializer(ReadingOptionsSerializer):
    patient = ScopedRelatedField(queryset=Patient.objects.all())
    file = serializers.FileField(
        allow_empty_file=True,
        help_text="A video or a sensor file. A record of several files comes zipped, or as several parts of this name.",
    )

    class Meta(ReadingOptionsSerializer.Meta):
        fields = ("patient", "file", *rules.READING_OPTIONS, "recorded_at", "symptoms")
        validators: list[Any] = []


class ErasureSerializer(serializers.ModelSerializer):
    class Meta:
        model = Erasure
        fields = read_only_fields = ("id", "updated_at")


class SinceFilter(filters.FilterSet):
    updated_since = MomentFilter(
        "updated_at",
        "gte",
        help_text="Only what changed at or after this time, oldest change first. "
        "To miss nothing, follow `next` to the end, and next time give the last `updated_at` that you saw.",
    )

    def __init__(self, data: Any = None, *args: Any, **kwargs: Any) -> None:
        if data and (since := data.get("updated_since", "")) and "T" in since:
            data = data.copy()
            data["updated_since"] = since.replace(" ", "+")  # an offset's plus sign that was not percent-encoded
        super().__init__(data, *args, **kwargs)


class RecordingFilter(SinceFilter):
    patient = filters.UUIDFilter()
    status = filters.ChoiceFilter(choices=Status.choices)
    verdict = filters.ChoiceFilter(choices=choices(VERDICTS))


class ResultQuerySerializer(serializers.Serializer):
    analysis = serializers.UUIDField(required=False, help_text="An earlier analysis, instead of the latest.")


class RecordingViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, ClinicViewSet):
    """Recordings, newest first."""

    queryset = Recording.objects.select_related("analysis", "patient")
    serializer_class = RecordingSerializer
    filterset_class = RecordingFilter
    throttle_classes = [RequestThrottle, UploadThrottle]
    parser_classes = [parsers.MultiPartParser]

    @property
    def page_order(self) -> tuple[str, ...]:
        return CHANGE_ORDER if self.request.query_params.get("updated_since") else DEFAULT_ORDER

    @extend_schema(
        request=UploadSerializer,
        responses={
            202: OpenApiResponse(RecordingSerializer, "The file is stored, and will be analysed."),
            200: OpenApiResponse(RecordingSerializer, "This patient already has this file, with these options."),
        },
    )
    def create(self, request: Request) -> Response:
        """Upload a file. Fetch the recording until its `status` is `done` or `failed`."""
        given = UploadSerializer(data=request.data, context={"request": request})
        given.is_valid(raise_exception=True)
        with bundle(request.FILES.getlist("file")) as file:
            recording, new = rules.upload(user=self.user, **given.validated_data | {"file": file})
        return Response(RecordingSerializer(recording).data, 202 if new else 200)

    @extend_schema(request=ReadingOptionsSerializer, responses={202: RecordingSerializer})
    @action(["POST"], True, parser_classes=[parsers.JSONParser, parsers.FormParser, parsers.MultiPartParser])
    def analyse(self, request: Request, pk: Any) -> Response:
        """Retry a failed recording, or analyse a finished one again. An option that is left out stays as it was."""
        recording = self.get_object()
        given = ReadingOptionsSerializer(data=request.data, partial=True)
        given.is_valid(raise_exception=True)
        return Response(
            RecordingSerializer(rules.analyse_again(recording, self.user, **given.validated_data)).data, 202
        )

    @extend_schema(parameters=[ResultQuerySerializer], responses=ReportSerializer)
    @action(["GET"], True)
    def result(self, request: Request, pk: Any) -> Response:
        """The detector's report, which reviews never change. 409 until there is one."""
        recording = self.get_object()
        asked = ResultQuerySerializer(data=request.query_params)
        asked.is_valid(raise_exception=True)
        earlier = asked.validated_data.get("analysis")
        analysis = get_object_or_404(recording.analyses, pk=earlier) if earlier else recording.analysis
        if analysis is None:
            raise Conflict(recording.error or "The analysis has not finished. Ask again when the status is done.")
        return Response(analysis.report())

    @extend_schema(responses=AnalysisSerializer(many=True), filters=False)
    @action(["GET"], True)
    def analyses(self, request: Request, pk: Any) -> Response:
        """Every analysis of the recording, newest first."""
        pages = KeysetPagination()
        page = pages.paginate_queryset(self.get_object().analyses.all(), request)
        return pages.get_paginated_response(AnalysisSerializer(page, many=True).data)


class ErasureViewSet(mixins.ListModelMixin, ClinicViewSet):
    """The ids of recordings that have been erased, oldest first, so that a system which holds copies can follow."""

    queryset = Erasure.objects.all()
    serializer_class = ErasureSerializer
    filterset_class = SinceFilter
    page_order = CHANGE_ORDER


router = Router()
router.register("recordings", RecordingViewSet, "recording")
router.register("erased-recordings", ErasureViewSet, "erased-recording")
urlpatterns = router.urls
