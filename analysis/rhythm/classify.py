"""From usable beats to labelled heartbeats and candidate episodes."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from analysis.report import Beats, Thresholds
from analysis.rhythm.af import find_af
from analysis.rhythm.candidate import Candidate
from analysis.rhythm.evidence import Evidence
from analysis.rhythm.figures import ROUNDING_S
from analysis.rhythm.origin import name_origins
from analysis.rhythm.patterns import find_frequent, find_patterns
from analysis.rhythm.premature import Heartbeats, find_premature
from analysis.rhythm.rates import find_pauses, find_rates
from analysis.rhythm.runs import find_fast_runs
from analysis.signals import Bools
from analysis.spans import Span, inside
from analysis.verdict import too_short

_NO_RISE = 0.05  # of the usual pulse height
_ON_PACE = 0.1  # the largest change from one interval to the next
_PLAINLY_AF = 0.8  # in a recording too short for an episode, the beats are still shown as AF from here up


@dataclass(frozen=True)
class Rhythm:
    beats: Beats
    candidates: list[Candidate]
    af_probability: float | None
    brief_af_s: float
    undecided: bool


def classify(
    evidence: Evidence,
    usable_s: float,
    thresholds: Thresholds,
    stands: Callable[[Candidate], bool] = Candidate.worth_review,
) -> Rhythm:
    """Only the candidates that `stands` accepts are kept. The fit of the confidences asks for all of them."""

    def standing(found: list[Candidate]) -> list[Candidate]:
        return list(filter(stands, (replace(candidate, from_pulse=evidence.from_pulse) for candidate in found)))

    fibrillation = find_af(evidence, usable_s, stands)
    throughout = too_short(usable_s, evidence.signal) and (fibrillation.probability or 0) >= _PLAINLY_AF
    in_af = fibrillation.beats | throughout
    heartbeats = find_premature(evidence, in_af)
    af = in_af[heartbeats.seen]

    rates = standing(find_rates(heartbeats, af, evidence, thresholds))
    sustained = [(rate.start_s, rate.end_s) for rate in rates if rate.kind == "tachycardia"]
    runs = standing(find_fast_runs(evidence, in_af | inside(evidence.times_s, sustained), thresholds.tachycardia_bpm))
    if evidence.signal != "ecg":
        heartbeats = _without_those_on_pace(heartbeats, [*sustained, *((run.start_s, run.end_s) for run in runs)])
    labels = np.where(af, "af", "normal").astype("U9")
    labels[heartbeats.premature] = name_origins(heartbeats, evidence)

    patterns = standing(find_patterns(heartbeats, labels))
    candidates = [
        *fibrillation.candidates,
        *patterns,
        *standing(find_frequent(heartbeats, labels, patterns, af, thresholds.frequent_ectopy_share)),
        *rates,
        *runs,
        *standing(find_pauses(heartbeats, evidence, thresholds)),
    ]
    labelled = Beats(heartbeats.times_s, labels, heartbeats.pulseless | _flat(heartbeats, evidence))
    return Rhythm(labelled, candidates, fibrillation.probability, fibrillation.brief_s, fibrillation.undecided)


def _without_those_on_pace(heartbeats: Heartbeats, fast: list[Span]) -> Heartbeats:
    """A fast rhythm is one finding. Going by timing alone, the beats that keep its pace are not early."""
    on_pace = np.abs(heartbeats.intervals_s / np.roll(heartbeats.intervals_s, 1) - 1) < _ON_PACE
    kept = heartbeats.pulseless | ~(on_pace & inside(heartbeats.times_s, [(a, b + ROUNDING_S) for a, b in fast]))
    return replace(heartbeats, premature=heartbeats.premature & kept)


def _flat(heartbeats: Heartbeats, evidence: Evidence) -> Bools:
    """Premature beats that the wave network placed by their pause, where the wave itself hardly rises."""
    if not evidence.from_pulse:
        return np.zeros_like(heartbeats.premature)
    return heartbeats.premature & (evidence.heights[heartbeats.seen] < _NO_RISE)
