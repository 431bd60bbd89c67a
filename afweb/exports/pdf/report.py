"""A recording's report, in the order in which a cardiologist looks for its parts."""

from django.utils import timezone

from afweb import wording
from afweb.exports import phrases
from afweb.exports.pdf import details, episodes, evidence, finding, pages, summary
from afweb.review.reports import ReviewedReport

TITLES = {"pulse": "Pulse rhythm report", "beats": "Rhythm report", "ecg": "ECG rhythm report"}


def render(report: ReviewedReport) -> bytes:
    """Nothing is read that can change after a signature, so a signed version always gives the same file."""
    subject, result = report.subject, report.result
    story = [
        *finding.identity(report),
        *finding.conclusion(report),
        *finding.figures(report),
        *summary.at_a_glance(report),
        *summary.symptoms(report),
        *evidence.whole_and_strips(report),
        *episodes.listed(report),
        *summary.hours_of_each_day(report),
        *details.measures(report),
        *details.quality(report),
        *details.automatic(report),
    ]
    how, time = ("signed", result.signature.at) if result.signature else ("printed", timezone.now())
    return pages.document(
        story,
        subject.patient,
        title=TITLES[result.signal],
        status=phrases.standing(report),
        caveat=result.caveat if result.signal == "ecg" else f"{result.caveat} {wording.NOTICE}",
        about=f"recording {subject.recording_id}",
        made=(how, subject.local(time)),
    )
