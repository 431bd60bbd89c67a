"""Deciding on episodes, and correcting episodes and beats."""

from collections import Counter
from collections.abc import Iterable
from uuid import UUID

import numpy as np
from django.core.exceptions import ValidationError

from afweb import wording
from afweb.clinics.guards import require_clinician
from afweb.clinics.models import User
from afweb.errors import Conflict
from afweb.recordings.models import Recording
from afweb.review import checks, replay, reviewed
from afweb.review.groups import groups_of
from afweb.review.log import Entry, Outcome, act
from afweb.review.models import Finding, Review, Step
from afweb.review.state import State
from analysis.report import LABELS

DECISIONS = (Review.CONFIRMED.value, Review.REJECTED.value, Review.RELABELLED.value)
BEAT_CHANGES = ("add", "delete", "relabel")
BEAT_REACH_S = 0.15  # how far off a click may be, and how near to another a new beat may not be
LISTED_REACH_S = 0.02  # times in a list come from the beats themselves, perhaps rounded


def decide(
    recording: Recording,
    user: User,
    episodes: Iterable[UUID | str] | None,
    decision: str,
    *,
    kind: str | None = None,
    origin: str | None = None,
    only_kind: str | None = None,
    group: UUID | str | None = None,
    note: str = "",
    revision: int | None = None,
) -> Outcome:
    """Confirm, reject or relabel episodes: those given, or else those pending, of `only_kind` or a `group` if given."""
    require_clinician(user)
    checks.one_of("decision", decision, DECISIONS)
    if decision == Review.RELABELLED:
        checks.kind_and_origin(kind, origin)
    elif kind or origin:
        raise ValidationError({"kind": "A kind or an origin goes with the decision relabelled."})
    if group and episodes is not None:
        raise ValidationError({"group": "Give a group or episodes, not both."})

    def rule(state: State) -> Entry:
        checks.open_for_review(state)
        chosen = _pending(state, only_kind, group) if episodes is None else checks.reviewable(state, episodes)
        if not chosen:
            raise Conflict("No such episode is waiting for a decision.")
        if decision != Review.REJECTED and any(finding.kind == "artifact" for finding in chosen):
            raise Conflict("A stretch marked as artifact can only be rejected, which takes it away.")
        summary = f"{decision.capitalize()} {_name(chosen)}"
        if kind:
            summary += f" as {wording.episode_title(kind, origin)}"
        data = {"episodes": [str(each.pk) for each in chosen], "decision": decision, "kind": kind, "origin": origin}
        return Entry(Step.DECIDED, summary, data)

    return act(recording, user, note, revision, rule)


def _pending(state: State, only_kind: str | None, group: UUID | str | None) -> list[Finding]:
    pending = state.analysed.findings.filter(review=Review.PENDING)
    if only_kind:
        pending = pending.filter(kind=only_kind)
    if group:
        kinds = {str(each.id): each.kind for each in groups_of(state)}
        if str(group) not in kinds:
            raise Conflict("That group is not in this recording's latest analysis. Fetch its summary anew.")
        pending = pending.filter(kind=kinds[str(group)])
    return replay.in_order(pending)


def _name(chosen: list[Finding]) -> str:
    if len(chosen) == 1:
        return f"{wording.episode_title(chosen[0].kind, chosen[0].origin)} {_span(chosen[0])}"
    counts = Counter(wording.word(finding.kind) for finding in chosen)
    return f"{len(chosen)} episodes ({', '.join(f'{count} × {word}' for word, count in counts.items())})"


def _span(finding: Finding) -> str:
    return wording.span(finding.reviewed_start_s, finding.reviewed_end_s)


def move_edges(
    recording: Recording,
    user: User,
    episode: UUID | str,
    start_s: float,
    end_s: float,
    *,
    note: str = "",
    revision: int | None = None,
) -> Outcome:
    """Give an episode another start and end. Its decision stays as it was."""
    require_clinician(user)

    def rule(state: State) -> Entry:
        span = checks.span(start_s, end_s, checks.open_for_review(state))
        (finding,) = checks.reviewable(state, [episode])
        summary = f"Moved {finding.title} at {_span(finding)}: it is now at {wording.span(**span)}"
        return Entry(Step.EDGES_MOVED, summary, {"episode": str(finding.pk), **span})

    return act(recording, user, note, revision, rule)


def add_episode(
    recording: Recording,
    user: User,
    kind: str,
    start_s: float,
    end_s: float,
    *,
    origin: str | None = None,
    note: str = "",
    revision: int | None = None,
) -> Outcome:
    """Add an episode that was missed, as confirmed, or mark a stretch as artifact. Its id is the action's."""
    require_clinician(user)
    checks.kind_and_origin(kind, origin)

    def rule(state: State) -> Entry:
        span = checks.span(start_s, end_s, checks.open_for_review(state))
        summary = f"Added {wording.episode_title(kind, origin)} {wording.span(**span)}"
        if kind == "artifact":
            summary = f"Marked {wording.span(**span)} as artifact"
        return Entry(Step.EPISODE_ADDED, summary, {"kind": kind, "origin": origin, **span})

    return act(recording, user, note, revision, rule)


def correct_beat(
    recording: Recording,
    user: User,
    change: str,
    time_s: float,
    *,
    label: str | None = None,
    note: str = "",
    revision: int | None = None,
) -> Outcome:
    """Add a beat at a time, or delete or relabel the one nearest to it."""
    require_clinician(user)
    checks.one_of("change", change, BEAT_CHANGES)
    checks.one_of("label", label, LABELS if change == "relabel" else (None, *LABELS))

    def rule(state: State) -> Entry:
        at_s = checks.moment("time_s", time_s, checks.open_for_review(state))
        beats = state.window(at_s, at_s).beats
        index = reviewed.nearest(beats.time_s, at_s, BEAT_REACH_S)
        if change == "add":
            if index is not None:
                raise Conflict(f"There is already a beat within {BEAT_REACH_S} s of that time. Delete it first.")
            summary = f"Added a beat at {_instant(at_s)}" + (f" as {wording.word(label)}" if label else "")
        elif index is None:
            raise Conflict(f"There is no beat within {BEAT_REACH_S} s of that time. Choose a marked beat.")
        else:
            at_s = round(float(beats.time_s[index]), 4)
            beat = f"the beat at {_instant(at_s)} ({wording.word(beats.label[index])})"
            summary = f"Deleted {beat}" if change == "delete" else f"Relabelled {beat} as {wording.word(label)}"
        return Entry(Step.BEAT_CORRECTED, summary, {"change": change, "time_s": at_s, "label": label})

    return act(recording, user, note, revision, rule)


def _instant(time_s: float) -> str:
    """To a tenth of a second, such as +1m 10.5s."""
    minutes = wording.elapsed(time_s // 60 * 60) + " " if time_s >= 60 else "+"
    return f"{minutes}{int(time_s % 60 * 10) / 10}s"


def relabel_beats(
    recording: Recording,
    user: User,
    times_s: Iterable[float],
    label: str,
    *,
    note: str = "",
    revision: int | None = None,
) -> Outcome:
    """Give the beats at these times one label, as one edit."""
    require_clinician(user)
    checks.one_of("label", label, LABELS)

    def rule(state: State) -> Entry:
        analysis = checks.open_for_review(state)
        given_s = np.unique([checks.moment("times_s", time_s, analysis) for time_s in times_s])
        if not len(given_s):
            raise ValidationError({"times_s": "Give the time of at least one beat."})
        time_s = state.window(given_s[0], given_s[-1]).beats.time_s
        if not reviewed.among(given_s, time_s, LISTED_REACH_S).all():
            raise Conflict("There is no beat at one of those times. Fetch the beats anew.")
        chosen_s = np.round(time_s[reviewed.among(time_s, given_s, LISTED_REACH_S)], 4).tolist()
        summary = f"Relabelled {wording.count(len(chosen_s), 'beat')} as {wording.word(label)}"
        return Entry(Step.BEATS_RELABELLED, summary, {"times_s": chosen_s, "label": label})

    return act(recording, user, note, revision, rule)


def undo(recording: Recording, user: User, *, note: str = "", revision: int | None = None) -> Outcome:
    """Take back the user's own latest edit. Both stay in the history."""
    require_clinician(user)

    def rule(state: State) -> Entry:
        checks.open_for_review(state)
        if (edit := state.undoable(user)) is None:
            raise Conflict("You have nothing to undo in this recording.")
        for later in state.edits:
            if later != edit and str(edit.pk) in replay.episodes_named(later):
                raise Conflict(f"{later.user} has since worked on the episode that you added. Reject it instead.")
        return Entry(Step.UNDONE, f"Undid: {edit.summary}", {"number": edit.number})

    return act(recording, user, note, revision, rule)
