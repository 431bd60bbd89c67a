"""Who is calling the API, what they may do, and how often.

REST framework imports this module while its views load, so it must not import them.
"""

from contextlib import suppress
from datetime import timedelta
from typing import TYPE_CHECKING, Any

from django.db import OperationalError
from django.db.models import QuerySet
from django.utils import timezone
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework import authentication, exceptions, permissions, serializers, throttling
from rest_framework.request import Request

from afweb.clinics.guards import ADMINS_ONLY, CLINICIANS_ONLY, user_of
from afweb.clinics.models import Token, User
from afweb.clinics.throttling import client_address, wait_s

if TYPE_CHECKING:
    from rest_framework.views import APIView

LAST_USED_STEP = timedelta(minutes=1)


class TokenAuthentication(authentication.TokenAuthentication):
    """`Authorization: Token KEY`, looked up by the key's hash."""

    def authenticate_credentials(self, key: str) -> tuple[User, Token]:
        live = Token.objects.filter(digest=Token.digest_of(key), revoked_at=None, user__is_active=True)
        token = live.select_related("user__clinic").first()
        if token is None:
            raise exceptions.AuthenticationFailed("This token is unknown or revoked. Make one on your account page.")
        now = timezone.now()
        if token.last_used_at is None or token.last_used_at < now - LAST_USED_STEP:
            with suppress(OperationalError):  # a full disk should not stop people reading
                Token.objects.filter(pk=token.pk).update(last_used_at=now)
        timezone.activate(token.user.clinic.zone)
        return token.acting_user(), token


class TokenScheme(OpenApiAuthenticationExtension):
    """Describes the header in the OpenAPI schema."""

    target_class = TokenAuthentication
    name = "tokenAuth"
    priority = 1

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "apiKey", "in": "header", "name": "Authorization", "description": "`Token KEY`"}


class IsMember(permissions.BasePermission):
    """Any user of a clinic. A read-only token may use safe methods, and the view's `read_only_actions`."""

    def has_permission(self, request: Request, view: "APIView") -> bool:
        if not request.user.is_authenticated:
            return False
        reads = request.method in permissions.SAFE_METHODS
        reads = reads or getattr(view, "action", None) in getattr(view, "read_only_actions", ())
        if isinstance(request.auth, Token) and request.auth.read_only and not reads:
            raise exceptions.PermissionDenied("This token is read-only. Use a read-write token to make changes.")
        return True


class IsClinician(IsMember):
    message = CLINICIANS_ONLY

    def has_permission(self, request: Request, view: "APIView") -> bool:
        return super().has_permission(request, view) and user_of(request).is_clinician


class IsAdmin(IsMember):
    message = ADMINS_ONLY

    def has_permission(self, request: Request, view: "APIView") -> bool:
        return super().has_permission(request, view) and user_of(request).is_admin


class RequestThrottle(throttling.BaseThrottle):
    """Counts by token, or by user where a page calls the API, or else by address."""

    scope = "requests"

    def allow_request(self, request: Request, view: "APIView") -> bool:
        if isinstance(request.auth, Token):
            self.wait_s = wait_s(self.scope, str(request.auth.pk))
        elif request.user.is_authenticated:
            self.wait_s = wait_s(self.scope, str(request.user.pk))
        else:
            self.wait_s = wait_s("anonymous", client_address(request))
        return not self.wait_s

    def wait(self) -> int:
        return self.wait_s


class UploadThrottle(RequestThrottle):
    scope = "uploads"

    def allow_request(self, request: Request, view: "APIView") -> bool:
        return request.method != "POST" or super().allow_request(request, view)


class ScopedRelatedField(serializers.PrimaryKeyRelatedField):
    """An id in a request's body. Another clinic's is not found, exactly like one that does not exist."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**{"pk_field": serializers.UUIDField(), **kwargs})

    def get_queryset(self) -> QuerySet:
        rows: Any = super().get_queryset()
        return rows.visible_to(getattr(self.context.get("request"), "user", None))

    def fail(self, key: str, **kwargs: Any) -> Any:
        if key == "does_not_exist":
            raise exceptions.NotFound(f"Your clinic has no {self.get_queryset().model._meta.verbose_name} of that id.")
        return super().fail(key, **kwargs)
