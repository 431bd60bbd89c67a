"""The beats of either kind of signal, and the spans in which it could not be read."""

from dataclasses import dataclass, replace

import numpy as np

from analysis.pulse import beats as pulse_beats
from analysis.pulse.artifacts import SHORTEST_ISLAND_S, find_artifacts
from analysis.pulse.channel import PulseChannel, choose_channel
from analysis.pulse.shape import relative_heights, shapes
from analysis.report import Beats, Episode
from analysis.rhythm.evidence import Evidence, interval_evidence, pulse_evidence
from analysis.rhythm.figures import ROUNDING_S, spans_of, usable_intervals_s
from analysis.signals import BeatSeries, Bools, Floats, Pulse, Signal, Wave
from analysis.spans import Span, inside, length_s, runs

_SHORTEST_INTERVAL_S = 0.2  # 300 beats a minute: a beat that comes sooner was counted twice
_LONGEST_PAUSE_S = 30  # a longer silence in a list of beats is a hole in the recording
_LONGEST_LEAD_S = 2.5  # without a beat at a recording's start or end
_MISREAD, _PLAINLY_MISREAD = 0.0, 2.0  # log odds
_FAINT = 0.25  # of the usual height of a pulse
_DICROTIC_S = 0.36  # after the upstroke, at the latest
_FEWEST_LOSSES = 3  # in a list with fewer, a long wait is more likely the heart's doing than the device's
_LONG_WAIT_S = 2
_SHORTEST_ISLAND_IN_LIST_S = 10  # a device that errs on both sides of it has most likely erred within it too


@dataclass(frozen=True)
class Detection:
    """Every beat that was found, and which of them lie outside artifact."""

    duration_s: float
    times_s: Floats
    readable: Bools
    artifacts: list[Episode]
    wave: Wave | None = None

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
        return _without_misread(found, interval_evidence(replace(found.usable, from_ecg=signal.from_ecg)))
    found, channel = in_pulse(signal, *extent_s(signal, start_s))
    if channel is None or not found.readable.any():
        return found, pulse_evidence(found.usable, np.empty(0), np.empty(0), np.empty(0))
    evidence = _evidence_in(channel, found.usable)
    if len(false := np.flatnonzero(found.readable)[_false_beats(evidence)]):
        found = replace(found, times_s=np.delete(found.times_s, false), readable=np.delete(found.readable, false))
        evidence = _evidence_in(channel, found.usable)
    return _without_misread(found, evidence)


def _evidence_in(channel: PulseChannel, usable: BeatSeries) -> Evidence:
    measured = (measure(channel, usable.times_s) for measure in (shapes, pulse_beats.noise, relative_heights))
    return pulse_evidence(usable, *measured)


def _false_beats(evidence: Evidence) -> Bools:
    """A faint bump just after a pulse, which splits one interval into two misread ones, is its dicrotic wave."""
    assert evidence.misread is not None
    misread = np.isfinite(evidence.intervals_s) & (evidence.misread > _PLAINLY_MISREAD)
    return misread & np.r_[misread[1:], False] & (evidence.heights < _FAINT) & (evidence.intervals_s < _DICROTIC_S)


def extent_s(signal: Signal, start_s: float | None) -> Span:
    """When a recording starts and ends. A waveform lasts until its last sample is over."""
    first_s, last_s = map(float, signal.times_s[[0, -1]] if len(signal.times_s) else (0, 0))
    if not isinstance(signal, BeatSeries) and signal.rate_hz:
        last_s += 1 / signal.rate_hz
    return first_s if start_s is None else min(start_s, first_s), last_s


def in_pulse(pulse: Pulse, start_s: float, end_s: float) -> tuple[Detection, PulseChannel | None]:
    """What the wave network finds, before the rhythm is read."""
    channel = choose_channel(pulse)
    if channel is None:
        whole = [Episode("artifact", start_s, end_s, 1, cause="no_pulse")] if end_s > start_s else []
        return Detection(end_s - start_s, np.empty(0), np.empty(0, bool), whole), None
    times_s = pulse_beats.find_beats(channel)
    artifacts = find_artifacts(pulse, channel, times_s)
    wave_end_s = channel.wave.start_s + len(channel.wave.values) / channel.wave.rate_hz
    for span in ((start_s, channel.wave.start_s), (wave_end_s, end_s)):
        if span[1] - span[0] > _LONGEST_LEAD_S:
            artifacts.append(Episode("artifact", *span, 1, cause="gap"))
    readable = ~inside(times_s, [(artifact.start_s, artifact.end_s) for artifact in artifacts])
    return Detection(end_s - start_s, times_s, readable, artifacts, channel.wave), channel


def _in_series(series: BeatSeries, start_s: float, end_s: float) -> Detection:
    times_s, intervals_s = series.times_s, series.intervals_s
    doubled = intervals_s < _SHORTEST_INTERVAL_S
    broken = ~(intervals_s <= _LONGEST_PAUSE_S) | doubled | np.roll(doubled, 1)
    broken[:1] = False
    artifacts = []
    for first, stop in runs(broken):
        cause = "motion" if doubled[first:stop].any() else "gap"
        artifacts.append(Episode("artifact", float(times_s[first - 1]), float(times_s[stop - 1]), 1, cause=cause))
    if len(times_s) and times_s[0] - start_s > _LONGEST_LEAD_S:
        artifacts.insert(0, Episode("artifact", start_s, float(times_s[0]), 1, cause="gap"))
    return Detection(end_s - start_s, times_s, ~doubled, artifacts)


def _without_misread(found: Detection, evidence: Evidence) -> tuple[Detection, Evidence]:
    """The intervals that the heart never made become artifact."""
    assert evidence.misread is not None
    misread = np.isfinite(evidence.intervals_s) & (evidence.misread > _MISREAD)
    if not evidence.from_pulse and len(runs(misread)) < _FEWEST_LOSSES:
        misread &= evidence.intervals_s < _LONG_WAIT_S
    if not misread.any():
        return found, evidence
    cause = "no_pulse" if evidence.from_pulse else "lost_beats"
    added = []
    for first, stop in runs(misread):
        confidence = 1 / (1 + float(np.exp(-evidence.misread[first:stop].max())))
        start_s, end_s = evidence.times_s[[first - 1, stop - 1]].tolist()
        added.append(Episode("artifact", start_s, end_s, confidence, cause=cause))
    island_s = SHORTEST_ISLAND_S if evidence.from_pulse else _SHORTEST_ISLAND_IN_LIST_S
    artifacts = _joined([*found.artifacts, *added], island_s)
    within = inside(found.times_s, [(each.start_s + ROUNDING_S, each.end_s - ROUNDING_S) for each in artifacts])
    narrowed = replace(found, readable=found.readable & ~within, artifacts=artifacts)
    return narrowed, evidence.of(~within[found.readable], narrowed.usable.intervals_s)


def _joined(artifacts: list[Episode], island_s: float) -> list[Episode]:
    """Artifacts with too little between them to trust become one, which is named after the longer."""
    joined: list[Episode] = []
    for artifact in sorted(artifacts, key=lambda each: each.start_s):
        if joined and artifact.start_s - joined[-1].end_s < island_s:
            last = joined[-1]
            longer = max(last, artifact, key=lambda each: each.end_s - each.start_s)
            joined[-1] = replace(longer, start_s=last.start_s, end_s=max(last.end_s, artifact.end_s))
        else:
            joined.append(artifact)
    return joined
