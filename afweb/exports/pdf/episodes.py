"""The episodes on paper, and what a clinician made of each."""

from collections import Counter
from collections.abc import Iterator

from reportlab.platypus import Flowable

from afweb import wording
from afweb.exports import phrases, strips
from afweb.exports.pdf.text import inline
from afweb.exports.pdf.typeset import SMALL, heading, table, words
from afweb.review.models import Review
from afweb.review.reports import ReportedEpisode, ReviewedReport

MOST_LISTED = 24
EDGE_S = 2  # about a beat
GRAVE = ("pause", "af")


def onset(report: ReviewedReport, episode: ReportedEpisode) -> str:
    return "the start" if episode.start_s < EDGE_S else report.timebase.at(episode.start_s)


def length(report: ReviewedReport, episode: ReportedEpisode) -> str:
    """An episode that reaches either end of the recording may have lasted any time longer."""
    is_cut = min(episode.start_s, report.result.duration_s - episode.end_s) < EDGE_S
    return f"≥ {wording.duration(episode.length_s)}" if is_cut else wording.duration(episode.length_s)


def rate(episode: ReportedEpisode, missing: str = wording.MISSING) -> str:
    """A pause has none."""
    return wording.bpm(episode.rate_bpm) if episode.rate_bpm and episode.kind != "pause" else missing


def decision(episode: ReportedEpisode) -> str:
    return f"{wording.word(episode.review)} with others" if episode.together else wording.word(episode.review)


def listed(report: ReviewedReport) -> Iterator[Flowable]:
    """Of a great many, the kinds are counted and only the foremost are listed."""
    if not report.episodes:
        return
    shown = _shown(report)
    yield from heading("Episodes")
    if len(shown) < len(report.episodes):
        yield _counted(report)
        which = "the gravest of each kind, and those with a note. The recording's page has them all"
        yield words(f"{len(shown)} of {len(report.episodes):,} are listed: {which}.", SMALL, space_before=4)
    header = ["From", "Episode", "Length", "Rate", "Confidence", "Decision", "Note"]
    shares = [3, 5, 2.9, 2.1, 2.6, 6, 4.5]
    columns = len(header) if any(each.note for each in shown) else -1
    yield table(header[:columns], [_row(report, each)[:columns] for each in shown], shares[:columns])


def _shown(report: ReviewedReport) -> list[ReportedEpisode]:
    if len(report.episodes) <= MOST_LISTED:
        return list(report.episodes)
    ranked = [*strips.foremost(report), *(each for each in report.episodes if not each.stands)]
    grave_titles = [wording.word(kind) for kind in GRAVE]
    grave = [each for each in ranked if each.kind in GRAVE or each.found_as in grave_titles]
    # Episodes that were decided together share their note, which is printed once.
    noted = {each.note: each for each in reversed(ranked) if each.note}
    kept = [*ranked[: MOST_LISTED // 2], *grave[:MOST_LISTED], *list(noted.values())[-MOST_LISTED:]]
    ids = {each.id for each in kept}
    return [each for each in report.episodes if each.id in ids]


def _row(report: ReviewedReport, episode: ReportedEpisode) -> list[str]:
    reviewer = f" by {inline(episode.reviewer)}" if episode.reviewer else ""
    when = [onset(report, episode), episode.title, length(report, episode), rate(episode)]
    return [*when, _as_found(episode), decision(episode) + reviewer, episode.note]


def _as_found(episode: ReportedEpisode) -> str:
    if not episode.found_as:
        return "Added by a clinician"
    confidence = wording.percent(episode.confidence)
    is_as_found = episode.found_as == wording.episode_title(episode.kind, episode.origin)
    return confidence if is_as_found else f"{confidence}, as {episode.found_as}"


def _counted(report: ReviewedReport) -> Flowable:
    """For each kind, how long it lasted in all and how its episodes were decided."""
    ways = Counter((each.kind, _way(each)) for each in report.episodes)
    totals_s = {concern.kind: concern.total_s for concern in report.result.concerns if concern.count}
    header = ["Accepted one by one", "Accepted together", "Not reviewed", "Rejected"]
    rows = [
        [
            phrases.word(report.result, kind),
            wording.duration(totals_s.get(kind)),
            *(f"{ways[kind, way]:,}" for way in header),
        ]
        for kind in dict.fromkeys([*totals_s, *(kind for kind, _ in ways)])
    ]
    return table(["Kind", "In all", *header], rows, [4, 2.4, 3.2, 3, 2.4, 2])


def _way(episode: ReportedEpisode) -> str:
    if not episode.stands:
        return "Rejected"
    if episode.review == Review.PENDING:
        return "Not reviewed"
    return "Accepted together" if episode.together else "Accepted one by one"
