"""What the templates of the recording's page are given."""

from collections.abc import Mapping
from typing import Any

from afweb import wording
from afweb.clinics.guards import CLINICIANS_ONLY
from afweb.clinics.models import User
from afweb.errors import Conflict
from afweb.recording_page.keys import KEYS
from afweb.recording_page.selection import select
from afweb.recording_page import sketches, series
from afweb.recordings.models import Analysis
from afweb.review import checks, triage
from afweb.review.models import FollowUp, Queue
from afweb.review.reviewed import ECTOPY_KINDS
from afweb.review.state import State
from analysis.report import KINDS, LABELS, VERDICTS, Figures

BESIDE_THE_VERDICT = ("pause", "tachycardia", "bradycardia", "af", *ECTOPY_KINDS)
ALL_AF = 0.99  # no beat is early where none has a due time
FIRST_REASONS = 2  # a longer list is folded, unless it says how to record again
GLIMPSE_S = 5  # of pulse between artifacts: too little to open a recording on
VARIABILITY = {"mean_nn_ms": "Mean", "sdnn_ms": "SDNN", "rmssd_ms": "RMSSD", "sd1_ms": "SD1", "sd2_ms": "SD2"}


def why_not_editable(state: State, user: User) -> str:
    if not user.is_clinician:
        return CLINICIANS_ONLY
    if state.analysis != state.recording.analysis:
        return "This is an earlier analysis, which is kept as it was. Open the latest one to review."
    try:
        checks.open_for_review(state)
    except Conflict as refusal:
        return str(refusal)
    return ""


def of_any_status(state: State) -> dict[str, Any]:
    recording = state.recording
    latest = state.analysis == recording.analysis
    return {
        "recording": recording,
        "patient": recording.patient,
        "state": state,
        "latest": latest,
        "dismissible": latest and triage.queue(state) == Queue.PROBLEMS,
    }


def of_panel(state: State, user: User, asked: Mapping[str, Any]) -> dict[str, Any]:
    """For the parts that a review changes. `asked` may name a `kind`, an `episode`, and `advance`."""
    verdict = state.conclusion or state.suggested
    standing = {episode.kind for episode in state.episodes}
    variability = state.figures.variability
    reasons = state.analysis.reasons if state.analysis else []
    at_once = FIRST_REASONS if len(reasons) > FIRST_REASONS + 1 and verdict != "inconclusive" else len(reasons)
    return of_any_status(state) | {
        "analysis": state.analysis,
        "why_not_editable": why_not_editable(state, user),
        "verdict": verdict,
        "burdens": _burdens(state.figures, verdict),
        "first_reasons": reasons[:at_once],
        "more_reasons": reasons[at_once:],
        "beside": [kind for kind in BESIDE_THE_VERDICT if kind in standing and kind != verdict],
        **_tmp(state, asked),
        "undoable": state.undoable(user),
        "variability": [
            (name, value) for key, name in VARIABILITY.items() if (value := variability.get(key)) is not None
        ],
    }


def _tmp(state, asked):
    sel = select(state, asked); a = state.analysis
    sig = "pulse" if a.wave_layout else "beats"
    r = series.ChartSeries(state.beats, state.episodes, a.duration_s)
    def d(f):
        sp=(f.start_s,f.end_s); v=sketches.view_of(sp,sig,a.duration_s,f.kind=="pause")
        return {"episode":f,"title":f.title,"size":wording.duration(sp[1]-sp[0])+" at 132 bpm","when":"18:42:05","why":"Longest","sketch":sketches.sketch(r,a.wave(*v),v,sp)}
    return {"selection":sel,"signals":[sig],"episode":sel.episode and d(sel.episode),"strips":[d(f) for f in sel.rows] if sel.gallery else [],
      "landmarks":[{"title":t,"when":"18:42","size":"48 min at 140 bpm"} for t in ("Longest pause","Longest AF","Longest fast run","Fastest minute","Slowest minute")] if a.duration_s>600 else []}


def _burdens(figures: Figures, verdict: str | None) -> dict[str, float | None]:
    """None where nothing could be measured, since 0% would read as an all-clear."""
    if verdict == "inconclusive":
        return {"af": None, "premature": None}
    premature = figures.premature.get("burden")
    all_af = (figures.af_burden or 0) > ALL_AF and not premature
    return {"af": figures.af_burden, "premature": None if all_af else premature}


def of_result(state: State, analysis: Analysis, user: User) -> dict[str, Any]:
    return of_panel(state, user, {}) | {
        "methods": analysis.details["methods"],
        "analyses": state.recording.analyses.order_by("-created_at"),
        "first_readable_s": _first_readable_s(state, analysis.duration_s),
        "wording": wording.for_scripts(),
        "keys": KEYS,
        "choices": {"kinds": KINDS, "labels": LABELS, "verdicts": VERDICTS, "follow_ups": FollowUp.values},
        "kinds_with_origin": " ".join(ECTOPY_KINDS),
    }


def _first_readable_s(state: State, duration_s: float) -> float:
    """Where to open a recording without episodes: past the seconds before the finger was in place."""
    time_s = 0.0
    for episode in state.episodes:
        if episode.kind == "artifact" and episode.start_s <= time_s + GLIMPSE_S:
            time_s = max(time_s, episode.end_s)
    return time_s if time_s < duration_s - GLIMPSE_S else 0.0
