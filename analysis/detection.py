"""The beats of either kind of signal, and the spans in which it could not be read."""

from dataclasses import dataclass

import numpy as np

from analysis.pulse import beats as pulse_beats
from analysis.pulse.artifacts import find_artifacts
from analysis.pulse.channel import choose_channel
from analysis.report import Beats, Episode
from analysis.rhythm.evidence import Evidence, interval_evidence
from analysis.rhythm.figures import spans_of, usable_intervals_s
from analysis.signals import BeatSeries, Bools, Floats, Pulse, Signal, Wave
from analysis.spans import Span, inside, length_s, runs

_SHORTEST_INTERVAL_S = 0.2  # 300 beats a minute: a beat that comes sooner was counted twice
_LONGEST_PAUSE_S = 30  # a longer silence in a list of beats is a hole in the recording
_LONGEST_LEAD_S = 2.5  # without a beat at a recording's start or end


@dataclass(frozen=True)
class Detection:
    """Every beat that was found. `noise` and `heights`, from a waveform, are given for the usable ones alone."""

    duration_s: float
    times_s: Floats
    readable: Bools
    artifacts: list[Episode]
    wave: Wave | None = None
    noise: Floats | None = None
    heights: Floats | None = None

    @property
    def usable_s(self) -> float:
        return self.duration_s - length_s(spans_of(self.artifacts, "artifact"))

    @property
    def usable(self) -> BeatSeries:
        beats = Beats(self.times_s, np.where(self.readable, "normal", "artifact"), np.zeros_like(self.readable))
        joined = np.isfinite(usable_intervals_s(beats, self.artifacts))
        return BeatSeries(self.times_s[self.readable], joined[self.readable])


def detect(signal: Pulse | BeatSeries, start_s: float | None = None) -> tuple[Detection, Evidence]:
    """The beats, and the evidence of the usable ones. From `start_s`, or else from the signal's own start."""
    if isinstance(signal, BeatSeries):
        found = _in_series(signal, *extent_s(signal, start_s))
        return found, interval_evidence(found.usable)
    found = _in_pulse(signal, *extent_s(signal, start_s))
    return found, interval_evidence(found.usable, found.noise, found.heights)


def extent_s(signal: Signal, start_s: float | None) -> Span:
    """When a recording starts and ends. A waveform lasts until its last sample is over."""
    first_s, last_s = map(float, signal.times_s[[0, -1]] if len(signal.times_s) else (0, 0))
    if not isinstance(signal, BeatSeries) and signal.rate_hz:
        last_s += 1 / signal.rate_hz
    return first_s if start_s is None else min(start_s, first_s), last_s


def _in_pulse(pulse: Pulse, start_s: float, end_s: float) -> Detection:
    channel = choose_channel(pulse)
    if channel is None:
        whole = [Episode("artifact", start_s, end_s, 1, cause="no_pulse")] if end_s > start_s else []
        return Detection(end_s - start_s, np.empty(0), np.empty(0, bool), whole, None, np.empty(0), np.empty(0))
    times_s = pulse_beats.find_beats(channel)
    artifacts = find_artifacts(pulse, channel, times_s)
    wave_end_s = channel.wave.start_s + len(channel.wave.values) / channel.wave.rate_hz
    for span in ((start_s, channel.wave.start_s), (wave_end_s, end_s)):
        if span[1] - span[0] > _LONGEST_LEAD_S:
            artifacts.append(Episode("artifact", *span, 1, cause="gap"))
    readable = ~inside(times_s, [(artifact.start_s, artifact.end_s) for artifact in artifacts])
    noise, heights = (measure(channel, times_s[readable]) for measure in (pulse_beats.noise, pulse_beats.heights))
    return Detection(end_s - start_s, times_s, readable, artifacts, channel.wave, noise, heights)


def _in_series(series: BeatSeries, start_s: float, end_s: float) -> Detection:
    times_s, intervals_s = series.times_s, series.intervals_s
    doubled = intervals_s < _SHORTEST_INTERVAL_S
    broken = ~(intervals_s <= _LONGEST_PAUSE_S) | doubled | np.roll(doubled, 1)
    broken[:1] = False
    artifacts = [
        Episode(
            "artifact", float(times_s[a - 1]), float(times_s[b - 1]), 1, cause="motion" if doubled[a:b].any() else "gap"
        )
        for a, b in runs(broken)
    ]
    if len(times_s) and times_s[0] - start_s > _LONGEST_LEAD_S:
        artifacts.insert(0, Episode("artifact", start_s, float(times_s[0]), 1, cause="gap"))
    return Detection(end_s - start_s, times_s, ~doubled, artifacts)
