"""What the templates of the recording's page are given."""

from typing import Any

from afweb import wording
from afweb.clinics.guards import CLINICIANS_ONLY
from afweb.clinics.models import User
from afweb.errors import Conflict
from afweb.recording_page import readings, signing, sketches
from afweb.recording_page.keys import KEYS
from afweb.recording_page.overview import is_by_the_hour
from afweb.recording_page.selection import Asked, select
from afweb.review import checks, ecgs, sentences, symptoms, triage
from afweb.review.concerns import CLINICIANS_FINDINGS
from afweb.review.hours import KINDS_WITH_A_RATE
from afweb.review.models import Case, Finding, FollowUp, Queue, Step
from afweb.review.reports import addenda_of
from afweb.review.reviewed import ECTOPY_KINDS
from afweb.review.rules.signing import PLANS
from afweb.review.state import State, latest_of
from analysis.report import KINDS, LABELS, VERDICTS

GLIMPSE_S = 5  # of signal between artifacts: too little to open a recording on
FIRST_ARTIFACTS = 200
OTHER_RESULTS = 4
VARIABILITY = {"mean_nn_ms": "Mean", "sdnn_ms": "SDNN", "rmssd_ms": "RMSSD", "sd1_ms": "SD1", "sd2_ms": "SD2"}


def why_not_editable(state: State, user: User) -> str:
    return _why_locked(state) if user.is_clinician else CLINICIANS_ONLY


def _why_locked(state: State) -> str:
    """Why nobody can change it, not even its symptoms."""
    if state.analysis != state.recording.analysis:
        return "This is an earlier analysis, which is kept as it was. Open the latest one to review."
    try:
        checks.open_for_review(state)
    except Conflict as refusal:
        return str(refusal)
    return ""


def of_any_status(state: State, user: User) -> dict[str, Any]:
    recording = state.recording
    latest = state.analysis == recording.analysis
    has_problem = latest and triage.queue(state) == Queue.PROBLEMS
    return {
        "recording": recording,
        "patient": recording.patient,
        "state": state,
        "latest": latest,
        "has_problem": has_problem,
        "dismissible": has_problem and (user.is_clinician or not symptoms.ever_reported(state)),
    }


def of_selection(state: State, user: User, asked: Asked) -> dict[str, Any]:
    """For the parts that change when another episode or group is chosen."""
    selection = select(state, asked)
    strips = [
        _described(state, each.episode) | {"why": each.why, "sketch": sketches.of_episode(state, each.episode)}
        for each in selection.examples
    ]
    return of_any_status(state, user) | {
        "analysis": state.analysis,
        "result": state.result,
        "why_not_editable": why_not_editable(state, user),
        "why_locked": _why_locked(state),
        "undoable": state.undoable(user),
        "selection": selection,
        "episode": selection.episode and _described(state, selection.episode),
        "strips": strips,
    }


def _described(state: State, episode: Finding) -> dict[str, Any]:
    size = wording.duration(episode.length_s)
    if episode.reviewed_kind in KINDS_WITH_A_RATE and episode.rate_bpm:
        size += f" at {wording.bpm(episode.rate_bpm)}"
    is_diagnosed = episode.stands and episode.reviewed_kind == state.result.verdict == "af"
    return {
        "episode": episode,
        "title": state.result.rhythm if is_diagnosed else episode.title,
        "size": size,
        "when": state.timebase.at(episode.reviewed_start_s),
        "as_found": state.timebase.span(episode.start_s, episode.end_s),
    }


def of_review(state: State) -> dict[str, Any]:
    """For the parts that only a change to the recording alters."""
    recording, analysis, variability = state.recording, state.analysed, state.figures.variability
    noted, reopening = symptoms.noted(state), latest_of(state.history, Step.REOPENED)
    return {
        "summary": state.summary,
        "symptoms": [(each, noted[each.id]) for each in state.summary.symptoms if each.id in noted],
        "variability": [
            (name, value) for key, name in VARIABILITY.items() if (value := variability.get(key)) is not None
        ],
        "rereadable": not _why_locked(state),
        "other_readings": readings.others(analysis),
        "companion": readings.companion(analysis),
        "answered": ecgs.answered_by(recording) if analysis.signal == "ecg" else [],
        "answering": ecgs.answering(recording) if state.follow_up else [],
        "comes_and_goes": sentences.COMES_AND_GOES,
        "versions": recording.signed_reports.select_related("action").only("version", "recording", "action__at"),
        "addenda": addenda_of(state),
        "amends": reopening.note if reopening else "",
        "signing": signing.starting_values(state),
    }


def of_result(state: State, user: User) -> dict[str, Any]:
    recording, analysis = state.recording, state.analysed
    others = Case.objects.filter(recording__patient=recording.patient_id).exclude(pk=recording.pk).exclude(verdict="")
    shown = of_selection(state, user, Asked()) | of_review(state)
    return shown | {
        "signals": [analysis.signal, *([shown["companion"].signal] if shown["companion"] else [])],
        "by_the_hour": is_by_the_hour(state),
        "methods": analysis.details["methods"],
        "analyses": recording.analyses.order_by("-created_at"),
        "other_results": others.select_related("recording").order_by("-recording__taken_at")[:OTHER_RESULTS],
        "first_readable_s": 0 if shown["episode"] else _first_readable_s(state),
        "wording": wording.for_scripts(),
        "keys": KEYS,
        "choices": {
            "kinds": KINDS,
            "labels": LABELS,
            "conclusions": [(each, signing.conclusion_word(each, analysis.signal)) for each in VERDICTS],
            "findings": CLINICIANS_FINDINGS,
            "plans": PLANS,
            "follow_ups": FollowUp.values,
        },
        "kinds_with_origin": " ".join(ECTOPY_KINDS),
    }


def _first_readable_s(state: State) -> float:
    """Where to open a recording without episodes: past the seconds before the sensor was in place."""
    artifacts = state.analysed.findings.filter(kind="artifact", added=False).order_by("start_s")
    time_s = 0.0
    for start_s, end_s in artifacts.values_list("start_s", "end_s")[:FIRST_ARTIFACTS]:
        if start_s <= time_s + GLIMPSE_S:
            time_s = max(time_s, end_s)
    return time_s if time_s < state.analysed.duration_s - GLIMPSE_S else 0.0
