import pytest
from django.apps import apps
from django.contrib.sessions.models import Session
from django.test import Client

from afweb.capture import links
from afweb.clinics.models import AuditEvent
from afweb.patient_page.rules import move
from afweb.patients.models import Patient
from afweb.patients.rules import amend
from afweb.recordings import storage
from afweb.recordings.rules import analyse_again
from afweb.review import rules as review
from tests.support.recordings import finish

SECRET = "unmistakable"


def everything_stored():
    return str([list(model._base_manager.values_list()) for model in apps.get_models()])


@pytest.fixture
def erase(api, patient, django_capture_on_commit_callbacks):
    def by(user, mrn=None):
        with django_capture_on_commit_callbacks(execute=True):
            return api(user).post(f"/api/v1/patients/{patient.pk}/erase/", {"mrn": mrn or patient.mrn})

    return by


def test_erasure_leaves_no_word_and_no_file_but_spares_others(
    erase, admin, member, patient, neighbour, analysed, upload
):
    amend(patient, member, name=f"{SECRET} before")
    amend(patient, member, name=SECRET, mrn=SECRET)
    signed = finish(analyse_again(analysed(("af", 60), symptoms=SECRET), member))
    review.decide(signed, member, None, "confirmed", note=SECRET)
    review.sign_off(signed, member, "af", note=SECRET)
    gone = [signed, upload(content=b"", name=f"{SECRET}.csv")]
    links.issue(patient, member)
    kept = analysed()
    move(kept, neighbour, member, f"Not {SECRET}'s")
    assert SECRET in everything_stored()
    assert all(list(storage.names_under(each.folder)) for each in gone)

    assert erase(admin).status_code == 204
    assert SECRET not in everything_stored()
    assert not any(list(storage.names_under(each.folder)) for each in gone)
    assert len(neighbour.recordings.get().analysis.beats.time_s) > 50
    event = AuditEvent.objects.get(action="erased")
    assert (event.user, event.patient_id, event.detail) == (admin, patient.pk, "recordings: 2")


def test_only_an_admin_of_the_clinic_with_the_right_mrn_erases(erase, admin, member, staff, outsider, recording):
    answers = [erase(member), erase(staff), erase(outsider), erase(admin, "MRN-002")]
    assert [answer.status_code for answer in answers] == [403, 403, 404, 400]
    assert list(storage.names_under(recording.folder))
    assert Patient.objects.exists()


def test_the_page_erases_after_the_mrn_is_typed(client, admin, patient):
    client.force_login(admin)
    address = f"/patients/{patient.pk}/erase/"
    assert "Nothing was erased" in client.post(address, {"mrn": "other"}).text
    assert "have been erased" in client.post(address, {"mrn": patient.mrn}, follow=True).text
    assert not Patient.objects.exists()


def test_a_name_that_was_searched_for_leaves_every_session(client, admin, member, patient):
    def in_sessions():
        return sum(SECRET in str(session.get_decoded()) for session in Session.objects.all())

    colleague = Client()
    for browser, user in [(client, admin), (colleague, member)]:
        browser.force_login(user)
        browser.post("/", {"query": SECRET}, follow=True)
    under_way = colleague.session  # as in an upload that began before the erasure, and ends after it
    under_way["something"] = "new"
    assert in_sessions() == 2

    client.post(f"/patients/{patient.pk}/erase/", {"mrn": patient.mrn})
    under_way.save()
    assert in_sessions() == 0
    assert colleague.get("/?search=1").status_code == client.get("/").status_code == 200
