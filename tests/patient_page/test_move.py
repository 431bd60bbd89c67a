import pytest

from afweb.clinics.models import AuditEvent
from afweb.patient_page.models import Move
from afweb.patients.models import Patient
from afweb.review import rules

REASON = "Chose the wrong row"


@pytest.fixture
def move(api, staff, recording):
    def to(patient, reason=REASON):
        answer = api(staff).post(f"/api/v1/recordings/{recording.pk}/move/", {"patient": patient.pk, "reason": reason})
        recording.refresh_from_db()
        return answer

    return to


def test_a_move_takes_the_review_along_and_is_on_both_records(move, api, client, member, recording, patient, neighbour):
    rules.decide(recording, member, None, "confirmed")
    stamp = recording.updated_at
    assert move(neighbour).status_code == 201
    assert (recording.patient, recording.updated_at > stamp) == (neighbour, True)
    assert api(member).get("/api/v1/episodes/", {"patient": neighbour.pk, "review": "confirmed"}).json()["results"]
    client.force_login(member)
    for each in (patient, neighbour):
        (entry,) = api(member).get(f"/api/v1/patients/{each.pk}/moves/").json()["results"]
        assert entry.items() >= {"from_patient": str(patient.pk), "user_name": "staff", "reason": REASON}.items()
        assert REASON in client.get(each.get_absolute_url()).text
        assert REASON not in AuditEvent.objects.get(action="moved", patient_id=each.pk).detail


def test_a_signed_recording_moves_only_after_it_is_reopened(move, recording, member, neighbour):
    rules.decide(recording, member, None, "confirmed")
    rules.sign_off(recording, member, "af")
    assert move(neighbour).status_code == 409
    rules.reopen(recording, member, "Wrong patient")
    assert move(neighbour).status_code == 201


def test_a_refused_move_changes_nothing(move, recording, patient, neighbour, other_clinic):
    foreign = Patient.objects.create(clinic=other_clinic, mrn="1", name="Elsewhere")
    simulated = Patient.objects.create(clinic=patient.clinic, mrn="1", name="Simulated", simulated=True)
    answers = [move(foreign), move(patient), move(simulated), move(neighbour, " ")]
    assert [answer.status_code for answer in answers] == [404, 400, 400, 400]
    assert recording.patient == patient
    assert not Move.objects.exists()


def test_the_page_finds_the_patient_and_moves_the_recording(client, staff, recording, neighbour):
    client.force_login(staff)
    address = f"/recordings/{recording.pk}/move/"
    assert list(client.post(address, {"query": "mrn"}).context["candidates"]) == [neighbour]
    assert "choose them" in client.post(address, {"query": "mrn", "reason": REASON}).text
    assert client.post(address, {"patient": neighbour.pk, "reason": REASON}).url == neighbour.get_absolute_url()
    assert neighbour.recordings.get() == recording
