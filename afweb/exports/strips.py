"""Which episodes and which stretches of the signal to show, where there is no room for all."""

from dataclasses import dataclass, replace
from itertools import chain, zip_longest

import numpy as np

from afweb.review.reports import ReportedEpisode, ReviewedReport
from analysis.rhythm.figures import SHORTEST_USABLE_S, spans_of

LEAD_IN_S = 3  # of the rhythm before an onset
MOST_OF_A_KIND = {"pause": 3, "af": 2, "fast_run": 2}  # Any other kind has one strip.
MOST_SYMPTOMS = 4
LONGEST_WHOLE_ECG_S = 65  # A watch records 30 s, and some devices a minute.
FIRST_ECG_S = 35  # AF is diagnosed from 30 s of ECG.


@dataclass(frozen=True)
class Strip:
    """`episode` is the one whose onset it shows."""

    title: str
    start_s: float
    length_s: float
    episode: ReportedEpisode | None = None


def by_kind(report: ReviewedReport) -> list[list[ReportedEpisode]]:
    """The episodes that stand, the gravest kind first. In each, the most extreme rate comes before the longest."""
    longest = sorted((each for each in report.episodes if each.stands), key=lambda each: -each.length_s)
    kinds = []
    for concern in report.result.concerns:
        extreme = concern.extreme.episode if concern.extreme else None
        alike = [each for each in longest if each.kind == concern.kind]
        kinds.append(sorted(alike, key=lambda each: each.id != extreme))
    return list(filter(None, kinds))


def foremost(report: ReviewedReport) -> list[ReportedEpisode]:
    """The first episode of each kind, then the second of each, and so on."""
    return [each for each in chain.from_iterable(zip_longest(*by_kind(report))) if each]


def choose(report: ReviewedReport, length_s: float, most: int) -> list[Strip]:
    """A short ECG whole; or else those that the clinician chose; or else by gravity, and then at the symptoms."""
    result = report.result
    if result.signal == "ecg" and result.duration_s <= LONGEST_WHOLE_ECG_S:
        return [Strip("The whole ECG", 0, result.duration_s)]
    if result.signature and result.signature.strips_s:
        return [_chosen(report, start_s, length_s) for start_s in result.signature.strips_s]
    strips = _by_gravity(report, length_s, most)
    if result.signal == "ecg":
        strips[0] = _within(report, replace(strips[0], length_s=max(strips[0].length_s, FIRST_ECG_S)))
    felt = [(each.when, each.time_s) for each in report.summary.symptoms if each.time_s is not None]
    for when, time_s in felt[:MOST_SYMPTOMS]:
        if not any(strip.start_s <= time_s <= strip.start_s + strip.length_s for strip in strips):
            strips.append(_within(report, Strip(f"At the symptom of {when}", time_s - length_s / 2, length_s)))
    return strips


def _by_gravity(report: ReviewedReport, length_s: float, most: int) -> list[Strip]:
    kinds = [alike[: MOST_OF_A_KIND.get(alike[0].kind, 1)] for alike in by_kind(report)]
    shown = [each for each in chain.from_iterable(zip_longest(*kinds)) if each][:most]
    strips = []
    for alike in kinds:
        for episode in filter(shown.__contains__, alike):
            strips.append(_onset(report, episode, length_s))
            # An onset shows mostly what came before it, so a long spell of AF is also shown under way.
            if episode is alike[0] and episode.kind == "af" and episode.length_s > 3 * length_s:
                strips.append(_middle(report, episode, length_s))
    return strips or [_middle(report, None, length_s)]


def typical(report: ReviewedReport, length_s: float) -> Strip:
    """One strip that stands for the recording: of its gravest episode, or else of its longest readable stretch."""
    episode = next(iter(foremost(report)), None)
    if episode and (episode.kind == "pause" or episode.length_s < length_s):
        return _onset(report, episode, length_s)
    return _middle(report, episode, length_s)


def _onset(report: ReviewedReport, episode: ReportedEpisode, length_s: float) -> Strip:
    """A pause or a fast run that would be cut off gets twice the length."""
    is_cut = episode.kind in ("pause", "fast_run") and episode.length_s + LEAD_IN_S + 1 > length_s
    return _within(report, Strip(episode.title, episode.start_s - LEAD_IN_S, length_s * (2 if is_cut else 1), episode))


def _middle(report: ReviewedReport, episode: ReportedEpisode | None, length_s: float) -> Strip:
    """The middle of the longest readable stretch of an episode, or of the recording."""
    low, high = (episode.start_s, episode.end_s) if episode else (0, report.result.duration_s)
    edges = np.clip([low, *chain.from_iterable(spans_of(report.artifacts, "artifact")), high], low, high)
    start_s, end_s = max(edges.reshape(-1, 2).tolist(), key=lambda span: span[1] - span[0])
    if episode:
        title = f"{episode.title}, under way"
    elif end_s - start_s >= SHORTEST_USABLE_S:
        title = "A readable stretch"
    else:
        title, start_s, end_s = "The middle of the recording, of which little is readable", low, high
    return _within(report, Strip(title, (start_s + end_s - length_s) / 2, length_s))


def _chosen(report: ReviewedReport, start_s: float, length_s: float) -> Strip:
    """It is named after the gravest episode that it shows."""
    ranked = chain.from_iterable(by_kind(report))
    episode = next((each for each in ranked if each.start_s < start_s + length_s and each.end_s > start_s), None)
    return _within(report, Strip(episode.title if episode else "No episode", start_s, length_s, episode))


def _within(report: ReviewedReport, strip: Strip) -> Strip:
    latest_s = report.result.duration_s - strip.length_s
    return replace(strip, start_s=max(min(round(strip.start_s), latest_s), 0))
