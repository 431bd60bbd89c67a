"""Counts kept by patient, and the figures that follow from them."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from analysis.signals import Floats
from training.corpus import fitted_on, patient

Sums = Callable[[str], Floats]  # a count's total over some patients; an array, for many such choices at once
RESAMPLES = 2000


class PatientCounts:
    def __init__(self) -> None:
        self.counts: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))

    def add(self, record: str, key: str, amount: float = 1) -> None:
        self.counts[key][patient(record)] += float(amount)

    def score(self, record: str, key: str, hits: float, tries: float = 1) -> None:
        """For a `share` of that key."""
        self.add(record, key, hits)
        self.add(record, f"{key} of", tries)


@dataclass(frozen=True)
class Figure:
    """`target` is a floor, or a ceiling if `lower` is better. The counts in `basis` add up to the sample size."""

    name: str
    target: float
    formula: Callable[[Sums], Floats]
    basis: tuple[str, ...]
    unit: str
    lower: bool = False
    others: tuple[str, ...] = ()  # counts that bring a patient in too


@dataclass(frozen=True)
class Measured:
    """`interval` is 95%, by resampling patients. `unseen` is over only those whom no network was fitted on."""

    name: str
    target: float
    lower: bool
    value: float
    interval: tuple[float, float]
    size: str
    patients: int
    unseen: float
    unseen_patients: int

    def shortfall(self, bound: float) -> float:
        """How far the value is on the wrong side of the bound; infinite if there is no value."""
        return float(np.nan_to_num(self.value - bound if self.lower else bound - self.value, nan=np.inf))


def ratio(sums: Sums, key: str) -> Floats:
    return sums(key) / sums(f"{key} of")


def share(name: str, target: float, unit: str, lower: bool = False, scale: float = 100) -> Figure:
    """The figure for what `PatientCounts.score` counted under its name."""
    return Figure(name, target, lambda sums: scale * ratio(sums, name), (f"{name} of",), unit, lower)


def measure(tally: PatientCounts, figures: Iterable[Figure]) -> list[Measured]:
    return [_measure(tally, figure) for figure in figures]


def _measure(tally: PatientCounts, figure: Figure) -> Measured:
    people = sorted(
        {name for key in figure.basis + figure.others for name, count in tally.counts[key].items() if count}
    )
    unseen = np.array([not fitted_on(name) for name in people])
    drawn = np.random.default_rng(0).multinomial(len(people), np.full(len(people), 1 / len(people)), RESAMPLES)
    weights = np.vstack([np.ones(len(people)), unseen, drawn])
    with np.errstate(invalid="ignore", divide="ignore"):
        values = figure.formula(lambda key: weights @ [tally.counts[key].get(name, 0) for name in people])
    low, high = np.nanpercentile(values[2:], [2.5, 97.5])
    size = f"{sum(sum(tally.counts[key].values()) for key in figure.basis):,.0f} {figure.unit}"
    return Measured(
        figure.name,
        figure.target,
        figure.lower,
        values[0],
        (low, high),
        size,
        len(people),
        values[1],
        int(unseen.sum()),
    )
