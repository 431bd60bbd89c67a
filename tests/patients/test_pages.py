import pytest

from afweb.patients import rules, views
from afweb.patients.models import Patient


@pytest.fixture(autouse=True)
def signed_in(client, staff):
    client.force_login(staff)


def test_adding_a_patient_leads_to_their_page(client):
    page = client.post("/patients/add/", {"name": "<b>Test</b>", "mrn": "7"}, follow=True)
    assert page.redirect_chain == [(Patient.objects.get().get_absolute_url(), 302)]
    assert "&lt;b&gt;Test&lt;/b&gt;" in page.text
    assert "No recordings yet" in page.text


def test_a_taken_mrn_is_explained_and_the_typing_kept(client, patient):
    page = client.post("/patients/add/", {"name": "Second Person", "mrn": patient.mrn})
    assert rules.MRN_TAKEN in page.text
    assert 'value="Second Person"' in page.text


def test_editing_details_keeps_the_risk_factors(client, patient):
    client.post(f"/patients/{patient.pk}/risk/", {"stroke": "on"})
    assert "needs the age" in client.get(patient.get_absolute_url()).text
    client.post(f"/patients/{patient.pk}/edit/", {"name": "Renamed", "mrn": "9", "date_of_birth": "1930-01-01"})
    assert "CHA₂DS₂-VA <strong>4</strong>" in client.get(patient.get_absolute_url()).text
    assert Patient.objects.search("renamed").get() == patient


def test_saving_with_nothing_ticked_records_that_there_are_no_risk_factors(client, patient):
    client.post(f"/patients/{patient.pk}/risk/", {})
    assert Patient.objects.get().risk_factors == []


def test_the_list_is_searched_and_paged_by_post(client, clinic, monkeypatch):
    monkeypatch.setattr(views, "PAGE_SIZE", 2)
    for name in ("Sample C", "Sample A", "Other", "Sample B"):
        Patient.objects.create(clinic=clinic, mrn=name[-1], name=name)

    def listed(**asked):
        return [each.name for each in client.post("/patients/", asked).context["patients"]]

    assert listed(query="sample") == ["Sample A", "Sample B"]
    assert listed(query="sample", page=2) == ["Sample C"]
    assert "No patient matches" in client.post("/patients/", {"query": "nobody"}).text


def test_an_mrn_in_other_capitals_is_warned_of_before_it_is_saved(client, patient):
    details = {"name": "Second Person", "mrn": patient.mrn.lower()}
    page = client.post("/patients/add/", details).text
    assert "Test Patient has the MRN MRN-001" in page
    assert 'name="warned_of" value="mrn-001"' in page
    assert Patient.objects.count() == 1
    address = client.post("/patients/add/", details | {"warned_of": "mrn-001"}).url
    assert client.post(f"{address}edit/", details | {"name": "Renamed"}).status_code == 302
    assert Patient.objects.get(mrn="mrn-001").name == "Renamed"


def test_the_vascular_point_asks_for_complex_aortic_plaque(client, patient):
    assert "complex aortic plaque" in client.get(f"/patients/{patient.pk}/risk/").text
