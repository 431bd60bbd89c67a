"""The signal itself: the whole recording at a glance, and the strips with their captions."""

from collections.abc import Iterator
from functools import partial

from reportlab.platypus import Flowable, KeepTogether

from afweb.exports import phrases, strips
from afweb.exports.pdf import episodes, overview, traces
from afweb.exports.pdf.series import PrintedSeries
from afweb.exports.pdf.typeset import CELL, HEADING, SMALL, words
from afweb.review.reports import ReviewedReport
from analysis.signals import Wave

MOST_STRIPS = {"pulse": 10, "beats": 10, "ecg": 6}
FEWEST_KEPT_TOGETHER = 2  # rows of a strip, with its caption


def series_of(report: ReviewedReport) -> PrintedSeries:
    def waves_between(start_s: float, end_s: float) -> list[Wave]:
        return list(filter(None, (report.analysis.wave(start_s, end_s), report.analysis.companion(start_s, end_s))))

    return PrintedSeries(
        beats=report.beats,
        intervals_s=report.reviewed.intervals_s,
        episodes=report.reviewed.episodes,
        duration_s=report.result.duration_s,
        waves_between=waves_between,
        start=report.timebase.start,
        symptoms_s=[each.time_s for each in report.summary.symptoms if each.time_s is not None],
        word=partial(phrases.word, report.result),
    )


def whole_and_strips(report: ReviewedReport) -> Iterator[Flowable]:
    """An ECG that is shown whole comes before the charts of its intervals, since it is what its reader came for."""
    series = series_of(report)
    chosen = strips.choose(report, traces.STRIP_S, MOST_STRIPS[report.result.signal])
    is_whole = report.result.signal == "ecg" and chosen[0].length_s >= report.result.duration_s
    charts = KeepTogether([words("The whole recording", HEADING), overview.overview(series)])
    if not is_whole:
        yield charts
    opening = [words("Strips", HEADING), words(_key(report, chosen), SMALL)]
    for strip in chosen:
        rows = captioned(report, strip, series)
        yield KeepTogether([*opening, *rows[: 1 + FEWEST_KEPT_TOGETHER]])
        yield from rows[1 + FEWEST_KEPT_TOGETHER :]
        opening = []
    if is_whole:
        yield charts


def typical_strip(report: ReviewedReport) -> list[Flowable]:
    """The caption and rows of the one strip that stands for a recording, for a report on several."""
    return captioned(report, strips.typical(report, traces.STRIP_S), series_of(report))


def captioned(report: ReviewedReport, strip: strips.Strip, series: PrintedSeries) -> list[Flowable]:
    parts = [strip.title]
    if episode := strip.episode:
        parts += [f"from {episodes.onset(report, episode)}", episodes.length(report, episode)]
        parts += [episodes.rate(episode, ""), episodes.decision(episode).lower()]
    caption = words(" · ".join(filter(None, parts)), CELL, bold=True, space_before=5)
    return [caption, *traces.strip(series, strip.start_s, strip.length_s)]


def scale(report: ReviewedReport) -> str:
    """What the strips show, and at what size."""
    waves = {wave.signal: wave for wave in series_of(report).waves_between(0, 1)}
    if ecg := waves.get("ecg"):
        gain = f"and {traces.ECG_MM_PER_MV} mm/mV" if ecg.in_millivolts else "and fitted in height (unit unknown)"
        beside = ", with the pulse (PPG) under it" if "pulse" in waves else ""
        return f"The ECG, filtered, at {traces.ECG_MM_PER_S} mm/s {gain}{beside}. Print at actual size to measure it."
    if waves:
        return f"The pulse (PPG, not an ECG) at {traces.PULSE_MM_PER_S} mm/s, each strip scaled to its own height."
    return f"The file holds no waveform, so each line is a beat, at {traces.PULSE_MM_PER_S} mm/s."


def _key(report: ReviewedReport, chosen: list[strips.Strip]) -> str:
    sentences = [scale(report), "Intervals are in ms."]
    if report.beats.pulseless.any():
        sentences.append("A ring marks a beat inferred from its pause.")
    signature, standing = report.result.signature, sum(each.stands for each in report.episodes)
    if chosen[0].length_s >= report.result.duration_s:
        return " ".join(sentences)
    if signature and signature.strips_s:
        sentences.append("The clinician chose these strips.")
    elif (shown := sum(bool(strip.episode) for strip in chosen)) < standing:
        sentences.append(f"These are {shown} of {standing:,} episodes: the gravest of each kind.")
    return " ".join(sentences)
