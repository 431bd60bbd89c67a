"""An episode before its confidence is known, and the calibration that gives it one."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

import numpy as np
from scipy.special import expit

from analysis.report import Episode

MOST_CONFIDENT = 0.99  # the calibration data are too few to support more
LEAST_CONFIDENT = 0.1  # a finding that is less likely is no task for a clinician


@dataclass(frozen=True)
class Candidate:
    """`predictors` are the few numbers that say how sure it is; candidates of one `family` have the same ones."""

    kind: str
    start_s: float
    end_s: float
    family: str
    predictors: tuple[float, ...]
    origin: str | None = None
    from_pulse: bool = False

    @property
    def inputs(self) -> tuple[float, ...]:
        """What the confidence is fitted on."""
        return (*self.predictors, float(self.from_pulse))

    def worth_review(self) -> bool:
        return self.episode().confidence >= LEAST_CONFIDENT

    def confidence(self, weights: Sequence[float]) -> float:
        """The probability that an ECG shows the same. `weights` are an intercept, then one for each input."""
        return min(float(expit(np.dot(weights, (1, *self.inputs)))), MOST_CONFIDENT)

    def episode(self) -> Episode:
        confidence = self.confidence(_calibration()[self.family])
        return Episode(self.kind, float(self.start_s), float(self.end_s), confidence, self.origin)


@cache
def _calibration() -> dict[str, list[float]]:
    return json.loads((files("analysis") / "weights" / "confidence.json").read_text())
