"""A patient's page, and what is done from it."""

from collections.abc import Callable
from uuid import UUID

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.http import HttpResponse, StreamingHttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_GET, require_safe

from afweb import wording
from afweb.clinics.guards import SignedInRequest
from afweb.errors import Refusal
from afweb.patient_page import archive, comparison, rules, timeline
from afweb.patient_page.forms import CompareForm, MoveForm
from afweb.patient_page.models import Move
from afweb.patients import risk
from afweb.patients.forms import SearchForm
from afweb.patients.models import Patient
from afweb.patients.rules import mrn_warnings
from afweb.patients.views import form_view, patient_for
from afweb.recordings.models import Recording
from afweb.review.state import state_of

PAGE_SIZE = 10
MOST_CANDIDATES = 8

# Each compared figure's name, how it is written, and how a change in it is.
COMPARED: dict[str, tuple[str, Callable[[float | None], str], int, str]] = {
    "heart_rate_bpm": ("Heart rate", wording.bpm, 1, "bpm"),
    "af_burden": ("Possible AF burden", wording.percent, 100, "pt"),
    "premature_burden": ("Premature beats", wording.percent, 100, "pt"),
    "sdnn_ms": ("SDNN, normal beats", wording.milliseconds, 1, "ms"),
    "rmssd_ms": ("RMSSD, normal beats", wording.milliseconds, 1, "ms"),
    "usable_fraction": ("Usable signal", wording.percent, 100, "pt"),
}


@require_safe
def patient_page(request: SignedInRequest, pk: UUID) -> HttpResponse:
    patient = patient_for(request, pk)
    context = {
        "patient": patient,
        "page": Paginator(timeline.recordings(patient), PAGE_SIZE).get_page(request.GET.get("page")),
        "trends": timeline.trends(patient),
        "moves": Move.objects.of(patient.pk).select_related("from_patient", "to_patient"),
        "amendments": patient.amendments.select_related("user"),
        "mrn_warnings": mrn_warnings(patient),
        "highest_score": risk.HIGHEST_SCORE,
        "wording": wording.for_scripts(),
    }
    return render(request, "patient_page/patient.html", context)


@require_safe
def compare(request: SignedInRequest, pk: UUID) -> HttpResponse:
    patient, form = patient_for(request, pk), CompareForm(request.GET)
    try:
        sides = comparison.pair(patient, request.user, form.cleaned_data["recording"] if form.is_valid() else [])
    except Refusal as refusal:
        messages.error(request, str(refusal))
        return redirect(patient)
    figures, change = [comparison.figures(side) for side in sides], comparison.change(*sides)
    context = {
        "patient": patient,
        "sides": sides,
        "rows": [_compared(name, [each[name] for each in figures], change[name]) for name in COMPARED],
        "apart": wording.waiting(sides[1].recording.taken_at - sides[0].recording.taken_at),
        "choices": timeline.recordings(patient).exclude(analysis=None),
        "charts": [comparison.charts(side.report) for side in sides],
        "wording": wording.for_scripts(),
    }
    return render(request, "patient_page/compare.html", context)


def _compared(name: str, values: list[float | None], change: float | None) -> tuple[str, list[str], str]:
    title, write, scale, unit = COMPARED[name]
    written = [write(value) for value in values]
    if change is None or values[0] is None:
        return title, written, wording.MISSING
    steps = round(scale * (values[0] + change)) - round(scale * values[0])  # so that the row adds up as it is shown
    return title, written, f"{steps:+} {unit}".replace("-", "−") if steps else f"0 {unit}"


@form_view
def move(request: SignedInRequest, pk: UUID) -> HttpResponse:
    """One page searches for the patient and moves the recording; only the second form sends a reason."""
    recording = get_object_or_404(Recording.objects.visible_to(request.user), pk=pk)
    search = SearchForm(request.POST)
    form = MoveForm(request.POST if "reason" in request.POST else None, request.user)
    if form.is_valid():
        try:
            rules.move(recording, user=request.user, **form.cleaned_data)
        except ValidationError as error:
            form.add_error(None, error)
        else:
            messages.success(request, "The recording has been moved to this patient.")
            return redirect(recording.patient)
    query = search.cleaned_data["query"] if search.is_valid() else ""
    found = Patient.objects.visible_to(request.user).search(query).exclude(pk=recording.patient_id)
    context = {
        "recording": recording,
        "locked": state_of(recording).sign_off and rules.SIGNED,
        "search": search,
        "query": query,
        "form": form,
        "count": found.count() if query else 0,
        "candidates": found.order_by("search_text", "pk")[: MOST_CANDIDATES if query else 0],
    }
    return render(request, "patient_page/move.html", context)


@require_GET
def export(request: SignedInRequest, pk: UUID) -> StreamingHttpResponse:
    return archive.download(patient_for(request, pk), request.user)
