"""The one word for a recording. The detector and the review both decide by this rule."""

from collections.abc import Collection

from analysis.limits import SHORTEST_PULSE_S
from analysis.report import PATTERNS

ECTOPY_BURDEN = 0.05
_SHORTEST_IN_ECG_S = 20  # handheld devices record only 30 s, of which the first few are seldom readable


def decide(kinds: Collection[str], premature_burden: float | None, undecided: bool) -> str:
    """The verdict, from the kinds of episode that stand. `undecided` says that AF could not be ruled out."""
    if "af" in kinds:
        return "af"
    if undecided:
        return "inconclusive"
    if PATTERNS.keys() & kinds or (premature_burden or 0) >= ECTOPY_BURDEN:
        return "ectopy"
    return "regular"


def shortest_s(signal: str) -> int:
    """How much readable signal of this kind a verdict needs, and an AF episode."""
    return _SHORTEST_IN_ECG_S if signal == "ecg" else SHORTEST_PULSE_S


def too_short(usable_s: float, signal: str) -> bool:
    return round(usable_s, 3) < shortest_s(signal)
