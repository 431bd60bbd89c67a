"""What a column's values look like, whatever it is called."""

from typing import Any

import numpy as np

from analysis.readers.request import UNITS_S
from analysis.signals import Bools, Floats

EXCERPT_VALUES = 40_000
USUAL_INTERVAL_S = (0.25, 2.5)
POSSIBLE_INTERVAL_S = (0.2, 4.0)
HEART_RATE_BPM = (25, 230)

# How well each step predicts the next. Paced breathing makes intervals smooth too, but only from beat to beat.
SMOOTH_BY_STRIDE = {1: 0.8, 2: 0.6, 4: 0.62, 8: 0.7, 16: 0.7}
# At 25 Hz a pulse is no smoother than that, but it rises much faster than it falls.
LOPSIDED_SMOOTH, LOPSIDED_SKEW = 0.5, 0.8
MIN_STEPS = 40
SPIKE_WINDOW, SPIKE_SMOOTH, SPIKE_KURTOSIS = 600, 0.25, 7.0


def middle(values: Floats) -> Floats:
    """A stretch from the middle, so that a judgement costs the same for any length."""
    return values[max(0, (len(values) - EXCERPT_VALUES) // 2) :][:EXCERPT_VALUES]


def excerpt(values: Floats) -> Floats:
    """The numbers in the middle, or the first ones if it has few."""
    part = middle(values)[np.isfinite(middle(values))]
    return part if 2 * len(part) > EXCERPT_VALUES else values[np.isfinite(values)][:EXCERPT_VALUES]


def rises(values: Floats) -> bool:
    """Whether the values only go up, as a clock or a counter does, but for the odd restart."""
    steps = np.diff(excerpt(values))
    ups, downs = np.sum(steps > 0), np.sum(steps < 0)
    return bool(ups > 0 and downs <= 0.02 * ups + (ups > 10))


def counts(values: Floats) -> bool:
    """Whether the values number the rows, perhaps starting again and again."""
    steps = np.diff(excerpt(values))
    return len(steps) > 0 and bool(np.mean(steps == 1) > 0.9)


def runs_one_way(values: Floats) -> bool:
    steps = np.diff(excerpt(values))
    ups, downs = np.sum(steps > 0), np.sum(steps < 0)
    return bool(ups + downs and min(ups, downs) <= 0.2 * (ups + downs))


def is_lively(values: Floats) -> bool:
    """Whether the values could be a measurement: no constant, flag or clock, and no counter that starts again."""
    part = excerpt(values)
    if len(np.unique(part)) < 5 or (len(part) > 10 and rises(part)):
        return False
    steps = np.diff(part)[np.diff(part) != 0]
    usual = np.isclose(steps, np.median(steps))
    return bool(usual.mean() < 0.78)


def is_held(values: Floats) -> bool:
    """Whether each value is repeated until the next is known, as a displayed heart rate is."""
    steps = np.diff(excerpt(values))
    return len(steps) > 0 and bool(np.mean(steps == 0) > 0.85)


def interval_unit(values: Floats) -> str | None:
    """The unit in which the positive values would be the times between heartbeats, if there is one."""
    part = excerpt(values)
    part = part[part > 0]
    for unit in ("s", "ms", "us", "ns") if len(part) else ():
        usual = USUAL_INTERVAL_S[0] <= np.median(part) * UNITS_S[unit] < USUAL_INTERVAL_S[1]
        if usual and _share_within(part * UNITS_S[unit], POSSIBLE_INTERVAL_S) > 0.8:
            return unit
    return None


def is_heart_rate(values: Floats) -> bool:
    part = excerpt(values)
    return _share_within(part[part != 0], HEART_RATE_BPM) > 0.9


def go_together(steps: Floats, intervals: Floats) -> bool:
    """Whether the two rise and fall together, gaps apart."""
    usual = (steps < 1.5 * np.median(excerpt(steps))) & (intervals > 0)
    return bool(usual.sum() > 10 and np.ptp(steps[usual]) * np.ptp(intervals[usual]) > 0) and bool(
        np.corrcoef(steps[usual], intervals[usual])[0, 1] > 0.7
    )


def marks(values: Floats) -> Bools:
    """Where a device wrote one of a few codes, far above every sample, such as 5000 after each beat."""
    levels = np.unique(excerpt(values))
    leaps: Any = np.flatnonzero(np.diff(levels[-6:]) > 0.15 * (levels[-6] - levels[0])) if len(levels) > 20 else []
    marked = values >= (levels[-5:][leaps[0]] if len(leaps) else np.inf)
    return marked & (5 < marked.sum() < 0.15 * len(values) and np.sum(marked[1:] & marked[:-1]) < 0.3 * marked.sum())


def are_inserted(values: Floats, marked: Bools) -> bool:
    """Whether the signal moves as far across a mark as in one step, rather than in two."""
    at = np.flatnonzero(marked[2:-2]) + 2
    beside = np.abs(values[at - 1] - values[at - 2]) + np.abs(values[at + 2] - values[at + 1])
    return bool(np.mean(np.abs(values[at + 1] - values[at - 1]) < 0.75 * beside) > 0.5)


def is_wave(values: Floats) -> bool:
    """Whether the values are smooth as a pulse is, or have an ECG's wide spikes. Successive intervals are neither."""
    part = excerpt(values)
    if any(_smoothness(part, stride) > least for stride, least in SMOOTH_BY_STRIDE.items()):
        return True
    if _smoothness(part, 1) > LOPSIDED_SMOOTH and abs(float(np.mean(_steps(part, 1) ** 3))) > LOPSIDED_SKEW:
        return True
    steps = np.diff(part)[: max(0, len(part) - 1) // SPIKE_WINDOW * SPIKE_WINDOW].reshape(-1, SPIKE_WINDOW)
    power = np.mean(steps**2, axis=1)
    wide = np.mean(steps[:, 1:] * steps[:, :-1], axis=1) > SPIKE_SMOOTH * power
    return bool(np.sum(wide & (np.mean(steps**4, axis=1) > SPIKE_KURTOSIS * power**2)) > len(steps) / 2)


def _smoothness(part: Floats, stride: int) -> float:
    """The correlation of successive steps between means of `stride` values."""
    steps = _steps(part, stride)
    return float(np.mean(steps[1:] * steps[:-1]))


def _steps(part: Floats, stride: int) -> Floats:
    """Standardised, with outliers tamed; zeros where there are too few to judge."""
    steps = np.diff(part[: len(part) // stride * stride].reshape(-1, stride).mean(axis=1))
    if len(steps) < MIN_STEPS:
        return np.zeros(2)
    steps = steps.clip(*np.percentile(steps, [3, 97]))
    return (steps - steps.mean()) / (steps.std() or 1)


def _share_within(values: Floats, bounds: tuple[float, float]) -> float:
    return float(np.mean((values >= bounds[0]) & (values <= bounds[1]))) if len(values) else 0.0
