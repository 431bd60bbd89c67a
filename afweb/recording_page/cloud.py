"""The beats in a box on the Poincaré plot, over the whole recording."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from afweb.recording_page.series import ChartSeries
from analysis.spans import Span

EXAMPLES = 8


@dataclass(frozen=True)
class Cloud:
    times_s: list[float]
    labels: list[tuple[str, int]]  # the commonest first
    examples_s: list[float]  # drawn at random, in order of time


def within(rhythm: ChartSeries, before_ms: Span, after_ms: Span) -> Cloud:
    """The beats whose intervals before and after lie within these limits, rounded as the plot has them."""
    time_s, before_s, after_s = rhythm.pairs(0, rhythm.duration_s)
    x_ms, y_ms = np.round(1000 * before_s), np.round(1000 * after_s)
    time_s = time_s[(x_ms >= before_ms[0]) & (x_ms <= before_ms[1]) & (y_ms >= after_ms[0]) & (y_ms <= after_ms[1])]
    examples_s = np.sort(np.random.default_rng(0).choice(time_s, min(EXAMPLES, len(time_s)), replace=False))
    return Cloud(np.round(time_s, 4).tolist(), Counter(rhythm.labels_at(time_s)).most_common(), examples_s.tolist())
