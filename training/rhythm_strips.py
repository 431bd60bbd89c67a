"""Strips of real ECG beats, drawn evenly from each rhythm and patient, and varied."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

import numpy as np
from numpy.random import Generator
from scipy import ndimage

from analysis.rhythm.features import steady
from analysis.signals import Bools, Floats, Ints
from training import corpus, wave_sources

NORMAL, ATRIAL, VENTRICULAR, UNKNOWN = range(4)
_HEALTHY = ("nsrdb", "uw", "welltory")
_BLOCK = 16  # beats
_SHARES = {
    "af": 0.32,
    "sinus": 0.12,
    "restless": 0.03,
    "young": 0.03,
    "sparse": 0.1,
    "atrial": 0.17,
    "ventricular": 0.15,
    "onset": 0.05,
    "other": 0.04,
}


@dataclass
class BeatStrip:
    """One entry for each beat. `af` is NaN where unknown; `hidden` counts pulseless beats just before it."""

    intervals_s: Floats
    label: Ints
    af: Floats
    hidden: Ints

    def __getitem__(self, part: slice) -> "BeatStrip":
        return BeatStrip(*(values[part].copy() for values in vars(self).values()))

    @property
    def premature(self) -> Bools:
        return (self.label == ATRIAL) | (self.label == VENTRICULAR)

    @property
    def sinus_s(self) -> float:
        """The usual interval between normal beats, or the mean interval if there are too few."""
        sinus = (self.label == NORMAL) & np.roll(self.label == NORMAL, 1)
        return float(np.median(self.intervals_s[sinus]) if sinus.sum() > 4 else self.intervals_s.mean())

    def drop(self, gone: Bools) -> "BeatStrip":
        """Without those beats, their intervals added to the next."""
        kept = np.flatnonzero(~gone)
        premature = gone & self.premature
        intervals_s, hidden = (np.diff(np.cumsum(x)[kept], prepend=0) for x in (self.intervals_s, premature))
        return BeatStrip(intervals_s, self.label[kept], self.af[kept], hidden)


class Library:
    """Holter beats, drawn so that each kind of rhythm has its share and no patient dominates one."""

    def __init__(self, root: Path) -> None:
        self.whole: list[BeatStrip] = []
        places = defaultdict(list)
        for record in chain(corpus.holters(root, *corpus.LABELLED_HOLTERS, "nsrdb"), wave_sources.volunteers(root)):
            if corpus.fitted_on(record.name):
                self.whole.append(_strip_of(record))
                for kind, starts in _blocks(self.whole[-1], record).items():
                    if len(starts):
                        places[kind].append((len(self.whole) - 1, starts))
        self.places = [place for kind in _SHARES for place in places[kind]]
        weights = {
            kind: np.array([min(len(s), 60 if kind == "young" else 1500) ** 0.45 for _, s in places[kind]])
            for kind in _SHARES
        }
        self.cumulative = np.cumsum(
            np.concatenate([share * weights[k] / weights[k].sum() for k, share in _SHARES.items()])
        )

    def draw(self, count: int, rng: Generator) -> BeatStrip:
        """That many beats in a row, as they were recorded."""
        while True:
            index, starts = self.places[np.searchsorted(self.cumulative, rng.random() * self.cumulative[-1])]
            whole = self.whole[index]
            if len(whole.label) >= count:
                centre = starts[rng.integers(len(starts))] + _BLOCK // 2 + int(rng.uniform(-0.2, 0.2) * count)
                start = min(max(centre - count // 3, 0), len(whole.label) - count)
                return whole[start : start + count]


def _strip_of(record: corpus.Holter) -> BeatStrip:
    label = np.select([record.label == name for name in "NAV"], [NORMAL, ATRIAL, VENTRICULAR], UNKNOWN)
    label[~np.isin(record.rhythm, corpus.SINUS_BASED)] = UNKNOWN
    af = np.where(np.isin(record.rhythm, ["?", "AFL"]), np.nan, record.rhythm == "AFIB").astype(np.float32)
    intervals_s = np.maximum(np.diff(record.times_s, prepend=record.times_s[0] - 0.8), 0.05)
    # Labels that timing cannot bear out could only be learnt by heart, as one patient's quirks.
    af[(af == 1) & steady(intervals_s)] = np.nan
    on_time = intervals_s > 0.96 * np.maximum(np.roll(intervals_s, 1), np.roll(intervals_s, -1))
    label[(label != NORMAL) & on_time] = UNKNOWN
    return BeatStrip(intervals_s, label.astype(np.int8), af, np.zeros(len(af), np.int8))


def _blocks(strip: BeatStrip, record: corpus.Holter) -> dict[str, Ints]:
    """Where the blocks of each kind start."""

    def share(mask: Bools) -> Floats:
        return mask[: len(mask) // _BLOCK * _BLOCK].reshape(-1, _BLOCK).mean(axis=1)

    af, known = share(strip.af == 1), share(np.isfinite(strip.af)) == 1
    sinus = share(np.isin(record.rhythm, corpus.SINUS_BASED)) == 1
    atrial, ventricular = share(strip.label == ATRIAL), share(strip.label == VENTRICULAR)
    changes = np.abs(np.diff(np.log(strip.intervals_s), prepend=0))
    kinds = {
        "af": af == 1,
        "sinus": sinus & (atrial + ventricular == 0),
        "restless": sinus & (atrial + ventricular == 0) & (share(changes > 0.06) > 0.3) & (share(changes > 0.4) == 0),
        "young": (share(changes > 0.04) > 0.4) & (share(changes > 0.5) == 0) & record.name.startswith(_HEALTHY),
        "sparse": sinus & (atrial + ventricular > 0) & (atrial + ventricular < 0.15),
        "atrial": sinus & (atrial >= 0.15),
        "ventricular": sinus & (ventricular >= 0.15),
        "onset": (af > 0) & (af < 1),
        "other": known & ~sinus & (af == 0),
    }
    return {kind: np.flatnonzero(mask) * _BLOCK for kind, mask in kinds.items()}


def varied(strip: BeatStrip, rng: Generator) -> BeatStrip:
    """Another heart with the same rhythm: faster or slower, and in sinus rhythm perhaps young, or with ectopy."""
    level = np.log(strip.intervals_s)
    strip.intervals_s *= np.exp(rng.normal(0, 0.15) + rng.uniform(-0.12, 0.08) * (level - np.median(level)))
    if not (strip.af == 0).all():
        return strip
    plain = (strip.label == NORMAL).mean() > 0.97
    level = np.log(strip.intervals_s)
    unrest = np.std(np.diff(level))
    young = plain and rng.random() < 0.45
    if young and unrest < 0.05:
        _breathe(strip, rng)
    elif young and unrest < 0.13:  # the same swings, deeper
        swings = level - ndimage.uniform_filter1d(level, 9)
        strip.intervals_s *= np.exp(rng.uniform(0, min(0.15 / unrest - 1, 1)) * swings)
    if plain and rng.random() < (0.08 if young else 0.3):
        _add_ectopy(strip, rng)
    return strip


def _breathe(strip: BeatStrip, rng: Generator) -> None:
    """Sinus arrhythmia as in the young, whom Holters of patients lack: uneven breaths, and a slower wave."""
    count = len(strip.label)
    strip.intervals_s *= max(1, rng.uniform(0.65, 1.15) / float(np.median(strip.intervals_s)))
    knots = np.linspace(0, count, count // 4 + 2)
    pace, depth = (np.exp(np.interp(np.arange(count), knots, rng.normal(0, s, len(knots)))) for s in (0.15, 0.3))
    breath = np.cumsum(strip.intervals_s * pace) * 2 * np.pi / (2.9 * 3 ** rng.random() ** 1.5) + rng.uniform(0, 7)
    slow = np.cumsum(strip.intervals_s * pace[::-1]) * 2 * np.pi / rng.uniform(9, 16) + rng.uniform(0, 7)
    depth *= (
        rng.uniform(0.02, 0.18) * min(float(np.median(strip.intervals_s)), 1) ** 2
    )  # the vagus slows and swings alike
    swing = depth * np.sin(breath + rng.uniform(0, 0.6) * np.sin(breath))
    strip.intervals_s *= np.exp(
        swing + rng.uniform(0, 0.06) * np.sin(slow) + rng.normal(0, rng.uniform(0, 0.015), count)
    )


def _add_ectopy(strip: BeatStrip, rng: Generator) -> None:
    """Premature beats from one focus, in patterns that come and go, or at random."""
    origin = ATRIAL if rng.random() < 0.5 else VENTRICULAR
    coupling, spread = (
        rng.uniform(0.52, 0.8 if origin == ATRIAL else 0.9),
        rng.uniform(0.005, 0.05 if origin == ATRIAL else 0.025),
    )
    reset, period, loyalty = rng.uniform(1, 1.25), rng.integers(2, 6), rng.uniform(0.3, 1.2)
    at = rng.integers(6)
    while at < len(strip.label) - 1:
        share = min(coupling + rng.normal(0, spread), 0.86 if origin == ATRIAL else 0.93)
        strip.intervals_s[at] *= share
        strip.intervals_s[at + 1] *= min(reset, 2 - share) if origin == ATRIAL else 2 - share
        strip.label[at] = origin
        at += period if rng.random() < loyalty else rng.integers(2, 12)
