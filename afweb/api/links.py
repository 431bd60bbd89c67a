"""Links by which a patient records without an account."""

from typing import Any

from django.shortcuts import get_object_or_404
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from afweb.api.base import ClinicViewSet
from afweb.capture import links
from afweb.capture.models import Link, LinkState
from afweb.patients.models import Patient


class LinkOptionsSerializer(serializers.ModelSerializer):
    valid_days = serializers.IntegerField(
        min_value=1, max_value=links.MOST_VALID_DAYS, default=links.DEFAULT_VALID_DAYS, help_text="Until it expires."
    )

    class Meta:
        model = Link
        fields = ("valid_days", "duration_s", "repeated")


class LinkSerializer(serializers.ModelSerializer):
    state = serializers.ChoiceField(LinkState.values, read_only=True)
    received = serializers.IntegerField(read_only=True, help_text="How many recordings have come by it.")

    class Meta:
        model = Link
        fields: tuple[str, ...] = (
            *("id", "patient", "state", "duration_s", "repeated", "received"),
            *("created_at", "expires_at", "revoked_at"),
        )


class NewLinkSerializer(LinkSerializer):
    url = serializers.SerializerMethodField(help_text="Given only once. Pass it on whole, with the part after #.")

    class Meta(LinkSerializer.Meta):
        fields = ("url", *LinkSerializer.Meta.fields)

    def get_url(self, link: Link) -> str:
        return self.context["url"]


class LinkViewSet(ClinicViewSet):
    queryset = Link.objects.all()
    serializer_class = LinkSerializer

    def _patient(self, pk: Any) -> Patient:
        return get_object_or_404(Patient.objects.visible_to(self.user), pk=pk)

    def list(self, request: Request, pk: Any) -> Response:
        """A patient's links, newest first."""
        page = self.paginate_queryset(self._patient(pk).links.all())
        return self.get_paginated_response(LinkSerializer(page, many=True).data)

    @extend_schema(request=LinkOptionsSerializer, responses={201: NewLinkSerializer})
    def create(self, request: Request, pk: Any) -> Response:
        """Make a link where this patient records or uploads without an account."""
        patient = self._patient(pk)
        given = LinkOptionsSerializer(data=request.data)
        given.is_valid(raise_exception=True)
        link, secret = links.issue(patient, self.user, **given.validated_data)
        return Response(NewLinkSerializer(link, context={"url": links.address(request, secret)}).data, 201)

    @extend_schema(request=None)
    def revoke(self, request: Request, pk: Any) -> Response:
        """Stop a link from working. The recordings that came by it are kept."""
        link = self.get_object()
        links.revoke(link, self.user)
        return Response(LinkSerializer(link).data)


urlpatterns = [
    path("patients/<uuid:pk>/links/", LinkViewSet.as_view({"get": "list", "post": "create"}), name="patient-links"),
    path("links/<uuid:pk>/revoke/", LinkViewSet.as_view({"post": "revoke"}), name="link-revoke"),
]
