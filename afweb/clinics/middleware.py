"""What holds for every request, so that no view can forget it."""

import time
from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.contrib.auth import logout
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.cache import add_never_cache_headers
from django.utils.deprecation import MiddlewareMixin

from afweb.clinics import rules, throttling
from afweb.clinics.sessions import ACTIVE_AT, PASSED_WITH

Handler = Callable[[HttpRequest], HttpResponse]

ACTIVITY_STEP_S = 20  # the session is written at most this often
BEFORE_TWO_STEP = ("clinics:two-step", "clinics:sign-out")
OPEN_FORM_BYTES = 2**16
PERMISSIONS_POLICY = "camera=(self), microphone=(), geolocation=(), payment=(), usb=()"


def private_responses(get_response: Handler) -> Handler:
    """Keep responses out of caches and search engines, unless their view has marked them public."""

    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        if "public" not in response.get("Cache-Control", ""):
            add_never_cache_headers(response)
        response.headers.setdefault("Permissions-Policy", PERMISSIONS_POLICY)
        response.headers.setdefault("X-Robots-Tag", "noindex, nofollow")
        return response

    return middleware


def idle_time_out(get_response: Handler) -> Handler:
    """Sign out whoever has done nothing for a while. A page's own polling does not count as doing something."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if request.user.is_authenticated:
            now = int(time.time())
            active_at = request.session.get(ACTIVE_AT, now)
            if now - active_at > settings.IDLE_TIME_OUT_S:
                logout(request)
            elif now - active_at >= ACTIVITY_STEP_S and "X-Background" not in request.headers:
                request.session[ACTIVE_AT] = now
        return get_response(request)

    return middleware


def clinic_time_zone(get_response: Handler) -> Handler:
    """Show and read times in the clinic's zone. Token authentication activates it later, and it is undone here too."""

    def middleware(request: HttpRequest) -> HttpResponse:
        with timezone.override(request.user.clinic.zone if request.user.is_authenticated else None):
            return get_response(request)

    return middleware


class PageThrottle(MiddlewareMixin):
    """Throttle pages by user, or by address for visitors. The API counts for itself, by token."""

    def process_view(self, request: HttpRequest, view: Any, args: Any, kwargs: Any) -> HttpResponse | None:
        if hasattr(getattr(view, "cls", None), "throttle_classes") or request.path in settings.PROBE_PATHS:
            return None
        if request.user.is_authenticated:
            wait_s = throttling.wait_s("requests", str(request.user.pk))
        else:
            wait_s = throttling.wait_s("anonymous", throttling.client_address(request))
        if not wait_s:
            return None
        message = f"Too many requests. Try again in {wait_s} seconds."
        return HttpResponse(message, "text/plain", status=429, headers={"Retry-After": str(wait_s)})


class RequiredTwoStep(MiddlewareMixin):
    """Where the clinic requires two-step sign-in, a session in which no code was given can only set it up."""

    def process_view(self, request: HttpRequest, view: Any, args: Any, kwargs: Any) -> HttpResponse | None:
        user, is_api = request.user, request.path.startswith("/api/")
        is_open_page = not is_api and not getattr(view, "login_required", True)
        if is_open_page or not user.is_authenticated or not user.clinic.require_two_step:
            return None
        if device := rules.two_step_device(user):
            if request.session.get(PASSED_WITH) == device.pk:
                return None
            logout(request)  # this session began with the password alone
            return None if is_api else redirect_to_login(request.get_full_path())
        if is_api:
            return JsonResponse({"detail": "Your clinic requires two-step sign-in. Turn it on first."}, status=403)
        if request.resolver_match and request.resolver_match.view_name in BEFORE_TWO_STEP:
            return None
        return redirect("clinics:two-step")


class SmallOpenForms(MiddlewareMixin):
    """The CSRF check reads a whole body, files and all. On a page open to anyone, that must not fill the disk."""

    def process_view(self, request: HttpRequest, view: Any, args: Any, kwargs: Any) -> HttpResponse | None:
        is_open_form = not getattr(view, "login_required", True) and not getattr(view, "csrf_exempt", False)
        length = str(request.META.get("CONTENT_LENGTH", ""))
        if is_open_form and length.isdecimal() and int(length) > OPEN_FORM_BYTES:
            return HttpResponse("This form takes no file.", "text/plain", status=413)
        return None
