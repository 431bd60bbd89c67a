import uuid

import pytest

from afweb.recordings.rules import analyse_again
from tests.support.known import AF, BIGEMINY, MOTION, PAUSE, episode_id, report
from tests.support.recordings import finish

V1 = "/api/v1"


@pytest.fixture
def client(api, member):
    return api(member)


def results(client, route):
    response = client.get(f"{V1}/{route}")
    assert response.status_code == 200, response.text
    return response.json()["results"]


def post(client, recording, route, **body):
    return client.post(f"{V1}/recordings/{recording.pk}/{route}/", body)


def test_episodes_are_listed_and_filtered(found, client, api, outsider):
    first, second = found(AF, MOTION), found(BIGEMINY)
    af, motion, bigeminy = results(client, "episodes/")
    assert af.items() >= {"recording": str(first.pk), "kind": "af", "start_s": 40, "end_s": 100}.items()
    assert (af["review"], af["confidence"], motion["review"], bigeminy["origin"]) == ("pending", 0.9, None, "pvc")
    assert results(client, f"episodes/?recording={first.pk}&review=pending") == results(client, "episodes/?kind=af")
    assert results(client, f"episodes/?patient={second.patient_id}") == [bigeminy]
    assert results(api(outsider), "episodes/") == []


def test_from_review_to_sign_off_and_reopening(mixed, client, member):
    reviews = f"{V1}/episodes/{episode_id(mixed, 'af')}/reviews/"
    assert post(client, mixed, "sign-off", conclusion="af").status_code == 409
    answer = client.post(reviews, {"decision": "relabelled", "kind": "tachycardia", "note": "Regular"})
    assert (answer.status_code, answer.json()["decision"], answer.json()["review"]["pending"]) == (201, "relabelled", 1)
    (changed,) = answer.json()["episodes"]
    assert (changed["kind"], changed["reviewed_kind"], changed["reviewed_by"]) == ("af", "tachycardia", str(member.pk))
    assert results(client, "episodes/?review=relabelled") == [changed]
    assert post(client, mixed, "reviews", decision="confirmed").status_code == 201
    assert post(client, mixed, "sign-off", conclusion="ectopy", note="").status_code == 201
    state = client.get(f"{V1}/recordings/{mixed.pk}/review/").json()
    assert (state["conclusion"], state["signed_by_name"], state["figures"]["af_burden"]) == ("ectopy", "member", 0)
    assert client.post(reviews, {"decision": "confirmed"}).status_code == 409
    assert post(client, mixed, "reopen").status_code == 400
    assert post(client, mixed, "reopen", reason="Second look").status_code == 201
    assert client.post(reviews, {"decision": "confirmed"}).status_code == 201
    kinds = [row["kind"] for row in results(client, f"recordings/{mixed.pk}/history/")]
    assert kinds == ["analysed", "decided", "decided", "signed_off", "reopened", "decided"]


def test_corrections_show_in_the_reviewed_beats_and_not_in_the_result(mixed, client):
    result = client.get(f"{V1}/recordings/{mixed.pk}/result/").json()
    added = post(client, mixed, "episodes", kind="pause", start_s=9, end_s=12).json()["id"]
    moved = client.post(f"{V1}/episodes/{added}/edges/", {"start_s": 9, "end_s": 11}).json()
    assert moved["episodes"][0]["reviewed_end_s"] == 11
    assert post(client, mixed, "beat-corrections", change="delete", time_s=10).json()["review"]["can_undo"]
    assert 10 not in client.get(f"{V1}/recordings/{mixed.pk}/review/beats/").json()["time_s"]
    assert client.get(f"{V1}/recordings/{mixed.pk}/result/").json() == result
    assert [post(client, mixed, "undo").json()["removed"] for _ in range(3)] == [[], [], [added]]
    assert client.get(f"{V1}/episodes/{added}/").status_code == 404


def test_a_stale_change_is_answered_with_what_was_missed(mixed, client, api, colleague):
    post(api(colleague), mixed, "reviews", decision="confirmed", revision=1)
    answer = post(client, mixed, "reviews", decision="rejected", revision=1)
    assert (answer.status_code, answer.json()["revision"]) == (409, 2)
    assert [row["user_name"] for row in answer.json()["changes"]] == ["colleague"]


def test_a_review_shows_in_updated_since(mixed, client):
    before = results(client, "recordings/")[0]["updated_at"]
    post(client, mixed, "follow-up", status="ecg_ordered")
    assert results(client, f"recordings/?updated_since={before}")[0]["updated_at"] > before


def test_an_earlier_analysis_keeps_its_reviews(mixed, client):
    old = mixed.analysis_id
    post(client, mixed, "reviews", decision="rejected")
    finish(analyse_again(mixed, None), **report(PAUSE))
    assert [row["kind"] for row in results(client, "episodes/")] == ["pause"]
    assert [row["review"] for row in results(client, f"episodes/?analysis={old}")] == ["rejected"] * 2
    assert client.get(f"{V1}/recordings/{mixed.pk}/review/?analysis={old}").json()["pending"] == 0


def test_who_may_do_what(mixed, api, member, staff, outsider):
    for client, reviewing, assigning in [
        (api(), 401, 401),
        (api(outsider), 404, 404),
        (api(member, read_only=True), 403, 403),
        (api(staff), 403, 201),
    ]:
        assert post(client, mixed, "reviews", decision="confirmed").status_code == reviewing
        assert post(client, mixed, "assign", assignee=member.pk).status_code == assigning


def test_ids_in_a_body_must_belong_here(mixed, found, client, outsider):
    for stranger in (uuid.uuid4(), episode_id(found(AF), "af")):
        assert post(client, mixed, "reviews", decision="confirmed", episodes=[stranger]).status_code == 404
    assert post(client, mixed, "assign", assignee=outsider.pk).status_code == 404


@pytest.mark.parametrize(
    ("route", "body"),
    [
        ("reviews", {"decision": "relabelled"}),
        ("reviews", {"decision": "confirmed", "episodes": []}),
        ("reviews", {"decision": "confirmed", "note": "a\0"}),
        ("episodes", {"kind": "af", "start_s": "nan", "end_s": 9}),
        ("episodes", {"kind": "af", "start_s": 1, "end_s": 9, "origin": "pvc"}),
        ("beat-corrections", {"change": "add", "time_s": "inf"}),
        ("sign-off", {"conclusion": "fine"}),
    ],
)
def test_a_bad_body_is_explained(mixed, client, route, body):
    answer = post(client, mixed, route, **body)
    assert answer.status_code == 400
    assert answer.json()["detail"]


def test_a_failed_recording_can_be_dismissed_but_not_signed(failed, client):
    assert client.get(f"{V1}/recordings/{failed.pk}/review/").json()["figures"] is None
    assert client.get(f"{V1}/recordings/{failed.pk}/review/beats/").status_code == 409
    assert post(client, failed, "sign-off", conclusion="inconclusive").status_code == 409
    assert results(client, "worklist/?queue=problems")[0]["error"] == failed.error
    assert post(client, failed, "dismiss").json()["review"]["dismissed"]


def test_the_worklist_pages_in_order_and_is_searched_by_post(found, api, member, staff):
    pattern, af, pause = found(BIGEMINY), found(AF, name="Quixote"), found(PAUSE)
    client, url, rows = api(staff, read_only=True), f"{V1}/worklist/?page_size=1", []
    while url:
        page = client.get(url).json()
        rows, url = rows + page["results"], page["next"]
    assert [row["recording"] for row in rows] == [str(each.pk) for each in (pause, af, pattern)]
    assert client.post(f"{V1}/worklist/search/", {"query": "quix"}).json()["results"] == [rows[1]]
    assert (rows[1]["urgency"], rows[1]["kinds"], rows[1]["conclusion"]) == ("new_af", ["af"], None)
    assert [row["id"] for row in results(client, "clinicians/")] == [str(member.pk)]
