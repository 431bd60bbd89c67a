"""Every refusal as JSON: `detail` is a sentence to show, and a bad field also has its own list of them."""

from collections.abc import Iterator
from typing import Any

from django.core import exceptions as django
from django.http import HttpRequest, JsonResponse, UnreadablePostError
from rest_framework import exceptions, serializers, views
from rest_framework.response import Response

from afweb.errors import as_refusal

UNREADABLE = (django.SuspiciousOperation, django.BadRequest, UnreadablePostError, RecursionError)


class ErrorSerializer(serializers.Serializer):
    """A request that was refused. With status 400, each bad field is a further key, with a list of messages."""

    detail = serializers.CharField()


def handle_exception(error: Exception, context: dict[str, Any]) -> Response | None:
    if refusal := as_refusal(error):
        views.set_rollback()
        return Response({"detail": str(refusal)}, refusal.status, headers=refusal.headers)
    if isinstance(error, django.ValidationError):
        error = exceptions.ValidationError(serializers.as_serializer_error(error))
    elif isinstance(error, UNREADABLE):
        error = exceptions.ParseError("The request is incomplete, too large or malformed. Nothing was kept.")
    response = views.exception_handler(error, context)
    if response is not None and isinstance(error, exceptions.ValidationError):
        fields = response.data if isinstance(response.data, dict) else {}
        response.data = {**fields, "detail": " ".join(_sentences(response.data))}
    return response


def _sentences(detail: Any, field: str = "") -> Iterator[str]:
    if isinstance(detail, dict):
        for name, inner in detail.items():
            yield from _sentences(inner, field if name in ("non_field_errors", "__all__", "detail") else str(name))
    elif isinstance(detail, list):
        for inner in detail:
            yield from _sentences(inner, field)
    else:
        yield f"{field}: {detail}" if field else str(detail)


def not_found(request: HttpRequest) -> JsonResponse:
    return JsonResponse(
        {"detail": "There is no such route. /api/v1/docs/ lists them; each ends in a slash."}, status=404
    )
