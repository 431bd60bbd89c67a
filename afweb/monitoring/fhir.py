"""A period's report as a FHIR R4 Bundle."""

import uuid
from collections.abc import Iterator

from django.utils import timezone

from afweb.exports import phrases
from afweb.exports.fhir import elements
from afweb.exports.fhir.elements import Json, instant, local, measure, reference
from afweb.monitoring import words
from afweb.monitoring.reports import PeriodReport
from afweb.monitoring.spot_checks import SpotCheck
from afweb.monitoring.summary import PeriodSummary


def bundle(report: PeriodReport) -> Json:
    """The DiagnosticReport comes first, with an Observation for each figure and for each recording."""
    summary, signature = report.summary, report.signature
    organization = elements.organization(report.clinic_id, report.clinic_name)
    patient = elements.patient(report.patient, report.clinic_id)
    signers = [elements.practitioner(signature.signer_id, signature.signer)] if signature else []
    issued = signature.at if signature else timezone.now()
    shared = {
        "status": elements.status(signature.version if signature else None),
        "subject": reference(patient),
        "issued": instant(issued),
        "performer": [reference(organization)],
    }
    whole = {"effectivePeriod": {"start": instant(summary.starts_at), "end": instant(summary.ends_at)}}
    found = [
        *(_observation(summary, each["code"]["coding"][0]["code"]) | each | whole for each in _figures(summary)),
        *(_observation(summary, str(check.recording)) | _spot_check(check) for check in summary.checks),
    ]
    sentences = [
        *(f"{finding.text}." for finding in summary.findings),
        report.amendment,
        *words.conclusion(report),
        report.status,
        phrases.notice(report.caveat, report.patient.simulated),
    ]
    kinds = dict.fromkeys([report.verdict, *(finding.kind for finding in summary.findings)])
    diagnostic = elements.resource("DiagnosticReport", summary.period) | shared | whole
    diagnostic |= {
        "code": local("rhythm-monitoring", "Rhythm monitoring by spot checks"),
        "resultsInterpreter": [reference(each) for each in signers],
        "result": [reference(each) for each in found],
        "conclusion": "\n".join(filter(None, sentences)),
        "conclusionCode": [elements.rhythm(kind, diagnosed=summary.counts.af_on_ecg > 0) for kind in kinds],
    }
    if signature:
        diagnostic |= elements.version(signature.version)
    resources = [diagnostic, *(shared | each for each in found), patient, organization, *signers]
    return elements.collection(resources, report.patient.simulated, issued)


def _observation(summary: PeriodSummary, name: str) -> Json:
    return elements.resource("Observation", uuid.uuid5(summary.period, name))


def _figures(summary: PeriodSummary) -> Iterator[Json]:
    yield measure(local("adherence", "Share of the due recordings that were made"), summary.adherence.share, "%")
    share = local("spot-checks-with-af", f"Share of the readable recordings with {words.af_title(summary)}")
    yield measure(share, summary.counts.af_share, "%") | {"note": [{"text": words.SHARE_OF_CHECKS}]}
    for where, rates in (("in", summary.rate_in_af), ("outside", summary.rate_outside_af)):
        if rates:
            yield measure(local(f"median-rate-{where}-af", f"Median heart rate {where} AF"), rates.median_bpm, "/min")


def _spot_check(check: SpotCheck) -> Json:
    components = [measure(local("rate", "Mean heart rate"), check.heart_rate_bpm if check.readable else None, "/min")]
    if check.symptoms:
        components.append({"code": local("symptoms", "Symptoms reported"), "valueString": check.symptoms})
    finding = elements.rhythm(check.finding or "inconclusive", check.is_diagnosis)
    return {
        "code": local("spot-check", "The gravest finding of one recording"),
        "effectiveDateTime": instant(check.taken_at, "seconds"),
        "valueCodeableConcept": finding | {"text": check.headline or check.standing_label},
        "component": components,
    }
