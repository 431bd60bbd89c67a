"""Which channel each method reads. What several methods read is prepared once."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from analysis.published import aboy, statistics
from analysis.published.tachogram import FRAME_RATE_HZ
from analysis.published.traces import Trace, in_rows
from analysis.signals import BeatSeries, Floats, Pulse

GREENS = {
    "green_patch": "a 50 × 50 patch of green",
    "green_upper": "the green of the frame's upper half",
    "green": "the frame's green",
}
LIVE_LEVELS = (5, 250)  # a colour that is usually darker or brighter than this has been clipped away
DC_STEP = 4  # times the usual steepest slope; Chong gives no figure
NO_WAVEFORM = "The method was given beat times alone, so the paper's filters and beat detector were left out."


@dataclass(frozen=True)
class View:
    """A signal for a method to read, and a note if it is not the one that its paper asks for."""

    trace: Trace
    notes: tuple[str, ...]

    @cached_property
    def without_steps(self) -> aboy.Pulses:
        """Chong's preprocessing: sudden changes of level are taken out before the pulses are looked for."""
        slopes = np.diff(self.trace.values, prepend=0)
        steepest = in_rows(np.abs(slopes), length_s=2).max(axis=1)
        if len(steepest):
            slopes[np.abs(slopes) > DC_STEP * np.median(steepest)] = 0
        return aboy.find_pulses(np.cumsum(slopes, out=slopes))


@dataclass
class Waveform:
    """A waveform. `channel` is read where there is no live green; without it, the most pulse-like channel is."""

    pulse: Pulse
    channel: str | None = None
    _views: dict[str, View] = field(default_factory=dict, init=False)
    _traces: dict[str, Trace] = field(default_factory=dict, init=False)

    @classmethod
    def of(cls, signal: "Pulse | Waveform") -> "Waveform":
        return signal if isinstance(signal, Waveform) else cls(signal)

    def green(self, wanted: str) -> View:
        """One of `GREENS`, or the nearest thing to it."""
        if wanted not in self._views:
            name, notes = self._choose_green(wanted)
            self._views[wanted] = View(self._trace(name), notes)
        return self._views[wanted]

    def earlobe(self) -> View:
        """A sensor's waveform, or what a camera has that is most like one."""
        name, _ = self._choose_green("green")
        note = f"The paper uses an earlobe sensor; the camera's {name} was read instead."
        return View(self._trace(name), (note,) if self.pulse.camera else ())

    def per_second(self, measure: str, trace: Trace) -> Floats | None:
        """What the camera measured in the middle of each of the trace's seconds, if it did."""
        if measure not in self.pulse.frames:
            return None
        times_s = trace.times_s(np.arange(len(trace) // FRAME_RATE_HZ) * FRAME_RATE_HZ + FRAME_RATE_HZ // 2)
        return self.pulse.frames[measure].take(np.searchsorted(self.pulse.times_s, times_s), mode="clip")

    def _choose_green(self, wanted: str) -> tuple[str, tuple[str, ...]]:
        asked = f"The paper reads {GREENS[wanted]}"
        if not self.pulse.camera:
            return self._best, (f"{asked} in a phone video; the sensor's waveform was read instead.",)
        if self._is_live(wanted):
            return wanted, ()
        name = "green" if self._is_live("green") else self._best
        if name == wanted:
            return name, ()
        dead = wanted in self._columns or ("green" in self._columns and name != "green")
        fault = "is dead here (too dark or clipped)" if dead else "this recording lacks"
        return name, (f"{asked}, which {fault}; the whole frame's {name} was read instead.",)

    @cached_property
    def _columns(self) -> dict[str, Floats]:
        samples = np.reshape(self.pulse.samples, (len(self.pulse.times_s), len(self.pulse.channels)))
        return self.pulse.frames | dict(zip(self.pulse.channels, samples.T, strict=True))

    @cached_property
    def _best(self) -> str:
        if self.channel in self.pulse.channels:
            return str(self.channel)
        names = [name for name in self.pulse.channels if not self.pulse.camera or self._is_live(name)]
        names = names or list(self.pulse.channels)
        return names[0] if len(names) == 1 else max(names, key=lambda name: self._trace(name).asymmetry())

    def _is_live(self, name: str) -> bool:
        levels = self._columns.get(name, np.empty(0))
        return statistics.share((levels > LIVE_LEVELS[0]) & (levels < LIVE_LEVELS[1])) > 0.5

    def _trace(self, name: str) -> Trace:
        if name not in self._traces:
            self._traces[name] = Trace.of(self.pulse.times_s, self._columns[name]).upright()
        return self._traces[name]


Signal = Pulse | BeatSeries | Waveform
