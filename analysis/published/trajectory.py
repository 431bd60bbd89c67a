"""Chong 2015's Poincaré trajectory: its regions (Table I) and the patterns that run through them (Table II)."""

from dataclasses import dataclass

import numpy as np
import scipy

from analysis.published import statistics
from analysis.published.tachogram import Tachogram
from analysis.signals import Bools, Floats, Ints
from analysis.spans import runs

BOUNDARY_S = 0.2  # "Poincare plot = 0.2", under Table III
NO_REGION = -1
# Table I, by the sign of (ΔPPI[i-1], ΔPPI[i]) against the boundary.
TABLE_I = {
    (0, 0): (0, "steady"),
    (0, 1): (1, "short-short-long"),
    (1, -1): (2, "short-long-short"),
    (-1, 0): (3, "long-short-short"),
    (0, -1): (4, "long-long-short"),
    (1, 0): (5, "short-long-long"),
    (-1, 1): (6, "long-short-long"),
}

# What a long interval is part of; an index into this is a pattern's code.
PATTERN_NAMES = ("", "bigeminy", "trigeminy", "quadrigeminy", "isolated")
NONE, BIGEMINY, TRIGEMINY, QUADRIGEMINY, ISOLATED = range(5)
FEWEST_CYCLES = 3
BIGEMINY_TIMES_SINUS = (1.7, 2.2)  # a PAC's pause falls short of two sinus intervals, and a PVC's equals them
BIGEMINY_VARIATION = 0.1  # standard deviation over mean
SINUS_RANK, SINUS_AMONG = 20, 61  # the sinus interval is this percentile of so many intervals
FASTEST_SINUS_S = 0.5  # or the sinus rhythm around a tachycardia would pass for its bigeminy


@dataclass(frozen=True)
class Region:
    """A rectangle of the plot of ΔPPI[i] (y) against ΔPPI[i-1] (x)."""

    number: int
    name: str
    x0_s: float
    x1_s: float
    y0_s: float
    y1_s: float


@dataclass(frozen=True)
class Trajectory:
    """One point for each three intervals in a row. `joined` is false where a point does not follow the last."""

    time_s: Floats
    x_s: Floats
    y_s: Floats
    region: Ints
    joined: Bools
    pattern: np.typing.NDArray[np.str_]


def regions(limit_s: float) -> list[Region]:
    """The seven regions, drawn out to ±`limit_s`."""
    sides = {-1: (-limit_s, -BOUNDARY_S), 0: (-BOUNDARY_S, BOUNDARY_S), 1: (BOUNDARY_S, limit_s)}
    return [Region(number, name, *sides[x], *sides[y]) for (x, y), (number, name) in TABLE_I.items()]


def region_numbers(tachogram: Tachogram) -> Ints:
    """The region of each interval with the two before it."""
    signs = _signs(tachogram)
    numbers = np.full(len(tachogram), NO_REGION)
    for (x, y), (number, _) in TABLE_I.items():
        numbers[1:][(signs[:-1] == x) & (signs[1:] == y)] = number
    return numbers


def find_patterns(tachogram: Tachogram) -> Ints:
    """For each interval, the code of the pattern whose premature beat it hides, or NONE."""
    numbers = region_numbers(tachogram)
    patterns = np.full(len(tachogram), NONE)
    longs = np.flatnonzero(numbers[1:] == 2)  # the middle of short-long-short
    before, after = numbers[longs], np.append(numbers, NO_REGION)[longs + 2]
    triangles = longs[(before == 1) & (after == 3)]
    patterns[triangles] = ISOLATED
    patterns[_repeating(triangles, period=3)] = QUADRIGEMINY  # 1-2-3-1-2-3
    patterns[_repeating(longs, period=2)] = TRIGEMINY  # 2-6-2-6
    patterns[_doubled_runs(tachogram)] = BIGEMINY  # 0-0-0
    return patterns


def trace(tachogram: Tachogram, patterns: Ints) -> Trajectory:
    """The points to draw. Each bears the pattern of any of its three intervals, the middle one first."""
    at = tachogram.window_starts(3) + 2
    codes = np.where(patterns[at - 1], patterns[at - 1], np.where(patterns[at], patterns[at], patterns[at - 2]))
    return Trajectory(
        time_s=tachogram.times_s[at],
        x_s=tachogram.differences_s[at - 1],
        y_s=tachogram.differences_s[at],
        region=region_numbers(tachogram)[at],
        joined=np.diff(at, prepend=-1) == 1,
        pattern=np.array(PATTERN_NAMES)[codes],
    )


def _signs(tachogram: Tachogram) -> Floats:
    differences_s = tachogram.differences_s
    return np.sign(differences_s) * (np.abs(differences_s) > BOUNDARY_S + statistics.ROUNDING)


def _repeating(places: Ints, period: int) -> Ints:
    """The places that belong to a run of three or more, each `period` after the last."""
    member = np.zeros(len(places), bool)
    for start, stop in runs(np.diff(places) == period):
        member[start : stop + 1] = stop + 1 - start >= FEWEST_CYCLES
    return places[member]


def _doubled_runs(tachogram: Tachogram) -> Bools:
    """Steady runs at about twice the sinus interval, as it is around either end of the run."""
    intervals_s = tachogram.intervals_s
    starts = np.flatnonzero(_signs(tachogram) != 0)  # true of NaN too, so a run ends at a gap
    sizes = np.diff(starts, append=len(tachogram))
    means_s = np.add.reduceat(intervals_s, starts) / sizes
    variances = np.add.reduceat(intervals_s**2, starts) / sizes - means_s**2
    steady = (variances < (BIGEMINY_VARIATION * means_s) ** 2) & (sizes >= FEWEST_CYCLES)
    possible = (np.repeat(means_s, sizes) >= FASTEST_SINUS_S) & (intervals_s >= FASTEST_SINUS_S)
    sinus_s = scipy.ndimage.percentile_filter(
        np.where(possible, intervals_s, np.inf), SINUS_RANK, SINUS_AMONG, mode="mirror"
    )
    least, most = BIGEMINY_TIMES_SINUS
    times_sinus = means_s / np.stack([sinus_s[starts], sinus_s[starts + sizes - 1]])
    return np.repeat(steady & ((times_sinus >= least) & (times_sinus <= most)).any(axis=0), sizes)
