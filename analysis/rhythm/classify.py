"""From usable beats to labelled heartbeats and candidate episodes."""

from dataclasses import dataclass

import numpy as np

from analysis.report import Beats, Thresholds
from analysis.rhythm.af import find_af
from analysis.rhythm.candidate import Candidate
from analysis.rhythm.evidence import Evidence
from analysis.rhythm.origin import name_origins
from analysis.rhythm.patterns import find_frequent, find_patterns
from analysis.rhythm.premature import Heartbeats, find_premature
from analysis.rhythm.rates import find_pauses, find_rates
from analysis.rhythm.runs import find_fast_runs
from analysis.signals import Bools
from analysis.spans import inside
from analysis.verdict import too_short

_NO_RISE = 0.05  # of the usual pulse height
_PLAINLY_AF = 0.8  # in a recording too short for an episode, the beats are still shown as AF from here up


@dataclass(frozen=True)
class Rhythm:
    beats: Beats
    candidates: list[Candidate]
    af_probability: float | None
    brief_af_s: float
    undecided: bool


def classify(evidence: Evidence, usable_s: float, thresholds: Thresholds) -> Rhythm:
    fibrillation = find_af(evidence, usable_s)
    throughout = too_short(usable_s, evidence.signal) and (fibrillation.probability or 0) >= _PLAINLY_AF
    heartbeats = find_premature(evidence, fibrillation.beats | throughout)
    af, noise = fibrillation.beats[heartbeats.seen] | throughout, evidence.noise[heartbeats.seen]

    labels = np.where(af, "af", "normal").astype("U9")
    labels[heartbeats.premature] = name_origins(heartbeats, evidence)
    patterns = find_patterns(heartbeats, labels)
    rates = find_rates(heartbeats, af, noise, thresholds)
    sustained = inside(evidence.times_s, [(rate.start_s, rate.end_s) for rate in rates if rate.kind == "tachycardia"])
    candidates = [
        *fibrillation.candidates,
        *patterns,
        *find_frequent(heartbeats, labels, patterns, af, thresholds.frequent_ectopy_share),
        *rates,
        *find_fast_runs(evidence, fibrillation.beats | throughout | sustained, thresholds.tachycardia_bpm),
        *find_pauses(heartbeats, noise, evidence.from_pulse, thresholds),
    ]
    labelled = Beats(heartbeats.times_s, labels, heartbeats.pulseless | _flat(heartbeats, evidence))
    return Rhythm(labelled, candidates, fibrillation.probability, fibrillation.brief_s, fibrillation.undecided)


def _flat(heartbeats: Heartbeats, evidence: Evidence) -> Bools:
    """Premature beats that the wave network placed by their pause, where the wave itself hardly rises."""
    if not evidence.from_pulse:
        return np.zeros_like(heartbeats.premature)
    return heartbeats.premature & (evidence.heights[heartbeats.seen] < _NO_RISE)
