"""The worklist's small tachogram, as an SVG path of dots."""

import numpy as np

from analysis.signals import Floats

WIDTH, HEIGHT = 160, 40  # the viewBox in review/_tachogram.html
SHORTEST_S, LONGEST_S = 0.25, 1.6  # the same scale in every row, so that rows compare; the rest sits on the edge
MOST_DOTS = 240
RUN = 4  # neighbours are kept together: every second beat of bigeminy alone would look regular


def dots(time_s: Floats, interval_s: Floats, duration_s: float, most: int = MOST_DOTS) -> str:
    """One dot for each interval, or for an even sample of them and the two extremes. NaN intervals are left out."""
    shown = np.flatnonzero(np.isfinite(interval_s))
    if len(shown) == 0 or duration_s <= 0:
        return ""
    if len(shown) > max(most, RUN):
        starts = np.linspace(0, len(shown) - RUN, max(most // RUN, 1)).astype(int)
        sample = shown[(starts[:, None] + np.arange(RUN)).ravel()]
        shown = np.union1d(sample, [np.nanargmin(interval_s), np.nanargmax(interval_s)])
    x = np.interp(time_s[shown], [0, duration_s], [2, WIDTH - 2])
    y = np.interp(interval_s[shown], [SHORTEST_S, LONGEST_S], [HEIGHT - 2, 2])
    return "".join(f"M{across:.1f} {down:.1f}h0" for across, down in zip(x, y, strict=True))
