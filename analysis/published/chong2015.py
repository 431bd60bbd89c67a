"""Chong and others 2015, "Arrhythmia discrimination using a smart phone", IEEE J Biomed Health Inform 19(3):815-824.

In segments of 60 intervals: sinus rhythm is set aside; patterns are found on the Poincaré trajectory and removed; what
is still irregular is AF. Where the paper is silent or at odds:

- It has two sets of thresholds. Those of section III-A set sinus rhythm aside, when all three statistics are under
  them. Those under Table III test what is left. Outliers and bins are as in `lee2013`.
- Its figure of the regions is missing, so they follow Table I. Short-long then visits 2-6-2-6, which Table II
  writes as 2-4-2-4. A pattern is three cycles or more; a lone 1-2-3 is removed too, as an isolated premature beat.
- Bigeminy is a steady run near twice the sinus interval. It looks like sinus rhythm, so it is sought first.
- The verdict is ectopy when there is a pattern outside AF, or when 5% of the beats there are premature.
- Its quadrigeminy turning point has the probability 1/20, not 1/16. The bound is one standard deviation (figure 12).
- Its trigeminy rule makes pulse n the one that opens the long interval, so the rise and fall rule compares the two
  pulses after the pause. The trigeminy rule is read as a test of a full compensatory pause. It has none for bigeminy.

On real pulses those rules tell PAC from PVC no better than chance (docs/developer/methods.md), so a result gives no
origin. `find_origins` keeps them, so that this can be measured.

Its signatures assume that a premature beat raises no pulse. Bigeminy whose premature pulse shows is short-long, and
this method calls that trigeminy.
"""

from dataclasses import dataclass

import numpy as np

from analysis.published import parts, statistics, turning
from analysis.published.parts import Parts
from analysis.published.recording import NO_WAVEFORM, Signal, Waveform
from analysis.published.result import MethodResult, Rule, conclude
from analysis.published.tachogram import FRAME_RATE_HZ, SHORTEST_VERDICT_S, Tachogram, take
from analysis.published.trajectory import (
    BIGEMINY,
    BOUNDARY_S,
    ISOLATED,
    NONE,
    PATTERN_NAMES,
    QUADRIGEMINY,
    TRIGEMINY,
    Trajectory,
    find_patterns,
    regions,
    trace,
)
from analysis.signals import BeatSeries, Bools, Floats, Ints

__all__ = ["BOUNDARY_S", "analyze", "find_origins", "name_patterns", "read_pulses", "regions", "trajectories"]

SEGMENT, SHORTEST_SEGMENT = 60, 20
SINUS = {"rmssd": 0.09275, "shannon_entropy": 0.38, "turning_point_ratio": 0.36}  # section III-A
REST = {"rest_rmssd": 0.1093, "rest_shannon_entropy": 0.489}  # under Table III
TURNING_BOUND = 1.0
RISE_AND_FALL_S = 0.0667  # section III-C
PAUSE_S = 0.0334
ECTOPY_SHARE = 0.05

RULES = (
    *(Rule("sinus", name, "≥", threshold) for name, threshold in SINUS.items()),
    *(Rule("rest", name, "≥", threshold) for name, threshold in REST.items()),
    *parts.RULES,
    Rule("patterns", "premature_share", "≥", ECTOPY_SHARE),
    *(Rule("turning_points", f"{name}_excess", ">", TURNING_BOUND) for name in ("trigeminy", "quadrigeminy")),
)


@dataclass(frozen=True)
class _Sorted:
    """Each segment's statistics and whether it is sinus rhythm or AF, and the pattern that counts in each interval."""

    measured: dict[str, Floats]
    sinus: Bools
    af: Bools
    patterns: Ints


def analyze(signal: Signal) -> MethodResult:
    """The whole flow, from the green of the frame's upper half."""
    if isinstance(signal, BeatSeries):
        return _judge(Tachogram.of(signal, whole_frames=True), (NO_WAVEFORM,))
    recording = Waveform.of(signal)
    return _judge(read_pulses(recording)[0], recording.green("green_upper").notes)


def read_pulses(recording: Waveform) -> tuple[Tachogram, Floats, Floats]:
    """The intervals; and for each pulse, the time that it takes to rise, and that of the fall before it."""
    view = recording.green("green_upper")
    peaks, troughs = view.without_steps.peaks, view.without_steps.troughs
    rises_s, falls_s = (peaks - troughs) / FRAME_RATE_HZ, (troughs - np.append(np.nan, peaks)[:-1]) / FRAME_RATE_HZ
    return Tachogram.of(view.trace.beats(peaks), whole_frames=True), rises_s, falls_s


def name_patterns(tachogram: Tachogram) -> Ints:
    """For each interval, the code of the pattern that the whole flow gives it, or NONE."""
    segments = Parts(tachogram, tachogram.segments(SEGMENT, SHORTEST_SEGMENT))
    return _sort(tachogram, segments).patterns if len(segments) else np.full(len(tachogram), NONE)


def trajectories(beats: BeatSeries) -> tuple[Trajectory, Trajectory]:
    """The trajectory before and after its patterns are removed, as in the paper's figure 11."""
    tachogram = Tachogram.of(beats)
    patterns = find_patterns(tachogram)
    rest = tachogram.keeping(patterns == NONE)
    return trace(tachogram, patterns), trace(rest, np.full(len(rest), NONE))


def find_origins(tachogram: Tachogram, patterns: Ints, rises_s: Floats, falls_s: Floats) -> tuple[Bools, Bools]:
    """Which long intervals hide a PAC, and which a PVC. The rise and fall times are those of each beat."""
    after = tachogram.beats  # the first pulse after the pause
    rise_changes_s, fall_changes_s = (np.abs(np.diff(np.append(x, [np.nan] * 2))) for x in (rises_s, falls_s))
    change_s = np.maximum(rise_changes_s[after], fall_changes_s[after + 1])
    change_s[~np.isin(patterns, [QUADRIGEMINY, ISOLATED])] = np.nan
    # How far the long interval falls short of twice the one before it.
    short_s = np.where(patterns == TRIGEMINY, tachogram.intervals_s - 2 * tachogram.differences_s, np.nan)
    return (change_s <= RISE_AND_FALL_S) | (short_s >= PAUSE_S), (change_s > RISE_AND_FALL_S) | (short_s < PAUSE_S)


def _sort(tachogram: Tachogram, segments: Parts) -> _Sorted:
    patterns = find_patterns(tachogram)
    codes = take(patterns, segments.rows)
    measured = _measure(segments.intervals_s, codes == NONE)
    sinus = np.all([measured[name] < threshold for name, threshold in SINUS.items()], axis=0)
    af = ~sinus & np.all([measured[name] >= threshold for name, threshold in REST.items()], axis=0)
    # In AF the trajectory runs through the patterns' regions by chance, so those segments count for nothing.
    counted = segments.rows[(codes > NONE) & ~af[:, None] & (~sinus[:, None] | (codes == BIGEMINY))]
    kept = np.full(len(tachogram), NONE)
    kept[counted] = patterns[counted]
    return _Sorted(measured, sinus, af, kept)


def _judge(tachogram: Tachogram, notes: tuple[str, ...]) -> MethodResult:
    segments = Parts(tachogram, tachogram.segments(SEGMENT, SHORTEST_SEGMENT))
    too_short = f"It needs {SHORTEST_VERDICT_S:.0f} s of beats, in runs of {SHORTEST_SEGMENT} intervals or more."
    if not len(segments):
        return conclude("inconclusive", too_short, {}, RULES, notes)
    flow = _sort(tachogram, segments)
    measured, sinus, af = flow.measured, flow.sinus, flow.af
    found = segments.prevails(af)
    counts = dict(zip(PATTERN_NAMES[1:], np.bincount(flow.patterns, minlength=len(PATTERN_NAMES))[1:], strict=True))
    premature = sum(counts.values())
    figures = {
        **segments.typical(measured, af == found),
        **segments.figures(af),
        **{f"{name}_beats": count for name, count in counts.items()},
        "pac_beats": np.nan,  # these two are in the released format, so they stay, as null
        "pvc_beats": np.nan,
        "premature_share": premature / (np.count_nonzero(segments.rows >= 0) + premature),
        "sinus_share": segments.share(sinus),
    }
    if segments.lengths_s.sum() < SHORTEST_VERDICT_S:
        return conclude("inconclusive", too_short, figures, RULES, notes)

    named = [name for name in PATTERN_NAMES[BIGEMINY:ISOLATED] if counts[name]]
    if found:
        verdict, summary = (
            "af",
            f"With patterns removed, the rhythm is still irregular{segments.count(af, 'segments')}.",
        )
    elif named or figures["premature_share"] >= ECTOPY_SHARE:
        verdict, summary = "ectopy", _describe(named, premature)
    else:
        verdict, summary = "regular", f"There is neither AF nor a pattern{segments.count(~af, 'segments')}."
    variants = {"turning_points": _by_turning_points(segments, measured, sinus)}
    return conclude(verdict, summary, figures, RULES, notes, variants)


def _measure(rows: Floats, unpatterned: Bools) -> dict[str, Floats]:
    trimmed, rest = (statistics.without_outliers(kept) for kept in (rows, statistics.closed_up(rows, unpatterned)))
    return {
        "rmssd": statistics.normalised_rmssd(trimmed),
        "shannon_entropy": statistics.shannon_entropy(trimmed),
        "turning_point_ratio": statistics.turning_point_ratio(rows),
        "rest_rmssd": statistics.normalised_rmssd(rest),
        "rest_shannon_entropy": statistics.shannon_entropy(rest),
        "trigeminy_excess": turning.TRIGEMINY.excess(rows),
        "quadrigeminy_excess": turning.QUADRIGEMINY.excess(rows),
    }


def _by_turning_points(segments: Parts, measured: dict[str, Floats], sinus: Bools) -> str:
    """The second route. It cannot remove a pattern's beats, so it judges whole segments."""
    uneven = ~sinus & (measured["rmssd"] >= SINUS["rmssd"])
    patterned = uneven & (np.fmax(measured["trigeminy_excess"], measured["quadrigeminy_excess"]) > TURNING_BOUND)
    irregular = np.all([measured[name.removeprefix("rest_")] >= threshold for name, threshold in REST.items()], axis=0)
    if segments.prevails(irregular & ~patterned):
        return "af"
    return "ectopy" if patterned.any() else "regular"


def _describe(patterns: list[str], premature: int) -> str:
    what = " and ".join(patterns).capitalize() if patterns else "Isolated premature beats"
    return f"{what}: without these {premature:,} long intervals, the rhythm is not AF."
