"""What a signature fixes, how it is amended, and what the report leads with."""

import pytest

from afweb.patients.models import Patient
from afweb.review import rules
from afweb.review.models import Case, SignedReport
from afweb.review.reports import report_of
from afweb.review.state import state_of
from analysis.report import Episode
from tests.support.documents import pdf_text
from tests.support.known import AF, BIGEMINY, MOTION, PAUSE, episode_id

EXPORTS = ("report.pdf", "fhir/", "beats.csv")


@pytest.fixture
def fetch(api, staff):
    return lambda recording, name: api(staff).get(f"/api/v1/recordings/{recording.pk}/{name}")


def sign(recording, user, conclusion, **options):
    if state_of(recording).pending:
        rules.decide(recording, user, None, "confirmed")
    rules.sign_off(recording, user, conclusion, **options)
    return recording


def test_renaming_and_a_new_way_to_count_change_no_export(found, fetch, api, admin, member, clinic, monkeypatch):
    recording = found(AF, BIGEMINY)
    rules.correct_beat(recording, member, "delete", 10)
    sign(recording, member, "af")
    before = [fetch(recording, name).getvalue() for name in EXPORTS]

    client = api(admin)
    assert client.patch(f"/api/v1/patients/{recording.patient_id}/", {"name": "Other", "mrn": "O-1"}).status_code == 200
    assert client.patch(f"/api/v1/users/{member.pk}/", {"name": "Someone Else"}).status_code == 200
    assert client.patch("/api/v1/clinic/", {"time_zone": "Asia/Tokyo"}).status_code == 200
    monkeypatch.setattr("afweb.review.result.figures_of", None)
    monkeypatch.setattr("afweb.review.sentences.CAVEATS", {})

    assert [fetch(recording, name).getvalue() for name in EXPORTS] == before
    earlier = client.get(f"/api/v1/patients/{recording.patient_id}/amendments/")
    assert "Patient 1" in earlier.text


def test_signing_again_amends_and_every_version_stays(found, fetch, member, colleague):
    recording = sign(found(AF), member, "af")
    first = [fetch(recording, name).getvalue() for name in EXPORTS]
    rules.reopen(recording, colleague, "The hand was moving")
    rules.decide(recording, colleague, [episode_id(recording, "af")], "rejected")
    rules.sign_off(recording, colleague, "regular")

    amendment = "Version 2. It amends version 1, which was reopened for this reason: The hand was moving"
    assert amendment in pdf_text(fetch(recording, "report.pdf").content)
    diagnostic = fetch(recording, "fhir/").json()["entry"][0]["resource"]
    assert diagnostic["status"] == "amended"
    assert amendment in diagnostic["conclusion"]
    assert [fetch(recording, f"{name}?version=1").getvalue() for name in EXPORTS] == first
    assert fetch(recording, "report.pdf?version=3").status_code == 404


def test_a_later_follow_up_is_an_addendum_with_its_author(found, fetch, member, staff):
    recording = sign(found(AF), member, "af", plan="ecg_ordered")
    signed = report_of(recording).result
    assert fetch(recording, "fhir/").json()["entry"][0]["resource"]["status"] == "final"
    rules.follow_up(recording, staff, "ecg_confirmed", note="Seen in clinic")

    report = report_of(recording)
    assert report.result == signed
    assert [(each.author, each.status) for each in report.addenda] == [(str(staff), "ecg_confirmed")]
    assert fetch(recording, "fhir/").json()["entry"][0]["resource"]["status"] == "appended"
    assert "Seen in clinic" in pdf_text(fetch(recording, "report.pdf").content)


def test_erasure_reaches_every_version(found, api, admin, member):
    recording = sign(found(AF), member, "af")
    rules.reopen(recording, member, "Again")
    rules.sign_off(recording, member, "af")
    assert SignedReport.objects.count() == 2
    api(admin).post(f"/api/v1/patients/{recording.patient_id}/erase/", {"mrn": recording.patient.mrn})
    assert not Patient.objects.filter(pk=recording.patient_id).exists()
    assert not SignedReport.objects.exists()


@pytest.mark.parametrize(
    ("episode", "interval_s", "headline"),
    [
        (Episode("pause", 150, 154.2, 0.9), 1, "Pause: 4.2 s"),
        (Episode("tachycardia", 0, 120, 0.9), 60 / 130, "Tachycardia: 2 min at 130 bpm"),
    ],
)
def test_the_gravest_finding_leads_though_the_conclusion_is_regular(
    found, fetch, member, episode, interval_s, headline
):
    recording = sign(found(episode, interval_s=interval_s), member, "regular")
    result = report_of(recording).result
    assert (result.verdict, result.headline, Case.objects.get().headline) == ("regular", headline, headline)
    assert "regular" not in {concern.tone for concern in result.concerns}
    printed = pdf_text(fetch(recording, "report.pdf").content)
    assert printed.index(headline) < printed.index("Regular rhythm")


def test_a_conclusion_holds_the_clinicians_own_findings_and_words(found, fetch, member):
    recording = sign(found(), member, "regular", findings=["flutter"], text="Steady at 150: flutter with 2:1 block?")
    assert report_of(recording).result.gravest.kind == "flutter"
    assert "Steady at 150: flutter with 2:1 block?" in pdf_text(fetch(recording, "report.pdf").content)


def test_a_conclusion_against_confirmed_af_shows_both(found, fetch, api, member):
    recording = found(AF)
    rules.decide(recording, member, None, "confirmed")
    answer = api(member).post(f"/api/v1/recordings/{recording.pk}/sign-off/", {"conclusion": "regular"})
    assert answer.status_code < 300
    printed = pdf_text(fetch(recording, "report.pdf").content)
    assert report_of(recording).result.headline == "Possible AF: 1 min at 60 bpm"
    assert "The clinician's conclusion, Regular rhythm, differs from the reviewed episodes and figures" in printed
    assert "No reason was given." in printed


def test_af_relabelled_as_ectopy_has_premature_beats_and_no_variability_of_normal_ones(analysed, member):
    recording = analysed(("af", 100))
    rules.decide(recording, member, None, "relabelled", kind="frequent_ectopy")
    figures = state_of(recording).result.figures
    assert figures.premature["total"] > 10
    assert figures.variability["sdnn_ms"] is None


def test_af_added_over_artifact_has_a_burden(found, member):
    recording = found(MOTION)
    rules.add_episode(recording, member, "af", 180, 190)
    assert state_of(recording).result.figures.af_burden == pytest.approx(0.05, abs=0.005)


def test_overlapping_af_counts_once(found, member):
    recording = found(AF)
    rules.add_episode(recording, member, "af", 0, 200)
    result = state_of(recording).result
    assert (result.gravest.total_s, result.figures.af_burden) == (200, 1)


def test_rejected_af_keeps_no_beat(analysed, member):
    recording = analysed(("sinus", 40), ("af", 80), ("sinus", 40))
    rules.decide(recording, member, None, "rejected")
    assert "af" not in state_of(recording).beats.label


def test_a_rejected_pause_is_neither_the_longest_nor_a_strip(found, fetch, member):
    recording = found(PAUSE)
    rules.decide(recording, member, None, "rejected")
    printed = pdf_text(fetch(recording, "report.pdf").content)
    assert "Longest pause" not in printed
    assert "Pause · from" not in printed


def test_the_report_tells_episodes_decided_one_by_one_from_those_accepted_together(found, member):
    recording = found(AF, BIGEMINY, PAUSE)
    rules.decide(recording, member, [episode_id(recording, "pause")], "confirmed")
    sign(recording, member, "af")
    assert report_of(recording).result.decisions == "Episodes: 1 decided one by one, 2 decided together."
