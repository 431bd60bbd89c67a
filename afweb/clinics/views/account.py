"""What everyone can do for themselves: password, two-step sign-in and API tokens."""

from base64 import b32encode
from textwrap import wrap
from uuid import UUID

import segno
from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST
from django_otp.plugins.otp_totp.models import TOTPDevice, default_key

from afweb.clinics import forms, rules
from afweb.clinics.guards import SignedInRequest
from afweb.clinics.models import Token
from afweb.clinics.sessions import OFFERED_KEY, PASSED_WITH
from afweb.clinics.views import form_page


@form_page
def account(request: SignedInRequest) -> HttpResponse:
    form = forms.ChangePasswordForm(request.POST or None)
    if form.is_valid():
        with forms.refusals_on(form):
            rules.change_password(request.user, form.cleaned_data["old_password"], form.cleaned_data["new_password"])
            update_session_auth_hash(request, request.user)
            messages.success(request, "Your password is changed, and you are signed out everywhere else.")
            return redirect("clinics:account")
    return render(request, "clinics/account.html", {"form": form, "two_step": rules.two_step_device(request.user)})


@form_page
def two_step(request: SignedInRequest) -> HttpResponse:
    """Turn two-step sign-in on or off. Either takes the password, so a borrowed screen can do neither."""
    return _turn_off(request) if rules.two_step_device(request.user) else _turn_on(request)


def _turn_on(request: SignedInRequest) -> HttpResponse:
    # The key lasts as long as the session, so a reload shows the code already scanned and nobody else sees it later.
    key = request.session.setdefault(OFFERED_KEY, default_key())
    form = forms.TwoStepForm(request.POST or None)
    if form.is_valid():
        with forms.refusals_on(form):
            rules.check_own_password(request.user, form.cleaned_data["password"], "password")
            request.session[PASSED_WITH] = rules.add_two_step(request.user, key, form.cleaned_data["code"]).pk
            del request.session[OFFERED_KEY]
            messages.success(request, "Two-step sign-in is on.")
            return redirect("clinics:account")
    device = TOTPDevice(user=request.user, key=key)
    context = {
        "form": form,
        "qr_code": segno.make(device.config_url).svg_data_uri(scale=4, light="white"),
        "key": " ".join(wrap(b32encode(device.bin_key).decode(), 4)),
    }
    return render(request, "clinics/two_step.html", context)


def _turn_off(request: SignedInRequest) -> HttpResponse:
    form = forms.CurrentPasswordForm(request.POST or None)
    if form.is_valid():
        with forms.refusals_on(form):
            rules.check_own_password(request.user, form.cleaned_data["password"], "password")
            rules.remove_two_step(request.user, request.user)
            messages.success(request, "Two-step sign-in is off.")
            return redirect("clinics:account")
    return render(request, "clinics/two_step.html", {"form": form})


@form_page
def tokens(request: SignedInRequest) -> HttpResponse:
    """One's own tokens, or for an admin the clinic's. A new key is in this one response and nowhere else."""
    form, key = forms.TokenForm(request.POST or None, request.user), None
    if form.is_valid():
        _, key = rules.issue_token(request.user, **form.cleaned_data)
        form = forms.TokenForm(None, request.user)
    listed = Token.objects.visible_to(request.user).select_related("user")
    return render(request, "clinics/tokens.html", {"form": form, "key": key, "tokens": listed})


@require_POST
def revoke_token(request: SignedInRequest, pk: UUID) -> HttpResponse:
    token = get_object_or_404(Token.objects.visible_to(request.user), pk=pk)
    rules.revoke_token(request.user, token)
    messages.success(request, f"The token “{token}” is revoked.")
    return redirect("clinics:tokens")
