"""The shape of a trajectory, in a clinician's words. It describes the plot, and has no part in any result."""

import numpy as np

from analysis.signals import Bools, Floats

FEWEST_POINTS = 6
MOST_POINTS = 400
STILL_SHARE = 0.15  # of the usual interval: breathing seldom changes one interval by more
NEAR_SHARE = 0.25  # of a point's distance from the centre
LOOP_BEATS = (2, 3, 4)
LOOP_SHARE = 0.5  # of the points that have left the centre
SCATTER_SHARE = 0.4  # of all points

TOO_FEW = "Too few beats in view to show a shape."
TOO_MANY = "Too many beats in view to follow. Zoom in to see the path."
CLUSTER = "One tight cluster: the rhythm in view is even."
LOOP = "One loop, again and again: early beats in a pattern."
EXCURSIONS = "A cluster with a few excursions: even, but for some early or late beats."
SCATTER = "A scatter with no repeating loop: irregular, as in AF or many early beats."


def describe(x_s: Floats, y_s: Floats, usual_interval_s: float) -> str:
    """`y_s` is each change of interval, and `x_s` the change before it."""
    if len(x_s) < FEWEST_POINTS:
        return TOO_FEW
    if len(x_s) > MOST_POINTS:
        return TOO_MANY
    points = x_s + 1j * y_s
    away = np.maximum(np.abs(x_s), np.abs(y_s)) > STILL_SHARE * usual_interval_s
    if not away.any():
        return CLUSTER
    looping = max(np.count_nonzero(away & _returns(points, beats)) for beats in LOOP_BEATS)
    if looping >= max(LOOP_SHARE * np.count_nonzero(away), FEWEST_POINTS):
        return LOOP
    return SCATTER if away.mean() >= SCATTER_SHARE else EXCURSIONS


def _returns(points: np.ndarray, beats: int) -> Bools:
    """Whether the path is at the same place this many beats earlier or later."""
    same = np.abs(points[beats:] - points[:-beats]) < NEAR_SHARE * np.abs(points[beats:])
    return np.pad(same, (beats, 0)) | np.pad(same, (0, beats))
