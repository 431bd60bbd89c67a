"""A recording's report as a Bundle. It holds no Condition: the list of diagnoses is the receiving system's."""

import uuid

from django.utils import timezone

from afweb.exports import phrases
from afweb.exports.fhir import elements, observations
from afweb.exports.fhir.elements import Json, instant, local, reference
from afweb.review.reports import ReviewedReport

PULSE_SCREENING = local("pulse-rhythm-screening", "Pulse rhythm screening")
CODES = {
    "pulse": PULSE_SCREENING,
    "beats": PULSE_SCREENING | {"text": "Rhythm screening from beat times"},
    "ecg": local("ecg-rhythm", "Single-lead ECG rhythm report"),
}
METHODS = {
    "pulse": local("ppg", "Pulse recording (PPG)"),
    "beats": local("beat-times", "A list of beat times"),
    "ecg": local("ecg", "Single-lead ECG"),
}


def bundle(report: ReviewedReport) -> Json:
    """The DiagnosticReport comes first. Ids stay the same from one export, and one version, to the next."""
    subject, signature, algorithm = report.subject, report.result.signature, report.analysis.algorithm
    device = elements.resource("Device", uuid.uuid5(uuid.UUID(subject.clinic_id), algorithm)) | {
        "deviceName": [{"name": "afweb", "type": "model-name"}],
        "version": [{"value": algorithm}],
    }
    organization = elements.organization(subject.clinic_id, subject.clinic_name)
    patient = elements.patient(subject.patient, subject.clinic_id)
    signers = [elements.practitioner(signature.signer_id, signature.signer)] if signature else []
    issued = signature.at if signature else report.analysis.created_at
    shared = {
        "status": elements.status(signature.version if signature else None),
        "subject": reference(patient),
        "issued": instant(issued),
        "performer": [reference(organization)],
    }
    by_device = {"device": reference(device), "method": METHODS[report.result.signal]}
    found = [
        *(shared | by_device | each for each in observations.measured(report)),
        *(shared | {"performer": [reference(patient)]} | each for each in observations.symptoms(report)),
        *(shared | each for each in observations.follow_up(report)),
    ]
    diagnostic = elements.resource("DiagnosticReport", subject.recording_id) | shared | observations.when(report)
    diagnostic |= {
        "code": CODES[report.result.signal],
        "resultsInterpreter": [reference(each) for each in signers],
        "result": [reference(each) for each in found],
        "conclusion": _conclusion(report),
        "conclusionCode": _conclusion_codes(report),
    }
    if signature:
        diagnostic |= elements.version(signature.version)
    if report.addenda:
        issued = report.addenda[-1].at
        diagnostic |= {"status": "appended", "issued": instant(issued)}
    resources = [diagnostic, *found, patient, organization, device, *signers]
    return elements.collection(resources, subject.patient.simulated, issued if signature else timezone.now())


def _conclusion(report: ReviewedReport) -> str:
    result, subject = report.result, report.subject
    sentences = [
        *(f"{concern.text}." for concern in result.concerns),
        result.amendment,
        *phrases.conclusion(result),
        phrases.follow_up(report),
        result.premature,
        result.status,
        result.decisions,
        *result.guesses,
        "" if subject.recorded_at else "The time of recording was not given; that of the upload stands in.",
        phrases.notice(result.caveat, subject.patient.simulated),
        *(": ".join(phrases.addendum(report, each)) for each in report.addenda),
    ]
    return "\n".join(filter(None, sentences))


def _conclusion_codes(report: ReviewedReport) -> list[Json]:
    """The verdict, then each other finding, and then where the follow-up stands."""
    kinds = dict.fromkeys([report.result.verdict, *(concern.kind for concern in report.result.concerns)])
    codes = [observations.rhythm(report, kind) for kind in kinds]
    return [*codes, elements.coded(report.follow_up)] if report.follow_up else codes
