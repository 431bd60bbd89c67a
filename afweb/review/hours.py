"""What each hour of a recording adds to its result. Hours count from the recording's start, and they add up."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from afweb.recordings.models import Analysis
from afweb.review import thumbnail
from afweb.review.models import Finding
from afweb.review.reviewed import Reviewed, between, made_ectopy
from analysis.rhythm.figures import Tally, clipped, tally
from analysis.signals import Floats
from analysis.spans import Span, length_s

HOUR_S, MINUTE_S = 3600, 60
LEAST_MEASURED_S = 30  # of a minute, for its rate to count
# These order what was found. What is flagged at all is the clinic's setting.
EXTREME_FAST_BPM, EXTREME_SLOW_BPM, SHORTEST_EXTREME_S = 150, 40, 10
RATE_KINDS = ("fast_run", "tachycardia", "bradycardia")
KINDS_WITH_A_RATE = ("af", *RATE_KINDS)


@dataclass(frozen=True)
class Stretch:
    """A part of a recording with its mean heart rate: an episode, a minute or one interval."""

    start_s: float
    end_s: float
    rate_bpm: float | None = None
    episode: str | None = None
    origin: str | None = None

    @property
    def length_s(self) -> float:
        return self.end_s - self.start_s


@dataclass(frozen=True)
class Episodes:
    """Those of one kind that stand. Each counts in the hour where it starts, and overlaps count once in `total_s`."""

    count: int
    total_s: float
    longest: Stretch | None
    extreme: Stretch | None


@dataclass(frozen=True)
class Hour:
    tally: Tally
    kinds: dict[str, Episodes]
    minutes: int  # that have a rate
    slowest_minute: Stretch | None
    fastest_minute: Stretch | None
    longest_interval: Stretch | None
    thumbnail: str
    corrected: bool


def count(duration_s: float) -> int:
    return max(math.ceil(duration_s / HOUR_S), 1)


def number_at(time_s: float, duration_s: float) -> int:
    return min(int(min(max(time_s, 0), duration_s) // HOUR_S), count(duration_s) - 1)


def span_of(number: int, duration_s: float) -> Span:
    """The first and the last are open at their outer ends, so that no beat falls outside every hour."""
    start_s = number * HOUR_S if number else -math.inf
    return start_s, (number + 1) * HOUR_S if number < count(duration_s) - 1 else math.inf


def measure(number: int, reviewed: Reviewed, analysis: Analysis) -> Hour:
    """One hour, from a window that covers it."""
    span, duration_s = span_of(number, analysis.duration_s), analysis.duration_s
    standing = [each for each in reviewed.findings if each.stands]
    own_s = min(span[1], duration_s) - max(span[0], 0)
    sums = tally(reviewed.beats, reviewed.episodes, own_s, span, _spans(filter(made_ectopy, standing)))
    part = slice(*reviewed.beats.time_s.searchsorted(span))
    time_s, intervals_s = reviewed.beats.time_s[part], reviewed.intervals_s[part]
    minutes = _minutes(time_s, intervals_s, duration_s)
    kinds = sorted({each.reviewed_kind for each in standing} - {"artifact"})
    episodes = {kind: _episodes([each for each in standing if each.reviewed_kind == kind], span) for kind in kinds}
    return Hour(
        tally=replace(sums, unmeasured_af_s=_unmeasured_af_s(standing, span)),
        kinds={kind: found for kind, found in episodes.items() if found.count or found.total_s},
        minutes=len(minutes),
        slowest_minute=slowest(minutes),
        fastest_minute=fastest(minutes),
        longest_interval=_longest_interval(time_s, intervals_s),
        thumbnail=thumbnail.dots(time_s, intervals_s, duration_s, thumbnail.MOST_DOTS // count(duration_s)),
        corrected=_is_corrected(reviewed, analysis, span),
    )


def episodes_in(hours: Iterable[Hour]) -> dict[str, Episodes]:
    """The hours' episodes, added up by kind."""
    parts: dict[str, list[Episodes]] = {}
    for hour in hours:
        for kind, found in hour.kinds.items():
            parts.setdefault(kind, []).append(found)
    return {
        kind: Episodes(
            count=sum(each.count for each in found),
            total_s=sum(each.total_s for each in found),
            longest=longest(each.longest for each in found),
            extreme=_most_extreme(each.extreme for each in found),
        )
        for kind, found in parts.items()
    }


def longest(stretches: Iterable[Stretch | None]) -> Stretch | None:
    return max(filter(None, stretches), key=lambda each: each.length_s, default=None)


def slowest(stretches: Iterable[Stretch | None]) -> Stretch | None:
    return min(filter(None, stretches), key=lambda each: each.rate_bpm or 0, default=None)


def fastest(stretches: Iterable[Stretch | None]) -> Stretch | None:
    return max(filter(None, stretches), key=lambda each: each.rate_bpm or 0, default=None)


def _most_extreme(stretches: Iterable[Stretch | None]) -> Stretch | None:
    return max((each for each in stretches if each and _excess(each) >= 1), key=_excess, default=None)


def _excess(stretch: Stretch) -> float:
    """How many times over a limit of rate it is."""
    if not stretch.rate_bpm or stretch.length_s < SHORTEST_EXTREME_S:
        return 0
    rate_bpm = max(round(stretch.rate_bpm), 1)
    return max(rate_bpm / EXTREME_FAST_BPM, EXTREME_SLOW_BPM / rate_bpm)


def _spans(findings: Iterable[Finding]) -> list[Span]:
    return [(each.reviewed_start_s, each.reviewed_end_s) for each in findings]


def _episodes(alike: list[Finding], span: Span) -> Episodes:
    starting = [
        Stretch(each.reviewed_start_s, each.reviewed_end_s, each.rate_bpm, str(each.pk), each.reviewed_origin)
        for each in alike
        if span[0] <= each.reviewed_start_s < span[1]
    ]
    extreme = _most_extreme(starting) if alike[0].reviewed_kind in KINDS_WITH_A_RATE else None
    return Episodes(len(starting), length_s(clipped(_spans(alike), span)), longest(starting), extreme)


def _unmeasured_af_s(standing: list[Finding], span: Span) -> float:
    """The time in which a clinician read AF and the detector could read nothing."""
    read = clipped(_spans(each for each in standing if each.reviewed_kind == "af" and each.is_changed), span)
    if not read:
        return 0
    artifacts = [each for each in standing if each.reviewed_kind == "artifact"]
    detected = _spans(each for each in artifacts if not each.is_changed)
    marked = clipped(_spans(each for each in artifacts if each.is_changed), span)
    both = [part for af in read for part in clipped(detected, af)]
    return length_s([*both, *marked]) - length_s(marked)


def _minutes(time_s: Floats, intervals_s: Floats, duration_s: float) -> list[Stretch]:
    usable = np.isfinite(intervals_s)
    numbers, which = np.unique(np.maximum(time_s[usable], 0) // MINUTE_S, return_inverse=True)
    measured = zip(numbers.tolist(), np.bincount(which).tolist(), np.bincount(which, intervals_s[usable]), strict=True)
    return [
        Stretch(MINUTE_S * number, min(MINUTE_S * (number + 1), duration_s), 60 * beats / float(measured_s))
        for number, beats, measured_s in measured
        if measured_s >= LEAST_MEASURED_S
    ]


def _longest_interval(time_s: Floats, intervals_s: Floats) -> Stretch | None:
    if not np.isfinite(intervals_s).any():
        return None
    index = np.nanargmax(intervals_s)
    return Stretch(float(time_s[index] - intervals_s[index]), float(time_s[index]))


def _is_corrected(reviewed: Reviewed, analysis: Analysis, span: Span) -> bool:
    if any(each.is_changed and span[0] <= each.start_s < span[1] for each in reviewed.findings):
        return True
    now, detected = between(reviewed.beats, *span), between(analysis.beats, *span)
    return not (np.array_equal(now.time_s, detected.time_s) and np.array_equal(now.label, detected.label))
