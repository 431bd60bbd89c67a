"""What goes to the worklist during a period, what its figures are, and how it is signed."""

import pytest
from django.core.exceptions import PermissionDenied
from fhir.resources.R4B.bundle import Bundle

from afweb.errors import Conflict
from afweb.monitoring import reports, rules, signing
from afweb.monitoring.models import SignedCheck
from afweb.monitoring.summary import summarise
from afweb.review import rules as review
from afweb.review.models import Case, Queue
from tests.support.documents import pdf_text
from tests.support.known import AF, BIGEMINY, PAUSE


def on_worklist():
    return {case.recording_id for case in Case.objects.filter(queue=Queue.REVIEW)}


def sign_af(recording, member):
    review.decide(recording, member, None, "confirmed")
    review.sign_off(recording, member, "af")


def test_only_what_is_abnormal_or_has_symptoms_goes_to_the_worklist(record):
    record(0, 9.5)
    urgent = [record(0, 20, AF), record(1, 8, PAUSE), record(1, 20, BIGEMINY), record(2, 8, symptoms="Dizzy")]
    assert on_worklist() == {recording.pk for recording in urgent}


def test_a_regular_recording_after_the_period_is_a_task_of_its_own(record):
    late = record(5, 8)
    assert on_worklist() == {late.pk}


def test_the_figures_count_recordings_and_are_not_called_a_burden(record, period, member, api):
    record(0, 9.5)
    record(0, 20, AF, symptoms="Palpitations", interval_s=0.5)
    record(1, 8, verdict="inconclusive")
    record(1, 20, interval_s=0.8)
    answer = api(member).get(f"/api/v1/monitoring/{period.pk}/")
    result = answer.json()
    assert result["counts"] == {
        "recordings": 4,
        "readable": 3,
        "af": 1,
        "af_on_ecg": 0,
        "af_share": pytest.approx(1 / 3),
        "days_with_af": 1,
        "with_symptoms": 1,
        "af_with_symptoms": 1,
    }
    assert result["headline"] == "Possible AF in 1 of 3 readable recordings"
    assert (result["adherence"]["done"], result["adherence"]["due"]) == (3, 4)
    assert result["rate_in_af"]["median_bpm"] == pytest.approx(120)
    assert result["rate_outside_af"]["lowest_bpm"] == pytest.approx(60)
    assert "burden" not in answer.content.decode().replace("not an AF burden", "")


def test_the_figures_follow_the_review(record, period, member):
    recording = record(0, 20, AF)
    assert summarise(period).verdict == "af"
    review.decide(recording, member, None, "rejected")
    assert (summarise(period).verdict, summarise(period).counts.af) == ("regular", 0)


def test_a_patient_has_one_period_running_at_a_time(period, staff):
    with pytest.raises(Conflict, match="End it first"):
        rules.start(period.patient, staff, 7, 2)
    rules.end(period, staff)
    assert rules.start(period.patient, staff, 7, 2)[0] != period


def test_a_new_link_stops_the_old_one(period, staff):
    old = period.link
    rules.replace_link(period, staff)
    old.refresh_from_db()
    assert old.revoked_at
    assert not period.link.revoked_at


def test_it_is_signed_only_when_it_has_ended_and_its_tasks_are_done(record, period, member, staff, clock):
    regular, af = record(0, 9.5), record(0, 20, AF)
    with pytest.raises(Conflict, match="still running"):
        signing.sign_off(period, member, "af")
    clock.set(days=4)
    with pytest.raises(Conflict, match="1 recording is on the worklist"):
        signing.sign_off(period, member, "af")
    sign_af(af, member)
    with pytest.raises(PermissionDenied):
        signing.sign_off(period, staff, "af")
    with pytest.raises(Conflict, match="goes against the recordings"):
        signing.sign_off(period, member, "regular")
    signing.sign_off(period, member, "af")
    assert Case.objects.get(recording=regular).signed_at


def test_a_recording_that_the_signer_has_not_seen_stops_the_signature(record, period, member, clock):
    record(0, 9.5)
    seen = summarise(period).revision
    record(0, 20)
    clock.set(days=4)
    with pytest.raises(Conflict, match="Look again"):
        signing.sign_off(period, member, "regular", revision=seen)


@pytest.fixture
def signed(record, period, member, clock):
    record(0, 9.5)
    af = record(0, 20, AF, symptoms="Palpitations")
    sign_af(af, member)
    clock.set(days=4)
    signing.sign_off(period, member, "af", note="Refer for an ECG")
    return af


def exports(client, period, query=""):
    return [client.get(f"/api/v1/monitoring/{period.pk}/{name}{query}").getvalue() for name in ("report.pdf", "fhir/")]


def test_a_signed_report_stays_the_same_whatever_changes_afterwards(signed, period, member, api):
    before = exports(api(member), period)
    period.patient.name, member.name = "Renamed Patient", "Renamed Signer"
    period.patient.save()
    member.save()
    review.reopen(signed, member, "It was noise")
    review.decide(signed, member, [signed.findings.get().pk], "rejected")
    assert exports(api(member), period) == before
    assert reports.is_out_of_date(period)


def test_signing_again_makes_a_version_that_says_why_and_keeps_the_first(signed, period, member, api):
    first = exports(api(member), period)
    signing.reopen(period, member, "The note was wrong")
    signing.sign_off(period, member, "af", note="Start a Holter")
    assert "amends version 1, which was reopened for this reason: The note was wrong" in (
        reports.report_of(period).amendment
    )
    assert exports(api(member), period, "?version=1") == first
    assert api(member).get(f"/api/v1/monitoring/{period.pk}/?version=3").status_code == 404


def test_erasure_reaches_the_signed_report(signed, period, admin, api):
    patient = period.patient
    assert api(admin).post(f"/api/v1/patients/{patient.pk}/erase/", {"mrn": patient.mrn}).status_code < 300
    assert not SignedCheck.objects.exists()
    assert not type(period).objects.exists()


def test_the_pdf_and_fhir_say_the_same(signed, period, member, api):
    pdf, _ = exports(api(member), period)
    bundle = api(member).get(f"/api/v1/monitoring/{period.pk}/fhir/").json()
    Bundle.model_validate(bundle)
    report = bundle["entry"][0]["resource"]
    assert report["status"] == "final"
    for words in ("Possible AF in 1 of 2 readable recordings", "Refer for an ECG", f"signed off by {member}"):
        assert words in pdf_text(pdf)
        assert words in report["conclusion"]


def test_an_unsigned_report_says_so(record, period, member, api):
    record(0, 9.5)
    assert "Not reviewed: the period is still running." in pdf_text(exports(api(member), period)[0])
    bundle = api(member).get(f"/api/v1/monitoring/{period.pk}/fhir/").json()
    assert bundle["entry"][0]["resource"]["status"] == "preliminary"
