"""Cutting recordings and reading reports, for scoring."""

import numpy as np

from analysis import Report
from analysis.signals import Floats, Ints
from analysis.spans import Span
from benchmarks.accuracy.tally import Figure, PatientCounts, ratio, share
from training.corpus import Monitored


def spans(report: Report, kind: str) -> list[Span]:
    return [(episode.start_s, episode.end_s) for episode in report.episodes if episode.kind == kind]


def minutes(record: Monitored) -> list[tuple[float, Floats]]:
    """Each whole minute's start, and its samples."""
    size = round(60 * record.rate_hz)
    return [(i / record.rate_hz, record.ppg[i : i + size]) for i in range(0, len(record.ppg) - size + 1, size)]


def taken_for_af(report: Report) -> bool:
    """For a strip too short to have a verdict."""
    return (report.af_probability or 0) >= 0.5


def match(a: Floats, b: Floats, tolerance_s: float) -> tuple[Ints, Ints]:
    """Index pairs of mutually nearest times within the tolerance."""
    if not len(a) or not len(b):
        return np.empty(0, int), np.empty(0, int)
    distance = np.abs(np.subtract.outer(a, b))
    i, j = np.arange(len(a)), distance.argmin(axis=1)
    good = (distance.argmin(axis=0)[j] == i) & (distance[i, j] <= tolerance_s)
    return i[good], j[good]


def count_origin(tally: PatientCounts, record: str, true: str, said: str) -> None:
    tally.score(record, "origin named", said != "premature")
    if said != "premature":
        tally.score(record, true, said == true)


def origin_figures(named: float, accuracy: float, unit: str) -> list[Figure]:
    """How often a premature beat is given an origin, and the balanced accuracy of those."""
    return [
        share("origin named", named, unit),
        Figure(
            "origin accuracy", accuracy, lambda s: 50 * (ratio(s, "pac") + ratio(s, "pvc")), ("pac of", "pvc of"), unit
        ),
    ]
