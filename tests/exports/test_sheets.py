import codecs

import pytest

from afweb.clinics.models import AuditEvent
from afweb.exports import sheets
from afweb.patients.models import Patient
from afweb.review import rules
from tests.support.documents import CAVEAT, csv_rows

WORKLIST = "/api/v1/worklist.csv"


@pytest.mark.parametrize(
    ("typed", "written"),
    [
        *((f"{sign}1+1", f"'{sign}1+1") for sign in "=+-@＝"),
        ("\t=1", "' =1"),
        ("dizzy\r\n=1", "dizzy =1"),
        ('dizzy;"=1', "dizzy;'\"=1"),
        ("Anne-Marie, a+b", "Anne-Marie, a+b"),
        (-1.5, -1.5),
    ],
)
def test_no_cell_starts_a_formula(typed, written):
    assert sheets.cell(typed) == written


def test_beats_are_the_reports_with_their_intervals(export, recording, monkeypatch):
    monkeypatch.setattr(sheets, "CHUNK_CHARACTERS", 100)
    rows, beats = csv_rows(export(recording, "beats.csv")), recording.analysis.report()["beats"]
    assert [float(row["time_s"]) for row in rows] == pytest.approx(beats["time_s"], abs=1e-4)
    assert [row["label"] for row in rows] == beats["label"]
    assert rows[0]["interval_ms"] == ""
    assert float(rows[9]["interval_ms"]) == pytest.approx(1000 * (beats["time_s"][9] - beats["time_s"][8]), abs=0.2)


def test_beats_show_corrections_beside_the_detectors_label(export, recording, member):
    times_s = recording.analysis.beats.time_s
    rules.correct_beat(recording, member, "relabel", times_s[5], label="pvc")
    rules.correct_beat(recording, member, "add", (times_s[10] + times_s[11]) / 2, label="pac")
    rows = csv_rows(export(recording, "beats.csv"))
    assert [(rows[at]["label"], rows[at]["detector_label"]) for at in (5, 11)] == [("pvc", "normal"), ("pac", "")]


@pytest.fixture
def second(analysed, clinic):
    patient = Patient.objects.create(clinic=clinic, mrn="+2", name="=Пётр()", simulated=True)
    return analysed(("pvc bigeminy", 60), patient=patient, symptoms='@faint,\n"tired"')


def test_the_worklist_is_in_its_own_order_and_safe_to_open(api, staff, second, recording):
    answer = api(staff, read_only=True).get(WORKLIST)
    assert api(staff).get(WORKLIST).getvalue().startswith(codecs.BOM_UTF8)
    urgent, other = csv_rows(answer)
    assert urgent.items() >= {"finding": "Possible AF", "conclusion": "Not reviewed", "notice": CAVEAT}.items()
    assert (urgent["simulated"], other["simulated"]) == ("false", "true")
    assert (other["name"], other["mrn"], other["symptoms"]) == ("'=Пётр()", "'+2", '\'@faint, "tired"')
    assert AuditEvent.objects.filter(action="exported", detail="worklist.csv, 2 recordings").exists()


def test_the_worklist_takes_its_filters_and_a_search_only_by_post(api, client, staff, outsider, second, recording):
    def listed(answer):
        return [row["recording"] for row in csv_rows(answer)]

    reader = api(staff, read_only=True)
    client.force_login(staff)
    assert listed(reader.get(WORKLIST, {"finding": "af"})) == [str(recording.pk)]
    assert listed(reader.post(WORKLIST, {"query": "петр"})) == [str(second.pk)]
    assert listed(client.post("/worklist.csv", {"query": "петр"})) == [str(second.pk)]
    assert listed(reader.get(WORKLIST, {"queue": "closed"})) == listed(api(outsider).get(WORKLIST)) == []
    assert reader.get(WORKLIST, {"query": "петр"}).status_code == 400
    assert reader.get(WORKLIST, {"queue": "none"}).status_code == 400


def test_the_worklist_takes_as_many_queries_for_two_as_for_one(
    api, staff, recording, request, django_assert_num_queries
):
    client = api(staff)
    client.get(WORKLIST).getvalue()
    with django_assert_num_queries(50, exact=False) as first:
        client.get(WORKLIST).getvalue()
    request.getfixturevalue("second")
    with django_assert_num_queries(len(first), exact=False):
        assert len(csv_rows(client.get(WORKLIST))) == 2
