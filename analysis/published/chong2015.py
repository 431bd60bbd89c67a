"""Chong and others 2015, "Arrhythmia discrimination using a smart phone", IEEE J Biomed Health Inform 19(3):815-824.

In segments of 60 intervals: sinus rhythm is set aside; patterns are found on the Poincaré trajectory and removed; what
is still irregular is AF; and the shape of the pulse tells PAC from PVC. Where the paper is silent or at odds:

- It has two sets of thresholds. Those of section III-A set sinus rhythm aside, when all three statistics are under
  them. Those under Table III test what is left. Outliers and bins are as in `lee2013`.
- Its figure of the regions is missing, so they follow Table I. Short-long then visits 2-6-2-6, which Table II
  writes as 2-4-2-4. A pattern is three cycles or more; a lone 1-2-3 is removed too, as an isolated premature beat.
- Bigeminy is a steady run near twice the sinus interval. It looks like sinus rhythm, so it is sought first.
- The verdict is ectopy when there is a pattern outside AF, or when 5% of the beats there are premature.
- Its quadrigeminy turning point has the probability 1/20, not 1/16. The bound is one standard deviation (figure 12).
- In the rise and fall rule, pulse n is the one that ends the long interval. Its trigeminy rule is read as a test of a
  full compensatory pause. It has no rule for bigeminy.

Its signatures assume that a premature beat raises no pulse. Bigeminy whose premature pulse shows is short-long, and
this method calls that trigeminy.
"""

import numpy as np

from analysis.published import parts, statistics, turning
from analysis.published.parts import Parts
from analysis.published.recording import Signal, Waveform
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

__all__ = ["BOUNDARY_S", "analyze", "find_origins", "regions", "trajectories"]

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
NO_SHAPE = (
    "The recording has beat times and no waveform, so the paper's preprocessing was left out, and so were the rise "
    "and fall times that tell PAC from PVC in quadrigeminy."
)


def analyze(signal: Signal) -> MethodResult:
    """The whole flow, from the green of the frame's upper half."""
    if isinstance(signal, BeatSeries):
        unknown = np.full(len(signal.times_s), np.nan)
        return _judge(Tachogram.of(signal, whole_frames=True), unknown, unknown, (NO_SHAPE,))
    view = Waveform.of(signal).green("green_upper")
    peaks, troughs = view.without_steps.peaks, view.without_steps.troughs
    rises_s, falls_s = (peaks - troughs) / FRAME_RATE_HZ, (troughs - np.append(np.nan, peaks)[:-1]) / FRAME_RATE_HZ
    return _judge(Tachogram.of(view.trace.beats(peaks), whole_frames=True), rises_s, falls_s, view.notes)


def trajectories(beats: BeatSeries) -> tuple[Trajectory, Trajectory]:
    """The trajectory before and after its patterns are removed, as in the paper's figure 11."""
    tachogram = Tachogram.of(beats)
    patterns = find_patterns(tachogram)
    rest = tachogram.keeping(patterns == NONE)
    return trace(tachogram, patterns), trace(rest, np.full(len(rest), NONE))


def find_origins(tachogram: Tachogram, patterns: Ints, rises_s: Floats, falls_s: Floats) -> tuple[Bools, Bools]:
    """Which long intervals hide a PAC, and which a PVC. The rise and fall times are those of each beat."""
    changes_s = [
        np.abs(np.diff(np.append(times_s, [np.nan] * 2)))[tachogram.beats + 1] for times_s in (rises_s, falls_s)
    ]
    change_s = np.where(np.isin(patterns, [QUADRIGEMINY, ISOLATED]), np.maximum(*changes_s), np.nan)
    # The long interval less twice the short one before it.
    pause_s = np.where(patterns == TRIGEMINY, np.abs(2 * tachogram.differences_s - tachogram.intervals_s), np.nan)
    return (change_s <= RISE_AND_FALL_S) | (pause_s >= PAUSE_S), (change_s > RISE_AND_FALL_S) | (pause_s < PAUSE_S)


def _judge(tachogram: Tachogram, rises_s: Floats, falls_s: Floats, notes: tuple[str, ...]) -> MethodResult:
    segments = Parts(tachogram, tachogram.segments(SEGMENT, SHORTEST_SEGMENT))
    too_short = f"It needs {SHORTEST_VERDICT_S:.0f} s of beats, in runs of {SHORTEST_SEGMENT} intervals or more."
    if not len(segments):
        return conclude("inconclusive", too_short, {}, RULES, notes)
    patterns = find_patterns(tachogram)
    codes = take(patterns, segments.rows)
    measured = _measure(segments.intervals_s, codes == NONE)
    sinus = np.all([measured[name] < threshold for name, threshold in SINUS.items()], axis=0)
    af = ~sinus & np.all([measured[name] >= threshold for name, threshold in REST.items()], axis=0)
    found = segments.prevails(af)

    # In AF the trajectory runs through the patterns' regions by chance, so those segments count for nothing.
    premature = (codes > NONE) & ~af[:, None] & (~sinus[:, None] | (codes == BIGEMINY))
    counted = segments.rows[premature]
    counts = dict(zip(PATTERN_NAMES[1:], np.bincount(patterns[counted], minlength=len(PATTERN_NAMES))[1:], strict=True))
    pacs, pvcs = (int(mask[counted].sum()) for mask in find_origins(tachogram, patterns, rises_s, falls_s))
    figures = {
        **segments.typical(measured, af == found),
        **segments.figures(af),
        **{f"{name}_beats": count for name, count in counts.items()},
        "pac_beats": pacs,
        "pvc_beats": pvcs,
        "premature_share": len(counted) / (np.count_nonzero(segments.rows >= 0) + len(counted)),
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
        verdict, summary = "ectopy", _describe(named, len(counted), pacs, pvcs)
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


def _describe(patterns: list[str], premature: int, pacs: int, pvcs: int) -> str:
    what = " and ".join(patterns).capitalize() if patterns else "Isolated premature beats"
    origin = "" if pacs == pvcs else f", more like {'PACs' if pacs > pvcs else 'PVCs'}"
    return f"{what}{origin}: without these {premature:,} long intervals, the rhythm is not AF."
