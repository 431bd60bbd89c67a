"""A period's report on paper."""

from collections.abc import Iterator

from django.utils import timezone
from reportlab.platypus import Flowable, KeepTogether

from afweb import wording
from afweb.exports.pdf import evidence, pages, typeset
from afweb.exports.pdf.typeset import BODY, INK, LARGE, SMALL, STRONG, TITLE
from afweb.monitoring import grid, words
from afweb.monitoring.reports import PeriodReport
from afweb.monitoring.schedule import SlotState
from afweb.monitoring.spot_checks import SpotCheck
from afweb.recordings.models import Recording
from afweb.review import reports
from afweb.review.concerns import GRAVEST_FIRST

MOST_STRIPS = 6


def render(report: PeriodReport) -> bytes:
    signature = report.signature
    how, time = ("signed", signature.at) if signature else ("printed", timezone.now())
    return pages.document(
        [*_identity(report), *_conclusion(report), *_figures(report), *_day_by_day(report), *_strips(report)],
        report.patient,
        title="Monitoring report",
        status=f"Signed off, version {signature.version}" if signature else "Not reviewed",
        caveat=wording.NOTICE,
        about=f"period {report.summary.period}",
        made=(how, report.local(time)),
    )


def _identity(report: PeriodReport) -> Iterator[Flowable]:
    summary = report.summary
    starts_at, ends_at = report.local(summary.starts_at), report.local(summary.ends_at)
    yield from pages.patient_block(report.patient, starts_at.date())
    about = [
        ("Monitored", f"{wording.moment(starts_at)} to\n{wording.moment(ends_at)}"),
        ("Clinic", report.clinic_name),
        ("Asked for", words.plan(summary.days, summary.per_day)),
        ("Recordings", str(summary.counts.recordings)),
    ]
    yield typeset.figures(about, shares=pages.COLUMNS)


def _conclusion(report: PeriodReport) -> Iterator[Flowable]:
    gravest = report.summary.gravest
    if report.amendment:
        yield typeset.panel([typeset.words("Amended report", STRONG), typeset.words(report.amendment)], INK)
    colour = wording.TONES[wording.tone(gravest.kind)].colour
    lines = [
        typeset.words(gravest.text, TITLE, colour=colour),
        *typeset.bullets([finding.text for finding in report.summary.beside]),
        *(typeset.words(sentence, space_before=3) for sentence in words.conclusion(report)),
        typeset.words(report.status, BODY if report.signature else STRONG),
        typeset.words(report.caveat, SMALL),
    ]
    yield typeset.panel(lines, colour)


def _figures(report: PeriodReport) -> Iterator[Flowable]:
    figures = words.figures(report.summary)
    columns = [
        [typeset.words(name, SMALL), typeset.words(value, LARGE), typeset.words(basis, SMALL)]
        for name, value, basis in figures
    ]
    yield typeset.side_by_side(columns, [len(name) + 6 for name, _, _ in figures])


def _day_by_day(report: PeriodReport) -> Iterator[Flowable]:
    rows = []
    for day, cells in grid.days(report.summary).items():
        for cell in cells:
            entries = [_entry(report, check) for check in cell.checks]
            if not entries and cell.state == SlotState.MISSED:
                entries = [["", "Missed", "", "", ""]]
            rows += [[f"{day:%a} {day.day} {day:%b}", *entry] for entry in entries]
    if rows:
        yield from typeset.heading("Day by day")
        header = ["Day", "Time", "Result", "Heart rate", "Symptoms", "Review"]
        yield typeset.table(header, rows, [2.2, 1.4, 5.8, 2, 3.4, 4.8])


def _entry(report: PeriodReport, check: SpotCheck) -> list[str]:
    result = check.title if check.finding == "regular" else check.headline or "No result"
    if check.signal == "ecg":
        result += " (ECG)"
    return [
        f"{report.local(check.taken_at):%H:%M}",
        "\n".join(filter(None, [result, check.disagreement])),
        wording.bpm(check.heart_rate_bpm if check.readable else None),
        check.symptoms,
        "\n".join(filter(None, [check.standing_label, check.follow_up and wording.word(check.follow_up)])),
    ]


def _strips(report: PeriodReport) -> Iterator[Flowable]:
    """Of the recordings with a finding, the gravest first, and of one regular recording to compare them with."""
    checks = report.summary.checks
    found = sorted((check for check in checks if check.kinds), key=lambda check: GRAVEST_FIRST.index(check.finding))
    regular = [check for check in checks if check.finding == "regular"]
    opening = [typeset.words("Strips", typeset.HEADING)]
    for check in [*found[:MOST_STRIPS], *regular[:1]]:
        own = reports.report_of(Recording.objects.get(pk=check.recording), check.version)
        about = typeset.words(f"{wording.moment(report.local(check.taken_at))}. {evidence.scale(own)}", SMALL)
        caption, *rows = evidence.typical_strip(own)
        yield KeepTogether([*opening, caption, about, *rows])
        opening = []
