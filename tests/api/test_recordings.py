import io
import json
import uuid
import zipfile
from datetime import timedelta

import pytest
from django.core.files.storage import default_storage
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

import analysis
from afweb.patients.models import Patient
from afweb.recordings import storage
from afweb.recordings.models import Recording
from tests.support.recordings import finish

URL = "/api/v1/recordings/"


@pytest.fixture
def post(api, staff, patient):
    def send(content=b"1\n2\n3\n", name="pulse.csv", user=staff, **fields):
        data = {"patient": patient.pk, "file": SimpleUploadedFile(name, content), **fields}
        return api(user).post(URL, data, format="multipart")

    return send


def test_an_upload_is_stored_before_it_is_acknowledged(post, patient):
    response = post(b"the bytes", symptoms="dizzy", recorded_at="2024-05-01T10:00:00Z", rate_hz="125")
    assert response.status_code == 202
    assert response.json().items() >= {"patient": str(patient.pk), "status": "queued", "symptoms": "dizzy"}.items()
    assert (response.json()["error"], response.json()["verdict"], response.json()["rate_hz"]) == (None, None, 125)
    assert storage.read(Recording.objects.get().original) == b"the bytes"


def test_the_same_upload_again_gives_the_first(post):
    first, again = post(rate_hz="125"), post(name="renamed.csv", rate_hz="125.0")
    assert (first.status_code, again.status_code) == (202, 200)
    assert first.json()["id"] == again.json()["id"]


@pytest.mark.parametrize("other", [{"content": b"4\n"}, {"rate_hz": 50}, {"channel": "ir"}, {"symptoms": "faint"}])
def test_another_file_or_option_is_another_recording(post, other):
    assert post().json()["id"] != post(**other).json()["id"]


def test_the_same_file_for_another_patient_is_another_recording(post, clinic):
    other = Patient.objects.create(clinic=clinic, mrn="2", name="Other")
    assert post().json()["id"] != post(patient=other.pk).json()["id"]


def test_empty_optional_fields_count_as_left_out(post):
    first = post()
    assert post(rate_hz="", channel="", unit="", recorded_at="", symptoms="").json()["id"] == first.json()["id"]


def test_several_files_become_one_zip_whatever_their_order(post):
    def parts(*names):
        return [SimpleUploadedFile(name, name.encode()) for name in names]

    first, again = post(file=parts("a.hea", "a.dat")), post(file=parts("a.dat", "a.hea"))
    assert (first.json()["file_name"], again.status_code) == ("a.zip", 200)
    with zipfile.ZipFile(io.BytesIO(storage.read(Recording.objects.get().original))) as archive:
        assert archive.read("a.hea") == b"a.hea"
    assert "same name" in post(file=parts("a.hea", "a.hea")).json()["detail"]


@pytest.mark.parametrize(
    ("field", "value"),
    [
        *[("rate_hz", value) for value in ("0", "-1", "nan", "inf", "1e400", "fast")],
        *[("recorded_at", value) for value in ("yesterday", "2999-01-01T00:00:00Z", "0001-01-01T00:00:00+14:00")],
        ("channel", "a\0b"),
        ("unit", "furlongs"),
        ("symptoms", "x" * 2001),
        ("patient", "7"),
        ("file", "not a file"),
    ],
)
def test_a_bad_field_is_named_and_nothing_is_kept(post, field, value):
    before = set(storage.names_under("recordings"))
    response = post(**{field: value})
    assert response.status_code == 400
    assert field in response.json()
    assert response.json()["detail"].startswith(field)
    assert set(storage.names_under("recordings")) == before


def test_another_clinics_patient_is_not_found(post, outsider):
    assert post(user=outsider).status_code == 404
    assert not Recording.objects.exists()


@pytest.mark.parametrize("size", [2000, 200_000])
def test_a_file_over_the_limit_is_refused(post, settings, size):
    settings.MAX_UPLOAD_BYTES = 1000
    response = post(b"1" * size)
    assert response.status_code == 413
    assert "over the limit" in response.json()["detail"]


def test_the_result_is_the_detectors_report(api, staff, post, pulse_file):
    path = pulse_file(("sinus", 40), ("af", 80))
    created = post(path.read_bytes()).json()
    assert api(staff).get(f"{URL}{created['id']}/result/").status_code == 409
    finish(Recording.objects.get())
    found = api(staff).get(f"{URL}{created['id']}/").json()
    assert (found["status"], found["verdict"], found["analysis"]["verdict"]) == ("done", "af", "af")
    assert api(staff).get(f"{URL}{created['id']}/result/").json() == analysis.analyze_file(path).to_dict()


def test_a_missing_rate_is_supplied_without_uploading_again(api, staff, post, pulse_file):
    samples = "\n".join(line.split(",")[1] for line in pulse_file().read_text().splitlines())
    url = f"{URL}{post(samples.encode()).json()['id']}/"
    assert api(staff).post(url + "analyse/").status_code == 409  # it is still waiting
    finish(Recording.objects.get())
    assert api(staff).get(url).json()["status"] == "failed"
    assert "rate" in api(staff).get(url).json()["error"]

    assert api(staff).post(url + "analyse/", {"rate_hz": 100}).json()["status"] == "queued"
    finish(Recording.objects.get())
    assert (api(staff).get(url).json()["verdict"], api(staff).get(url).json()["error"]) == ("regular", None)


def test_an_earlier_analysis_can_still_be_fetched(api, member, recording):
    url, first = f"{URL}{recording.pk}/", recording.analysis
    api(member).post(url + "analyse/")
    finish(recording, verdict="inconclusive")
    listed = api(member).get(url + "analyses/").json()["results"]
    assert [each["verdict"] for each in listed] == ["inconclusive", "af"]
    assert api(member).get(url + "result/", {"analysis": first.pk}).json()["verdict"] == "af"
    assert api(member).get(url + "result/", {"analysis": uuid.uuid4()}).status_code == 404


def test_lists_are_filtered_and_scoped(api, member, outsider, recording, upload, clinic):
    waiting = upload(patient=Patient.objects.create(clinic=clinic, mrn="2", name="Other"))

    def listed(user=member, **filters):
        return [each["id"] for each in api(user).get(URL, filters).json()["results"]]

    assert listed() == [str(waiting.pk), str(recording.pk)]
    assert listed(status="queued") == listed(patient=waiting.patient_id) == [str(waiting.pk)]
    assert listed(verdict="af") == [str(recording.pk)]
    assert listed(outsider) == listed(outsider, patient=waiting.patient_id) == []
    assert api(member).get(URL, {"verdict": "fine"}).status_code == 400


def test_pages_cover_rows_of_one_instant_once_at_a_fixed_cost(api, member, patient, django_assert_max_num_queries):
    now = timezone.now()
    rows = Recording.objects.bulk_create(
        Recording(clinic=patient.clinic, patient=patient, created_at=now - timedelta(seconds=number // 20))
        for number in range(50)
    )
    seen, url, client = [], f"{URL}?page_size=15", api(member)
    while url:
        with django_assert_max_num_queries(7):  # two are for the audit trail
            page = client.get(url).json()
        seen, url = seen + [each["id"] for each in page["results"]], page["next"]
    assert sorted(seen) == sorted(str(row.pk) for row in rows)


@pytest.mark.parametrize("cursor", ["x", "bnVsbA==", "WyJhIiwgImIiXQ==", "W10=", "é"])
def test_a_bad_cursor_is_refused(api, member, cursor):
    assert api(member).get(URL, {"cursor": cursor}).status_code == 400


def test_a_poller_sees_a_change_made_while_it_pages(api, member, upload):
    first, second, third = (upload(content=bytes([number])) for number in range(3))
    page = api(member).get(f"{URL}?page_size=2&updated_since=2020-01-01T00:00:00+00:00").json()
    assert [each["id"] for each in page["results"]] == [str(first.pk), str(second.pk)]
    finish(first)
    rest = api(member).get(page["next"]).json()["results"]
    assert [(each["id"], each["status"]) for each in rest] == [(str(third.pk), "queued"), (str(first.pk), "failed")]
    later = api(member).get(URL, {"updated_since": rest[-1]["updated_at"]}).json()["results"]
    assert [each["id"] for each in later] == [str(first.pk)]


def test_a_poller_learns_of_an_erasure(api, member, outsider, recording, django_capture_on_commit_callbacks):
    pk, original, since = recording.pk, recording.original, {"updated_since": recording.updated_at.isoformat()}
    with django_capture_on_commit_callbacks(execute=True):
        recording.patient.delete()
    assert [each["id"] for each in api(member).get("/api/v1/erased-recordings/", since).json()["results"]] == [str(pk)]
    assert api(outsider).get("/api/v1/erased-recordings/").json()["results"] == []
    assert not default_storage.exists(original)


def test_an_unknown_route_answers_in_json(api, member):
    response = api(member).get(f"{URL}7/")
    assert (response.status_code, "detail" in json.loads(response.content)) == (404, True)
