"""A recording as it stands after review: its log, replayed over one analysis."""

from functools import cached_property

from afweb.clinics.models import User
from afweb.recordings.models import Analysis, Recording
from afweb.review import replay
from afweb.review.models import Action, Finding, Review, Step
from analysis.report import PATTERNS, Beats, Episode, Figures
from analysis.rhythm.figures import measure
from analysis.verdict import ECTOPY_BURDEN, too_short

ECTOPY_KINDS = (*PATTERNS, "frequent_ectopy")


class State:
    """Each part is worked out when it is first asked for. `beats` and `figures` need an analysis."""

    def __init__(self, recording: Recording, analysis: Analysis | None, history: list[Action]) -> None:
        self.recording, self.analysis, self.history = recording, analysis, history
        undone = {action.data["number"] for action in history if action.kind == Step.UNDONE}
        for action in history:
            action.undone = action.number in undone
        self.revision = history[-1].number if history else 0
        self._actions = [action for action in history if analysis and action.analysis_id == analysis.pk]
        self.edits = [action for action in self._actions if action.kind in replay.EDITS and not action.undone]

    def after(self, action: Action) -> "State":
        return State(self.recording, self.analysis, [*self.history, action])

    @cached_property
    def findings(self) -> list[Finding]:
        if self.analysis is None:
            return []
        machine = {episode.pk: episode.as_span() for episode in self.analysis.episodes.all()}
        return replay.findings(self.analysis, machine, self.edits)

    @property
    def pending(self) -> list[Finding]:
        return [finding for finding in self.findings if finding.review == Review.PENDING]

    @cached_property
    def episodes(self) -> tuple[Episode, ...]:
        return tuple(finding.as_reviewed for finding in self.findings if finding.stands)

    @cached_property
    def corrected(self) -> bool:
        if not self.edits:
            return False
        return any(edit.kind == Step.BEAT_CORRECTED for edit in self.edits) or any(
            replay.is_changed(finding) for finding in self.findings
        )

    @cached_property
    def beats(self) -> Beats:
        machine = self._analysed.beats
        return replay.beats(machine, self.findings, self.edits) if self.corrected else machine

    @cached_property
    def figures(self) -> Figures:
        found = self._analysed
        if self.corrected:
            return measure(self.beats, self.episodes, found.duration_s)
        return Figures(found.usable_fraction, found.heart_rate_bpm, found.af_burden, found.premature, found.variability)

    @cached_property
    def suggested(self) -> str | None:
        """The verdict that follows from the review so far. Corrections alone never clear an inconclusive one."""
        if self.analysis is None or not self.corrected:
            return self.analysis.verdict if self.analysis else None
        kinds = {episode.kind for episode in self.episodes}
        if "af" in kinds:
            return "af"
        if too_short(self.figures.usable_fraction * self.analysis.duration_s, "pulse"):
            return "inconclusive"
        if kinds.intersection(ECTOPY_KINDS):
            return "ectopy"
        if self.analysis.verdict == "inconclusive":
            return "inconclusive"
        disputed = any(finding.kind in ECTOPY_KINDS and not finding.stands for finding in self.findings)
        return "ectopy" if (self.figures.premature.get("burden") or 0) >= ECTOPY_BURDEN and not disputed else "regular"

    @property
    def sign_off(self) -> Action | None:
        latest = _latest(self._actions, Step.SIGNED_OFF, Step.REOPENED)
        return latest if latest and latest.kind == Step.SIGNED_OFF else None

    @property
    def conclusion(self) -> str | None:
        return self.sign_off.data["conclusion"] if self.sign_off else None

    @property
    def follow_up(self) -> str:
        latest = _latest(self.history, Step.FOLLOWED_UP)
        return (latest.data["status"] or "") if latest else ""

    @property
    def assignee_id(self) -> str | None:
        latest = _latest(self.history, Step.ASSIGNED)
        return latest.data["assignee"] if latest else None

    @property
    def dismissed(self) -> bool:
        """Whether someone has dealt with a failed or inconclusive result, and no other result has come since."""
        latest = _latest(self.history, Step.DISMISSED, Step.ANALYSED, Step.FAILED, Step.REOPENED)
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

    @property
    def _analysed(self) -> Analysis:
        if self.analysis is None:
            raise ValueError("The recording has not been analysed.")
        return self.analysis


def state_of(recording: Recording, analysis: Analysis | None = None) -> State:
    """The reviewed state of the latest analysis, or of the one given."""
    analysis = analysis or recording.analysis
    if analysis is not None:
        analysis.recording = recording
    return State(recording, analysis, list(recording.actions.select_related("user")))


def _latest(actions: list[Action], *kinds: str) -> Action | None:
    return next((action for action in reversed(actions) if action.kind in kinds), None)
