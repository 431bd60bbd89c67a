"""The sections that give the detector the beat times of whole Holters."""

from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from analysis import analyze_beats
from analysis.spans import Span, inside, runs
from benchmarks.accuracy.tally import Figure, Measured, PatientCounts, measure, share
from training import corpus
from training.reference import covered, premature, seeded

_NOT_SINUS = ["AFIB", "AFL", "?"]
_MOST_RUNS = 20  # from one patient
_analysed: dict[str, dict[str, list[Span]]] = {}


def episodes(record: corpus.Holter) -> dict[str, list[Span]]:
    """The spans of each kind. Three sections share the day-long records, so each is analysed once."""
    if record.name not in _analysed:
        _analysed[record.name] = defaultdict(list)
        for episode in analyze_beats(record.times_s).episodes:
            _analysed[record.name][episode.kind].append((episode.start_s, episode.end_s))
    return _analysed[record.name]


def holter(root: Path) -> list[Measured]:
    """AF beat by beat over whole Holters, flutter left out"""
    records = corpus.holters(root, "afdb", "ltafdb", "nsrdb")
    tally = tally_af(record for record in records if not record.name.startswith("nsrdb/16"))
    healthy = share("nsrdb specificity", 99.9, "beats"), share("nsrdb false episodes a day", 0.5, "days", True, scale=1)
    return measure(tally, [*af_figures("afdb", 98.8, 97), *af_figures("ltafdb", 97.5, 95), *healthy])


def tally_af(records: Iterable[corpus.Holter]) -> PatientCounts:
    tally = PatientCounts()
    for record in records:
        if record.name in corpus.MISLABELLED:
            continue
        name, source, times_s = record.name, record.name.split("/")[0], record.times_s
        claimed = episodes(record)["af"]
        said, af, other = inside(times_s, claimed), record.rhythm == "AFIB", ~np.isin(record.rhythm, _NOT_SINUS)
        found = [bool(said[a:b].any()) for a, b in runs(af) if times_s[b - 1] - times_s[a] >= 30]
        tally.score(name, f"{source} sensitivity", (af & said).sum(), af.sum())
        tally.score(name, f"{source} specificity", (other & ~said).sum(), other.sum())
        tally.score(name, f"{source} episodes found", sum(found), len(found))
        tally.score(name, f"{source} false episodes a day", len(claimed), _days(record))
    return tally


def af_figures(source: str, specificity: float, found: float) -> list[Figure]:
    return [
        share(f"{source} sensitivity", 97.5, "beats"),
        share(f"{source} specificity", specificity, "beats"),
        share(f"{source} episodes found", found, "episodes"),
    ]


def healthy(root: Path) -> list[Measured]:
    """Healthy older adults' day-long lists, which lose beats (`nsr2db`), and real pauses as AF ends (`ltafdb`)"""
    tally = PatientCounts()
    for record in corpus.holters(root, "nsr2db"):
        tally.score(record.name, "people told of AF", bool(episodes(record)["af"]))
        tally.score(record.name, "pauses a day", len(episodes(record)["pause"]), _days(record))
    for record in corpus.holters(root, "ltafdb"):
        af, intervals_s = record.rhythm == "AFIB", np.diff(record.times_s)[1:-1]
        for at in np.flatnonzero(af[:-3] & ~af[3:] & (intervals_s >= 3.05) & (intervals_s < 10))[:10] + 1:
            found = covered((record.times_s[at], record.times_s[at + 1]), episodes(record)["pause"]) > 0.5
            tally.score(record.name, "pauses at the end of AF found", found)
    figures = [
        share("people told of AF", 4, "people", lower=True),
        share("pauses a day", 20, "days", lower=True, scale=1),
        share("pauses at the end of AF found", 90, "pauses"),
    ]
    return measure(tally, figures)


def fast(root: Path) -> list[Measured]:
    """Abrupt runs in Holter beats: five or more premature beats in succession, over 120 bpm, for under 30 s"""
    tally = PatientCounts()
    for record in corpus.holters(root, *corpus.LABELLED_HOLTERS):
        times_s, found, rng = record.times_s, episodes(record), seeded(record.name)
        ectopic = premature(record.label) | np.isin(record.rhythm, ["SVTA", "VT"])
        not_sinus = np.isin(record.rhythm, _NOT_SINUS)
        true = [
            (times_s[a], times_s[b - 1])
            for a, b in runs(ectopic & ~not_sinus)
            if b - a >= 5 and 2 * (times_s[b - 1] - times_s[a]) < min(b - 1 - a, 60)
        ]
        for i in rng.permutation(len(true))[:_MOST_RUNS]:
            tally.score(record.name, "runs found", covered(true[i], found["fast_run"] + found["af"]) >= 0.5)
        for i in rng.permutation(len(found["fast_run"]))[:_MOST_RUNS]:
            start_s, end_s = found["fast_run"][i]
            within = inside(times_s, [(start_s - 0.01, end_s + 0.01)])
            # Brief AF is a fast run too.
            tally.score(record.name, "runs that are real", (ectopic[within] | not_sinus[within]).mean() >= 0.5)
    return measure(tally, [share("runs found", 75, "runs"), share("runs that are real", 90, "runs")])


def _days(record: corpus.Holter) -> float:
    return float(np.ptp(record.times_s)) / 86_400
