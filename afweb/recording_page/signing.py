"""What the sign-off form starts from."""

from typing import Any

from afweb import wording
from afweb.review.models import FollowUp, Step
from afweb.review.result import Result
from afweb.review.rules.signing import PLANS
from afweb.review.state import State, latest_of
from analysis.report import VERDICTS


def conclusion_word(verdict: str, signal: str) -> str:
    """Once a clinician has read it on an ECG, AF is no longer only possible."""
    return "AF" if (verdict, signal) == ("af", "ecg") else wording.word(verdict)


def starting_values(state: State) -> dict[str, Any]:
    """For signing.js. An amendment starts from what the version before chose, but with its text drafted afresh."""
    before = latest_of(state.history, Step.SIGNED_OFF)
    chosen = before.data if before else {}
    plan = state.follow_up or chosen.get("plan", "")
    return {
        "conclusion": state.result.suggested,
        "drafts": {verdict: _draft(state.result, verdict) for verdict in VERDICTS},
        "findings": chosen.get("findings", []),
        "plan": plan if plan in PLANS and (state.follow_up or plan not in FollowUp.values) else "",
        "strips_s": chosen.get("strips_s", []) if before and before.analysis_id == state.analysed.pk else [],
    }


def _draft(result: Result, verdict: str) -> str:
    """The figures speak only for the conclusion that follows from them."""
    word = conclusion_word(verdict, result.signal)
    return result.draft.replace(wording.word(verdict), word) if verdict == result.suggested else f"{word}."
