"""Signing in, choosing a password, and setting up the first clinic."""

import time
from typing import Any

from axes.handlers.proxy import AxesProxyHandler
from axes.helpers import get_lockout_response
from axes.utils import reset as forget_failures
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import login, user_login_failed
from django.contrib.auth import views as django_views
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import PasswordResetForm
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.urls import reverse_lazy
from django.utils.decorators import method_decorator
from django.views.decorators.http import require_GET

from afweb.clinics import audit, forms, onboarding, rules, throttling
from afweb.clinics.models import Role, User
from afweb.clinics.sessions import ACTIVE_AT, PASSED_WITH
from afweb.clinics.views import form_page

BACKEND = "afweb.clinics.backends.ClinicBackend"
HALF_WAY = "awaiting_code"
CODE_WAIT_S = 300


@method_decorator(form_page, "dispatch")
class SignIn(django_views.LoginView):
    """The password. Someone with two-step sign-in is not signed in until their code is right too."""

    template_name = "clinics/sign_in.html"
    form_class = forms.SignInForm

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(needs_setup=not User.objects.exists(), **kwargs)

    def form_valid(self, form: Any) -> HttpResponse:
        user = form.get_user()
        if rules.two_step_device(user) is None:
            return super().form_valid(form)
        self.request.session.cycle_key()
        self.request.session[HALF_WAY] = {
            "user": str(user.pk),
            "password": user.get_session_auth_hash(),
            "until": time.time() + CODE_WAIT_S,
            "next": self.get_success_url(),
        }
        return redirect("clinics:code")


@login_not_required
@form_page
def code(request: HttpRequest) -> HttpResponse:
    """The second step. Wrong codes count towards the same lockout as wrong passwords."""
    half_way = request.session.get(HALF_WAY, {})
    user = User.objects.filter(pk=half_way.get("user"), is_active=True).first()
    device = rules.two_step_device(user) if user else None
    if (
        not user
        or not device
        or time.time() > half_way["until"]
        or half_way["password"] != user.get_session_auth_hash()
    ):
        return redirect("clinics:sign-in")
    credentials = {"username": user.username}
    if not AxesProxyHandler.is_allowed(request, credentials):
        return get_lockout_response(request, credentials=credentials)
    form = forms.CodeForm(request.POST or None)
    if form.is_valid():
        if device.verify_token(form.cleaned_data["code"]):
            del request.session[HALF_WAY]
            login(request, user, BACKEND)
            request.session[PASSED_WITH] = device.pk
            return redirect(half_way["next"])
        user_login_failed.send(__name__, credentials=credentials, request=request)
        form.add_error("code", "That code is wrong or already used. Wait for the next one, and try again.")
    return render(request, "clinics/code.html", {"form": form})


@login_not_required
@require_GET
def session(request: HttpRequest) -> HttpResponse:
    """How long until the idle time-out, for the page to clear itself from the screen."""
    active_at = request.session.get(ACTIVE_AT, 0) if request.user.is_authenticated else 0
    return JsonResponse({"remaining_s": max(0, active_at + settings.IDLE_TIME_OUT_S - int(time.time()))})


class _ResetEmailForm(PasswordResetForm):
    def send_mail(self, subject: str, body: str, context: dict[str, Any], *args: Any, **kwargs: Any) -> None:  # type: ignore[override]
        user = context["user"]
        if not throttling.wait_s("reset_emails", str(user.pk)):
            super().send_mail(subject, body, {"user": user, "link": rules.password_link(user)}, *args, **kwargs)


@method_decorator(form_page, "dispatch")
class ForgotPassword(django_views.PasswordResetView):
    """Emails a link, and answers alike whether or not the address has an account."""

    form_class = _ResetEmailForm
    template_name = "clinics/forgot_password.html"
    subject_template_name = "clinics/reset_subject.txt"
    email_template_name = "clinics/reset_email.txt"
    success_url = reverse_lazy("clinics:sign-in")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(sends_email=bool(settings.EMAIL_HOST), **kwargs)

    def form_valid(self, form: Any) -> HttpResponse:
        if not settings.EMAIL_HOST:
            return redirect(self.request.path)
        messages.info(self.request, "If that address has an account, a link is on its way to it.")
        return super().form_valid(form)


@method_decorator(form_page, "dispatch")
class ChoosePassword(django_views.PasswordResetConfirmView):
    """Where a new user's link, or a reset link, leads."""

    template_name = "clinics/choose_password.html"
    success_url = reverse_lazy("clinics:sign-in")

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form(form_class)
        form.fields["new_password1"].help_text = forms.PASSWORD_HELP
        form.fields["new_password2"].label, form.fields["new_password2"].help_text = "New password again", ""
        return form

    def form_valid(self, form: Any) -> HttpResponse:
        response = super().form_valid(form)
        if rules.two_step_device(form.user) is None:  # or access to a mailbox would buy endless guesses at the code
            forget_failures(username=form.user.username)
        audit.record(form.user, "changed", form.user, detail="password, by link")
        messages.success(self.request, f"Your password is set. Sign in as {form.user.username}.")
        return response


@login_not_required
@form_page
def setup(request: HttpRequest, key: str) -> HttpResponse:
    """The link that the server prints until there is an admin."""
    if not onboarding.setup_is_open(key):
        return render(request, "clinics/setup.html", status=404)
    form = forms.SetupForm(request.POST or None)
    if form.is_valid():
        given = form.cleaned_data
        details = {name: given[name] for name in ("time_zone", "name", "also_clinician")}
        with forms.refusals_on(form):
            user = onboarding.enrol(
                given["clinic"], given["username"], given["new_password"], role=Role.ADMIN, **details
            )
            login(request, user, BACKEND)
            messages.success(request, "Your clinic is ready. Upload a recording, or add your colleagues under Admin.")
            return redirect(settings.LOGIN_REDIRECT_URL)
    return render(request, "clinics/setup.html", {"form": form})
