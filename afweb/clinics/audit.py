"""Writing the audit trail. Rules record what they change, and `operations.viewing` records what is only seen."""

from contextvars import ContextVar
from datetime import timedelta

from django.db import models
from django.utils import timezone

from afweb.clinics.models import AuditEvent, Clinic, User

# One look at a recording is many requests (the page, then each chart window); the trail shows it once.
ONE_VIEW = timedelta(minutes=5)
DETAIL_CHARACTERS = 300

request_is_recorded: ContextVar[bool] = ContextVar("request_is_recorded", default=False)


def record(
    user: User | None,
    action: str,
    target: models.Model | None = None,
    detail: str = "",
    clinic: Clinic | None = None,
) -> None:
    """Note that `user` did `action` to `target`. Keep patient details out of `detail`.

    Where nobody is signed in, as with a patient's link, give the `clinic` instead.
    """
    if clinic is not None:
        clinic_id = clinic.pk
    elif user is not None:
        clinic_id = user.clinic_id
    else:
        raise ValueError("An audit event needs a user or a clinic.")
    target_type = target._meta.model_name if target else ""
    event = {
        "clinic_id": clinic_id,
        "user": user,
        "token_prefix": user.token.prefix if user and user.token else "",
        "action": action,
        "target_type": target_type,
        "target_id": str(target.pk) if target else "",
        "patient_id": getattr(target, "pk" if target_type == "patient" else "patient_id", None),
        "detail": detail[:DETAIL_CHARACTERS],
    }
    request_is_recorded.set(True)
    if action == "viewed" and AuditEvent.objects.filter(at__gte=timezone.now() - ONE_VIEW, **event).exists():
        return
    AuditEvent.objects.create(**event)
