"""The report's small print: variability, the signal's quality, and what the detector said."""

from collections.abc import Iterator

from reportlab.platypus import Flowable

from afweb import wording
from afweb.exports.pdf.typeset import SMALL, bullets, heading, words
from afweb.review.reports import ReviewedReport
from analysis.published import TITLES
from analysis.spans import length_s, merged


def measures(report: ReviewedReport) -> Iterator[Flowable]:
    result = report.result
    lines = [result.premature] if result.premature else []
    sdnn_ms, rmssd_ms = (result.figures.variability.get(name) for name in ("sdnn_ms", "rmssd_ms"))
    if sdnn_ms is not None:
        sdnn, rmssd = wording.milliseconds(sdnn_ms), wording.milliseconds(rmssd_ms)
        lines.append(f"Between normal beats, SDNN is {sdnn} and RMSSD is {rmssd}.")
    if lines and result.verdict != "inconclusive":
        yield from heading("Premature beats and variability", 50)
        yield from bullets(lines)


def quality(report: ReviewedReport) -> Iterator[Flowable]:
    result, source = report.result, report.analysis.source
    share = result.figures.usable_fraction
    usable = [f"Usable: {wording.duration(share * result.duration_s)} ({wording.percent(share)})."]
    for cause in dict.fromkeys(each.cause for each in report.artifacts):
        lost_s = length_s(merged((each.start_s, each.end_s) for each in report.artifacts if each.cause == cause))
        usable.append(f"{wording.word(cause or 'artifact')}: {wording.duration(lost_s)}.")
    channel, rate_hz = source.get("channel"), source.get("rate_hz")
    read = [source.get("format"), channel and f"channel {channel}", rate_hz and f"{rate_hz:.4g} Hz"]
    warnings = [each for each in source.get("warnings", ()) if each not in result.guesses]
    yield from heading("Signal quality", 50)
    yield from bullets([" ".join(usable), f"Read as: {', '.join(filter(None, read))}.", *warnings])


def automatic(report: ReviewedReport) -> Iterator[Flowable]:
    analysis = report.analysis
    yield from heading(f"The automatic result: {wording.word(analysis.verdict)}")
    yield from bullets(analysis.reasons)
    methods = analysis.details["methods"]
    verdicts = [f"{title}, {wording.word(methods[key]['verdict'])}" for key, title in TITLES.items() if key in methods]
    closing = f"Detector {analysis.algorithm}, run on {wording.moment(report.subject.local(analysis.created_at))}."
    if report.result.corrected:
        closing += " The figures and charts above follow the clinician's corrections; these reasons do not."
    if verdicts:
        closing += f" Published methods, which do not decide the result: {'; '.join(verdicts)}."
    yield words(closing, SMALL, space_before=4)
