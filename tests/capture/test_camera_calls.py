"""What a link's holder can do, and what they are told."""

import re
import time
from datetime import UTC, datetime
from unittest import mock

import pytest
from django.core.files.base import ContentFile
from django.utils.html import strip_tags

from afweb.capture import links
from afweb.clinics import throttling
from afweb.recordings.models import Recording
from analysis.report import Episode
from tests.support.recordings import finish


@pytest.fixture
def finished(pulse_file):
    """Send a minute of pulse and analyse it, with the report changed as given. Gives what the person is told."""

    def send(phone, **report):
        recording = Recording.objects.get(pk=phone.send(pulse_file().read_bytes()).json()["id"])
        finish(recording, **report)
        return phone.outcome(recording.pk).json()

    return send


def test_a_link_adds_a_recording_for_its_own_patient_only(phone, patient, other_clinic):
    other = other_clinic.patients.create(mrn="2", name="Other")

    response = phone.send(symptoms="Palpitations", started_ms=1_700_000_000_400, patient=other.pk)

    recording = Recording.objects.get()
    assert (response.status_code, response.json()) == (202, {"id": str(recording.pk), "outcome": "waiting"})
    assert (recording.patient, recording.via, recording.uploaded_by) == (patient, "link", None)
    assert recording.symptoms == "Palpitations"
    assert recording.recorded_at == datetime(2023, 11, 14, 22, 13, 20, tzinfo=UTC)


@pytest.mark.parametrize(
    "started_ms", [-1, 10**30, round(1000 * time.time()) + 10**9], ids=["negative", "huge", "future"]
)
def test_an_impossible_time_does_not_lose_the_recording(phone, started_ms):
    assert phone.send(started_ms=started_ms).status_code == 202
    assert Recording.objects.get().recorded_at is None


def test_a_send_without_a_file_is_refused(phone):
    response = phone.client.post("/record/recordings/", {"symptoms": "Dizziness"})

    assert (response.status_code, list(response.json()["errors"])) == (400, ["file"])


def test_nothing_names_the_patient_or_the_clinic(phone, patient, finished):
    told = f"{phone.client.get('/record/').text} {phone.plan().text} {finished(phone)}"

    for detail in (patient.name, patient.mrn, str(patient.pk), patient.clinic.name):
        assert detail not in told


def test_a_link_opens_nothing_else(phone, new_phone, upload):
    others = [upload().pk, new_phone().send().json()["id"]]

    assert [phone.outcome(each).status_code for each in others] == [404, 404]
    assert phone.client.get("/api/v1/recordings/").status_code == 401
    assert (
        phone.client.get("/api/v1/recordings/", headers={"Authorization": f"Token {phone.secret}"}).status_code == 401
    )


@pytest.mark.parametrize(("reason", "status"), [("expired", 410), ("revoked", 410), ("unknown", 404)])
def test_a_closed_link_is_refused_everywhere(new_phone, staff, reason, status):
    phone = new_phone(valid_days=-1 if reason == "expired" else 1)
    if reason == "revoked":
        links.revoke(phone.link, staff)
    if reason == "unknown":
        phone.link.patient.delete()

    responses = [phone.plan(), phone.send(), phone.outcome(staff.pk)]

    assert {(each.status_code, each.json()["refusal"]) for each in responses} == {(status, reason)}
    assert not Recording.objects.exists()


def test_a_link_that_is_revoked_while_a_file_is_on_its_way_takes_nothing(phone, staff):
    link = links.find(phone.secret)
    links.revoke(phone.link, staff)

    with pytest.raises(links.LinkRefused, match="revoked"):
        links.submit(link, ContentFile(b"a video", "finger.mp4"))


@pytest.mark.parametrize("repeated", [False, True])
def test_sending_again_makes_no_second_recording(new_phone, repeated):
    phone = new_phone(repeated=repeated)

    first, again = phone.send(started_ms=1000), phone.send(started_ms=9000, symptoms="Fatigue")

    assert (again.status_code, again.json()["id"]) == (200, first.json()["id"])
    assert Recording.objects.count() == 1


def test_a_clear_recording_uses_up_a_single_link(phone, finished):
    assert finished(phone, verdict="regular")["outcome"] == "good"

    assert phone.plan().json()["full"] == "used"
    assert phone.send().json()["refusal"] == "used"


def test_an_unclear_or_unreadable_recording_does_not(phone, finished):
    assert finished(phone, verdict="inconclusive")["outcome"] == "repeat"
    unreadable = finish(Recording.objects.get(pk=phone.send(b"%PDF-1.7").json()["id"]))

    assert phone.outcome(unreadable.pk).json()["advice"] == "unreadable"
    assert phone.send().status_code == 202


def test_a_repeated_link_takes_only_so_many_a_day(new_phone, monkeypatch):
    monkeypatch.setattr(links, "MOST_RECORDINGS_A_DAY", 2)
    phone = new_phone(repeated=True)

    assert [phone.send(content).status_code for content in (b"1", b"2", b"3")] == [202, 202, 409]
    assert phone.plan().json()["full"] == "enough"
    phone.link.submissions.update(created_at=datetime(2020, 1, 1, tzinfo=UTC))
    assert phone.send(b"3").status_code == 202


@pytest.mark.parametrize(("scope", "call"), [("link_uploads", "send"), ("link_requests", "plan")])
def test_each_link_is_throttled(new_phone, settings, monkeypatch, scope, call):
    settings.THROTTLES_PER_MINUTE = settings.THROTTLES_PER_MINUTE | {scope: 1}
    monkeypatch.setattr(throttling, "time", mock.Mock(time=lambda: 6015))
    busy, quiet = new_phone(), new_phone()

    first, second, other = (getattr(phone, call)() for phone in (busy, busy, quiet))

    assert [each.status_code < 300 for each in (first, other)] == [True, True]
    assert (second.status_code, second["Retry-After"]) == (429, "45")


def test_the_result_is_withheld_by_default(phone, finished):
    told = finished(phone, verdict="af")

    assert told == {"id": told["id"], "outcome": "good", "signal": "pulse"}


@pytest.mark.parametrize(
    ("verdict", "kind", "shown"),
    [("af", "pause", "af"), ("regular", "artifact", "regular"), ("regular", "pause", "flagged")],
)
def test_a_clinic_may_show_the_result(phone, finished, clinic, verdict, kind, shown):
    clinic.patients_see_result = True
    clinic.save()

    told = finished(phone, verdict=verdict, episodes=(Episode(kind, 10, 14, 1),))

    assert told["result"] == {"verdict": shown, "heart_rate_bpm": pytest.approx(70, abs=2)}


def test_the_advice_is_for_what_spoilt_most(phone, finished):
    spans = [(0, 20, "motion"), (20, 35, "no_finger"), (40, 55, "partly_covered")]
    episodes = tuple(Episode("artifact", start_s, end_s, 1, cause=cause) for start_s, end_s, cause in spans)

    assert finished(phone, verdict="inconclusive", episodes=episodes)["advice"] == "cover"
    assert finished(phone, verdict="inconclusive", duration_s=20)["advice"] == "longer"


def test_staff_record_from_the_patients_page(client, staff, outsider, patient):
    base = f"/patients/{patient.pk}/record/"
    client.force_login(staff)

    lengths_s = [client.get(f"{base}plan/?minutes={minutes}").json()["duration_s"] for minutes in ("5", "6", "")]
    sent = client.post(f"{base}recordings/", {"file": ContentFile(b"a recording", "camera.csv")}).json()

    recording = patient.recordings.get()
    assert lengths_s == [300, 120, 120]
    assert (recording.via, recording.uploaded_by) == ("camera", staff)
    assert client.get(f"{base}recordings/{sent['id']}/").json()["page"] == recording.get_absolute_url()
    assert patient.name not in client.get(base).text
    client.force_login(outsider)
    assert {client.get(base + call).status_code for call in ("", "plan/", f"recordings/{sent['id']}/")} == {404}
    assert client.post(f"{base}recordings/").status_code == 404


def test_every_word_on_the_camera_page_can_be_translated(client, db):
    with mock.patch.multiple("django.utils.translation._trans", gettext=lambda _: "§", ngettext=lambda *_: "§"):
        page = re.sub("<script.*?</script>", "", client.get("/record/").text)

    spoken = re.findall(r'(?:aria-label|alt|title|placeholder)="([^"]*)"', page)
    assert page.count("§") > 80
    assert re.findall(r"\w+", strip_tags(page) + "".join(spoken)) == []
