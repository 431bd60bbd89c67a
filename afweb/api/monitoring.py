"""Monitoring periods: starting one, following it, signing it off and fetching its report."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import path
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from afweb.api.base import ClinicViewSet
from afweb.api.exports import VERSION, Downloads
from afweb.api.recordings import OrNull, VerdictOrNull
from afweb.capture import links
from afweb.capture.models import DEFAULT_DURATION_S, DURATION_LIMITS
from afweb.clinics.guards import require_clinician
from afweb.exports.downloads import version_in
from afweb.monitoring import downloads, reports, rules, signing
from afweb.monitoring.models import NOTE_CHARACTERS, Period, PeriodState
from afweb.monitoring.schedule import SlotState
from afweb.monitoring.spot_checks import Standing
from afweb.patients.models import Patient
from analysis.report import VERDICTS


def _one_of(values: list[str]) -> str:
    return f"One of: {', '.join(values)}."


class PeriodOptionsSerializer(serializers.ModelSerializer):
    duration_s = serializers.IntegerField(
        default=DEFAULT_DURATION_S, validators=DURATION_LIMITS, help_text="How long the camera page records."
    )

    class Meta:
        model = Period
        fields = ("days", "per_day", "duration_s")


class PeriodSerializer(serializers.ModelSerializer):
    state = serializers.CharField(help_text=_one_of(PeriodState.values))

    class Meta:
        model = Period
        fields: tuple[str, ...] = (
            *("id", "patient", "state", "days", "per_day", "time_zone"),
            *("starts_at", "ends_at", "link", "signed_version"),
        )


class NewPeriodSerializer(PeriodSerializer):
    url = serializers.SerializerMethodField(help_text="Given only once. Pass it on whole, with the part after #.")

    class Meta(PeriodSerializer.Meta):
        fields = ("url", *PeriodSerializer.Meta.fields)

    def get_url(self, period: Period) -> str:
        return self.context["url"]


class SpotCheckSerializer(serializers.Serializer):
    id = serializers.UUIDField(source="recording")
    taken_at = serializers.DateTimeField()
    standing = serializers.CharField(help_text=_one_of(Standing.values))
    verdict = VerdictOrNull(help_text="After review.")
    finding = OrNull(help_text="The gravest kind of episode, or else the verdict.")
    headline = OrNull(help_text="The finding in words, with its size.")
    signal = OrNull(help_text="What the verdict rests on: pulse, beats or ecg.")
    version = serializers.IntegerField(allow_null=True, help_text="Of the recording's own report, if it is signed.")
    symptoms = serializers.CharField(allow_blank=True)
    heart_rate_bpm = serializers.FloatField(allow_null=True)
    rate_in_af_bpm = serializers.FloatField(allow_null=True)
    rate_outside_af_bpm = serializers.FloatField(allow_null=True)


class SlotSerializer(serializers.Serializer):
    """A time at which a recording is asked for. One that is made between `opens_at` and `closes_at` fills it."""

    at = serializers.DateTimeField()
    opens_at = serializers.DateTimeField()
    closes_at = serializers.DateTimeField()
    state = serializers.CharField(help_text=_one_of(SlotState.values))


class AdherenceSerializer(serializers.Serializer):
    done = serializers.IntegerField(help_text="Slots with a readable recording.")
    due = serializers.IntegerField(help_text="Slots that are done or past.")
    planned = serializers.IntegerField()
    share = serializers.FloatField(allow_null=True, help_text="`done` over `due`.")
    stopped = serializers.BooleanField(help_text="A day's worth of slots in a row, and at least two, had no try.")


class CountsSerializer(serializers.Serializer):
    recordings = serializers.IntegerField()
    readable = serializers.IntegerField()
    af = serializers.IntegerField()
    af_on_ecg = serializers.IntegerField(help_text="Those of `af` that a clinician has read on an ECG.")
    af_share = serializers.FloatField(allow_null=True, help_text="`af` over `readable`. It is no share of time.")
    days_with_af = serializers.IntegerField()
    with_symptoms = serializers.IntegerField()
    af_with_symptoms = serializers.IntegerField()


class RatesSerializer(serializers.Serializer):
    """Over the mean rates of so many recordings."""

    recordings = serializers.IntegerField()
    median_bpm = serializers.FloatField()
    lowest_bpm = serializers.FloatField()
    highest_bpm = serializers.FloatField()


class PeriodFindingSerializer(serializers.Serializer):
    kind = serializers.CharField()
    recordings = serializers.IntegerField(help_text="How many show it.")
    text = serializers.CharField()


class PeriodSignatureSerializer(serializers.Serializer):
    version = serializers.IntegerField()
    signer = serializers.CharField()
    at = serializers.DateTimeField()
    conclusion = serializers.ChoiceField(VERDICTS)
    note = serializers.CharField(allow_blank=True)
    amends = serializers.CharField(allow_blank=True, help_text="Why the version before was reopened.")


class PeriodResultSerializer(PeriodSerializer):
    """A period with its result, which stays as it was signed until the period is reopened."""

    verdict = serializers.ChoiceField(VERDICTS, source="report.verdict", help_text="The conclusion, once signed.")
    headline = serializers.CharField(source="report.summary.gravest.text")
    findings = PeriodFindingSerializer(source="report.summary.findings", many=True, help_text="The gravest first.")
    caveat = serializers.CharField(source="report.caveat", help_text="Show it with the result.")
    signature = PeriodSignatureSerializer(source="report.signature", allow_null=True)
    out_of_date = serializers.BooleanField(help_text="A recording has arrived or changed since it was signed.")
    revision = serializers.CharField(source="report.summary.revision", help_text="Send it with a sign-off.")
    adherence = AdherenceSerializer(source="report.summary.adherence")
    counts = CountsSerializer(source="report.summary.counts")
    rate_in_af = RatesSerializer(source="report.summary.rate_in_af", allow_null=True)
    rate_outside_af = RatesSerializer(source="report.summary.rate_outside_af", allow_null=True)
    recordings = SpotCheckSerializer(source="report.summary.checks", many=True)
    slots = SlotSerializer(source="report.summary.slots", many=True)

    class Meta(PeriodSerializer.Meta):
        fields = (
            *PeriodSerializer.Meta.fields,
            *("verdict", "headline", "findings", "caveat", "signature", "out_of_date", "revision"),
            *("adherence", "counts", "rate_in_af", "rate_outside_af", "recordings", "slots"),
        )


class PeriodSignOffSerializer(serializers.Serializer):
    conclusion = serializers.ChoiceField(VERDICTS)
    note = serializers.CharField(default="", allow_blank=True, max_length=NOTE_CHARACTERS)
    revision = serializers.CharField(default="", help_text="As last fetched. 409 if a recording has changed since.")


class PeriodReopeningSerializer(serializers.Serializer):
    reason = serializers.CharField(max_length=NOTE_CHARACTERS)


@extend_schema(tags=["monitoring"])
class PeriodViewSet(ClinicViewSet):
    queryset = Period.objects.select_related("patient__clinic")
    serializer_class = PeriodSerializer
    filter_backends = ()

    def _patient(self, pk: Any) -> Patient:
        return get_object_or_404(Patient.objects.visible_to(self.user), pk=pk)

    def _given(self, shape: type[serializers.Serializer]) -> dict[str, Any]:
        given = shape(data=self.request.data)
        given.is_valid(raise_exception=True)
        return given.validated_data

    def _page(self, periods: Any) -> Response:
        return self.get_paginated_response(PeriodSerializer(self.paginate_queryset(periods), many=True).data)

    def _with_url(self, period: Period, secret: str) -> Response:
        return Response(NewPeriodSerializer(period, context={"url": links.address(self.request, secret)}).data, 201)

    def _result(self, period: Any, status: int = 200, version: int | None = None) -> Response:
        period.report, period.out_of_date = reports.report_of(period, version), reports.is_out_of_date(period)
        return Response(PeriodResultSerializer(period).data, status)

    def list(self, request: Request) -> Response:
        """The clinic's periods, newest first."""
        return self._page(self.get_queryset())

    @extend_schema(operation_id="patients_monitoring_list", responses=PeriodSerializer(many=True))
    def of_patient(self, request: Request, pk: Any) -> Response:
        """A patient's periods, newest first."""
        return self._page(self._patient(pk).periods.all())

    @extend_schema(request=PeriodOptionsSerializer, responses={201: NewPeriodSerializer})
    def create(self, request: Request, pk: Any) -> Response:
        """Start a period now, and get the patient's link. 409 while another of theirs is running."""
        patient = self._patient(pk)
        return self._with_url(*rules.start(patient, self.user, **self._given(PeriodOptionsSerializer)))

    @extend_schema(parameters=[VERSION], responses=PeriodResultSerializer)
    def retrieve(self, request: Request, pk: Any) -> Response:
        """A period with its figures, its recordings and the times at which they were due."""
        return self._result(self.get_object(), version=version_in(request.query_params))

    @extend_schema(request=None, responses={201: NewPeriodSerializer})
    def link(self, request: Request, pk: Any) -> Response:
        """Replace the patient's link. The old one stops working."""
        period = self.get_object()
        return self._with_url(period, rules.replace_link(period, self.user))

    @extend_schema(request=None, responses=PeriodResultSerializer)
    def end(self, request: Request, pk: Any) -> Response:
        """End a running period now."""
        period = self.get_object()
        rules.end(period, self.user)
        return self._result(period)

    @extend_schema(request=PeriodSignOffSerializer, responses={201: PeriodResultSerializer})
    def sign_off(self, request: Request, pk: Any) -> Response:
        """Clinicians: sign off the regular recordings, and freeze the report. 409 until the others are signed off."""
        period = self.get_object()
        require_clinician(self.user)
        signing.sign_off(period, self.user, **self._given(PeriodSignOffSerializer))
        return self._result(period, 201)

    @extend_schema(request=PeriodReopeningSerializer, responses={201: PeriodResultSerializer})
    def reopen(self, request: Request, pk: Any) -> Response:
        """Clinicians: let it be signed again, as the next version."""
        period = self.get_object()
        require_clinician(self.user)
        signing.reopen(period, self.user, **self._given(PeriodReopeningSerializer))
        return self._result(period, 201)


@extend_schema(tags=["monitoring"], parameters=[VERSION])
class PeriodDownloads(Downloads):
    queryset = Period.objects.select_related("patient__clinic")

    @extend_schema(operation_id="monitoring_pdf", responses={(200, "application/pdf"): OpenApiTypes.BINARY})
    def pdf(self, request: Request, pk: Any) -> HttpResponse:
        """The period's report, marked as not reviewed until it is signed off."""
        return downloads.of_period(self.get_object(), self.user, downloads.PDF, request.query_params)

    @extend_schema(operation_id="monitoring_fhir", responses={(200, downloads.FHIR.media_type): OpenApiTypes.OBJECT})
    def bundle(self, request: Request, pk: Any) -> HttpResponse:
        """A FHIR R4 Bundle of a DiagnosticReport and its Observations, preliminary until signed off."""
        return downloads.of_period(self.get_object(), self.user, downloads.FHIR, request.query_params)


def _route(address: str, name: str, **actions: Any) -> Any:
    return path(address, PeriodViewSet.as_view(actions), name=name)


urlpatterns = [
    _route("patients/<uuid:pk>/monitoring/", "patient-periods", get="of_patient", post="create"),
    _route("monitoring/", "period-list", get="list"),
    _route("monitoring/<uuid:pk>/", "period", get="retrieve"),
    _route("monitoring/<uuid:pk>/link/", "period-link", post="link"),
    _route("monitoring/<uuid:pk>/end/", "period-end", post="end"),
    _route("monitoring/<uuid:pk>/sign-off/", "period-sign-off", post="sign_off"),
    _route("monitoring/<uuid:pk>/reopen/", "period-reopen", post="reopen"),
    path("monitoring/<uuid:pk>/report.pdf", PeriodDownloads.as_view({"get": "pdf"}), name="period-pdf"),
    path("monitoring/<uuid:pk>/fhir/", PeriodDownloads.as_view({"get": "bundle"}), name="period-fhir"),
]
