"""The top of the first page: whose recording it is, what was found, and who says so."""

from collections.abc import Iterator

from reportlab.platypus import Flowable, Spacer

from afweb import wording
from afweb.exports import phrases
from afweb.exports.pdf import pages, typeset
from afweb.exports.pdf.typeset import BODY, INK, LARGE, SMALL, STRONG, TITLE, words
from afweb.patients import risk
from afweb.review.reports import ReviewedReport

SOURCES = {"pulse": "Pulse waveform", "beats": "Beat times, no waveform", "ecg": "Single-lead ECG"}


def identity(report: ReviewedReport) -> Iterator[Flowable]:
    subject, result = report.subject, report.result
    taken_at = subject.local(subject.taken_at)
    yield from pages.patient_block(subject.patient, taken_at.date())
    is_video = report.analysis.source.get("kind") == "video"
    taken = [
        ("Recorded" if subject.recorded_at else "Uploaded (time of recording not given)", wording.moment(taken_at)),
        ("Clinic", subject.clinic_name),
        ("Source", "Fingertip video" if is_video else SOURCES[result.signal]),
        ("Length", wording.duration(result.duration_s)),
    ]
    yield typeset.figures(taken, shares=pages.COLUMNS)


def conclusion(report: ReviewedReport) -> Iterator[Flowable]:
    """The gravest finding leads, in its own colour. An amendment is said before it, and each addendum after it."""
    result = report.result
    if result.amendment:
        yield typeset.panel([words("Amended report", STRONG), words(result.amendment)], INK)
    colour = wording.TONES[result.gravest.tone].colour
    lines = [words(result.headline, TITLE, colour=colour), *typeset.bullets([each.text for each in result.beside])]
    for sentence in phrases.conclusion(result):
        lines.append(words(sentence, STRONG if sentence == result.disagreement else BODY, space_before=3))
    if follow_up := phrases.follow_up(report):
        lines.append(words(follow_up, STRONG))
    lines.append(words(f"{result.status} {result.decisions}", BODY if result.signature else STRONG))
    yield typeset.panel([*lines, words(result.caveat, SMALL)], colour)
    for added in report.addenda:
        title, text = phrases.addendum(report, added)
        yield typeset.panel([words(title), words(text, STRONG)], INK)


def figures(report: ReviewedReport) -> Iterator[Flowable]:
    result, patient = report.result, report.subject.patient
    measured = result.figures
    has_af = any(concern.kind == "af" for concern in result.concerns)
    count, burden = measured.premature["total"], measured.premature["burden"]
    premature = wording.percent(burden)
    if count is not None and burden is not None:
        premature = f"{count:,.0f} ({premature})"
    headline = [
        ("Mean heart rate", wording.bpm(measured.heart_rate_bpm)),
        (f"{phrases.word(result, 'af')} burden", wording.percent(measured.af_burden)),
        ("Premature beats, outside AF" if has_af and result.signal != "ecg" else "Premature beats", premature),
        ("Usable signal", wording.percent(measured.usable_fraction)),
    ]
    if result.seen_pulse_bpm:
        headline.insert(1, ("Pulse rate that was seen", wording.bpm(result.seen_pulse_bpm)))
    yield typeset.figures(headline, LARGE)
    yield Spacer(0, 3)

    timed = f"{len(report.summary.symptoms)} with a time, listed below." if report.summary.symptoms else ""
    notes = [("Symptoms", "\n".join(filter(None, [report.subject.symptoms, timed])) or "None given.")]
    if patient.cha2ds2_va is not None:
        factors = "; ".join(patient.risk_factors) or "no risk factors"
        day = "sign-off" if result.signature else "printing"
        notes.append(("CHA₂DS₂-VA", f"{patient.cha2ds2_va} of {risk.HIGHEST_SCORE} on the day of {day} ({factors})."))
    notes += [("Assumed", guess) for guess in result.guesses]
    yield typeset.labelled(notes)
