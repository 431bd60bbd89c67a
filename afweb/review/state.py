"""A recording as it stands after review: its log, over one analysis."""

from collections import Counter
from functools import cached_property
from typing import Any, NamedTuple

import msgspec
from django.db.models import Count, Q

from afweb import wording
from afweb.clinics.models import User
from afweb.recordings.models import Analysis, Recording
from afweb.review import frozen, hours, replay, reviewed
from afweb.review.hours import Hour
from afweb.review.models import Action, Finding, Review, SignedReport, Step, StoredHour
from afweb.review.result import Result, result_of
from afweb.review.reviewed import Reviewed
from afweb.review.summary import Summary, summary_of
from analysis.report import Beats, Episode, Figures

FORMAT = 1  # of what is derived from the log and stored. Raise it when that changes, and all of it is written again.
HOUR_DECODER = msgspec.json.Decoder(Hour)


class Decision(NamedTuple):
    """What became of an episode that was found as this kind."""

    kind: str
    review: str | None
    together: bool


class State:
    """Replays the whole log. Each part is worked out when it is first asked for, and most need an analysis."""

    def __init__(self, recording: Recording, analysis: Analysis | None, history: list[Action]) -> None:
        self.recording, self.analysis, self.history = recording, analysis, history
        undone = {action.data["number"] for action in history if action.kind == Step.UNDONE}
        for action in history:
            action.undone = action.number in undone
        self.revision = history[-1].number if history else 0
        self._actions = [action for action in history if analysis and action.analysis_id == analysis.pk]
        self.edits = [action for action in self._actions if action.kind in replay.EDITS and not action.undone]

    def after(self, action: Action) -> "State":
        return type(self)(self.recording, self.analysis, [*self.history, action])

    @property
    def analysed(self) -> Analysis:
        if self.analysis is None:
            raise ValueError("The recording has not been analysed.")
        return self.analysis

    # Episodes and beats

    @cached_property
    def findings(self) -> list[Finding]:
        """Every episode, the rejected ones too, by time."""
        if self.analysis is None:
            return []
        detected = {episode.pk: episode.as_span() for episode in self.analysis.episodes.all()}
        found = replay.findings(self.analysis, detected, self.edits)
        whole = reviewed.review(self.analysis, found, self.edits, first_rules=self.first_rules)
        for each in found:
            each.rate_bpm = whole.rate_bpm(each.reviewed_start_s, each.reviewed_end_s)
        return found

    def findings_between(self, start_s: float, end_s: float) -> list[Finding]:
        """Those that overlap a span, where they were found or where they were moved to."""
        return [
            each
            for each in self.findings
            if (each.start_s <= end_s and each.end_s >= start_s)
            or (each.reviewed_start_s <= end_s and each.reviewed_end_s >= start_s)
        ]

    @cached_property
    def decisions(self) -> Counter[Decision]:
        return Counter(Decision(each.kind, each.review, each.together) for each in self.findings)

    @property
    def pending(self) -> int:
        """How many episodes are still to be decided."""
        return sum(count for decision, count in self.decisions.items() if decision.review == Review.PENDING)

    def window(self, start_s: float, end_s: float) -> Reviewed:
        """The beats and episodes of a span, and of a margin on either side."""
        span = reviewed.with_margin(self.analysed.beats.time_s, start_s, end_s)
        return reviewed.review(self.analysed, self.findings_between(*span), self.edits, span, self.first_rules)

    @cached_property
    def whole(self) -> Reviewed:
        return reviewed.review(self.analysed, self.findings, self.edits, first_rules=self.first_rules)

    @property
    def beats(self) -> Beats:
        return self.whole.beats

    @property
    def episodes(self) -> tuple[Episode, ...]:
        """Those that stand."""
        return self.whole.episodes

    @cached_property
    def hours(self) -> list[Hour]:
        duration_s = self.analysed.duration_s
        windows = (self.window(*hours.span_of(number, duration_s)) for number in range(hours.count(duration_s)))
        return [hours.measure(number, window, self.analysed) for number, window in enumerate(windows)]

    # The result

    @cached_property
    def result(self) -> Result:
        """The one answer that every page and export formats. While the recording is signed off, it is as signed."""
        signed = self._signed("result")
        return frozen.thaw(signed, Result) if signed else result_of(self)

    @cached_property
    def summary(self) -> Summary:
        signed = self._signed("summary")
        return frozen.thaw(signed, Summary) if signed else summary_of(self)

    def _signed(self, part: str) -> Any:
        if self.sign_off is None:
            return None
        return SignedReport.objects.filter(action=self.sign_off).values_list(part, flat=True).first()

    @cached_property
    def kept(self) -> dict[str, Any]:
        """The names and headline figures of a sign-off that was made with release 0.1.0."""
        return (self._signed("kept") or {}) if self.first_rules else {}

    @property
    def figures(self) -> Figures:
        return self.result.figures

    @property
    def suggested(self) -> str | None:
        return self.result.suggested if self.analysis else None

    @property
    def corrected(self) -> bool:
        return self.analysis is not None and self.result.corrected

    @property
    def timebase(self) -> wording.Timebase:
        start = self.recording.recorded_at
        return wording.Timebase(start and start.astimezone(self.recording.clinic.zone), self.analysed.duration_s)

    # What the log says by itself

    @property
    def sign_off(self) -> Action | None:
        latest = latest_of(self._actions, Step.SIGNED_OFF, Step.REOPENED)
        return latest if latest and latest.kind == Step.SIGNED_OFF else None

    @property
    def first_rules(self) -> bool:
        """Whether it stands signed by release 0.1.0, whose beats must stay as they were signed."""
        return self.sign_off is not None and "version" not in self.sign_off.data

    @property
    def versions(self) -> int:
        """How often it has been signed."""
        return sum(action.kind == Step.SIGNED_OFF for action in self.history)

    @property
    def conclusion(self) -> str | None:
        return self.sign_off.data["conclusion"] if self.sign_off else None

    @property
    def follow_up(self) -> str:
        latest = latest_of(self.history, Step.FOLLOWED_UP)
        return (latest.data["status"] or "") if latest else ""

    @property
    def ecg_id(self) -> str | None:
        """The recording of the ECG that settled the follow-up."""
        latest = latest_of(self.history, Step.FOLLOWED_UP)
        return latest.data.get("ecg") if latest else None

    @property
    def assignee_id(self) -> str | None:
        latest = latest_of(self.history, Step.ASSIGNED)
        return latest.data["assignee"] if latest else None

    @property
    def dismissed(self) -> bool:
        """Whether someone has dealt with a failed or inconclusive result, and there has been no news since."""
        news = (Step.ANALYSED, Step.FAILED, Step.REOPENED, Step.SYMPTOM_NOTED, Step.DETAILS_CORRECTED)
        latest = latest_of(self.history, Step.DISMISSED, *news)
        return latest is not None and latest.kind == Step.DISMISSED

    @property
    def touched(self) -> bool:
        """Whether a clinician has begun to review the recording, in this analysis or an earlier one."""
        begun = (*replay.EDITS, Step.REOPENED)
        return any(action.kind in begun and not action.undone for action in self.history)

    def undoable(self, user: User) -> Action | None:
        """The user's own latest edit that still stands."""
        own = (edit for edit in reversed(self.edits) if edit.user_id == user.pk)
        return None if self.sign_off else next(own, None)


class StoredState(State):
    """The same answers from the tables that `tables` keeps, at a cost that hardly grows with the recording."""

    @cached_property
    def findings(self) -> list[Finding]:
        return replay.in_order(self.analysed.findings.select_related("reviewed_by"))

    def findings_between(self, start_s: float, end_s: float) -> list[Finding]:
        start_s, end_s = max(start_s, -1), min(end_s, self.analysed.duration_s + 1)
        found_there = Q(start_s__lte=end_s, end_s__gte=start_s)
        moved_there = Q(reviewed_start_s__lte=end_s, reviewed_end_s__gte=start_s)
        rows = Finding.objects.filter(found_there | moved_there, analysis=self.analysis)
        return replay.in_order(rows)

    @cached_property
    def decisions(self) -> Counter[Decision]:
        counted = self.analysed.findings.values_list(*Decision._fields).annotate(count=Count("*"))
        return Counter({Decision(*row[:-1]): row[-1] for row in counted})

    @cached_property
    def hours(self) -> list[Hour]:
        stored = self.analysed.hours.order_by("number").values_list("content", flat=True)
        return [HOUR_DECODER.decode(content) for content in stored]


def state_of(recording: Recording, analysis: Analysis | None = None) -> State:
    """The reviewed state of the latest analysis, or of the one given."""
    analysis = analysis or recording.analysis
    history = list(recording.actions.select_related("user"))
    if analysis is None:
        return State(recording, None, history)
    analysis.recording = recording
    is_stored = StoredHour.objects.filter(analysis=analysis, number=0, format=FORMAT).exists()
    return (StoredState if is_stored else State)(recording, analysis, history)


def latest_of(actions: list[Action], *kinds: str) -> Action | None:
    return next((action for action in reversed(actions) if action.kind in kinds), None)
