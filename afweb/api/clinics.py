"""The clinic's settings, users, tokens and audit trail."""

from typing import Any

from django.db.models import QuerySet
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from afweb.api.auth import IsAdmin, IsMember, ScopedRelatedField
from afweb.api.base import ClinicViewSet, Router
from afweb.clinics import rules
from afweb.clinics.models import AuditEvent, Clinic, Token, User
from afweb.clinics.trail import AuditFilter


def _given(serializer: type[serializers.Serializer], request: Request, **options: Any) -> dict[str, Any]:
    given = serializer(data=request.data, context={"request": request}, **options)
    given.is_valid(raise_exception=True)
    return given.validated_data


class ClinicSerializer(serializers.ModelSerializer):
    time_zone = serializers.CharField(max_length=64, required=False, help_text="An IANA name, such as Europe/Oslo.")

    class Meta:
        model = Clinic
        fields = ("id", *rules.CLINIC_FIELDS, "simulated")
        read_only_fields = ("simulated",)


class ClinicSettingsViewSet(ClinicViewSet):
    serializer_class = ClinicSerializer

    def get_permissions(self) -> list[IsMember]:
        return [IsAdmin() if self.request.method == "PATCH" else IsMember()]

    def retrieve(self, request: Request) -> Response:
        """Your clinic's settings."""
        return Response(ClinicSerializer(self.user.clinic).data)

    def partial_update(self, request: Request) -> Response:
        """Admins: change the settings. New thresholds apply to later analyses."""
        given = _given(ClinicSerializer, request, instance=self.user.clinic, partial=True)
        return Response(ClinicSerializer(rules.change_clinic(self.user, **given)).data)


class UserSerializer(serializers.ModelSerializer):
    two_step = serializers.BooleanField(read_only=True, help_text="Whether signing in also takes a code.")
    locked = serializers.BooleanField(read_only=True, help_text="Whether failed sign-ins have locked the account.")

    class Meta:
        model = User
        fields: tuple[str, ...] = ("id", "username", *rules.USER_FIELDS, "two_step", "locked", "last_login")
        read_only_fields: tuple[str, ...] = ("username", "last_login")


class NewUserSerializer(UserSerializer):
    password_link = serializers.SerializerMethodField(help_text="Where they choose a password, once, within a day.")

    class Meta(UserSerializer.Meta):
        fields = (*UserSerializer.Meta.fields, "password_link")
        read_only_fields = ("last_login",)

    def get_password_link(self, user: User) -> str:
        return rules.password_link(user)


class PasswordLinkSerializer(serializers.Serializer):
    password_link = serializers.CharField(help_text="Where they choose a password, once, within a day.")


class UserViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, ClinicViewSet):
    """Admins: the clinic's users."""

    queryset = User.objects.all()
    serializer_class = UserSerializer
    permission_classes = [IsAdmin]
    page_order = ("username",)

    def get_queryset(self) -> QuerySet:
        return rules.with_standing(super().get_queryset())

    def _now(self, user: User) -> User:
        return rules.with_standing(User.objects.all()).get(pk=user.pk)

    @extend_schema(request=NewUserSerializer, responses={201: NewUserSerializer})
    def create(self, request: Request) -> Response:
        """Admins: add a user, and pass `password_link` on to them."""
        user = rules.add_user(self.user, self.user.clinic, **_given(NewUserSerializer, request))
        return Response(NewUserSerializer(self._now(user)).data, 201)

    def partial_update(self, request: Request, pk: Any) -> Response:
        """Admins: change a user's details or role, or deactivate them. The last admin cannot step down."""
        user = rules.change_user(self.user, self.get_object(), **_given(UserSerializer, request, partial=True))
        return Response(UserSerializer(self._now(user)).data)

    @extend_schema(request=None, responses=PasswordLinkSerializer)
    @action(["POST"], detail=True, url_path="reset-password")
    def reset_password(self, request: Request, pk: Any) -> Response:
        """Admins: end someone else's password and sessions, and get a link where they choose a new one."""
        return Response({"password_link": rules.reset_password(self.user, self.get_object())})

    @extend_schema(request=None)
    @action(["POST"], detail=True, url_path="reset-two-step")
    def reset_two_step(self, request: Request, pk: Any) -> Response:
        """Admins: turn two-step sign-in off for someone who has lost their phone."""
        rules.reset_two_step(self.user, self.get_object())
        return self.retrieve(request)

    @extend_schema(request=None)
    @action(["POST"], detail=True)
    def unlock(self, request: Request, pk: Any) -> Response:
        """Admins: lift a sign-in lockout."""
        rules.unlock(self.user, self.get_object())
        return self.retrieve(request)


class MeViewSet(ClinicViewSet):
    serializer_class = UserSerializer

    def retrieve(self, request: Request) -> Response:
        """The user as whom this request acts."""
        user = rules.with_standing(User.objects.all()).get(pk=self.user.pk)
        user.role, user.also_clinician = self.user.role, self.user.also_clinician  # a token may have less
        return Response(UserSerializer(user).data)


class TokenSerializer(serializers.ModelSerializer):
    user = ScopedRelatedField(
        queryset=User.objects.all(), required=False, help_text="Yourself, unless you are an admin and name staff."
    )

    class Meta:
        model = Token
        fields: tuple[str, ...] = (
            *("id", "name", "user", "read_only", "staff_only", "prefix"),
            *("created_at", "last_used_at", "revoked_at"),
        )
        read_only_fields = ("staff_only",)


class NewTokenSerializer(TokenSerializer):
    key = serializers.SerializerMethodField(help_text="Given only once.")

    class Meta(TokenSerializer.Meta):
        fields = (*TokenSerializer.Meta.fields, "key")

    def get_key(self, token: Token) -> str:
        return self.context["key"]


class TokenViewSet(mixins.ListModelMixin, ClinicViewSet):
    """Your own API tokens or, for an admin, the clinic's."""

    queryset = Token.objects.all()
    serializer_class = TokenSerializer

    @extend_schema(responses={201: NewTokenSerializer})
    def create(self, request: Request) -> Response:
        """Make a token."""
        token, key = rules.issue_token(self.user, **{"user": self.user, **_given(TokenSerializer, request)})
        return Response(NewTokenSerializer(token, context={"key": key}).data, 201)

    @extend_schema(request=None)
    @action(["POST"], detail=True)
    def revoke(self, request: Request, pk: Any) -> Response:
        """Stop a token at once."""
        rules.revoke_token(self.user, self.get_object())
        return Response(TokenSerializer(self.get_object()).data)


class AuditEventSerializer(serializers.ModelSerializer):
    username = serializers.CharField(source="user.username", read_only=True, allow_null=True)
    patient = serializers.UUIDField(source="patient_id", read_only=True, allow_null=True)

    class Meta:
        model = AuditEvent
        fields = (
            *("id", "at", "user", "username", "token_prefix"),
            *("action", "target_type", "target_id", "patient", "detail"),
        )


class AuditViewSet(mixins.ListModelMixin, ClinicViewSet):
    """Admins: who viewed, exported or changed what, newest first."""

    queryset = AuditEvent.objects.select_related("user")
    serializer_class = AuditEventSerializer
    permission_classes = [IsAdmin]
    filterset_class = AuditFilter
    page_order = ("-at", "-id")


router = Router()
router.register("users", UserViewSet, "user")
router.register("tokens", TokenViewSet, "token")
router.register("audit", AuditViewSet, "audit")
urlpatterns = [
    path("clinic/", ClinicSettingsViewSet.as_view({"get": "retrieve", "patch": "partial_update"}), name="clinic"),
    path("me/", MeViewSet.as_view({"get": "retrieve"}), name="me"),
    *router.urls,
]
