"""What every report on paper has: whom it is about, and a frame by which a loose page can be filed."""

from collections.abc import Iterator
from datetime import date, datetime

from reportlab.platypus import Flowable

from afweb import wording
from afweb.exports.pdf import typeset
from afweb.exports.pdf.text import inline
from afweb.exports.phrases import SIMULATED
from afweb.review.reports import PatientDetails

COLUMNS = (3, 1.9, 2.1, 1.3)
LONGEST_NAME = 80  # The first page has it in full.
NOT_CERTIFIED = "Not a certified medical device."


def patient_block(patient: PatientDetails, day: date) -> Iterator[Flowable]:
    """The age is that on `day`. A row of figures with the shares `COLUMNS` lines up under it."""
    if patient.simulated:
        yield typeset.panel([typeset.words(SIMULATED, typeset.STRONG)], typeset.MUTED)
    birth = "Not recorded"
    if born := patient.date_of_birth:
        age = patient.age_on(day)
        birth = f"{born.day} {born:%b %Y}" + ("" if age is None else f" (age {age})")
    sex = patient.sex.capitalize() or "Not recorded"
    identity = [("Patient", patient.name), ("MRN", patient.mrn), ("Born", birth), ("Sex", sex)]
    yield typeset.figures(identity, typeset.STRONG, COLUMNS)


def document(
    story: list[Flowable],
    patient: PatientDetails,
    *,
    title: str,
    status: str,
    caveat: str,
    about: str,
    made: tuple[str, datetime],
) -> bytes:
    """The PDF. The same arguments give the same bytes.

    `about` names its subject, as in "recording ID". `made` is how and when it came about, as in ("signed", time).
    """
    name = patient.name if len(patient.name) <= LONGEST_NAME else f"{patient.name[:LONGEST_NAME]}…"
    labels = [title, status, "SIMULATED"] if patient.simulated else [title, status]
    how, time = made
    top = (f"{inline(name)} · MRN {patient.mrn}", " · ".join(labels))
    bottom = (f"{caveat} {NOT_CERTIFIED}", f"afweb · {about} · {how} {wording.moment(time)}")
    return typeset.document(story, title, top, bottom, time)
