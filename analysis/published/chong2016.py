"""Chong and others 2016, "Motion and noise artifact-resilient atrial fibrillation detection algorithm".

Seconds with a misplaced finger or a moving hand are left out; RMSSD and entropy judge the rest, at Lee 2013's
thresholds. Where the paper is silent:

- It gives no thresholds for a misplaced finger. `FAINTEST_PULSE` and `STEEPEST_GRADIENT` were chosen, not fitted.
- It gives no weights for its SVM: see `motion`.
- It records until it has 20 clean "episodes", which in Chong 2015 are single beats. Here a clean stretch counts from
  20 intervals in a row, and the verdict needs 30 s of such stretches. A file cannot be made longer, so with less the
  result is inconclusive.
"""

import numpy as np
import scipy

from analysis.published import lee2013, motion, parts, statistics
from analysis.published.aboy import Pulses
from analysis.published.parts import Parts
from analysis.published.recording import Signal, Waveform
from analysis.published.result import MethodResult, Rule, conclude
from analysis.published.tachogram import FRAME_RATE_HZ, SHORTEST_VERDICT_S, Tachogram
from analysis.published.traces import in_rows
from analysis.signals import BeatSeries, Bools

FAINTEST_PULSE = 0.1  # of 255 levels; the faintest in the Welltory phone traces is several times this
STEEPEST_GRADIENT = 5.0  # levels from one sixteenth of the frame to the next; covered lenses gave 0.4 to 2.5
FEWEST_EPISODES = 20
THRESHOLDS = {name: lee2013.COMBINED[name] for name in ("rmssd", "shannon_entropy")}

RULES = (
    Rule("placement", "pulse_amplitude", "≥", FAINTEST_PULSE),
    Rule("placement", "luma_gradient", "≤", STEEPEST_GRADIENT),
    Rule("movement", "movement_score", "≤", 0),
    Rule("clean", "clean_episodes", "≥", FEWEST_EPISODES),
    *(Rule("verdict", name, "≥", threshold) for name, threshold in THRESHOLDS.items()),
    *parts.RULES,
)
NO_WAVEFORM = "The method was given beat times alone, so the tests for movement and placement were left out."
NO_CAMERA = "The test for a misplaced finger needs a video, and was left out."
NO_FRAMES = "The luma gradient needs the video's frames, so placement was judged by the pulse's amplitude alone."


def analyze(signal: Signal) -> MethodResult:
    """The whole method: placement, movement, and AF on what is left."""
    if isinstance(signal, BeatSeries):
        return _judge(Tachogram.of(signal, whole_frames=True), {}, (NO_WAVEFORM,))
    recording = Waveform.of(signal)
    view = recording.green("green_upper")
    pulses = view.without_steps
    misplaced, figures, notes = _placement(recording)
    features = motion.features(pulses.wave)
    scores = motion.shipped().scores(features)
    moving = (scores > 0) & ~misplaced
    traced = view.trace.share_of(recording.pulse.times_s)  # a picture that stands still is no part of the trace
    figures |= {
        "misplaced_share": 1 - traced * statistics.share(~misplaced) if recording.pulse.camera else np.nan,
        "movement_share": traced * statistics.share(moving),
        "movement_score": statistics.median(scores),
        **{name: statistics.median(values) for name, values in zip(motion.FEATURES, features.T, strict=True)},
    }
    tachogram = Tachogram.of(view.trace.beats(pulses.peaks), whole_frames=True)
    return _judge(tachogram.without(_touching(tachogram, pulses, misplaced | moving)), figures, view.notes + notes)


def _placement(recording: Waveform) -> tuple[Bools, dict[str, float], tuple[str, ...]]:
    """Which seconds have no finger, or half of one; with the figures and what was left out."""
    view = recording.green("green_upper")
    seconds = in_rows(view.without_steps.wave, length_s=1)
    if not recording.pulse.camera:
        return np.zeros(len(seconds), bool), {}, (NO_CAMERA,)
    # Over three seconds, to hold a whole pulse at any rate.
    amplitudes = scipy.ndimage.maximum_filter1d(np.ptp(seconds, axis=1).astype(float), 3) * view.trace.unit
    faint, figures = amplitudes < FAINTEST_PULSE, {"pulse_amplitude": statistics.median(amplitudes)}
    gradients = recording.per_second("luma_gradient", view.trace)
    if gradients is None:
        return faint, figures, (NO_FRAMES,)
    return faint | (gradients > STEEPEST_GRADIENT), figures | {"luma_gradient": statistics.median(gradients)}, ()


def _touching(tachogram: Tachogram, pulses: Pulses, spoilt: Bools) -> Bools:
    """The intervals that lie in a spoilt second, wholly or in part."""
    before = np.append(0, np.cumsum(spoilt))
    first, last = (pulses.peaks[tachogram.beats - back] // FRAME_RATE_HZ for back in (1, 0))
    return before.take(last + 1, mode="clip") > before.take(np.minimum(first, len(spoilt) - 1), mode="clip")


def _judge(clean: Tachogram, figures: dict[str, float], notes: tuple[str, ...]) -> MethodResult:
    segments = Parts(clean, clean.segments(lee2013.WINDOW, FEWEST_EPISODES))
    clean_s = float(segments.lengths_s.sum())
    figures |= {"clean_episodes": np.diff(clean.stretches).max(initial=0), "clean_s": clean_s}
    left_out = "".join(
        f" {figures[name]:.0%} was left out for {cause}."
        for name, cause in (("misplaced_share", "a misplaced finger"), ("movement_share", "movement"))
        if figures.get(name, 0) >= 0.01
    )
    verdict = "inconclusive"
    summary = f"It needs {SHORTEST_VERDICT_S:.0f} s of clean signal, and has {np.floor(clean_s):.0f} s."
    if len(segments):
        trimmed = statistics.without_outliers(segments.intervals_s)
        measured = {
            "rmssd": statistics.normalised_rmssd(trimmed),
            "shannon_entropy": statistics.shannon_entropy(trimmed),
        }
        af = np.all([measured[name] >= threshold for name, threshold in THRESHOLDS.items()], axis=0)
        found = segments.prevails(af)
        figures |= segments.typical(measured, af == found) | segments.figures(af)
        if clean_s >= SHORTEST_VERDICT_S:
            verdict, over = segments.verdict(af), "over" if found else "not both over"
            summary = f"RMSSD and entropy are {over} their thresholds{segments.count(af == found, 'clean segments')}."
    return conclude(verdict, summary + left_out, figures, RULES, notes)
