"""Finds atrial fibrillation and premature beats in a pulse or an ECG. It screens; a clinician diagnoses.

The names in `__all__` and the methods in `analysis.published` are the public interface. The rest may change.
The detector is imported on first use, so that a web process which only reads reports never loads SciPy.
"""

import importlib
import os
from types import ModuleType

from numpy.typing import ArrayLike

from analysis.arrays import as_beats, as_ecg, as_pulse
from analysis.errors import InputError
from analysis.readers import Limits, read_file
from analysis.report import DEFAULT_THRESHOLDS, Report, Thresholds

__all__ = [
    "InputError",
    "Limits",
    "Report",
    "Thresholds",
    "analyze_beats",
    "analyze_ecg",
    "analyze_file",
    "analyze_pulse",
]


def analyze_file(
    path: str | os.PathLike[str],
    rate_hz: float | None = None,
    channel: str | None = None,
    *,
    unit: str | None = None,
    limits: Limits | None = None,
    thresholds: Thresholds = DEFAULT_THRESHOLDS,
) -> Report:
    """Analyse a fingertip video, a sensor file or an ECG.

    Args:
        path: A video, a table, a device's export, or a zip or folder of them: see docs/integrator/formats.md.
        rate_hz: Samples a second. It overrules what the file seems to say.
        channel: The column, signal or colour to use, from the report's `source["channels"]`.
        unit: The unit of the file's times or intervals, such as "ms".
        limits: The largest input that will be read.
        thresholds: The limits for fast and slow rates, pauses and frequent ectopy.

    Returns:
        The report, on a clock that starts at 0. A file with no usable signal gives the verdict "inconclusive".

    Raises:
        InputError: The file cannot be read. The message names the cause and the remedy.

    Example:
        report = analysis.analyze_file("pulse.csv", rate_hz=100)
        print(report.verdict, report.to_dict()["heart_rate_bpm"])
    """
    from analysis.pipeline import analyze

    return analyze(read_file(path, rate_hz, channel, limits or Limits(), unit=unit), thresholds)


def analyze_pulse(
    samples: ArrayLike,
    rate_hz: float | None = None,
    times_s: ArrayLike | None = None,
    *,
    thresholds: Thresholds = DEFAULT_THRESHOLDS,
) -> Report:
    """Analyse a pulse waveform (PPG).

    Args:
        samples: Shape (n,), or (n, 3) for a camera's R, G, B. They may point either way up, and NaN marks a gap.
        rate_hz: Samples a second, where they are evenly spaced.
        times_s: The time of each sample in seconds, in place of `rate_hz`.
        thresholds: The limits for fast and slow rates, pauses and frequent ectopy.

    Returns:
        The report, on the samples' own clock. A waveform with no usable pulse gives the verdict "inconclusive".

    Raises:
        InputError: The samples have another shape, or there is neither a rate nor a time for each.

    Example:
        report = analysis.analyze_pulse(samples, rate_hz=100)
        af = [episode for episode in report.to_dict()["episodes"] if episode["kind"] == "af"]
    """
    from analysis.pipeline import analyze_signal

    return analyze_signal(as_pulse(samples, rate_hz, times_s), thresholds)


def analyze_ecg(
    samples: ArrayLike,
    rate_hz: float | None = None,
    times_s: ArrayLike | None = None,
    *,
    thresholds: Thresholds = DEFAULT_THRESHOLDS,
) -> Report:
    """Analyse an ECG.

    Args:
        samples: One lead of shape (n,), or shape (n, leads), of which the clearest is taken. They may be in any unit
            and point either way up, and NaN marks a gap.
        rate_hz: Samples a second, where they are evenly spaced. An ECG needs 100 or more.
        times_s: The time of each sample in seconds, in place of `rate_hz`.
        thresholds: The limits for fast and slow rates, pauses and frequent ectopy.

    Returns:
        The report, on the samples' own clock. Under 20 s of readable ECG gives the verdict "inconclusive".

    Raises:
        InputError: The samples have another shape, or there is neither a rate nor a time for each.

    Example:
        report = analysis.analyze_ecg(millivolts, rate_hz=250)
        print(report.verdict, report.to_dict()["premature"]["pvc"])
    """
    from analysis.pipeline import analyze_signal

    return analyze_signal(as_ecg(samples, rate_hz, times_s), thresholds)


def analyze_beats(times_s: ArrayLike, *, thresholds: Thresholds = DEFAULT_THRESHOLDS) -> Report:
    """Analyse a list of beats.

    Args:
        times_s: The time of each beat in seconds. A NaN among them marks a gap.
        thresholds: The limits for fast and slow rates, pauses and frequent ectopy.

    Returns:
        The report, on the beats' own clock. Under 30 s of beats gives the verdict "inconclusive".

    Raises:
        InputError: The times are not one flat list of numbers.

    Example:
        report = analysis.analyze_beats(numpy.cumsum(rr_ms) / 1000)
    """
    from analysis.pipeline import analyze_signal

    return analyze_signal(as_beats(times_s), thresholds)


def __getattr__(name: str) -> ModuleType:
    if name == "published":
        return importlib.import_module("analysis.published")
    raise AttributeError(f"module 'analysis' has no attribute {name!r}")
