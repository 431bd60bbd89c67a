"""Everything that a period's report says: as it stands, or as it was signed the Nth time.

Pages, the API, the PDF and FHIR only format a `PeriodReport`. It is a stored format: see `review.frozen`.
"""

from dataclasses import dataclass, replace
from datetime import datetime

from django.http import Http404
from django.utils import timezone

from afweb import wording
from afweb.clinics.models import User
from afweb.monitoring import words
from afweb.monitoring.models import Period, PeriodState, Reopening, SignedCheck, SignedPeriod
from afweb.monitoring.spot_checks import SpotCheck
from afweb.monitoring.summary import PeriodSummary, revision_of, summarise
from afweb.review import frozen
from afweb.review.reports import PatientDetails


@dataclass(frozen=True)
class PeriodSignature:
    """`amends` is why the version before was reopened."""

    version: int
    signer_id: str
    signer: str
    at: datetime
    conclusion: str
    note: str
    amends: str


@dataclass(frozen=True)
class PeriodReport:
    """`verdict` is the conclusion once there is one, and `rhythm` is that in words. A sentence may be empty."""

    patient: PatientDetails
    clinic_id: str
    clinic_name: str
    summary: PeriodSummary
    signature: PeriodSignature | None
    verdict: str
    rhythm: str
    status: str
    amendment: str
    caveat: str

    @property
    def erased(self) -> int:
        """How many of its recordings were later moved to another patient, and erased with them."""
        return self.summary.counts.recordings - len(self.summary.checks)

    def local(self, time: datetime) -> datetime:
        return time.astimezone(self.summary.zone)


def report_of(period: Period, version: int | None = None) -> PeriodReport:
    """The version asked for; or else the one that stands signed, or a draft while none does."""
    if version is None:
        version = period.signed_version
    if version is None:
        return _as_it_stands(period, None)
    signed = period.versions.filter(version=version).first()
    if signed is None:
        raise Http404(f"This monitoring period has no version {version} of its report.")
    report = frozen.thaw(signed.content, PeriodReport)
    checks = frozen.thaw(list(signed.checks.values_list("content", flat=True)), tuple[SpotCheck, ...])
    return replace(report, summary=replace(report.summary, checks=checks))


def is_out_of_date(period: Period) -> bool:
    """Whether a recording has come, gone or changed since the version that stands was signed."""
    if period.signed_version is None:
        return False
    signed = period.versions.filter(version=period.signed_version).values_list("content__summary__revision", flat=True)
    return str(signed.get()) != revision_of(period)


def store(period: Period, user: User, conclusion: str, note: str) -> SignedPeriod:
    """Freeze the report as the period's `signed_version`."""
    assert period.signed_version is not None
    reopenings = Reopening.objects.filter(signed__period=period, signed__version=period.signed_version - 1)
    amends = reopenings.values_list("reason", flat=True).first() or ""
    signature = PeriodSignature(
        period.signed_version, str(user.pk), str(user), timezone.now(), conclusion, note, amends
    )
    report = _as_it_stands(period, signature)
    content = frozen.freeze(replace(report, summary=replace(report.summary, checks=())))
    signed = SignedPeriod.objects.create(period=period, version=signature.version, content=content)
    SignedCheck.objects.bulk_create(
        SignedCheck(signed=signed, number=number, recording_id=check.recording, content=frozen.freeze(check))
        for number, check in enumerate(report.summary.checks)
    )
    return signed


def _as_it_stands(period: Period, signature: PeriodSignature | None) -> PeriodReport:
    summary, clinic = summarise(period), period.patient.clinic
    verdict = signature.conclusion if signature else summary.verdict
    amendment = ""
    if signature and signature.version > 1:
        amendment = (
            f"Version {signature.version}. It amends version {signature.version - 1}, "
            f"which was reopened for this reason: {signature.amends}"
        )
    return PeriodReport(
        patient=PatientDetails.of(period.patient),
        clinic_id=str(clinic.pk),
        clinic_name=clinic.name,
        summary=summary,
        signature=signature,
        verdict=verdict,
        rhythm="AF" if summary.counts.af_on_ecg else wording.word(verdict),
        status=_status(period, signature),
        amendment=amendment,
        caveat=words.caveat(summary),
    )


def _status(period: Period, signature: PeriodSignature | None) -> str:
    if signature:
        at = wording.moment(signature.at.astimezone(period.zone))
        return f"Reviewed and signed off by {signature.signer} on {at}."
    if period.state == PeriodState.RUNNING:
        return "Not reviewed: the period is still running."
    return "Not reviewed: no clinician has signed the period off."
