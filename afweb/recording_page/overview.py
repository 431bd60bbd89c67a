"""The whole recording at a glance. A long one is drawn from its summary, at a cost that hardly grows with it."""

from collections import defaultdict
from typing import Any

from afweb.recording_page import series
from afweb.review.models import Review
from afweb.review.reviewed import ECTOPY_KINDS
from afweb.review.state import State
from analysis.spans import Span

BY_THE_HOUR_S = 3 * 3600
HOUR_FIELDS = ("start_s", "end_s", "least_bpm", "mean_bpm", "most_bpm", "af_burden", "premature_burden")
# Each lane's kind, which gives it its colour; its title; and the kinds of episode that it holds.
LANES = (
    ("pause", "Pause", ("pause",)),
    ("af", "AF", ("af",)),
    ("fast_run", "Fast", ("fast_run", "tachycardia")),
    ("bradycardia", "Slow", ("bradycardia",)),
    ("ectopy", "Premature", ECTOPY_KINDS),
    ("artifact", "Artifact", ("artifact",)),
)


def is_by_the_hour(state: State) -> bool:
    return state.analysed.duration_s >= BY_THE_HOUR_S


def overview_of(state: State) -> dict[str, Any]:
    drawn: dict[str, Any] = {"regions": series.regions(), "lanes": _lanes(state)}
    if is_by_the_hour(state):
        return drawn | {"hours": [{name: getattr(row, name) for name in HOUR_FIELDS} for row in state.summary.hours]}
    rhythm = series.rhythm_in(state, 0, state.analysed.duration_s)
    return drawn | {"beats": series.beats(rhythm, 0, rhythm.duration_s)}


def _lanes(state: State) -> list[dict[str, Any]]:
    standing = state.analysed.findings.exclude(review=Review.REJECTED)
    burdens = {}
    if is_by_the_hour(state):
        # Over a day, premature beats are a burden: their episodes would run together into one bar.
        standing = standing.exclude(reviewed_kind__in=ECTOPY_KINDS)
        for kind, name in (("af", "af_burden"), ("ectopy", "premature_burden")):
            if any(getattr(row, name) for row in state.summary.hours):
                burdens[kind] = name
    spans: dict[str, list[Span]] = defaultdict(list)
    for kind, start_s, end_s in standing.values_list("reviewed_kind", "reviewed_start_s", "reviewed_end_s"):
        spans[kind].append((start_s, end_s))
    lanes = []
    for kind, title, kinds in LANES:
        held = series.thinned_spans((span for each in kinds for span in spans[each]), state.analysed.duration_s)
        if held or kind in burdens:
            lanes.append({"kind": kind, "title": title, "spans": held, "burden": burdens.get(kind)})
    return lanes
