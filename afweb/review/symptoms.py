"""Symptoms that have a time, as the log has them, and the rhythm at each."""

from dataclasses import dataclass
from datetime import datetime
from typing import TYPE_CHECKING, Any

import numpy as np

from afweb import wording
from afweb.review.concerns import GRAVEST_FIRST
from afweb.review.models import Step
from afweb.review.reviewed import within
from analysis.report import PREMATURE
from analysis.rhythm.figures import clipped, spans_of
from analysis.spans import length_s

if TYPE_CHECKING:
    from afweb.review.state import State

REACH_S = 30  # on either side: nobody notes a symptom to the second
MOSTLY = 0.5


@dataclass(frozen=True)
class Symptom:
    """`time_s` is None for a time of day that lies outside the recording. `kind` gives `rhythm` its tone."""

    id: str
    text: str
    time_s: float | None
    when: str
    kind: str
    rhythm: str
    rate_bpm: float | None


def noted(state: "State") -> dict[str, dict[str, Any]]:
    """The latest entry for each symptom that has not been taken away."""
    latest = {action.data["symptom"]: action.data for action in state.history if action.kind == Step.SYMPTOM_NOTED}
    return {pk: entry for pk, entry in latest.items() if entry["text"]}


def in_words(state: "State") -> str:
    texts = [state.recording.symptoms, *(entry["text"] for entry in noted(state).values())]
    return "; ".join(dict.fromkeys(filter(None, texts)))


def ever_reported(state: "State") -> bool:
    """Taking a symptom away again does not take its recording away from the clinicians."""
    return bool(state.recording.symptoms) or any(
        action.kind == Step.SYMPTOM_NOTED or action.data.get("before", {}).get("symptoms") for action in state.history
    )


def with_rhythm(state: "State") -> tuple[Symptom, ...]:
    found = [_symptom(state, pk, entry) for pk, entry in noted(state).items()]
    return tuple(sorted(found, key=lambda each: (each.time_s is None, each.time_s)))


def _symptom(state: "State", pk: str, entry: dict[str, Any]) -> Symptom:
    time_s = entry["time_s"]
    if entry["at"]:  # a time of day stays as it was given when the time of recording is corrected
        at, start = datetime.fromisoformat(entry["at"]), state.recording.recorded_at
        time_s = (at - start).total_seconds() if start else None
    if time_s is None or not 0 <= time_s <= state.analysed.duration_s:
        when = wording.moment(at.astimezone(state.recording.clinic.zone)) if entry["at"] else wording.elapsed(time_s)
        return Symptom(pk, entry["text"], None, when, "artifact", "Outside the recording", None)
    return Symptom(pk, entry["text"], time_s, state.timebase.at(time_s), *_rhythm_at(state, time_s))


def _rhythm_at(state: "State", time_s: float) -> tuple[str, str, float | None]:
    span = max(time_s - REACH_S, 0), min(time_s + REACH_S, state.analysed.duration_s)
    near = state.window(*span)
    readable = length_s(clipped(spans_of(near.episodes, "artifact"), span)) <= MOSTLY * (span[1] - span[0])
    rate_bpm = near.rate_bpm(*span) if readable and state.figures.heart_rate_bpm else None
    titles = {concern.kind: concern.title.split(" (")[0] for concern in state.result.concerns}
    kinds = [kind for kind in GRAVEST_FIRST if clipped(spans_of(near.episodes, kind), span)]
    if kinds:
        return kinds[0], ", ".join(titles[kind] for kind in kinds), rate_bpm
    if not readable:
        return "artifact", "Unreadable", None
    if state.suggested == "inconclusive":
        return "inconclusive", wording.word("inconclusive"), rate_bpm
    if premature := int(np.isin(near.beats.label[within(near.beats.time_s, *span)], PREMATURE).sum()):
        return "ectopy", wording.count(premature, "premature beat"), rate_bpm
    return "regular", wording.word("regular"), rate_bpm
