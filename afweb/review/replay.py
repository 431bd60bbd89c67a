"""Applying clinicians' edits to the detector's episodes. Nothing here reads or writes the database."""

from collections.abc import Collection, Iterable
from datetime import datetime
from uuid import UUID

from afweb.recordings.models import Analysis
from afweb.review.models import Action, Finding, Review, Step
from analysis.report import Episode

BEAT_EDITS = (Step.BEAT_CORRECTED, Step.BEATS_RELABELLED)
EDITS = (Step.DECIDED, Step.EDGES_MOVED, Step.EPISODE_ADDED, *BEAT_EDITS)


def findings(
    analysis: Analysis, detected: dict[UUID, Episode], edits: Iterable[Action], only: Collection[str] | None = None
) -> list[Finding]:
    """The detected episodes and those that were added, with the edits applied in order.

    With `only`, which has the ids of all in `detected`, edits of other episodes are passed over.
    """
    found = {str(pk): _unreviewed(pk, episode, analysis, analysis.created_at) for pk, episode in detected.items()}
    for edit in edits:
        named = episodes_named(edit)
        for pk in named if only is None else set(only).intersection(named):
            if edit.kind == Step.EPISODE_ADDED:
                found[pk] = _added(edit, analysis)
            elif edit.kind == Step.EDGES_MOVED:
                found[pk].reviewed_start_s, found[pk].reviewed_end_s = edit.data["start_s"], edit.data["end_s"]
            else:
                _decide(found[pk], edit)
    # Artifact has no review to show as rejected, so a marked stretch that is rejected is simply gone.
    return in_order(each for each in found.values() if each.stands or each.kind != "artifact")


def in_order(found: Iterable[Finding]) -> list[Finding]:
    return sorted(found, key=lambda each: (each.reviewed_start_s, each.reviewed_end_s, each.kind, each.pk))


def episodes_named(edit: Action) -> list[str]:
    if edit.kind == Step.EPISODE_ADDED:
        return [str(edit.pk)]
    if edit.kind == Step.EDGES_MOVED:
        return [edit.data["episode"]]
    return edit.data.get("episodes", [])


def beats_named(edit: Action) -> list[float]:
    if edit.kind == Step.BEAT_CORRECTED:
        return [edit.data["time_s"]]
    return edit.data.get("times_s", [])


def _unreviewed(pk: UUID, episode: Episode, analysis: Analysis, created_at: datetime) -> Finding:
    return Finding(
        id=pk,
        clinic_id=analysis.recording.clinic_id,
        recording_id=analysis.recording_id,
        analysis_id=analysis.pk,
        created_at=created_at,
        kind=episode.kind,
        origin=episode.origin,
        cause=episode.cause,
        start_s=episode.start_s,
        end_s=episode.end_s,
        confidence=episode.confidence,
        review=None if episode.kind == "artifact" else Review.PENDING,
        reviewed_kind=episode.kind,
        reviewed_origin=episode.origin,
        reviewed_start_s=episode.start_s,
        reviewed_end_s=episode.end_s,
    )


def _added(edit: Action, analysis: Analysis) -> Finding:
    episode = Episode(edit.data["kind"], edit.data["start_s"], edit.data["end_s"], 1.0, edit.data["origin"])
    added = _unreviewed(edit.pk, episode, analysis, edit.at)
    added.added, added.confidence = True, None
    if added.review:
        added.review = Review.CONFIRMED
    _attribute(added, edit)
    return added


def _decide(decided: Finding, edit: Action) -> None:
    decided.review, decided.together = edit.data["decision"], len(edit.data["episodes"]) > 1
    decided.reviewed_kind, decided.reviewed_origin = decided.kind, decided.origin
    if decided.review == Review.RELABELLED:
        decided.reviewed_kind, decided.reviewed_origin = edit.data["kind"], edit.data["origin"]
    _attribute(decided, edit)


def _attribute(decided: Finding, edit: Action) -> None:
    decided.reviewed_by, decided.reviewed_at, decided.note = edit.user, edit.at, edit.note
