"""What the printed charts draw, and the time along them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

import numpy as np

from afweb import wording
from afweb.exports.pdf.axes import Axes, round_steps
from analysis.report import Beats, Episode
from analysis.signals import Floats, Wave

HOUR_S = 3600
TIME_STEPS_S = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 1200, 1800, *(HOUR_S * hours for hours in (1, 2, 4, 6, 12, 24)))
FEW = 5
OUTLIER = 1.5  # times the longest usual interval


@dataclass(frozen=True)
class PrintedSeries:
    """`waves_between` gives the signal that was analysed, and after it any other that the file holds."""

    beats: Beats
    intervals_s: Floats
    episodes: Sequence[Episode]
    duration_s: float
    waves_between: Callable[[float, float], list[Wave]]
    start: datetime | None = None  # in the clinic's zone
    symptoms_s: Sequence[float] = ()
    word: Callable[[str], str] = wording.word

    @cached_property
    def axis_s(self) -> tuple[float, float]:
        """At least 400 to 1200 ms, so that a steady rhythm looks steady. A few pauses do not stretch it."""
        known = self.intervals_s[np.isfinite(self.intervals_s)]
        # The longest few are set aside: five of a short recording, or one in 500 of a long one.
        usual = np.sort(known)[: len(known) - min(max(FEW, len(known) // 500), len(known) // 4)]
        shown = np.r_[known[known <= OUTLIER * usual.max(initial=0)], 0.42, 1.18]
        return np.floor(shown.min() * 5) / 5, np.ceil(shown.max() * 5) / 5

    def ticks_s(self, start_s: float, end_s: float, most: int) -> Floats:
        """Round times of day where the start is known, and otherwise round times since the start."""
        start = self.start
        offset_s = start.hour * HOUR_S + start.minute * 60 + start.second if start else 0
        return round_steps(start_s + offset_s, end_s + offset_s, TIME_STEPS_S, most) - offset_s

    def label_times(self, axes: Axes, ticks_s: Floats) -> None:
        step_s = ticks_s[1] - ticks_s[0] if len(ticks_s) > 1 else 1
        form = "%H:%M:%S" if step_s < 60 else "%a %H:%M" if step_s >= 2 * HOUR_S else "%H:%M"
        axes.x_labels(ticks_s, lambda time_s: self._time(time_s, form))

    def _time(self, time_s: float, form: str) -> str:
        time = wording.Timebase(self.start, self.duration_s).time(time_s)
        return f"{time:{form}}" if time else wording.elapsed(round(time_s))
