"""The parts that every report's Bundle is made of."""

import re
from collections.abc import Iterable
from datetime import UTC, datetime
from typing import Any

from afweb import wording
from afweb.review.reports import PatientDetails

Json = dict[str, Any]

MEDIA_TYPE = "application/fhir+json"
LOCAL = "urn:afweb:codes"
VERSION = "urn:afweb:report-version"
LOINC = "http://loinc.org"
UCUM = "http://unitsofmeasure.org"
HL7 = "http://terminology.hl7.org/CodeSystem"
TEST_DATA = {"system": f"{HL7}/v3-ActReason", "code": "HTEST", "display": "test health data"}
NOT_IN_A_STRING = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f]")


def collection(resources: Iterable[Json], simulated: bool, assembled_at: datetime) -> Json:
    """A Bundle that stands alone."""
    meta = {"meta": {"security": [TEST_DATA]}} if simulated else {}
    entries = [{"fullUrl": reference(each)["reference"], "resource": each | meta} for each in resources]
    about = {"type": "collection", "timestamp": instant(assembled_at)}
    return _tidy({"resourceType": "Bundle", **meta, **about, "entry": entries})


def patient(details: PatientDetails, clinic_id: object) -> Json:
    mrn = {
        "type": concept(f"{HL7}/v2-0203", "MR", "Medical record number"),
        "system": f"urn:uuid:{clinic_id}",
        "value": details.mrn,
    }
    return resource("Patient", details.id) | {
        "identifier": [mrn],
        "name": [{"text": details.name}],
        "gender": details.sex,
        "birthDate": details.date_of_birth and details.date_of_birth.isoformat(),
    }


def organization(clinic_id: object, name: str) -> Json:
    return resource("Organization", clinic_id) | {"name": name}


def practitioner(user_id: object, name: str) -> Json:
    return resource("Practitioner", user_id) | {"name": [{"text": name}]}


def status(signed_version: int | None) -> str:
    if signed_version is None:
        return "preliminary"
    return "final" if signed_version == 1 else "amended"


def version(number: int) -> Json:
    """The extension by which a signed report gives its version."""
    return {"extension": [{"url": VERSION, "valuePositiveInt": number}]}


def instant(time: datetime, timespec: str = "auto") -> str:
    return time.astimezone(UTC).isoformat(timespec=timespec)


def measure(code: Json, value: float | None, unit: str) -> Json:
    """A share from 0 to 1 takes the unit "%"."""
    if value is None:
        absent = concept(f"{HL7}/data-absent-reason", "unknown", "Unknown") | {"text": "The recording cannot tell"}
        return {"code": code, "dataAbsentReason": absent}
    amount = round(100 * value, 3) if unit == "%" else round(value, 1)
    return {"code": code, "valueQuantity": {"value": amount, "unit": unit, "system": UCUM, "code": unit}}


def rhythm(key: str, diagnosed: bool = False) -> Json:
    """Until AF is diagnosed the code itself says "possible", for a system that keeps codes and drops their text."""
    if key == "af":
        return local("af", "AF") if diagnosed else local("possible-af", wording.word(key))
    return coded(key)


def coded(key: str) -> Json:
    """A kind, a decision or a follow-up."""
    return local(key.replace("_", "-"), wording.word(key))


def local(code: str, display: str) -> Json:
    return concept(LOCAL, code, display)


def concept(system: str, code: str, display: str) -> Json:
    return {"coding": [{"system": system, "code": code, "display": display}], "text": display}


def resource(kind: str, pk: object) -> Json:
    if kind in ("DiagnosticReport", "Observation"):
        return {"resourceType": kind, "id": str(pk), "identifier": [identifier(pk)]}
    return {"resourceType": kind, "id": str(pk)}


def identifier(pk: object) -> Json:
    return {"system": "urn:ietf:rfc:3986", "value": f"urn:uuid:{pk}"}


def reference(target: Json) -> Json:
    return {"reference": f"urn:uuid:{target['id']}", "type": target["resourceType"]}


def _tidy(value: Any) -> Any:
    """FHIR allows no null, nothing empty and no control character."""
    if isinstance(value, dict):
        return {key: item for key, raw in value.items() if (item := _tidy(raw)) not in (None, "", [], {})}
    if isinstance(value, list):
        return [item for raw in value if (item := _tidy(raw)) != {}]
    return NOT_IN_A_STRING.sub("", value).strip() if isinstance(value, str) else value
