from datetime import UTC, datetime

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from afweb.review import rules


def day(number):
    return datetime(2025, 3, number, 9, tzinfo=UTC)


@pytest.fixture
def before(analysed):
    return analysed(("af", 60), recorded_at=day(1), symptoms="Palpitations")


@pytest.fixture
def after(analysed):
    return analysed(("sinus", 60), recorded_at=day(8))


@pytest.fixture
def fetch(api, staff, patient):
    return lambda route, **asked: api(staff, read_only=True).get(f"/api/v1/patients/{patient.pk}/{route}/", asked)


def test_the_timeline_is_in_order_of_recording_whatever_each_ones_state(fetch, after, before, upload, analysed):
    short, queued = analysed(("sinus", 15), recorded_at=day(4)), upload()
    rows = fetch("timeline").json()["results"]
    assert [row["id"] for row in rows] == [str(each.pk) for each in (queued, after, short, before)]
    assert [row["verdict"] for row in rows] == [None, "regular", "inconclusive", "af"]
    assert [row["af_burden"] for row in rows] == [None, 0, None, pytest.approx(1, abs=0.1)]
    assert rows[-1]["symptoms"] == "Palpitations"


def test_page_chart_and_api_show_the_result_after_review(fetch, client, member, patient, before, after):
    rules.decide(before, member, None, "rejected")
    rules.sign_off(before, member, "regular")
    reviewed = {"detector_verdict": "af", "verdict": "regular", "conclusion": "regular", "af_burden": 0, "kinds": []}
    assert fetch("timeline").json()["results"][1].items() >= reviewed.items()
    client.force_login(member)
    page = client.get(patient.get_absolute_url())
    assert "Signed off by member" in page.text
    assert "badge tone-af" not in page.text
    assert [(point["finding"], point["af_burden"]) for point in page.context["trends"]] == [("regular", 0)] * 2


def test_the_page_takes_no_more_queries_for_more_recordings(client, member, patient, before, after, analysed):
    def queries():
        with CaptureQueriesContext(connection) as made:
            assert client.get(patient.get_absolute_url()).status_code == 200
        return len(made)

    client.force_login(member)
    with_two = queries()
    for _ in range(3):
        rules.sign_off(analysed(), member, "regular")
    assert queries() <= with_two


def test_a_comparison_puts_the_earlier_first(fetch, client, staff, patient, before, after):
    compared = fetch("comparison", recording=[after.pk, before.pk]).json()
    assert [compared[side]["recording"]["verdict"] for side in ("earlier", "later")] == ["af", "regular"]
    assert compared["change"]["heart_rate_bpm"] == pytest.approx(-30, abs=8)
    assert compared["change"]["af_burden"] == pytest.approx(-1, abs=0.1)
    client.force_login(staff)
    page = client.get(f"/patients/{patient.pk}/compare/", {"recording": [after.pk, before.pk]})
    assert "7 days apart" in page.text
    assert "af" in page.context["charts"][0]["tachogram"]


def test_nothing_is_said_to_have_changed_against_an_inconclusive_recording(fetch, before, analysed):
    change = fetch("comparison", recording=[before.pk, analysed(("sinus", 15)).pk]).json()["change"]
    assert set(change.values()) == {None}


def test_only_two_analysed_recordings_of_this_patient_compare(
    fetch, client, staff, patient, before, analysed, upload, neighbour
):
    assert fetch("comparison", recording=[before.pk]).status_code == 400
    assert fetch("comparison", recording=[before.pk, before.pk]).status_code == 400
    assert fetch("comparison", recording=[before.pk, upload().pk]).status_code == 409
    assert fetch("comparison", recording=[before.pk, analysed(patient=neighbour).pk]).status_code == 404
    client.force_login(staff)
    page = client.get(f"/patients/{patient.pk}/compare/", {"recording": "x"}, follow=True)
    assert "Choose exactly two" in page.text
