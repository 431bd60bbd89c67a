"""What follows from signing in, signing out and failing to."""

import time
from typing import Any

from django.contrib.auth.signals import user_logged_in, user_logged_out, user_login_failed
from django.dispatch import receiver
from django.http import HttpRequest

from afweb.clinics import audit, throttling
from afweb.clinics.models import User
from afweb.clinics.sessions import ACTIVE_AT


@receiver(user_logged_in)
def signed_in(request: HttpRequest, user: User, **_: Any) -> None:
    request.session[ACTIVE_AT] = int(time.time())
    audit.record(user, "signed in", detail=_from(request))
    # Often enough to keep these two tables small, with no scheduler needed.
    request.session.clear_expired()
    throttling.forget_past_usage()


@receiver(user_logged_out)
def signed_out(user: User | None, **_: Any) -> None:
    if user is not None:
        audit.record(user, "signed out")


@receiver(user_login_failed)
def failed_to_sign_in(credentials: dict[str, Any], request: HttpRequest | None = None, **_: Any) -> None:
    user = User.objects.filter(username=credentials.get("username")).first()
    if user is not None:
        audit.record(None, "failed sign-in", user, detail=_from(request), clinic=user.clinic)


def _from(request: HttpRequest | None) -> str:
    address = throttling.client_address(request) if request else ""
    return f"from {address}" if address else ""
