"""The clinic's list of periods, a period's page, and what is done from it."""

from uuid import UUID

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_GET, require_POST, require_safe

from afweb.capture.views.staff import handout
from afweb.clinics.guards import SignedInRequest, clinician_required
from afweb.errors import Conflict
from afweb.exports.downloads import Format
from afweb.monitoring import downloads, grid, listing, reports, rules, schedule, signing, strips, words
from afweb.monitoring.forms import ReopenForm, SignOffForm, StartForm
from afweb.monitoring.models import Period, PeriodState
from afweb.monitoring.spot_checks import Standing
from afweb.monitoring.summary import PeriodSummary
from afweb.patients.views import form_view, patient_for, posted

PAGE_SIZE = 25


def _period(request: SignedInRequest, pk: UUID) -> Period:
    return get_object_or_404(Period.objects.visible_to(request.user).select_related("patient__clinic"), pk=pk)


@require_safe
def period_list(request: SignedInRequest) -> HttpResponse:
    periods = Period.objects.visible_to(request.user).select_related("patient")
    running = listing.rows(periods.running().order_by("ends_at"))
    signed = Paginator(periods.exclude(signed_version=None), PAGE_SIZE).get_page(request.GET.get("page"))
    sections = {
        "To review": listing.rows(periods.ended().order_by("ends_at")),
        "Stopped recording": [row for row in running if row.adherence.stopped],
        "Running": [row for row in running if not row.adherence.stopped],
        "Signed off": listing.rows(signed),
    }
    shown = [(title, rows) for title, rows in sections.items() if rows]
    return render(request, "monitoring/list.html", {"sections": shown, "signed": signed})


@form_view
def start(request: SignedInRequest, pk: UUID) -> HttpResponse:
    patient, form = patient_for(request, pk), StartForm(posted(request))
    if form.is_valid():
        try:
            period, secret = rules.start(patient, request.user, **form.cleaned_data)
        except Conflict as refusal:
            form.add_error(None, str(refusal))
        else:
            return _handout(request, period, secret)
    return render(request, "monitoring/start.html", {"patient": patient, "form": form})


def _handout(request: SignedInRequest, period: Period, secret: str) -> HttpResponse:
    context = {"period": period, "times": schedule.times_of_day(period.per_day)}
    return render(request, "monitoring/link.html", handout(request, period.link, secret) | context)


@require_safe
def period_page(request: SignedInRequest, pk: UUID) -> HttpResponse:
    return _page(request, _period(request, pk))


def _page(request: SignedInRequest, period: Period, status: int = 200) -> HttpResponse:
    report = reports.report_of(period)
    summary = report.summary
    context = {
        "period": period,
        "patient": period.patient,
        "summary": summary,
        "report": report,
        "out_of_date": reports.is_out_of_date(period),
        "figures": words.figures(summary),
        "times": schedule.times_of_day(period.per_day),
        "days": grid.days(summary).items(),
        "on_worklist": summary.standing(Standing.WORKLIST),
        "regular": _strips(period, summary, Standing.WITH_PERIOD),
        "unreadable": _strips(period, summary, Standing.UNREADABLE),
        "obstacle": signing.obstacle(period, summary),
        "conclusions": signing.conclusions(summary),
        "versions": period.versions.select_related("reopening__user"),
        "typed": request.POST,
    }
    with timezone.override(period.zone):
        return render(request, "monitoring/period.html", context, status=status)


def _strips(period: Period, summary: PeriodSummary, standing: Standing) -> list[strips.SmallStrip]:
    """None are drawn until the period has ended, when they are reviewed."""
    if period.state != PeriodState.ENDED:
        return []
    recordings = period.recordings.select_related("analysis", "case").in_bulk()
    checks = [check for check in summary.standing(standing) if check.recording in recordings]
    return [strips.small_strip(check, recordings[check.recording]) for check in checks]


def _refused(request: SignedInRequest, period: Period, refusal: Conflict) -> HttpResponse:
    """The page as it now stands, with the reason and with what was typed."""
    messages.error(request, str(refusal))
    return _page(request, period, refusal.status)


def _valid(form: forms.Form) -> dict[str, str]:
    if not form.is_valid():
        raise Conflict(" ".join(f"{form[name].label}: {errors[0]}" for name, errors in form.errors.items()))
    return form.cleaned_data


@require_POST
def replace_link(request: SignedInRequest, pk: UUID) -> HttpResponse:
    period = _period(request, pk)
    try:
        return _handout(request, period, rules.replace_link(period, request.user))
    except Conflict as refusal:
        return _refused(request, period, refusal)


@require_POST
def end(request: SignedInRequest, pk: UUID) -> HttpResponse:
    period = _period(request, pk)
    try:
        rules.end(period, request.user)
    except Conflict as refusal:
        return _refused(request, period, refusal)
    messages.success(request, "The period has ended. Tell the patient that they can stop recording.")
    return redirect(period)


@clinician_required
@require_POST
def sign_off(request: SignedInRequest, pk: UUID) -> HttpResponse:
    period = _period(request, pk)
    try:
        signing.sign_off(period, request.user, **_valid(SignOffForm(request.POST)))
    except Conflict as refusal:
        return _refused(request, period, refusal)
    return redirect(period)


@clinician_required
@require_POST
def reopen(request: SignedInRequest, pk: UUID) -> HttpResponse:
    period = _period(request, pk)
    try:
        signing.reopen(period, request.user, **_valid(ReopenForm(request.POST)))
    except Conflict as refusal:
        return _refused(request, period, refusal)
    return redirect(period)


@require_GET
def download(request: SignedInRequest, pk: UUID, form: Format[reports.PeriodReport]) -> HttpResponse:
    return downloads.of_period(_period(request, pk), request.user, form, request.GET)
