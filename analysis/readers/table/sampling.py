"""When each sample was taken, from stamps that say only roughly when it arrived."""

import numpy as np

from analysis.readers.refusals import NeedsRate
from analysis.readers.table import content
from analysis.readers.table.clock import extended, lasting_delays, mean_step
from analysis.signals import Floats

SMOOTH_OVER_S = 10.0  # long enough to average out a radio's delays, short enough to follow a drifting crystal
CATCH_UP_S = 3.0
MIN_GAP_S = 0.15


def unevenness(times: Floats) -> float:
    """The share of steps that are more than a quarter off the mean step."""
    steps, step = np.diff(content.excerpt(times)), mean_step(times)
    return round(float(np.mean(np.abs(steps - step) > 0.26 * step)), 2)


def sample_times(stamps_s: Floats, camera: bool) -> tuple[Floats, list[str]]:
    """Times that never fall, and a note if they are not the stamps."""
    step_s = mean_step(stamps_s)
    steps_s = np.diff(content.excerpt(stamps_s))
    if np.mean(steps_s == 0) > 0.02 or np.mean(steps_s < 0.25 * step_s) > 0.25:
        note = "The timestamps repeat or come in batches, so the samples were spread evenly between them."
        return _spread(stamps_s, step_s), [note]
    # A stamp that is merely late makes its own step long and the next one short.
    errors_s = (steps_s - step_s).clip(-step_s, step_s)
    if not camera and unevenness(stamps_s) > 0.1 and errors_s[1:] @ errors_s[:-1] < -0.1 * errors_s @ errors_s:
        even_s = _spread(stamps_s, step_s)
        if np.mean(np.abs(even_s - stamps_s) < step_s) > 0.9:
            return even_s, ["The timestamps waver by less than a sample, so the samples were spaced evenly."]
    return stamps_s, []


def _spread(stamps_s: Floats, step_s: float) -> Floats:
    # A batch is stamped when it is complete, so its last row is the one whose stamp is true.
    ends = np.flatnonzero(np.diff(stamps_s) > 0.5 * step_s)
    if len(ends) < 2:
        raise NeedsRate("The times are too coarse to tell the sampling rate. Give the sampling rate in Hz.")
    batch_s = float(np.median(np.diff(stamps_s[ends])))
    reach = max(2, round(CATCH_UP_S / batch_s))
    lag = max(1, min(reach, len(ends) // 4))
    step_s = float(np.median((stamps_s[ends[lag:]] - stamps_s[ends[:-lag]]) / (ends[lag:] - ends[:-lag])))
    losses = np.flatnonzero(lasting_delays(stamps_s[ends] - ends * step_s, reach, max(MIN_GAP_S, 0.6 * batch_s)))
    times_s = np.empty(len(stamps_s))
    starts = np.r_[0, ends[losses - 1] + 1]
    for start, stop, anchors in zip(starts, [*starts[1:], len(stamps_s)], np.split(ends, losses), strict=True):
        if len(anchors) > 2 and stop < len(stamps_s):
            anchors = anchors[:-1]  # the loss may have cut the last batch short
        block = np.arange(len(anchors)) * max(1, round(len(anchors) * batch_s / SMOOTH_OVER_S)) // len(anchors)
        sizes = np.bincount(block)
        rows, means_s = (
            np.bincount(block, part)[sizes > 0] / sizes[sizes > 0] for part in (anchors, stamps_s[anchors])
        )
        times_s[start:stop] = extended(np.arange(start, stop), rows, means_s, step_s)
    return np.maximum.accumulate(times_s, out=times_s)


def usual_rate_hz(times_s: Floats) -> float | None:
    """Averaged over the ordinary steps, because stamps are rounded and gaps should not count."""
    steps_s = np.diff(content.excerpt(times_s))
    if not len(steps_s):
        return None
    return float(f"{1 / steps_s[steps_s < 1.6 * np.median(steps_s)].mean():.5g}")
