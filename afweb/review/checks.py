"""What the review rules require before they write anything."""

from collections.abc import Collection, Iterable
from uuid import UUID

from django.core.exceptions import ValidationError

from afweb import wording
from afweb.errors import Conflict
from afweb.recordings.models import Analysis
from afweb.review.models import Finding
from afweb.review.reviewed import ECTOPY_KINDS
from afweb.review.state import State
from analysis.report import KINDS

ORIGINS = ("pac", "pvc")
SHORTEST_EPISODE_S = 0.2


def open_for_review(state: State) -> Analysis:
    if state.recording.in_progress:
        raise Conflict("This recording is being analysed. Wait for its result.")
    if state.analysis is None:
        raise Conflict("This recording could not be analysed, so there is nothing to review. Try it again first.")
    not_signed(state)
    return state.analysis


def not_signed(state: State) -> None:
    if state.sign_off:
        raise Conflict(f"{state.sign_off.user} has signed this recording off. Reopen it, with a reason, to change it.")


def one_of(field: str, value: object, allowed: Collection[object]) -> None:
    if value not in allowed:
        raise ValidationError({field: f"Choose one of: {', '.join(str(each) for each in allowed if each)}."})


def kind_and_origin(kind: str | None, origin: str | None) -> None:
    one_of("kind", kind, KINDS)
    one_of("origin", origin, (None, *ORIGINS))
    if origin and kind not in ECTOPY_KINDS:
        raise ValidationError({"origin": "Only an episode of premature beats has an origin."})


def moment(field: str, time_s: float, analysis: Analysis) -> float:
    if not 0 <= time_s <= analysis.duration_s:  # NaN fails this too
        raise ValidationError({field: f"Give a time within the recording, from 0 to {analysis.duration_s:g} s."})
    return round(time_s, 4)


def span(start_s: float, end_s: float, analysis: Analysis) -> dict[str, float]:
    """The span within the recording. A drag may run past either end of it."""
    start_s = moment("start_s", 0.0 if start_s < 0 else start_s, analysis)
    end_s = moment("end_s", analysis.duration_s if end_s > analysis.duration_s else end_s, analysis)
    if end_s - start_s < SHORTEST_EPISODE_S:
        raise ValidationError({"end_s": f"The end must be at least {SHORTEST_EPISODE_S} s after the start."})
    return {"start_s": start_s, "end_s": end_s}


def reviewable(state: State, ids: Iterable[UUID | str]) -> list[Finding]:
    """The episodes with these ids, each once."""
    wanted = list(dict.fromkeys(UUID(str(pk)) for pk in ids))
    known = {pk: each for pk, each in Finding.objects.in_bulk(wanted).items() if each.analysis_id == state.analysed.pk}
    if len(known) < len(wanted):
        raise Conflict(
            "That episode is not in this recording's latest analysis. "
            "The recording may have been analysed again: fetch its episodes anew."
        )
    for finding in known.values():
        if finding.kind == "artifact" and not finding.added:
            raise Conflict(
                f"The detector's artifact at {wording.span(finding.start_s, finding.end_s)} takes no review. "
                "If you can read a rhythm there, add an episode."
            )
    return [known[pk] for pk in wanted]
