"""Rates, burdens and variability from labelled beats, whether a machine or a clinician labelled them.

Figures follow from a `Tally`, and tallies add up. So a change to one hour of a week needs only that hour tallied again.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from analysis.report import Beats, Episode, Figures
from analysis.signals import Bools, Floats
from analysis.spans import Span, inside, length_s, merged

SHORTEST_USABLE_S = 5
ROUNDING_S = 0.001  # stored times are rounded, so two that differ by less are the same
_FEWEST_NORMAL_PAIRS = 10
_SCRAPS_SHARE, _SCRAPS_S = 0.2, 120  # of the recording, and in all
_SCRAP_S = 8  # an island's mean length
_ALL_TIME = (-math.inf, math.inf)
_VARIABILITY = ("mean_nn_ms", "sdnn_ms", "rmssd_ms", "pnn50", "sd1_ms", "sd2_ms")


@dataclass(frozen=True)
class Tally:
    """Counts and sums over a stretch of a recording. An interval counts in the stretch where it ends."""

    duration_s: float = 0
    artifact_s: float = 0
    intervals: int = 0  # the usable ones
    intervals_s: float = 0
    pulseless_intervals: int = 0
    af_intervals: int = 0
    af_intervals_s: float = 0
    unmeasured_af_s: float = 0  # AF that a clinician read within artifact, where the beats cannot be trusted
    beats: int = 0  # outside artifact
    pac: int = 0
    pvc: int = 0
    unsure: int = 0
    pulseless: int = 0
    # The intervals between normal beats (NN), and then each pair of those in a row.
    nn: int = 0
    nn_ms: float = 0
    nn_squared: float = 0
    pairs: int = 0
    changes_ms: float = 0
    changes_squared: float = 0
    changes_over_50_ms: int = 0
    pair_sums_ms: float = 0
    pair_sums_squared: float = 0
    islands: int = 0  # the unbroken runs of usable intervals


def spans_of(episodes: Sequence[Episode], *kinds: str) -> list[Span]:
    return merged((episode.start_s, episode.end_s) for episode in episodes if episode.kind in kinds)


def usable_intervals_s(beats: Beats, episodes: Sequence[Episode]) -> Floats:
    """The interval that ends at each beat; NaN where it touches an artifact beat or overlaps an artifact span."""
    intervals_s = np.diff(beats.time_s, prepend=np.nan)
    artifact = beats.label == "artifact"
    intervals_s[artifact | np.roll(artifact, 1)] = np.nan
    for start_s, end_s in spans_of(episodes, "artifact"):
        first, last = beats.time_s.searchsorted([start_s + ROUNDING_S, end_s - ROUNDING_S])
        intervals_s[first : last + 1] = np.nan
    return intervals_s


def measure(beats: Beats, episodes: Sequence[Episode], duration_s: float) -> Figures:
    return figures_of(tally(beats, episodes, duration_s))


def tally(
    beats: Beats,
    episodes: Sequence[Episode],
    duration_s: float,
    stretch: Span = _ALL_TIME,
    not_sinus: Sequence[Span] = (),
) -> Tally:
    """Tally a whole recording, or one `stretch` of it, given with a few beats before it.

    Pauses, fast runs and the spans in `not_sinus` stay out of the variability, whatever their beats are labelled.
    """
    intervals_s = usable_intervals_s(beats, episodes)
    counted = (beats.time_s >= stretch[0]) & (beats.time_s < stretch[1])
    usable = counted & np.isfinite(intervals_s)
    af = usable & _ending_in(beats, spans_of(episodes, "af"))
    pac, pvc, unsure = (counted & (beats.label == label) for label in ("pac", "pvc", "premature"))

    normal = beats.label == "normal"
    sinus = normal & np.roll(normal, 1) & ~_ending_in(beats, [*spans_of(episodes, "pause", "fast_run"), *not_sinus])
    all_nn_ms = np.where(sinus, 1000 * intervals_s, np.nan)
    paired = counted[1:] & np.isfinite(all_nn_ms[1:] + all_nn_ms[:-1])
    earlier_ms, later_ms = all_nn_ms[:-1][paired], all_nn_ms[1:][paired]
    nn_ms, changes_ms, sums_ms = all_nn_ms[usable & sinus], later_ms - earlier_ms, later_ms + earlier_ms
    return Tally(
        duration_s=duration_s,
        artifact_s=length_s(clipped(spans_of(episodes, "artifact"), stretch)),
        intervals=int(usable.sum()),
        intervals_s=float(intervals_s[usable].sum()),
        pulseless_intervals=int((usable & beats.pulseless).sum()),
        af_intervals=int(af.sum()),
        af_intervals_s=float(intervals_s[af].sum()),
        beats=int((counted & (beats.label != "artifact")).sum()),
        pac=int(pac.sum()),
        pvc=int(pvc.sum()),
        unsure=int(unsure.sum()),
        pulseless=int(((pac | pvc | unsure) & beats.pulseless).sum()),
        nn=len(nn_ms),
        nn_ms=float(nn_ms.sum()),
        nn_squared=float((nn_ms**2).sum()),
        pairs=len(changes_ms),
        changes_ms=float(changes_ms.sum()),
        changes_squared=float((changes_ms**2).sum()),
        changes_over_50_ms=int((np.abs(changes_ms) > 50 + 1e-6).sum()),
        pair_sums_ms=float(sums_ms.sum()),
        pair_sums_squared=float((sums_ms**2).sum()),
        islands=int((usable & np.isnan(np.roll(intervals_s, 1))).sum()),
    )


def clipped(spans: Iterable[Span], stretch: Span) -> list[Span]:
    """The parts of the spans that lie within a stretch."""
    parts = ((max(start_s, stretch[0]), min(end_s, stretch[1])) for start_s, end_s in spans)
    return [(start_s, end_s) for start_s, end_s in parts if end_s > start_s]


def _ending_in(beats: Beats, spans: Iterable[Span]) -> Bools:
    """The beats whose interval ends within a span. One that ends as the span starts lies before it."""
    return inside(beats.time_s, ((start_s + ROUNDING_S, end_s + ROUNDING_S) for start_s, end_s in spans))


def total(tallies: Iterable[Tally]) -> Tally:
    columns = zip(*(vars(each).values() for each in tallies), strict=True)
    return Tally(*map(sum, columns))


def figures_of(sums: Tally) -> Figures:
    usable_s = max(sums.duration_s - sums.artifact_s, 0)
    enough = usable_s >= SHORTEST_USABLE_S and sums.intervals_s > 0 and not _scraps(sums)
    premature = sums.pac + sums.pvc + sums.unsure
    af_burden = None
    if enough or sums.unmeasured_af_s:
        af_burden = min((sums.af_intervals_s + sums.unmeasured_af_s) / (sums.intervals_s + sums.unmeasured_af_s), 1)
    return Figures(
        usable_fraction=usable_s / sums.duration_s if sums.duration_s > 0 else 0.0,
        heart_rate_bpm=60 * sums.intervals / sums.intervals_s if enough else None,
        pulse_rate_bpm=60 * (sums.intervals - sums.pulseless_intervals) / sums.intervals_s if enough else None,
        af_burden=af_burden,
        premature={
            "pac": sums.pac,
            "pvc": sums.pvc,
            "unsure": sums.unsure,
            "pulseless": sums.pulseless,
            "total": premature,
            "burden": premature / sums.beats if enough else None,
        },
        variability=_variability(sums),
    )


def _scraps(sums: Tally) -> bool:
    """Whether what is usable is a few short islands in a sea of artifact, which noise alone can throw up."""
    little = sums.intervals_s < min(_SCRAPS_SHARE * sums.duration_s, _SCRAPS_S)
    return little and sums.intervals_s < _SCRAP_S * sums.islands


def _variability(sums: Tally) -> dict[str, float | None]:
    """The time-domain figures of the Task Force (1996), and Poincaré widths as in Brennan and others (2001)."""
    if sums.pairs < _FEWEST_NORMAL_PAIRS or _scraps(sums):
        return dict.fromkeys(_VARIABILITY)
    values = (
        sums.nn_ms / sums.nn,
        _standard_deviation(sums.nn, sums.nn_ms, sums.nn_squared),
        math.sqrt(sums.changes_squared / sums.pairs),
        sums.changes_over_50_ms / sums.pairs,
        _standard_deviation(sums.pairs, sums.changes_ms, sums.changes_squared) / math.sqrt(2),
        _standard_deviation(sums.pairs, sums.pair_sums_ms, sums.pair_sums_squared) / math.sqrt(2),
    )
    return dict(zip(_VARIABILITY, values, strict=True))


def _standard_deviation(count: int, added: float, squared: float) -> float:
    return math.sqrt(max(squared - added**2 / count, 0) / (count - 1))
