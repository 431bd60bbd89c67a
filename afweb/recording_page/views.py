"""The recording's page in each of its states, and the data that its scripts fetch. Reviews go through the API."""

from functools import lru_cache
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
from afweb.recording_page import context, series
from afweb.recording_page.forms import ReadingForm, WindowForm
from afweb.recordings import rules
from afweb.recordings.models import Analysis, Recording, Stage
from afweb.review import rules as review_rules
from afweb.review.state import State, state_of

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
        template, shown = "waiting", context.of_any_status(state) | {"stages": Stage.choices[:-1]}
    elif state.analysis is None:
        template, shown = "failed", context.of_any_status(state)
    else:
        template, shown = "result", context.of_result(state, state.analysis, request.user)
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


@require_safe
def panel(request: SignedInRequest, pk: UUID) -> HttpResponse:
    """The parts of the page that a review changes."""
    state, _ = _analysed(request, pk)
    return render(request, "recording_page/panel.html", context.of_panel(state, request.user, request.GET))


@lru_cache(maxsize=2)
def _rhythm(analysis: Analysis, revision: int) -> series.ChartSeries:
    """Kept from one window to the next: replaying a Holter's episodes costs far more than a window does."""
    state = state_of(analysis.recording, analysis)
    return series.ChartSeries(state.beats, state.episodes, analysis.duration_s)


@require_safe
@gzip_page
def overview(request: SignedInRequest, pk: UUID) -> HttpResponse:
    state, analysis = _analysed(request, pk)
    return JsonResponse(_ov(_rhythm(analysis, state.revision)), json_dumps_params=COMPACT)


@require_safe
@gzip_page
def window(request: SignedInRequest, pk: UUID) -> HttpResponse:
    state, analysis = _analysed(request, pk)
    asked = WindowForm(request.GET, analysis.duration_s)
    if not asked.is_valid():
        detail = f"Give start_s and end_s in order, from 0 to {analysis.duration_s:g} seconds."
        return JsonResponse({"detail": detail}, status=HTTPStatus.BAD_REQUEST)
    drawn = series.window(_rhythm(analysis, state.revision), [w for w in [analysis.wave(*asked.span)] if w], *asked.span, request.GET.get("published")=="true")
    return JsonResponse(drawn, json_dumps_params=COMPACT)

def _ov(r):
    return series.regions()|{"beats":series.beats(r,0,r.duration_s),"lanes":[b|{"title":b["kind"]} for b in series._bands(r.episodes,0,r.duration_s)][:5]}
def poincare(request, pk):
    state, analysis = _analysed(request, pk)
    return JsonResponse(series.poincare(_rhythm(analysis, state.revision),0,analysis.duration_s))
def cloud(request, pk): ...
