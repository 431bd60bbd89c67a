"""Rates, burdens and variability from labelled beats, whether a machine or a clinician labelled them."""

from collections.abc import Sequence

import numpy as np

from analysis.report import PREMATURE, Beats, Episode, Figures
from analysis.signals import Floats
from analysis.spans import Span, length_s, merged

SHORTEST_USABLE_S = 5
_FEWEST_NORMAL_PAIRS = 10


def spans_of(episodes: Sequence[Episode], *kinds: str) -> list[Span]:
    return merged((episode.start_s, episode.end_s) for episode in episodes if episode.kind in kinds)


def usable_intervals_s(beats: Beats, episodes: Sequence[Episode]) -> Floats:
    """The interval that ends at each beat; NaN where it touches an artifact beat or overlaps an artifact span."""
    intervals_s = np.diff(beats.time_s, prepend=np.nan)
    artifact = beats.label == "artifact"
    intervals_s[artifact | np.roll(artifact, 1)] = np.nan
    for start_s, end_s in spans_of(episodes, "artifact"):
        intervals_s[np.searchsorted(beats.time_s, start_s, "right") : np.searchsorted(beats.time_s, end_s) + 1] = np.nan
    return intervals_s


def measure(beats: Beats, episodes: Sequence[Episode], duration_s: float) -> Figures:
    intervals_s = usable_intervals_s(beats, episodes)
    artifacts, af = spans_of(episodes, "artifact"), spans_of(episodes, "af")
    usable_s = max(duration_s - length_s(artifacts), 0)
    measured_s = float(np.nansum(intervals_s))
    enough = usable_s >= SHORTEST_USABLE_S and measured_s > 0

    af_s = 0.0
    for start_s, end_s in af:
        within = slice(*np.searchsorted(beats.time_s, [start_s + 1e-3, end_s + 1e-3]))  # stored times are rounded
        af_s += float(np.nansum(intervals_s[within]))
    premature = np.isin(beats.label, PREMATURE)
    counts = {
        name: int((beats.label == label).sum()) for name, label in zip(("pac", "pvc", "unsure"), PREMATURE, strict=True)
    }
    return Figures(
        usable_fraction=usable_s / duration_s if duration_s > 0 else 0.0,
        heart_rate_bpm=60 / float(np.nanmean(intervals_s)) if enough else None,
        af_burden=min(af_s / measured_s, 1) if enough else None,
        premature={
            **counts,
            "pulseless": int((premature & beats.pulseless).sum()),
            "total": int(premature.sum()),
            "burden": float(premature.sum() / (beats.label != "artifact").sum()) if enough else None,
        },
        variability=_variability(beats, intervals_s),
        pulse_rate_bpm=60 * int((np.isfinite(intervals_s) & ~beats.pulseless).sum()) / measured_s if enough else None,
    )


def _variability(beats: Beats, intervals_s: Floats) -> dict[str, float | None]:
    """The time-domain figures of the Task Force (1996), and Poincaré widths as in Brennan and others (2001)."""
    normal = beats.label == "normal"
    nn_ms = np.where(normal & np.roll(normal, 1), 1000 * intervals_s, np.nan)
    changes_ms = np.diff(nn_ms)
    changes_ms = changes_ms[np.isfinite(changes_ms)]
    names = ("mean_nn_ms", "sdnn_ms", "rmssd_ms", "pnn50", "sd1_ms", "sd2_ms")
    if len(changes_ms) < _FEWEST_NORMAL_PAIRS:
        return dict.fromkeys(names)
    values = (
        np.nanmean(nn_ms),
        np.nanstd(nn_ms, ddof=1),
        np.sqrt(np.mean(changes_ms**2)),
        np.mean(np.abs(changes_ms) > 50 + 1e-6),
        np.std(changes_ms, ddof=1) / np.sqrt(2),
        np.nanstd(nn_ms[1:] + nn_ms[:-1], ddof=1) / np.sqrt(2),
    )
    return dict(zip(names, map(float, values), strict=True))
