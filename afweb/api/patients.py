"""Adding, finding, changing and erasing patients."""

from typing import Any

from django.http import HttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from afweb.api.auth import IsAdmin
from afweb.api.base import ClinicViewSet, Router
from afweb.erasure.rules import erase
from afweb.patients import risk, rules
from afweb.patients.models import Amendment, Patient


class PatientSerializer(serializers.ModelSerializer):
    risk_factors = serializers.ListField(
        child=serializers.ChoiceField(risk.CHOICES),
        required=False,
        allow_null=True,
        help_text="An empty list is none; null is not asked.",
    )
    age = serializers.IntegerField(read_only=True, allow_null=True)
    cha2ds2_va = serializers.IntegerField(
        read_only=True, allow_null=True, help_text="Null without `date_of_birth` and `risk_factors`. It is not advice."
    )
    page = serializers.CharField(source="get_absolute_url", read_only=True, help_text="The path of their page.")

    class Meta:
        model = Patient
        fields = (
            *("id", "mrn", "name", "date_of_birth", "sex", "age", "risk_factors", "cha2ds2_va"),
            *("simulated", "page", "created_at", "updated_at"),
        )
        read_only_fields = ("simulated",)
        extra_kwargs = {"sex": {"allow_null": True}}

    def validate_sex(self, sex: str | None) -> str:
        return sex or ""

    def validate_risk_factors(self, keys: list[str] | None) -> list[str] | None:
        return keys and [key for key in risk.FACTORS if key in keys]


class SavedPatientSerializer(PatientSerializer):
    warnings = serializers.SerializerMethodField(help_text="Sentences to show. The patient was saved all the same.")

    class Meta:
        model = Patient
        fields = (*PatientSerializer.Meta.fields, "warnings")
        read_only_fields = PatientSerializer.Meta.read_only_fields
        extra_kwargs = PatientSerializer.Meta.extra_kwargs

    def get_warnings(self, patient: Patient) -> list[str]:
        return rules.mrn_warnings(patient)


class AmendmentSerializer(serializers.ModelSerializer):
    user_name = serializers.CharField(source="user", read_only=True)

    class Meta:
        model = Amendment
        fields = ("id", "at", "user", "user_name", "before", "after")


class PatientSearchSerializer(serializers.Serializer):
    query = serializers.CharField(
        default="", allow_blank=True, max_length=200, help_text="Parts of a name or an MRN, in any order and case."
    )
    mrn = serializers.CharField(required=False, max_length=64, help_text="Exactly this MRN.")


class EraseSerializer(serializers.Serializer):
    mrn = serializers.CharField(help_text="The patient's MRN, to confirm who is meant.")


class PatientViewSet(
    mixins.ListModelMixin, mixins.RetrieveModelMixin, mixins.CreateModelMixin, mixins.UpdateModelMixin, ClinicViewSet
):
    """Patients, newest first."""

    queryset = Patient.objects.all()
    http_method_names = ["get", "post", "patch", "head", "options"]
    read_only_actions = ("search",)

    def get_serializer_class(self) -> type[PatientSerializer]:
        return SavedPatientSerializer if self.action in ("create", "partial_update") else PatientSerializer

    def perform_create(self, serializer: Any) -> None:
        serializer.instance = rules.register(self.user, **serializer.validated_data)

    def perform_update(self, serializer: Any) -> None:
        rules.amend(serializer.instance, self.user, **serializer.validated_data)

    @extend_schema(request=PatientSearchSerializer, responses=PatientSerializer(many=True))
    @action(["POST"], False)
    def search(self, request: Request) -> Response:
        """A POST, to keep names and MRNs out of URLs. For the next page, POST the same body to `next`."""
        asked = PatientSearchSerializer(data=request.data)
        asked.is_valid(raise_exception=True)
        found = Patient.objects.visible_to(self.user).search(asked.validated_data["query"])
        if mrn := asked.validated_data.get("mrn"):
            found = found.filter(mrn=mrn)
        return self.get_paginated_response(PatientSerializer(self.paginate_queryset(found), many=True).data)

    @extend_schema(responses=AmendmentSerializer(many=True))
    @action(["GET"], True)
    def amendments(self, request: Request, pk: Any) -> Response:
        """Each edit of the patient's details, newest first, with the values before and after."""
        self.page_order = ("-at", "-id")
        page = self.paginate_queryset(self.get_object().amendments.select_related("user"))
        return self.get_paginated_response(AmendmentSerializer(page, many=True).data)

    @extend_schema(request=EraseSerializer, responses={204: None})
    @action(["POST"], True, permission_classes=[IsAdmin])
    def erase(self, request: Request, pk: Any) -> HttpResponse:
        """Admins: delete the patient with every recording, review, link and file. It cannot be undone."""
        patient, given = self.get_object(), EraseSerializer(data=request.data)
        given.is_valid(raise_exception=True)
        erase(patient, self.user, **given.validated_data)
        return Response(status=204)


router = Router()
router.register("patients", PatientViewSet, "patient")
urlpatterns = router.urls
