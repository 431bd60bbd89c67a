"""Managing a clinic's people, tokens and settings. The pages and the API both call these."""

from typing import Any

from axes.models import AccessAttempt
from axes.utils import reset as forget_failures
from django.conf import settings
from django.contrib.auth.password_validation import validate_password
from django.contrib.auth.tokens import default_token_generator
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.http import urlsafe_base64_encode
from django_otp.plugins.otp_totp.models import TOTPDevice

from afweb.clinics import audit, throttling
from afweb.clinics.guards import require_admin
from afweb.clinics.locks import clinic_lock
from afweb.clinics.models import Clinic, Role, Token, User

USER_FIELDS = ("name", "email", "role", "also_clinician", "is_active")
CLINIC_FIELDS = (
    "name",
    "time_zone",
    "notify_new_af",
    "patients_see_result",
    "tachycardia_bpm",
    "bradycardia_bpm",
    "pause_s",
    "frequent_ectopy_share",
    "keep_videos_days",
    "require_two_step",
)


def add_user(by: User | None, clinic: Clinic, username: str, password: str | None = None, **fields: Any) -> User:
    """Create an account. `by` is None at the server's own command line, and for the first admin."""
    if by is not None:
        _require_admin_of(by, clinic)
    user = User(clinic=clinic, username=User.normalize_username(username), **fields)
    user.set_password(password)
    with clinic_lock(clinic.pk):
        user.full_clean()
        if User.objects.filter(username__iexact=user.username).exists():
            raise ValidationError({"username": "That username is taken, in other capitals. Choose another."})
        user.save()
        audit.record(by, "created", user, detail=f"role: {user.role}", clinic=clinic)
    return user


def change_user(by: User, user: User, **fields: Any) -> User:
    """Change a user's details, role or standing. A clinic is never left without an admin."""
    _require_admin_of(by, user.clinic)
    with clinic_lock(user.clinic_id):
        user = _changed(by, User.objects.get(pk=user.pk), fields)
        if not user.clinic.users.filter(role=Role.ADMIN, is_active=True).exists():
            raise ValidationError("This is the clinic's only admin. Make someone else an admin first.")
    return user


def change_clinic(by: User, **fields: Any) -> Clinic:
    """Change the settings. New thresholds apply to later analyses; stored ones stay as they are."""
    require_admin(by)
    with clinic_lock(by.clinic_id):
        return _changed(by, Clinic.objects.get(pk=by.clinic_id), fields)


def _changed(by: User, row: Any, fields: dict[str, Any]) -> Any:
    changes = {name: value for name, value in fields.items() if getattr(row, name) != value}
    for name, value in changes.items():
        setattr(row, name, value)
    row.full_clean()
    if changes:
        row.save(update_fields=changes)
        audit.record(by, "changed", row, detail=", ".join(f"{name}: {value}" for name, value in changes.items()))
    return row


def _require_admin_of(by: User, clinic: Clinic) -> None:
    require_admin(by)
    if by.clinic_id != clinic.pk:
        raise PermissionDenied("That account belongs to another clinic.")


def check_own_password(user: User, password: str, field: str) -> None:
    """Ask again for the password, slowly enough that a screen left unlocked is no place to guess it."""
    if wait_s := throttling.wait_s("password_checks", str(user.pk)):
        raise ValidationError({field: f"Too many tries. Wait {wait_s} seconds."})
    if not user.check_password(password):
        raise ValidationError({field: "That is not your current password."})


def change_password(user: User, old_password: str, new_password: str) -> None:
    """Change one's own password, which ends one's other sessions."""
    check_own_password(user, old_password, "old_password")
    try:
        validate_password(new_password, user)
    except ValidationError as error:
        raise ValidationError({"new_password": error.messages}) from None
    user.set_password(new_password)
    with clinic_lock(user.clinic_id):
        user.save(update_fields=["password"])
        audit.record(user, "changed", user, detail="password")


def password_link(user: User) -> str:
    """Where this user can choose a password, once, within `PASSWORD_RESET_TIMEOUT`."""
    arguments = [urlsafe_base64_encode(str(user.pk).encode()), default_token_generator.make_token(user)]
    return settings.PUBLIC_URL + reverse("clinics:choose-password", args=arguments)


def reset_password(by: User | None, user: User) -> str:
    """End the user's password, sessions and earlier links, lift a lockout, and return a link for a new password."""
    if by is not None:
        _require_admin_of(by, user.clinic)
    if by == user:
        raise ValidationError("Change your own password on your account page.")
    user.set_unusable_password()
    with clinic_lock(user.clinic_id):
        user.save(update_fields=["password"])
        forget_failures(username=user.username)
        audit.record(by, "reset password", user, clinic=user.clinic)
    return password_link(user)


def with_standing(users: models.QuerySet[User]) -> models.QuerySet[User]:
    """Adds `two_step`, whether it is on, and `locked`, whether failed sign-ins have locked the account."""
    since = timezone.now() - settings.AXES_COOLOFF_TIME
    attempts = AccessAttempt.objects.filter(username=models.OuterRef("username"), attempt_time__gte=since)
    failures = attempts.values("username").annotate(failures=models.Sum("failures_since_start"))
    return users.annotate(
        two_step=models.Exists(TOTPDevice.objects.filter(user=models.OuterRef("pk"), confirmed=True)),
        locked=models.Exists(failures.filter(failures__gte=settings.AXES_FAILURE_LIMIT)),
    )


def unlock(by: User, user: User) -> None:
    """Lift a sign-in lockout before its time."""
    _require_admin_of(by, user.clinic)
    with clinic_lock(user.clinic_id):
        if forget_failures(username=user.username):
            audit.record(by, "unlocked", user)


def two_step_device(user: User) -> TOTPDevice | None:
    """The authenticator that this user must have to sign in, if any."""
    return TOTPDevice.objects.filter(user=user, confirmed=True).first()


def add_two_step(user: User, key: str, code: str) -> TOTPDevice:
    """Turn two-step sign-in on, once a code shows that the user's app holds `key`."""
    with clinic_lock(user.clinic_id):
        device = TOTPDevice.objects.create(user=user, name="app", key=key)
        if not device.verify_token(code):
            raise ValidationError({"code": "That code is wrong. Check the phone's clock, and try the next one."})
        audit.record(user, "changed", user, detail="two-step sign-in on")
    return device


def remove_two_step(by: User | None, user: User) -> None:
    """For a lost or a new phone. Users who turn it off for themselves give their password first."""
    if by is not None and by != user:
        _require_admin_of(by, user.clinic)
    with clinic_lock(user.clinic_id):
        removed, _ = TOTPDevice.objects.filter(user=user).delete()
        if removed:
            audit.record(by, "changed", user, detail="two-step sign-in off", clinic=user.clinic)


def reset_two_step(by: User, user: User) -> None:
    """An admin turns two-step sign-in off for someone else."""
    if by == user:
        raise ValidationError("Turn off your own two-step sign-in on your account page.")
    remove_two_step(by, user)


def token_holders(by: User) -> models.QuerySet[User]:
    """For whom `by` may make a token: an admin also for staff, so that nobody can sign off in another's name."""
    holders = models.Q(pk=by.pk) | models.Q(role=Role.STAFF) if by.is_admin else models.Q(pk=by.pk)
    return User.objects.visible_to(by).filter(holders, is_active=True)


def issue_token(by: User | None, user: User, name: str = "", read_only: bool = False) -> tuple[Token, str]:
    """A new token, and its key, which cannot be shown again."""
    if by is not None and not token_holders(by).filter(pk=user.pk).exists():
        raise PermissionDenied("You can make a token for yourself, or, as an admin, for an active staff account.")
    access = "read-only" if read_only else "read-write"
    # Whoever holds a staff-only token must not be able to trade it for a full one.
    staff_only = by is not None and (by != user or bool(by.token and by.token.staff_only))
    with clinic_lock(user.clinic_id):
        token, key = Token.issue(user, name, read_only, staff_only)
        audit.record(by, "created", token, detail=f"{access}, for {user.username}", clinic=user.clinic)
    return token, key


def revoke_token(by: User, token: Token) -> None:
    """Stop a token at once. Its row stays, so that the audit trail can name it."""
    with clinic_lock(by.clinic_id):
        if Token.objects.visible_to(by).filter(pk=token.pk, revoked_at=None).update(revoked_at=timezone.now()):
            audit.record(by, "revoked", token)
