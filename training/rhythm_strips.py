"""Strips of real ECG beats, drawn evenly from each rhythm and patient."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

import numpy as np
from numpy.random import Generator
from scipy import ndimage

from analysis.signals import Bools, Floats, Ints
from training import corpus, wave_sources

NORMAL, ATRIAL, VENTRICULAR, UNKNOWN = range(4)
_YOUNG = ("nsrdb", "uw", "welltory")
_COMPLETE = ("ltafdb", "mitdb")  # the other sets leave out the beats that they could not read
_BLOCK = 16  # beats
_SHARES = {
    "af": 0.32,
    "sinus": 0.13,
    "restless": 0.025,
    "racing": 0.02,
    "young": 0.025,
    "sparse": 0.09,
    "atrial": 0.16,
    "ventricular": 0.14,
    "onset": 0.05,
    "other": 0.035,
    "lossy": 0.015,
}
_STEADY_CHANGE, _STEADY_BEATS, _STEADY_UNEVEN = 0.04, 41, 0.2  # under a fifth of 41 intervals change by 4%


@dataclass
class BeatStrip:
    """What a heart did, with one entry for each beat and the interval that ends at it.

    `af` is 1, 0 or NaN for unknown. So is `lost`, which says that the source itself left out beats in the interval.
    """

    intervals_s: Floats
    label: Ints
    af: Floats
    lost: Floats

    def __getitem__(self, part: slice) -> "BeatStrip":
        return BeatStrip(*(values[part].copy() for values in vars(self).values()))

    def followed_by(self, other: "BeatStrip") -> "BeatStrip":
        return BeatStrip(*map(np.concatenate, zip(vars(self).values(), vars(other).values(), strict=True)))

    @property
    def premature(self) -> Bools:
        return (self.label == ATRIAL) | (self.label == VENTRICULAR)

    @property
    def sinus_s(self) -> float:
        """The usual interval between normal beats, or the mean interval if there are too few."""
        sinus_s = self.intervals_s[1:][(self.label[1:] == NORMAL) & (self.label[:-1] == NORMAL)]
        return float(np.sort(sinus_s)[len(sinus_s) // 2] if len(sinus_s) > 4 else self.intervals_s.mean())


class Library:
    """Holter beats, drawn so that each kind of rhythm has its share and no patient dominates one."""

    def __init__(self, root: Path) -> None:
        self.whole: list[BeatStrip] = []
        places = defaultdict(list)
        holters = corpus.holters(root, *corpus.LABELLED_HOLTERS, "nsrdb", "nsr2db")
        for record in chain(holters, wave_sources.volunteers(root)):
            if corpus.fitted_on(record.name):
                self.whole.append(_strip_of(record))
                for kind, starts in _blocks(self.whole[-1], record).items():
                    if len(starts):
                        places[kind].append((len(self.whole) - 1, starts))
        self.places = [place for kind in _SHARES for place in places[kind]]
        chances = []
        for kind, share in _SHARES.items():
            most = 60 if kind == "young" else 1500
            weights = np.array([min(len(starts), most) ** 0.45 for _, starts in places[kind]])
            chances.append(share * weights / weights.sum())
        self.cumulative = np.cumsum(np.concatenate(chances))

    def draw(self, count: int, rng: Generator) -> BeatStrip:
        """That many beats in a row, as they were recorded."""
        while True:
            index, starts = self.places[np.searchsorted(self.cumulative, rng.random() * self.cumulative[-1])]
            whole = self.whole[index]
            if len(whole.label) >= count:
                centre = starts[rng.integers(len(starts))] + _BLOCK // 2 + int(rng.uniform(-0.2, 0.2) * count)
                start = min(max(centre - count // 3, 0), len(whole.label) - count)
                return whole[start : start + count]


def without_quirks(strip: BeatStrip) -> BeatStrip:
    """Labels that timing cannot bear out become unknown: they could only be learnt by heart, patient by patient."""
    intervals_s = strip.intervals_s
    uneven = np.abs(np.diff(np.log(intervals_s), prepend=0)) >= _STEADY_CHANGE
    steady = ndimage.uniform_filter1d(uneven.astype(float), _STEADY_BEATS) < _STEADY_UNEVEN
    strip.af[(strip.af == 1) & steady] = np.nan
    on_time = intervals_s > 0.96 * np.maximum(np.roll(intervals_s, 1), np.roll(intervals_s, -1))
    strip.label[(strip.label != NORMAL) & on_time] = UNKNOWN
    return strip


def _strip_of(record: corpus.Holter) -> BeatStrip:
    label = np.select([record.label == name for name in "NAV"], [NORMAL, ATRIAL, VENTRICULAR], UNKNOWN)
    label[~np.isin(record.rhythm, corpus.SINUS_BASED)] = UNKNOWN
    af = np.where(np.isin(record.rhythm, ["?", "AFL"]), np.nan, record.rhythm == "AFIB").astype(np.float32)
    intervals_s = np.clip(np.diff(record.times_s, prepend=record.times_s[0] - 0.8), 0.05, 30)
    lost = np.where(intervals_s > 8, np.nan, 0).astype(np.float32)
    if not record.name.startswith(_COMPLETE):
        beats = intervals_s / ndimage.median_filter(intervals_s, 9)
        lost[(beats > 1.75) & (np.roll(label, 1) == NORMAL) | (intervals_s > 3)] = np.nan
        lost[(beats > 2.6) & (label == NORMAL) & (np.roll(label, 1) == NORMAL)] = 1
    return without_quirks(BeatStrip(intervals_s, label.astype(np.int8), af, lost))


def _blocks(strip: BeatStrip, record: corpus.Holter) -> dict[str, Ints]:
    """Where the blocks of each kind start."""

    def share(mask: Bools) -> Floats:
        return mask[: len(mask) // _BLOCK * _BLOCK].reshape(-1, _BLOCK).mean(axis=1)

    af, known = share(strip.af == 1), share(np.isfinite(strip.af)) == 1
    sinus = share(np.isin(record.rhythm, corpus.SINUS_BASED)) == 1
    atrial, ventricular = share(strip.label == ATRIAL), share(strip.label == VENTRICULAR)
    plain = sinus & (atrial + ventricular == 0)
    changes = np.abs(np.diff(np.log(strip.intervals_s), prepend=0))
    kinds = {
        "af": af == 1,
        "sinus": plain,
        "restless": plain & (share(changes > 0.06) > 0.3) & (share(changes > 0.4) == 0),
        "racing": plain & (share(strip.intervals_s < 0.52) > 0.8) & (share(changes > 0.04) > 0.3),
        "young": (share(changes > 0.04) > 0.4) & (share(changes > 0.5) == 0) & record.name.startswith(_YOUNG),
        "sparse": sinus & (atrial + ventricular > 0) & (atrial + ventricular < 0.15),
        "atrial": sinus & (atrial >= 0.15),
        "ventricular": sinus & (ventricular >= 0.15),
        "onset": (af > 0) & (af < 1),
        "other": known & ~sinus & (af == 0),
        "lossy": sinus & (share(strip.lost == 1) > 0),
    }
    return {kind: np.flatnonzero(mask) * _BLOCK for kind, mask in kinds.items()}
