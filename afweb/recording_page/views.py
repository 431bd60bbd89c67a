"""The recording's page in each of its states, and the data that its scripts fetch. Reviews go through the API."""

from http import HTTPStatus
from uuid import UUID

from django.core.exceptions import ValidationError
from django.http import Http404, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.gzip import gzip_page
from django.views.decorators.http import require_POST, require_safe

from afweb.clinics import audit
from afweb.clinics.guards import SignedInRequest
from afweb.errors import Conflict
from afweb.recording_page import context, series, sketches
from afweb.recording_page.cloud import within
from afweb.recording_page.forms import CloudForm, ReadingForm, SelectionForm, WindowForm
from afweb.recording_page.overview import overview_of
from afweb.recordings import rules
from afweb.recordings.models import Analysis, Recording, Stage
from afweb.review import rules as review_rules
from afweb.review.state import State, state_of
from analysis.report import LABELS

MARK_S = 0.3  # shaded on either side of a single beat
COMPACT = {"separators": (",", ":"), "allow_nan": False}


def _recording(request: SignedInRequest, pk: UUID) -> Recording:
    return get_object_or_404(Recording.objects.visible_to(request.user).select_related("patient", "analysis"), pk=pk)


def _viewed(request: SignedInRequest, recording: Recording) -> State:
    """The state of the analysis that `?analysis=` names, or else of the latest. The look goes on the audit trail."""
    try:
        asked = request.GET.get("analysis")
        analysis = get_object_or_404(recording.analyses, pk=asked) if asked else None
    except ValidationError as error:
        raise Http404 from error
    audit.record(request.user, "viewed", recording)
    return state_of(recording, analysis)


def _analysed(request: SignedInRequest, pk: UUID) -> tuple[State, Analysis]:
    state = _viewed(request, _recording(request, pk))
    if state.analysis is None:
        raise Http404
    return state, state.analysis


def _page(request: SignedInRequest, recording: Recording, form: ReadingForm, status: int = 200) -> HttpResponse:
    state = _viewed(request, recording)
    if recording.in_progress and not request.GET.get("analysis"):
        template, shown = "waiting", context.of_any_status(state, request.user) | {"stages": Stage.choices[:-1]}
    elif state.analysis is None:
        template, shown = "failed", context.of_any_status(state, request.user)
    else:
        template, shown = "result", context.of_result(state, request.user)
    return render(request, f"recording_page/{template}.html", shown | {"form": form}, status=status)


@require_safe
def page(request: SignedInRequest, pk: UUID) -> HttpResponse:
    recording = _recording(request, pk)
    return _page(request, recording, ReadingForm(recording))


@require_POST
def retry(request: SignedInRequest, pk: UUID) -> HttpResponse:
    """Analyse the stored file again. A refusal shows the page with what was typed."""
    recording = _recording(request, pk)
    form, status = ReadingForm(recording, request.POST), HTTPStatus.BAD_REQUEST
    try:
        if form.is_valid():
            return redirect(rules.analyse_again(recording, request.user, **form.cleaned_data))
    except ValidationError as error:
        form.add_error(None, error)
    except Conflict as refusal:
        form.add_error(None, str(refusal))
        status = HTTPStatus.CONFLICT
    return _page(request, _recording(request, pk), form, status)


@require_POST
def dismiss(request: SignedInRequest, pk: UUID) -> HttpResponse:
    """For a recording that could not be read, whose page has no scripts."""
    recording = _recording(request, pk)
    review_rules.dismiss(recording, request.user)
    return redirect(recording)


def _refusal(detail: str) -> HttpResponse:
    return JsonResponse({"detail": detail}, status=HTTPStatus.BAD_REQUEST)


@require_safe
def panel(request: SignedInRequest, pk: UUID) -> HttpResponse:
    """The parts of the page that a selection changes, and those that the review has changed since `?revision=`."""
    state, _ = _analysed(request, pk)
    form = SelectionForm(request.GET)
    if not form.is_valid():
        return _refusal(f"These are not valid: {', '.join(form.errors)}.")
    shown = context.of_selection(state, request.user, form.asked)
    if form.cleaned_data["revision"] != state.revision:
        shown |= context.of_review(state)
    return render(request, "recording_page/panel.html", shown)


@require_safe
@gzip_page
def overview(request: SignedInRequest, pk: UUID) -> HttpResponse:
    state, _ = _analysed(request, pk)
    return JsonResponse(overview_of(state), json_dumps_params=COMPACT)


@require_safe
@gzip_page
def window(request: SignedInRequest, pk: UUID) -> HttpResponse:
    state, analysis = _analysed(request, pk)
    asked = WindowForm(request.GET, analysis.duration_s)
    if not asked.is_valid():
        return _refusal(f"Give start_s and end_s in order, from 0 to {analysis.duration_s:g} seconds.")
    published = request.GET.get("published") == "true"
    rhythm = series.rhythm_in(state, *series.reach(*asked.span, analysis.duration_s, published))
    waves = [wave for wave in (analysis.wave(*asked.span), analysis.companion(*asked.span)) if wave]
    return JsonResponse(series.window(rhythm, waves, *asked.span, published), json_dumps_params=COMPACT)


@require_safe
@gzip_page
def poincare(request: SignedInRequest, pk: UUID) -> HttpResponse:
    """The whole recording's plot."""
    state, analysis = _analysed(request, pk)
    whole = 0, analysis.duration_s
    return JsonResponse(series.poincare(series.rhythm_in(state, *whole), *whole), json_dumps_params=COMPACT)


@require_safe
def cloud(request: SignedInRequest, pk: UUID) -> HttpResponse:
    """The beats in a box on that plot."""
    state, analysis = _analysed(request, pk)
    form = CloudForm(request.GET)
    if not form.is_valid():
        return _refusal("Give the sides of the box in milliseconds, as x0, x1, y0 and y1.")
    box = form.cleaned_data
    beats = within(series.rhythm_in(state, 0, analysis.duration_s), (box["x0"], box["x1"]), (box["y0"], box["y1"]))
    examples = [
        (time_s, state.timebase.at(time_s), sketches.of_span(state, (time_s - MARK_S, time_s + MARK_S)))
        for time_s in beats.examples_s
    ]
    shown: dict[str, object] = {"cloud": beats, "examples": examples, "labels": LABELS}
    shown["why_not_editable"] = context.why_not_editable(state, request.user)
    return render(request, "recording_page/cloud.html", shown)
