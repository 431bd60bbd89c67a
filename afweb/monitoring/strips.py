"""The small strips by which a period's recordings are reviewed together."""

from dataclasses import dataclass

import numpy as np

from afweb.monitoring.spot_checks import SpotCheck
from afweb.recordings.models import Recording
from analysis.signals import Wave

STRIP_S = 10
WIDTH, HEIGHT = 400, 56  # This is the viewBox in monitoring/_strips.html.


@dataclass(frozen=True)
class SmallStrip:
    """`path` is an SVG path of the waveform from `start_s`, and is empty if the file holds none."""

    check: SpotCheck
    tachogram: str = ""
    start_s: float = 0
    path: str = ""


def small_strip(check: SpotCheck, recording: Recording) -> SmallStrip:
    """The middle of the longest stretch without artifact. The tachogram beside it shows the whole recording."""
    if (analysis := recording.analysis) is None:
        return SmallStrip(check)
    artifacts = analysis.episodes.filter(kind="artifact").values_list("start_s", "end_s")
    edges_s = np.array([0, *np.ravel(list(artifacts)), analysis.duration_s]).reshape(-1, 2)
    middle_s = edges_s[np.argmax(np.diff(edges_s))].mean()
    start_s = float(max(0, min(middle_s - STRIP_S / 2, analysis.duration_s - STRIP_S)))
    wave = analysis.wave(start_s, start_s + STRIP_S)
    return SmallStrip(check, recording.case.tachogram, start_s, _path(wave) if wave else "")


def _path(wave: Wave) -> str:
    """Scaled to its own height, and broken at each gap."""
    known = np.flatnonzero(np.isfinite(wave.values))
    if len(known) < 2:
        return ""
    values = wave.values[known]
    x = known / wave.rate_hz * WIDTH / STRIP_S
    y = np.interp(values, [values.min(), values.max()], [HEIGHT - 3, 3])
    pens = np.where(np.diff(known, prepend=-2) > 1, "M", "L")
    return "".join(f"{pen}{across:.1f} {down:.1f}" for pen, across, down in zip(pens, x, y, strict=True))
