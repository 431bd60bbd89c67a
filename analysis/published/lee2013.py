"""Lee and others 2013, "Atrial fibrillation detection using an iPhone 4S", IEEE Trans Biomed Eng 60(1):203-206.

Three statistics of the pulse intervals, over windows of 64 that move by one beat. Where the paper is silent:

- RMSSD/mean and Shannon entropy leave out the window's 4 longest and 4 shortest intervals. The entropy has 16 bins
  over the window's range. Sample entropy has m = 1 and r = 5% of the mean interval. These reproduce its Table I.
- It joins the three thresholds by "or/and". Here it is "and", since "or" is right for only 61% of its own data.
- A recording is AF when half of its windows are, or when they are for 30 s on end.
- The patch is at the centre of the frame. The beat detector follows the paper's outline of Aboy 2005: see `aboy`.
- Beat times from any source are rounded to frames of 1/30 s, as the paper rounds its ECG.
"""

from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike, NDArray

from analysis.published import aboy, statistics
from analysis.published.recording import NO_WAVEFORM, Signal, Waveform
from analysis.published.result import MethodResult, Rule, conclude
from analysis.published.tachogram import LARGEST, SHORTEST_VERDICT_S, Tachogram
from analysis.signals import BeatSeries, Bools, Floats, Ints
from analysis.spans import runs

WINDOW = 64
ALONE = {"rmssd": 0.130, "shannon_entropy": 0.76, "sample_entropy": 1.3}  # section III
COMBINED = {"rmssd": 0.115, "shannon_entropy": 0.55, "sample_entropy": 0.76}
TOLERANCE_OF_MEAN = 0.05
AF_SHARE = 0.5
FEWEST_FOR_FIGURES = 16
WINDOWS_AT_ONCE = 1024  # keeps the working arrays within the processor's cache

RULES = (
    *(Rule("combined", name, "≥", threshold) for name, threshold in COMBINED.items()),
    Rule("verdict", "af_share", "≥", AF_SHARE),
    Rule("verdict", "longest_af_s", "≥", SHORTEST_VERDICT_S),
    *(Rule(f"{name}_alone", name, "≥", threshold) for name, threshold in ALONE.items()),
)


def analyze(signal: Signal) -> MethodResult:
    """The whole method: the green patch, a cubic spline to 30 Hz, Aboy's beat detector and the three statistics."""
    if isinstance(signal, BeatSeries):
        return _judge(signal, (NO_WAVEFORM,))
    view = Waveform.of(signal).green("green_patch")
    return _judge(view.trace.beats(aboy.find_pulses(view.trace.values).peaks), view.notes)


def window_statistics(intervals_s: ArrayLike, step: int = 1) -> dict[str, Floats]:
    """`rmssd`, `shannon_entropy` and `sample_entropy` of every `step`th window of 64 intervals.

    A NaN marks a gap, and the windows that hold one are NaN.
    """
    intervals_s = np.asarray(intervals_s, float)
    starts = np.arange(0, len(intervals_s) - WINDOW + 1, step)
    known = np.abs(intervals_s) < LARGEST
    gaps = np.append(0, np.cumsum(~known))
    figures = _measure(np.where(known, intervals_s, 1.0), starts)
    return {name: np.where(gaps[starts + WINDOW] == gaps[starts], values, np.nan) for name, values in figures.items()}


def over_time(beats: BeatSeries, step: int = 1) -> dict[str, NDArray[Any]]:
    """The three statistics of every `step`th gapless window.

    With them come `time_s`, the window's middle; `af`, true where all three reach `COMBINED`; and `joined`, false
    for the first window after a gap.
    """
    return _windows(Tachogram.of(beats, whole_frames=True), step)


def _judge(beats: BeatSeries, notes: tuple[str, ...]) -> MethodResult:
    tachogram = Tachogram.of(beats, whole_frames=True)
    windows = _windows(tachogram, step=1)
    af = windows["af"]
    if not len(af):
        return _too_short(tachogram, notes)
    alone = {f"{name}_alone": windows[name] >= threshold for name, threshold in ALONE.items()}
    figures = {
        **{name: statistics.median(windows[name]) for name in ALONE},
        **{f"{name}_share": statistics.share(flagged) for name, flagged in alone.items()},
        "af_share": statistics.share(af),
        "longest_af_s": _longest_s(af, windows),
        "windows": len(af),
    }
    summary = f"In {af.sum():,} of {len(af):,} windows, all three statistics are over their thresholds"
    summary += f", for up to {figures['longest_af_s']:,.0f} s on end." if figures["longest_af_s"] >= 1 else "."
    summary = summary if af.any() else "In no window are all three statistics over their thresholds."
    variants = {name: _verdict(flagged, windows) for name, flagged in alone.items()}
    return conclude(_verdict(af, windows), summary, figures, RULES, notes, variants)


def _verdict(flagged: Bools, windows: dict[str, NDArray[Any]]) -> str:
    found = statistics.share(flagged) >= AF_SHARE or _longest_s(flagged, windows) >= SHORTEST_VERDICT_S
    return "af" if found else "regular"


def _longest_s(flagged: Bools, windows: dict[str, NDArray[Any]]) -> float:
    edges = runs(flagged[1:] & flagged[:-1] & windows["joined"][1:])
    return float(np.diff(windows["time_s"][edges]).max(initial=0))


def _too_short(tachogram: Tachogram, notes: tuple[str, ...]) -> MethodResult:
    first, stop = max(tachogram.stretches.tolist(), key=lambda edges: edges[1] - edges[0], default=(0, 0))
    figures = dict.fromkeys(ALONE, np.nan)
    if stop - first >= FEWEST_FOR_FIGURES:
        figures = {name: values[0] for name, values in _of_rows(tachogram.intervals_s[None, first:stop]).items()}
        notes += (f"The figures are of one short window, of {stop - first} intervals.",)
    summary = f"It needs {WINDOW} intervals in a row, and the longest run has {stop - first}."
    return conclude("inconclusive", summary, figures, RULES, notes)


def _windows(tachogram: Tachogram, step: int) -> dict[str, NDArray[Any]]:
    starts = tachogram.window_starts(WINDOW)[::step]
    figures = _measure(tachogram.intervals_s, starts)
    return {
        "time_s": tachogram.times_s[starts + WINDOW // 2 - 1],
        **figures,
        "af": np.all([figures[name] >= threshold for name, threshold in COMBINED.items()], axis=0),
        "joined": np.diff(tachogram.stretch[starts], prepend=-1) == 0,
    }


def _measure(intervals_s: Floats, starts: Ints) -> dict[str, Floats]:
    figures: dict[str, Floats] = {name: np.empty(len(starts)) for name in ALONE}
    for first in range(0, len(starts), WINDOWS_AT_ONCE):
        batch = slice(first, first + WINDOWS_AT_ONCE)
        for name, values in _of_rows(sliding_window_view(intervals_s, WINDOW)[starts[batch]]).items():
            figures[name][batch] = values
    return figures


def _of_rows(rows: Floats) -> dict[str, Floats]:
    trimmed = statistics.without_outliers(rows)
    return {
        "rmssd": statistics.normalised_rmssd(trimmed),
        "shannon_entropy": statistics.shannon_entropy(trimmed),
        "sample_entropy": statistics.sample_entropy(rows, TOLERANCE_OF_MEAN * rows.mean(axis=1)),
    }
