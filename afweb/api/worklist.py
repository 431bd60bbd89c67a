"""The worklist, and the clinicians to whom its recordings can be assigned."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from afweb.api.base import ClinicViewSet, Router
from afweb.api.recordings import OrNull, VerdictOrNull
from afweb.api.review_shapes import FollowUpOrNull
from afweb.clinics import audit
from afweb.clinics.models import User
from afweb.review.models import Case, Queue, Urgency
from afweb.review.worklist import FINDINGS, Filters


class CaseSerializer(serializers.ModelSerializer):
    """A recording's row on the worklist. Its findings and figures are those after review."""

    patient = serializers.UUIDField(source="recording.patient_id")
    patient_name = serializers.CharField(source="recording.patient.name")
    mrn = serializers.CharField(source="recording.patient.mrn")
    simulated = serializers.BooleanField(source="recording.patient.simulated")
    symptoms = serializers.CharField(source="recording.symptoms", allow_blank=True)
    error = OrNull(source="recording.error")
    urgency = OrNull(help_text=f"In the review queue, one of these, most urgent first: {', '.join(Urgency.values)}.")
    verdict = VerdictOrNull(help_text="The conclusion if it is signed off, or else what the review so far suggests.")
    finding = OrNull(help_text="The gravest that stands: a kind of episode, a verdict or a clinician's own.")
    origin = OrNull()
    headline = OrNull(help_text="The finding in words, with its number and size.")
    taken_at = serializers.DateTimeField(
        source="recording.taken_at", help_text="When it was recorded, or else uploaded."
    )
    kinds = serializers.ListField(source="kind_list", child=serializers.CharField())
    conclusion = VerdictOrNull()
    follow_up = FollowUpOrNull()

    class Meta:
        model = Case
        fields = (
            *("recording", "patient", "patient_name", "mrn", "simulated", "symptoms", "error"),
            *("queue", "urgency", "waiting_since", "assignee", "revision", "pending"),
            *("verdict", "finding", "origin", "kinds", "heart_rate_bpm", "af_burden", "premature_burden"),
            *("usable_fraction", "conclusion", "signed_by", "signed_at", "follow_up"),
            *("headline", "taken_at", "duration_s"),
        )


class WorklistFilterSerializer(serializers.Serializer):
    """Describes `Filters`, which checks them."""

    queue = serializers.ChoiceField(Queue.choices, default=Queue.REVIEW.value)
    finding = serializers.ChoiceField(FINDINGS, required=False)
    assignee = serializers.CharField(required=False, help_text="`me`, `nobody` or a clinician's id.")
    symptoms = serializers.BooleanField(required=False, help_text="Only those with symptoms.")


class WorklistSearchSerializer(serializers.Serializer):
    query = serializers.CharField(max_length=200, allow_blank=True, help_text="Part of a name or an MRN.")


class WorklistViewSet(ClinicViewSet):
    queryset = Case.objects.all()
    serializer_class = CaseSerializer
    read_only_actions = ("search",)

    def _page(self, query: str = "") -> Response:
        chosen = Filters(self.user, self.request.query_params.dict() | {"query": query})
        self.page_order = chosen.order
        page = self.paginate_queryset(chosen.rows())
        audit.record(self.user, "viewed", detail="worklist")
        return self.get_paginated_response(CaseSerializer(page, many=True).data)

    @extend_schema(parameters=[WorklistFilterSerializer])
    def list(self, request: Request) -> Response:
        """One queue, most urgent first."""
        return self._page()

    @extend_schema(
        parameters=[WorklistFilterSerializer], request=WorklistSearchSerializer, responses=CaseSerializer(many=True)
    )
    @action(["POST"], False)
    def search(self, request: Request) -> Response:
        """The same, for some patients. It is a POST to keep names out of URLs; post the same body to `next`."""
        given = WorklistSearchSerializer(data=request.data)
        given.is_valid(raise_exception=True)
        return self._page(**given.validated_data)


class ClinicianSerializer(serializers.ModelSerializer):
    class Meta:
        model = User
        fields = read_only_fields = ("id", "username", "name")


class ClinicianViewSet(mixins.ListModelMixin, ClinicViewSet):
    """Those who can review, and to whom a recording can be assigned."""

    queryset: Any = User.objects.clinicians()
    serializer_class = ClinicianSerializer
    page_order = ("username",)


router = Router()
router.register("worklist", WorklistViewSet, "worklist")
router.register("clinicians", ClinicianViewSet, "clinician")
urlpatterns = router.urls
