"""Downloads: a recording as PDF, CSV or FHIR, the worklist as CSV, and all of a patient's data."""

from typing import Any

from django.http import HttpResponseBase
from django.urls import path
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.request import Request

from afweb.api.base import ClinicViewSet
from afweb.api.worklist import WorklistFilterSerializer, WorklistSearchSerializer
from afweb.exports import downloads
from afweb.patient_page import archive
from afweb.patients.models import Patient
from afweb.recordings.models import Recording

VERSION = OpenApiParameter("version", int, description="The report as it was signed the Nth time, from 1.")


class OneFormat(DefaultContentNegotiation):
    """The address decides the format, whatever `Accept` says, and a refusal is JSON."""

    def select_renderer(self, request: Request, renderers: Any, format_suffix: Any = None) -> Any:
        return renderers[0], renderers[0].media_type


class Downloads(ClinicViewSet):
    content_negotiation_class = OneFormat  # type: ignore[assignment]
    filter_backends = ()


@extend_schema(parameters=[VERSION])
class RecordingDownloads(Downloads):
    queryset = Recording.objects.select_related("patient", "analysis", "clinic")

    @extend_schema(operation_id="recordings_pdf", responses={(200, "application/pdf"): OpenApiTypes.BINARY})
    def pdf(self, request: Request, pk: Any) -> HttpResponseBase:
        """The report as it was signed, or a draft until it is. 409 until there is a result."""
        return downloads.of_recording(self.get_object(), self.user, downloads.PDF, request.query_params)

    @extend_schema(operation_id="recordings_beats_csv", responses={(200, "text/csv"): OpenApiTypes.STR})
    def beats(self, request: Request, pk: Any) -> HttpResponseBase:
        """Each beat, after a clinician's corrections. 409 until there is a result."""
        return downloads.of_recording(self.get_object(), self.user, downloads.BEATS, request.query_params)

    @extend_schema(operation_id="recordings_fhir", responses={(200, downloads.FHIR.media_type): OpenApiTypes.OBJECT})
    def bundle(self, request: Request, pk: Any) -> HttpResponseBase:
        """A FHIR R4 Bundle of a DiagnosticReport and its Observations, preliminary until signed off."""
        return downloads.of_recording(self.get_object(), self.user, downloads.FHIR, request.query_params)


class PatientDownloads(Downloads):
    queryset = Patient.objects.all()

    @extend_schema(operation_id="patients_export", responses={(200, archive.MEDIA_TYPE): OpenApiTypes.BINARY})
    def everything(self, request: Request, pk: Any) -> HttpResponseBase:
        """All that is held about the patient, but for videos themselves. Its README.txt lists the files."""
        return archive.download(self.get_object(), self.user)


@extend_schema(
    tags=["worklist"], parameters=[WorklistFilterSerializer], responses={(200, "text/csv"): OpenApiTypes.STR}
)
class WorklistDownloads(Downloads):
    read_only_actions = ("search",)

    @extend_schema(operation_id="worklist_csv")
    def queue(self, request: Request) -> HttpResponseBase:
        """One queue of the worklist, whole."""
        return downloads.of_worklist(self.user, request.query_params)

    @extend_schema(operation_id="worklist_csv_search", request=WorklistSearchSerializer)
    def search(self, request: Request) -> HttpResponseBase:
        """The same, for some patients. It is a POST to keep names out of URLs."""
        given = WorklistSearchSerializer(data=request.data)
        given.is_valid(raise_exception=True)
        return downloads.of_worklist(self.user, request.query_params, given.validated_data)


urlpatterns = [
    path("recordings/<uuid:pk>/report.pdf", RecordingDownloads.as_view({"get": "pdf"}), name="recording-pdf"),
    path("recordings/<uuid:pk>/beats.csv", RecordingDownloads.as_view({"get": "beats"}), name="recording-csv"),
    path("recordings/<uuid:pk>/fhir/", RecordingDownloads.as_view({"get": "bundle"}), name="recording-fhir"),
    path("patients/<uuid:pk>/export.zip", PatientDownloads.as_view({"get": "everything"}), name="patient-export"),
    path("worklist.csv", WorklistDownloads.as_view({"get": "queue", "post": "search"}), name="worklist-csv"),
]
