import json
import re
from datetime import UTC, date, datetime

import pytest
from fhir.resources.R4B.bundle import Bundle as TypedBundle
from fhirclient.models.bundle import Bundle
from fhirclient.models.fhirabstractbase import FHIRValidationError

from afweb.review import rules
from analysis.report import Episode


def validate(bundle):
    """fhirclient knows R4's elements. fhir.resources also checks each value's form, by R4B, which keeps these."""
    assert Bundle(bundle, strict=True).as_json() == bundle
    TypedBundle.model_validate(bundle)
    addresses = [entry["fullUrl"] for entry in bundle["entry"]]
    assert len(set(addresses)) == len(addresses)
    assert set(re.findall(r'"reference": "(.*?)"', json.dumps(bundle))) <= set(addresses)


@pytest.fixture
def resources(export):
    """A valid Bundle's resources: Observations by their code, and the others by their type."""

    def fetch(recording):
        bundle = export(recording, "fhir/").json()
        validate(bundle)
        found = (entry["resource"] for entry in bundle["entry"])
        return {
            code(each["code"]) if each["resourceType"] == "Observation" else each["resourceType"]: each
            for each in found
        }

    return fetch


def code(concept):
    return concept["coding"][0]["code"]


def statuses(found):
    return {each["status"] for each in found.values() if "status" in each}


def test_the_validators_refuse_a_broken_bundle(export, recording):
    bundle = export(recording, "fhir/").json()
    del bundle["entry"][0]["resource"]["status"]
    with pytest.raises(FHIRValidationError):
        validate(bundle)


def test_an_unsigned_result_is_preliminary_and_only_possible_af(resources, recording):
    found = resources(recording)
    assert statuses(found) == {"preliminary"}
    assert found["8867-4"]["code"]["coding"][0]["system"] == "http://loinc.org"
    assert found["8867-4"]["valueQuantity"]["value"] == pytest.approx(recording.analysis.heart_rate_bpm, abs=0.06)
    assert found["8867-4"]["valueQuantity"]["code"] == "/min"
    assert code(found["8884-9"]["valueCodeableConcept"]) == "possible-af"
    assert found["possible-af-burden"]["valueQuantity"]["value"] == pytest.approx(50, abs=5)
    assert "Not reviewed" in found["DiagnosticReport"]["conclusion"]
    assert "Practitioner" not in found


def test_status_follows_the_sign_off_and_ids_stay(resources, recording, member):
    first = resources(recording)
    rules.decide(recording, member, None, "confirmed")
    assert statuses(resources(recording)) == {"preliminary"}
    rules.sign_off(recording, member, "af")
    signed = resources(recording)
    assert statuses(signed) == {"final"}
    assert signed["DiagnosticReport"]["resultsInterpreter"][0]["reference"] == f"urn:uuid:{member.pk}"
    assert all(signed[name]["id"] == first[name]["id"] for name in first)
    rules.follow_up(recording, member, "ecg_confirmed")
    assert resources(recording)["DiagnosticReport"]["status"] == "appended"
    assert "Condition" not in resources(recording)

    rules.reopen(recording, member, "A second look")
    assert statuses(resources(recording)) == {"preliminary"}
    rules.decide(recording, member, [signed["rhythm-episode"]["id"]], "rejected")
    rules.sign_off(recording, member, "regular")
    amended = resources(recording)
    assert statuses(amended) == {"amended"}
    assert code(amended["8884-9"]["valueCodeableConcept"]) == "regular"
    assert "rhythm-episode" not in amended


def test_the_patient_symptoms_and_times_are_carried(resources, analysed, patient):
    patient.date_of_birth, patient.sex, patient.simulated = date(1950, 3, 4), "female", True
    patient.save()
    report = {"verdict": "af", "episodes": (Episode("af", 10, 50, 0.9),)}
    found = resources(analysed(report=report, symptoms="faint\x07", recorded_at=datetime(2025, 1, 1, 9, tzinfo=UTC)))
    assert found["Patient"].items() >= {"birthDate": "1950-03-04", "gender": "female"}.items()
    assert found["Patient"]["identifier"][0]["value"] == patient.mrn
    assert found["symptoms"]["valueString"] == "faint"
    period = {"start": "2025-01-01T09:00:10+00:00", "end": "2025-01-01T09:00:50+00:00"}
    assert found["rhythm-episode"]["effectivePeriod"] == period
    assert {each["meta"]["security"][0]["code"] for each in found.values()} == {"HTEST"}


def test_an_inconclusive_result_has_no_burden_rather_than_one_of_zero(resources, analysed):
    burden = resources(analysed(("sinus", 15)))["possible-af-burden"]
    assert "valueQuantity" not in burden
    assert code(burden["dataAbsentReason"]) == "unknown"
