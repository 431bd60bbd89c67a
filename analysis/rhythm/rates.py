"""A heart that is too fast or too slow, or that pauses."""

import numpy as np

from analysis.report import Thresholds
from analysis.rhythm.candidate import Candidate
from analysis.rhythm.evidence import Evidence
from analysis.rhythm.premature import Heartbeats
from analysis.signals import Bools
from analysis.spans import merged

SUSTAINED_S = 30
_LONGEST_WINDOW_S = 90  # the 30 s may be broken by artifact, but not strewn over more than this
_AROUND = 60  # beats
_SLACK_S = 1.5  # a recording of 30 s holds a little less than 30 s of intervals


def find_rates(heartbeats: Heartbeats, af: Bools, evidence: Evidence, thresholds: Thresholds) -> list[Candidate]:
    """Tachycardia and bradycardia: the mean rate, and most single beats, beyond the limit for 30 s outside AF."""
    at = np.flatnonzero(np.isfinite(heartbeats.intervals_s) & ~af)
    ends_s, intervals_s = heartbeats.times_s[at], heartbeats.intervals_s[at]
    clock_s = np.r_[0, np.cumsum(intervals_s)]
    if clock_s[-1] < SUSTAINED_S - _SLACK_S:
        return []
    stops = np.searchsorted(clock_s, clock_s + min(SUSTAINED_S, clock_s[-1]))
    starts = np.flatnonzero(stops < len(clock_s))
    stops = stops[starts]
    rates_bpm = 60 * (stops - starts) / (clock_s[stops] - clock_s[starts])
    compact = ends_s[stops - 1] - ends_s[starts] < _LONGEST_WINDOW_S

    candidates = []
    for kind, limit_bpm, sign in (
        ("tachycardia", thresholds.tachycardia_bpm, 1),
        ("bradycardia", thresholds.bradycardia_bpm, -1),
    ):
        beyond = sign * (60 / intervals_s - limit_bpm) > 0
        time_beyond_s = np.r_[0, np.cumsum(intervals_s * beyond)]
        mostly = time_beyond_s[stops] - time_beyond_s[starts] > 0.6 * SUSTAINED_S
        found = compact & mostly & (sign * (rates_bpm - limit_bpm) > 0)
        for first, last in merged(zip(starts[found], stops[found] - 1, strict=True)):
            members = int(first) + np.flatnonzero(beyond[int(first) : int(last) + 1])
            part = slice(members[0], members[-1] + 1)
            if intervals_s[part].sum() >= min(SUSTAINED_S, clock_s[-1]) - _SLACK_S:
                margin = abs(np.log(60 / intervals_s[part].mean() / limit_bpm))
                near = slice(max(at[members[0]] - _AROUND, 0), at[members[-1]] + _AROUND)
                noise = float(evidence.noise[heartbeats.seen[at[part]]].mean())
                predictors = (10 * float(min(margin, 0.3)), noise, _ectopy(heartbeats, evidence, near))
                candidates.append(
                    Candidate(kind, ends_s[part][0] - intervals_s[part][0], ends_s[part][-1], kind, predictors)
                )
    return candidates


def find_pauses(heartbeats: Heartbeats, evidence: Evidence, thresholds: Thresholds) -> list[Candidate]:
    candidates = []
    for i in np.flatnonzero(heartbeats.intervals_s >= thresholds.pause_s):
        near = slice(max(i - _AROUND, 0), i + _AROUND)
        predictors = (float(evidence.noise[heartbeats.seen[i]]), _ectopy(heartbeats, evidence, near))
        candidates.append(Candidate("pause", heartbeats.times_s[i - 1], heartbeats.times_s[i], "pause", predictors))
    return candidates


def _ectopy(heartbeats: Heartbeats, evidence: Evidence, part: slice) -> float:
    """From 0 to 1. Where there are premature beats, others may have gone unseen and made the heart seem slow."""
    return 0 if evidence.sees_every_beat else min(10 * float(heartbeats.premature[part].mean()), 1)
