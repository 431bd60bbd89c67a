"""The camera page, and its three calls: the plan, sending a recording, and how that went.

Each has two doors. A patient comes with a link's secret in a header, and staff with their session.
"""

from collections.abc import Callable
from functools import partial, wraps
from typing import Any
from uuid import UUID

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_POST, require_safe

from afweb.capture import limits, links
from afweb.capture.forms import SendForm
from afweb.capture.models import DEFAULT_DURATION_S, MINUTES, Link, LinkState
from afweb.capture.outcome import outcome_of
from afweb.capture.signals import diary_wanted
from afweb.clinics import throttling
from afweb.clinics.guards import SignedInRequest
from afweb.patients.models import Patient
from afweb.recordings import rules
from afweb.recordings.models import Recording, Via

# What the clinician reads, and what the patient is asked.
SYMPTOMS = [
    ("Palpitations", _("Racing or fluttering heart")),
    ("Dizziness", _("Dizzy or faint")),
    ("Breathlessness", _("Short of breath")),
    ("Chest discomfort", _("Chest discomfort")),
    ("Fatigue", _("Unusually tired")),
]


def _page(request: HttpRequest, for_staff: bool) -> HttpResponse:
    context = {"for_staff": for_staff, "lengths": MINUTES, "symptoms": SYMPTOMS, "limits": limits.FOR_SCRIPTS}
    return render(request, "capture/camera.html", context)


def _plan(key: UUID, duration_s: int, **more: Any) -> JsonResponse:
    """`key` names the place where the phone keeps an unsent recording. `now_ms` corrects the phone's clock."""
    server = {"max_bytes": settings.MAX_UPLOAD_BYTES, "now_ms": round(1000 * timezone.now().timestamp())}
    return JsonResponse({"key": key, "duration_s": duration_s, **server, **more})


def _throttled(scope: str, who: UUID) -> HttpResponse | None:
    wait_s = throttling.wait_s(scope, str(who))
    return JsonResponse({"refusal": "busy"}, status=429, headers={"Retry-After": str(wait_s)}) if wait_s else None


def _receive(
    request: HttpRequest, store: Callable[..., tuple[Recording, bool]], tell: Callable[[Recording], dict[str, Any]]
) -> JsonResponse:
    form = SendForm(request.POST, request.FILES)
    if not form.is_valid():
        return JsonResponse({"refusal": "unusable", "errors": form.errors}, status=400)
    sent = form.cleaned_data
    recording, new = store(sent["file"], recorded_at=form.recorded_at, symptoms=sent["symptoms"])
    return JsonResponse(tell(recording), status=202 if new else 200)


def by_link(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    """Give the view the caller's link. The body is not read before that, and no cookie is trusted, so no CSRF."""

    @login_not_required
    @csrf_exempt
    @wraps(view)
    def checked(request: HttpRequest, **kwargs: Any) -> HttpResponse:
        try:
            link = links.find(request.headers.get("X-Link", ""))
            return _throttled("link_requests", link.pk) or view(request, link, **kwargs)
        except links.LinkRefused as refusal:
            return JsonResponse(
                {"refusal": refusal.reason, "key": refusal.link and refusal.link.pk}, status=refusal.status
            )

    return checked


@login_not_required
@require_safe
def camera(request: HttpRequest) -> HttpResponse:
    return _page(request, for_staff=False)


@login_not_required
@require_safe
def check(request: HttpRequest) -> HttpResponse:
    """Open to anyone, so that staff need not sign in on a patient's phone. It sends and stores nothing."""
    qr_code = links.qr_code(links.public_address(request, request.path))
    return render(request, "capture/check.html", {"limits": limits.FOR_SCRIPTS, "qr_code": qr_code})


@by_link
@require_safe
def plan(request: HttpRequest, link: Link) -> HttpResponse:
    # Not a refusal yet: the phone may hold a recording that did arrive, and whose answer was lost.
    try:
        links.require_room(link)
        full = None
    except links.LinkRefused as refusal:
        full = refusal.reason
    answers = diary_wanted.send(Link, link=link, url=links.address(request, request.headers["X-Link"]))
    return _plan(
        link.pk,
        link.duration_s,
        repeated=link.repeated,
        full=full,
        takes_ecg=True,
        ecg_asked=links.ecg_is_awaited(link),
        ecg_only=link.state == LinkState.USED,
        diary="".join(screens for _, screens in answers if screens),
    )


@by_link
@require_POST
def send(request: HttpRequest, link: Link) -> HttpResponse:
    return _throttled("link_uploads", link.pk) or _receive(request, partial(links.submit, link), outcome_of)


@by_link
@require_safe
def outcome(request: HttpRequest, link: Link, recording_id: UUID) -> HttpResponse:
    return JsonResponse(outcome_of(get_object_or_404(Recording, submissions__link=link, pk=recording_id)))


def _patient(request: SignedInRequest, pk: UUID) -> Patient:
    return get_object_or_404(Patient.objects.visible_to(request.user), pk=pk)


def _outcome_for_staff(recording: Recording) -> dict[str, Any]:
    """No more than a patient is told, since the patient may be holding the phone."""
    return {**outcome_of(recording), "page": recording.get_absolute_url()}


@require_safe
def staff_camera(request: SignedInRequest, pk: UUID) -> HttpResponse:
    _patient(request, pk)
    return _page(request, for_staff=True)


@require_safe
def staff_plan(request: SignedInRequest, pk: UUID) -> HttpResponse:
    lengths_s = {str(minutes): 60 * minutes for minutes in MINUTES}
    return _plan(_patient(request, pk).pk, lengths_s.get(request.GET.get("minutes", ""), DEFAULT_DURATION_S))


@require_POST
def staff_send(request: SignedInRequest, pk: UUID) -> HttpResponse:
    store = partial(rules.upload, _patient(request, pk), user=request.user, via=Via.CAMERA)
    return _throttled("uploads", request.user.pk) or _receive(request, store, _outcome_for_staff)


@require_safe
def staff_outcome(request: SignedInRequest, pk: UUID, recording_id: UUID) -> HttpResponse:
    return JsonResponse(_outcome_for_staff(get_object_or_404(_patient(request, pk).recordings, pk=recording_id)))
