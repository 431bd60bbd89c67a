import pytest

from afweb.clinics.models import AuditEvent
from afweb.patients.models import Patient

PATIENTS = "/api/v1/patients/"
SEARCH = f"{PATIENTS}search/"


def names(answer):
    return [row["name"] for row in answer.json()["results"]]


def test_staff_add_fetch_and_change_a_patient(api, staff):
    client = api(staff)
    added = client.post(PATIENTS, {"mrn": " 007 ", "name": "Ελένη Δοκιμή", "date_of_birth": "1940-05-01", "sex": None})
    assert added.status_code == 201
    address = f"{PATIENTS}{added.json()['id']}/"
    assert client.get(address).json().items() >= {"mrn": "007", "name": "Ελένη Δοκιμή", "cha2ds2_va": None}.items()

    changed = client.patch(address, {"risk_factors": ["stroke", "diabetes", "stroke"]}).json()
    assert (changed["risk_factors"], changed["cha2ds2_va"], changed["mrn"]) == (["diabetes", "stroke"], 5, "007")
    trail = AuditEvent.objects.filter(patient_id=changed["id"]).order_by("at").values_list("action", "detail")
    assert list(trail) == [("created", ""), ("viewed", ""), ("changed", "risk_factors")]


def test_a_form_encoded_patient_has_no_risk_factors_recorded(api, staff):
    added = api(staff).post(PATIENTS, {"mrn": "1", "name": "Test"}, format="multipart")
    assert (added.status_code, added.json()["risk_factors"]) == (201, None)


@pytest.mark.parametrize(
    "wrong",
    [
        {"mrn": "MRN-001"},
        {"mrn": ""},
        {"name": " "},
        {"name": "two\nlines"},
        {"name": "x" * 201},
        {"date_of_birth": "2999-01-01"},
        {"date_of_birth": "0001-01-01"},
        {"sex": "x"},
        {"risk_factors": ["smoking"]},
        {"risk_factors": "stroke"},
    ],
)
def test_a_wrong_field_is_named_and_nothing_is_kept(api, staff, patient, wrong):
    answer = api(staff).post(PATIENTS, {"mrn": "2", "name": "Test"} | wrong)
    assert answer.status_code == 400
    assert set(answer.json()) == {"detail", *wrong}
    assert Patient.objects.count() == 1


def test_another_clinic_may_use_the_same_mrn_and_sees_only_its_own(api, outsider, patient):
    client = api(outsider)
    assert client.post(PATIENTS, {"mrn": patient.mrn, "name": "Other"}).status_code == 201
    assert names(client.get(PATIENTS)) == names(client.post(SEARCH, {"query": patient.mrn})) == ["Other"]
    assert client.patch(f"{PATIENTS}{patient.pk}/", {"name": "Changed"}).status_code == 404


@pytest.mark.parametrize(
    ("asked", "found"),
    [
        ({"query": "ΕΛΕΝΗ"}, ["Ελένη Δοκιμής"]),
        ({"query": "δοκιμης, ελ"}, ["Ελένη Δοκιμής"]),
        ({"query": "петр"}, ["Пётр Тестов"]),
        ({"query": "muller"}, ["Zoë Müller"]),
        ({"query": "a-1"}, ["Zoë Müller", "Ελένη Δοκιμής"]),
        ({"mrn": "A-1"}, ["Ελένη Δοκιμής"]),
        ({"query": "%"}, []),
    ],
)
def test_search_ignores_case_accents_and_order(api, staff, asked, found):
    for mrn, name in [("A-1", "Ελένη Δοκιμής"), ("B-2", "Пётр Тестов"), ("A-12", "Zoë Müller")]:
        Patient.objects.create(clinic=staff.clinic, mrn=mrn, name=name)
    assert names(api(staff, read_only=True).post(SEARCH, asked)) == found


def test_a_search_is_paged_without_the_name_in_the_address(api, staff):
    for number in range(3):
        Patient.objects.create(clinic=staff.clinic, mrn=str(number), name=f"Sample {number}")
    client = api(staff)
    first = client.post(f"{SEARCH}?page_size=2", {"query": "sample"})
    assert "sample" not in first.json()["next"].lower()
    assert names(first) + names(client.post(first.json()["next"], {"query": "sample"})) == [
        f"Sample {number}" for number in (2, 1, 0)
    ]


def test_an_mrn_in_other_capitals_is_saved_with_a_warning(api, staff, outsider):
    client = api(staff)
    assert api(outsider).post(PATIENTS, {"mrn": "Ab-1", "name": "Elsewhere"}).data["warnings"] == []
    assert client.post(PATIENTS, {"mrn": "x AB-1", "name": "Longer"}).data["warnings"] == []
    assert client.post(PATIENTS, {"mrn": "ab-1", "name": "First"}).data["warnings"] == []
    second = client.post(PATIENTS, {"mrn": "AB-1", "name": "Second"})
    assert second.status_code == 201
    assert [warning[:22] for warning in second.data["warnings"]] == ["First has the MRN ab-1"]
    assert client.patch(f"{PATIENTS}{second.data['id']}/", {"mrn": "AB-2"}).data["warnings"] == []


def test_earlier_details_are_kept_with_who_changed_them(api, staff, member, patient):
    address = f"{PATIENTS}{patient.pk}/"
    api(staff).patch(address, {"name": "Renamed", "mrn": patient.mrn, "date_of_birth": "1950-01-31"})
    api(member).patch(address, {"name": "Renamed"})
    api(member).patch(address, {"risk_factors": ["diabetes"]})
    found = api(staff).get(f"{address}amendments/").json()["results"]
    assert [(each["user_name"], each["before"], each["after"]) for each in found] == [
        ("member", {"risk_factors": None}, {"risk_factors": ["diabetes"]}),
        ("staff", {"name": "Test Patient", "date_of_birth": None}, {"name": "Renamed", "date_of_birth": "1950-01-31"}),
    ]
    assert patient.amendments.first().in_words == [("Risk factors", "Not recorded", "Diabetes mellitus")]
