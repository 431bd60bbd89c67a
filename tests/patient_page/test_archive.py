import gzip
import io
import json
import zipfile

import pytest

from afweb.capture import links
from afweb.clinics.models import AuditEvent
from afweb.exports.phrases import SIMULATED
from afweb.patient_page import rules
from afweb.patients.rules import amend
from afweb.recordings import storage
from afweb.recordings.models import Recording
from afweb.recordings.rules import analyse_again
from afweb.review import rules as review
from tests.support.documents import CAVEAT, pdf_text
from tests.support.recordings import finish

TAGGED_VIDEO = b"\0\0\0\x18ftypmp42" + bytes(100) + b"\xa9xyz+51.5007-000.1246/"


def members_of(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def unzipped(answer):
    return members_of(answer.getvalue())


@pytest.fixture
def files(api, staff, patient):
    return lambda user=staff: unzipped(api(user, read_only=True).get(f"/api/v1/patients/{patient.pk}/export.zip"))


def of(recording, files):
    return {name.split(f"{recording.pk}/")[1]: data for name, data in files.items() if f"{recording.pk}/" in name}


def test_the_archive_has_the_original_every_analysis_and_their_reviews(files, patient, recording, member):
    first = recording.analysis
    review.decide(recording, member, None, "confirmed", note="Seen")
    finish(analyse_again(recording, member))
    found = files()
    assert json.loads(found["patient.json"])["patient"]["name"] == patient.name
    own = of(recording, found)
    assert own["original.csv"] == storage.read(recording.original)
    assert patient.name in pdf_text(own["report.pdf"])
    assert {"beats.csv", "fhir.json", f"analyses/{recording.analysis_id}.json"} < set(own)
    earlier = json.loads(own[f"analyses/{first.pk}.json"])
    assert earlier["report"] == first.report()
    assert ("Seen", "member") in [(each["note"], each["reviewed_by"]) for each in earlier["reviewed_episodes"]]
    assert "Seen" in [action["note"] for action in json.loads(own["recording.json"])["history"]]
    assert AuditEvent.objects.filter(action="exported", patient_id=patient.pk, detail="all data").exists()


def test_the_page_gives_it_too_and_it_says_what_it_is(client, staff, patient, recording):
    patient.simulated = True
    patient.save()
    client.force_login(staff)
    found = unzipped(client.get(f"/patients/{patient.pk}/export.zip"))
    for name in found:
        if not name.endswith(("original.csv", ".pdf")):
            assert f"{SIMULATED} {CAVEAT}" in found[name].decode(), name


def test_a_video_is_given_as_its_trace_which_reads_the_same(files, analysed):
    video = analysed(("sinus", 40), video=True)
    own = of(video, files())
    assert not any(name.startswith("original") for name in own)
    again = analysed(content=own["trace.csv"])
    assert again.analysis.heart_rate_bpm == pytest.approx(video.analysis.heart_rate_bpm, abs=0.1)


def test_a_file_that_failed_is_given_back_under_a_safe_name(files, analysed):
    failed = analysed(content=b"%PDF-1.4", name="..\\letter.pdf")
    assert set(of(failed, files())) == {"recording.json", "original.pdf"}


@pytest.mark.parametrize("start", [b"\xff\xd8\xff\xe1", b"RIFF0000WAVE", b"\0\0\0\x18ftypmp42"])
def test_a_photo_a_sound_and_an_unread_video_are_never_given_out(files, analysed, start):
    assert set(of(analysed(content=start + bytes(100)), files())) == {"recording.json"}


def packed(**members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return content.getvalue()


def test_a_zipped_video_is_given_as_its_trace_though_an_earlier_release_took_it_for_no_video(
    files, analysed, pulse_file
):
    video = analysed(content=packed(finger=pulse_file(("sinus", 12), video=True).read_bytes()), name="finger.zip")
    Recording.objects.filter(pk=video.pk).update(is_video=False)
    own = of(video, files())
    assert "trace.csv" in own
    assert "original.zip" not in own


@pytest.mark.parametrize(
    "content",
    [
        packed(film=TAGGED_VIDEO),
        packed(inner=packed(film=TAGGED_VIDEO)),
        packed(film=TAGGED_VIDEO)[:-10],
        gzip.compress(TAGGED_VIDEO),
        gzip.compress(packed(photo=b"\xff\xd8\xff\xe1" + bytes(100))),
        b"7z\xbc\xaf" + TAGGED_VIDEO,
    ],
    ids=["zip", "zip in a zip", "cut-off zip", "gzip", "photo in a zip in a gzip", "7z"],
)
def test_media_in_an_archive_that_failed_is_never_given_out(files, analysed, content):
    assert set(of(analysed(content=content, name="upload.zip"), files())) == {"recording.json"}


def test_a_zip_keeps_its_sensor_files_and_loses_only_its_media(files, analysed, pulse_file):
    pulse = {"pulse.csv": pulse_file().read_bytes()}
    mixed = analysed(content=packed(**pulse, film=TAGGED_VIDEO), name="both.zip")
    alone = analysed(content=packed(**pulse), name="alone.zip")
    found = files()
    assert members_of(of(mixed, found)["original.zip"]) == pulse
    assert of(alone, found)["original.zip"] == storage.read(alone.original)


def test_nothing_of_another_patient_and_no_secret_goes_along(files, admin, patient, neighbour, analysed):
    rules.move(analysed(symptoms="Theirs"), neighbour, admin, f"It is {neighbour.name}'s")
    link, secret = links.issue(patient, admin)
    found = files(admin)
    about = json.loads(found["patient.json"])
    assert (about["moves"][0]["direction"], about["links"][0]["state"]) == ("out", "active")
    for private in (neighbour.name, str(neighbour.pk), "Theirs", secret, link.digest):
        assert private.encode() not in b"".join(found.values())


def test_earlier_details_are_on_the_page_and_in_the_archive(client, files, staff, patient):
    former = patient.name
    amend(patient, staff, name="<b>Renamed</b>")
    (amendment,) = json.loads(files()["patient.json"])["amendments"]
    assert (amendment["before"], amendment["user"]) == ({"name": former}, str(staff))
    client.force_login(staff)
    assert f"from <bdi>{former}</bdi> to <strong><bdi>&lt;b&gt;" in client.get(patient.get_absolute_url()).text


def test_only_an_admin_gets_the_audit_trail(files, admin, recording):
    assert "audit.json" not in files()
    assert "uploaded" in [event["action"] for event in json.loads(files(admin)["audit.json"])["events"]]
