"""Every successful request goes on the audit trail as a view, unless it has made an entry of its own.

A route is recorded from the day that it is added. One that shows nothing of any patient is listed here as impersonal.
"""

import re
from contextlib import suppress
from typing import Any

from django.apps import apps
from django.conf import settings
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse

from afweb.clinics import audit
from afweb.errors import as_refusal
from afweb.operations.middleware import Handler, answer_refusal

IMPERSONAL = (
    *("sign-in/", "session/", "password/", "setup/", "account/", "tokens/", "admin/"),
    *("me/", "clinic/", "clinicians/", "users/", "schema/", "docs/", "plotly", "guide/"),
    *("upload/", "record/", "patients/add/"),
    *(path.lstrip("/") for path in settings.PROBE_PATHS),
)
# The word before an id in a route: the model that the entry names, and the lookup from that model to the id.
SUBJECTS = {
    "patients": ("patients.Patient", "pk"),
    "recordings": ("recordings.Recording", "pk"),
    "episodes": ("recordings.Recording", "findings"),
    "links": ("capture.Link", "pk"),
    "monitoring": ("monitoring.Period", "pk"),
}
LIST_FILTERS = {"recording": "recordings", "patient": "patients"}
ID_IN_ROUTE = re.compile(r"([\w-]+)/<uuid:(\w+)>")


def record_views(get_response: Handler) -> Handler:
    """What cannot be put on the trail is not shown."""

    def middleware(request: HttpRequest) -> HttpResponse:
        audit.request_is_recorded.set(False)
        response = get_response(request)
        if 200 <= response.status_code < 300 and not audit.request_is_recorded.get():
            try:
                _record(request)
            except Exception as error:
                if refusal := as_refusal(error):
                    return answer_refusal(request, refusal)
                raise
        return response

    return middleware


def _record(request: HttpRequest) -> None:
    if (match := request.resolver_match) is None:
        return
    route = match.route.removeprefix("api/v1/")
    ids = [(word, match.kwargs[name]) for word, name in ID_IN_ROUTE.findall(route) if word in SUBJECTS]
    if not ids and route.startswith(IMPERSONAL):
        return
    user: Any = request.user if request.user.is_authenticated else None
    if ids and (subject := _rows(*ids[-1]).first()):
        clinic = subject.clinic if hasattr(subject, "clinic") else subject.patient.clinic
        if user and user.clinic_id == clinic.pk:
            audit.record(user, "viewed", subject)
        else:
            audit.record(None, "viewed", subject, "by the patient's link", clinic=clinic)
    elif user:
        audit.record(user, "viewed", _filtered_for(request), f"list of {route.partition('/')[0]}")


def _rows(word: str, pk: Any) -> Any:
    model, lookup = SUBJECTS[word]
    return apps.get_model(model).objects.filter(**{lookup: pk})


def _filtered_for(request: HttpRequest) -> Any:
    """The recording or patient to which a list was narrowed, if any."""
    for parameter, word in LIST_FILTERS.items():
        with suppress(ValidationError):
            if (pk := request.GET.get(parameter)) and (subject := _rows(word, pk).visible_to(request.user).first()):
                return subject
    return None
