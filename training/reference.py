"""Strips cut from labelled Holters, and how a candidate is held against their labels."""

import zlib
from collections import defaultdict
from collections.abc import Callable, Sequence

import numpy as np
from numpy.random import Generator

from analysis.report import Labels
from analysis.signals import Bools, Floats
from analysis.spans import Span, inside, runs
from training.corpus import Holter


def seeded(name: str) -> Generator:
    return np.random.default_rng(zlib.crc32(name.encode()))


def premature(label: Labels) -> Bools:
    return np.isin(label, ["A", "V"])


def strips(
    record: Holter, seconds: float, classify: Callable[[Labels, Labels], object], most: int
) -> list[tuple[object, slice]]:
    """Up to `most` gapless strips of each class but None, as (class, slice of beats)."""
    edges = np.searchsorted(record.times_s, np.arange(record.times_s[0], record.times_s[-1], seconds))
    found = defaultdict(list)
    for part in map(slice, edges[:-1], edges[1:]):
        times_s = record.times_s[part]
        if len(times_s) > seconds / 2 and np.ptp(times_s) > seconds - 4 and np.diff(times_s).max() < 3:
            found[classify(record.label[part], record.rhythm[part])].append(part)
    found.pop(None, None)
    rng = seeded(record.name)
    return [(kind, parts[i]) for kind, parts in found.items() for i in rng.permutation(len(parts))[:most]]


def jittered(times_s: Floats, rng: Generator) -> Floats:
    """A pulse follows its R peak with about 8 ms of scatter."""
    return times_s - times_s[0] + 0.5 + rng.normal(0, 0.008, len(times_s))


def too_early_to_eject(times_s: Floats, label: Labels) -> Bools:
    """Premature beats under 75% of the sinus interval, which often raise no pulse."""
    intervals_s = np.diff(times_s, prepend=times_s[0] - 9)
    sinus = (label[1:] == "N") & (label[:-1] == "N")
    usual_s = np.median(intervals_s[1:][sinus]) if sinus.sum() > 4 else intervals_s[1:].mean()
    return premature(label) & (intervals_s < 0.75 * usual_s)


def true_patterns(times_s: Floats, label: Labels, period: int) -> list[Span]:
    return repeats(times_s, premature(label), period)


def repeats(times_s: Floats, marked: Bools, period: int) -> list[Span]:
    """Three or more marked beats in a row, each `period` after the last."""
    at = np.flatnonzero(marked)
    return [(times_s[at[first]], times_s[at[last]]) for first, last in runs(np.diff(at) == period) if last - first >= 2]


def covered(span: Span, others: Sequence[Span]) -> float:
    """The share of a span that lies within the others, give or take a second."""
    return float(inside(np.linspace(*span, 50), [(start_s - 1, end_s + 1) for start_s, end_s in others]).mean())
