"""The one word for a recording."""

from analysis.report import PATTERNS, Figures
from analysis.rhythm.af import SHORTEST_S
from analysis.rhythm.classify import Rhythm

ECTOPY_BURDEN = 0.05


def decide(rhythm: Rhythm, figures: Figures, usable_s: float) -> str:
    kinds = {candidate.kind for candidate in rhythm.candidates}
    if "af" in kinds:
        return "af"
    if too_short(usable_s) or rhythm.undecided:
        return "inconclusive"
    if kinds & PATTERNS.keys() or (figures.premature["burden"] or 0) >= ECTOPY_BURDEN:
        return "ectopy"
    return "regular"


def too_short(usable_s: float) -> bool:
    return round(usable_s, 3) < SHORTEST_S
