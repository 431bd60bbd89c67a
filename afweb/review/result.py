"""The reviewed result. It is worked out here alone, and every page, list and export only formats it."""

from dataclasses import dataclass, replace
from datetime import datetime
from typing import TYPE_CHECKING

from afweb import wording
from afweb.review import hours, sentences
from afweb.review.concerns import Concern, concerns_of
from afweb.review.models import Review, Step
from afweb.review.reviewed import ECTOPY_KINDS
from analysis.report import Figures
from analysis.rhythm.figures import Tally, figures_of, total
from analysis.verdict import decide, too_short

if TYPE_CHECKING:
    from afweb.review.state import State

ALL_AF = 0.99  # no beat is early where none has a due time
ROUNDING = 1e-4  # of a stored share


@dataclass(frozen=True)
class Decided:
    """How many of the episodes that need review were decided in each way."""

    pending: int
    one_by_one: int
    together: int


@dataclass(frozen=True)
class Signature:
    """`reason` is why the conclusion differs from the review, and `amends` why the version before was reopened."""

    version: int
    signer_id: str
    signer: str
    at: datetime
    findings: tuple[str, ...]
    text: str
    note: str
    plan: str
    reason: str
    amends: str
    strips_s: tuple[float, ...]
    follow_up: str


@dataclass(frozen=True)
class Result:
    """`automatic` is the detector's verdict, `suggested` follows from the review, and `verdict` is the conclusion
    once there is one. `rhythm` is the verdict in words. A sentence that does not apply is empty.
    """

    signal: str
    duration_s: float
    automatic: str
    suggested: str
    verdict: str
    rhythm: str
    corrected: bool
    figures: Figures
    concerns: tuple[Concern, ...]
    decided: Decided
    signature: Signature | None
    status: str = ""
    decisions: str = ""
    disagreement: str = ""
    amendment: str = ""
    plan: str = ""
    premature: str = ""
    caveat: str = ""
    guesses: tuple[str, ...] = ()

    @property
    def gravest(self) -> Concern:
        return self.concerns[0]

    @property
    def headline(self) -> str:
        return self.gravest.text

    @property
    def beside(self) -> tuple[Concern, ...]:
        return self.concerns[1:]

    @property
    def draft(self) -> str:
        """A conclusion for the clinician to edit."""
        return sentences.draft(self)

    @property
    def seen_pulse_bpm(self) -> float | None:
        """The pulse rate that was seen, where it differs from the heart rate."""
        pulse_bpm = self.figures.pulse_rate_bpm
        return pulse_bpm if wording.bpm(pulse_bpm) != wording.bpm(self.figures.heart_rate_bpm) else None


def result_of(state: "State") -> Result:
    analysis, signature = state.analysed, _signature(state)
    episodes = hours.episodes_in(state.hours)
    corrected = any(hour.corrected for hour in state.hours)
    measured = _measured(state, total(hour.tally for hour in state.hours), corrected)
    suggested = _suggested(state, set(episodes), measured) if corrected else analysis.verdict
    verdict = state.conclusion or suggested

    named = {verdict, *(signature.findings if signature else ())}
    if suggested == "ectopy":  # a conclusion does not take the premature beats away
        named.add(suggested)
    if "af" in episodes:  # the rhythm cannot also be regular: the disagreement gives that conclusion
        named.discard("regular")
    figures = _as_kept(measured, state) or _withheld(measured, verdict, {*episodes, *named})
    concerns = concerns_of(episodes, named, figures, analysis.duration_s, analysis.signal)
    result = Result(
        signal=analysis.signal,
        duration_s=analysis.duration_s,
        automatic=analysis.verdict,
        suggested=suggested,
        verdict=verdict,
        rhythm=wording.word(verdict),
        corrected=corrected,
        figures=figures,
        concerns=concerns,
        decided=_decided(state),
        signature=signature,
        guesses=tuple(analysis.source.get("guesses", ())),
    )
    if analysis.signal == "ecg" and state.conclusion == "af":  # a clinician has read the strip
        diagnosed = tuple(replace(each, title="AF") if each.kind == "af" else each for each in concerns)
        result = replace(result, rhythm="AF", concerns=diagnosed)
    return sentences.worded(result, state.recording.clinic.zone)


def _measured(state: "State", sums: Tally, corrected: bool) -> Figures:
    """Until something is corrected, the figures are those that the detector gave, whichever version it was."""
    figures, found = figures_of(sums), state.analysed
    if corrected:
        return figures
    pulse_bpm = found.heart_rate_bpm
    if pulse_bpm and sums.pulseless_intervals:
        pulse_bpm = figures.pulse_rate_bpm
    stored = found.usable_fraction, found.heart_rate_bpm, found.af_burden, found.premature, found.variability
    return Figures(*stored, pulse_rate_bpm=pulse_bpm)


def _suggested(state: "State", kinds: set[str], figures: Figures) -> str:
    """By the detector's own rule. Corrections never clear an inconclusive result, unless they add AF."""
    found = state.analysed
    has_shrunk = figures.usable_fraction < found.usable_fraction - ROUNDING
    is_too_short = has_shrunk and too_short(figures.usable_fraction * found.duration_s, found.signal)
    undecided = found.verdict == "inconclusive" or is_too_short or figures.heart_rate_bpm is None
    return decide(kinds, figures.premature["burden"], undecided)


def _withheld(figures: Figures, verdict: str, standing: set[str]) -> Figures:
    """Without each figure that would read as an all-clear where nothing was measured."""
    af_burden, premature = figures.af_burden, figures.premature
    if verdict == "inconclusive" or ("af" in standing and not af_burden):
        af_burden = None
    if not premature["total"] and standing.intersection((*ECTOPY_KINDS, "ectopy")):
        premature = dict.fromkeys(premature)
    elif verdict == "inconclusive" or (not premature["total"] and (af_burden or 0) > ALL_AF):
        premature = premature | {"burden": None}
    return replace(figures, af_burden=af_burden, premature=premature)


def _as_kept(figures: Figures, state: "State") -> Figures | None:
    """With the headline figures that release 0.1.0 showed when it was signed."""
    if not (kept := state.kept.get("figures")):
        return None
    return replace(
        figures,
        heart_rate_bpm=kept["heart_rate_bpm"],
        af_burden=kept["af_burden"],
        usable_fraction=kept["usable_fraction"],
        premature=figures.premature | {"burden": kept["premature_burden"]},
    )


def _decided(state: "State") -> Decided:
    decided = {each: count for each, count in state.decisions.items() if each.review not in (None, Review.PENDING)}
    together = sum(count for each, count in decided.items() if each.together)
    return Decided(state.pending, sum(decided.values()) - together, together)


def _signature(state: "State") -> Signature | None:
    if (signed := state.sign_off) is None:
        return None
    before = [action for action in state.history if action.number < signed.number]
    reopenings = [action.note for action in before if action.kind == Step.REOPENED]
    follow_ups = [action.data["status"] or "" for action in before if action.kind == Step.FOLLOWED_UP]
    return Signature(
        version=state.versions,
        signer_id=str(signed.user_id),
        signer=state.kept.get("names", {}).get(str(signed.user_id)) or str(signed.user),
        at=signed.at,
        findings=tuple(signed.data.get("findings", ())),
        text=signed.data.get("text", ""),
        note=signed.note,
        plan=signed.data.get("plan", ""),
        reason=signed.data.get("reason", ""),
        amends=reopenings[-1] if reopenings else "",
        strips_s=tuple(signed.data.get("strips_s", ())),
        follow_up=follow_ups[-1] if follow_ups else "",
    )
