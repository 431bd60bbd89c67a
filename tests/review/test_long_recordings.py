"""The summary, the groups and the symptoms, through the API."""

from datetime import UTC, datetime

import numpy as np
import pytest

from afweb.review import rules
from afweb.review.state import state_of
from analysis.report import Beats, Episode
from analysis.rhythm.figures import measure
from tests.support.known import AF, BIGEMINY, assert_tables_are_the_log_replayed

HOUR_S = 3600
START = datetime(2025, 3, 3, 22, 0, tzinfo=UTC)


@pytest.fixture
def night(analysed):
    """Three hours from 22:00 at 60 bpm, but for AF at 120 from 23:10 to 23:40. Forty runs of bigeminy, and a pause."""
    time_s = np.r_[np.arange(4200), np.arange(4200, 6000, 0.5), np.arange(6000, 9000), np.arange(9004, 3 * HOUR_S + 1)]
    label = np.where((time_s > 4200) & (time_s <= 6000), "af", "normal").astype("U9")
    runs = [Episode("bigeminy", 60 * n + 1, 60 * n + 5 + n // 2 * 2, 0.99 - (n % 10) / 20, "pvc") for n in range(40)]
    for run in runs:
        label[int(run.start_s) : int(run.end_s) + 1 : 2] = "pvc"
    episodes = (*runs, Episode("af", 4200, 6000, 0.95), Episode("pause", 8999, 9004, 0.9))
    beats = Beats(time_s, label, np.zeros(len(time_s), bool))
    given = {"verdict": "af", "duration_s": 3 * HOUR_S, "beats": beats, "episodes": episodes}
    return analysed(report=given | {"figures": measure(beats, episodes, 3 * HOUR_S)}, recorded_at=START)


@pytest.fixture
def call(api, member):
    def make(recording, route, **body):
        address = f"/api/v1/recordings/{recording.pk}/{route}/"
        return api(member).post(address, body, format="json") if body else api(member).get(address)

    return make


def test_the_summary_gives_each_hour_and_the_landmarks(night, call):
    summary = call(night, "summary").json()
    assert [hour["start"][11:16] for hour in summary["hours"]] == ["22:00", "23:00", "00:00"]
    assert [hour["af_burden"] for hour in summary["hours"]] == pytest.approx([0, 0.5, 0], abs=0.001)
    assert [hour["most_bpm"] for hour in summary["hours"]] == pytest.approx([60, 120, 60], abs=0.1)
    assert [hour["pauses"] for hour in summary["hours"]] == [0, 0, 1]
    assert (summary["rate_in_af_bpm"], summary["rate_outside_af_bpm"]) == pytest.approx((120, 60), abs=0.1)
    starts_s = {each["name"]: each["start_s"] for each in summary["landmarks"]}
    assert (starts_s["longest_pause"], starts_s["longest_af"]) == (8999, 4200)
    assert 4200 <= starts_s["fastest_minute"] < 6000


def test_a_group_shows_its_worst_its_least_certain_and_some_at_random(night, call):
    groups = call(night, "summary").json()["groups"]
    assert [(group["kind"], group["count"]) for group in groups] == [("pause", 1), ("af", 1), ("bigeminy", 40)]
    episodes = {str(each.pk): each for each in night.findings.filter(kind="bigeminy")}
    shown = [(each["why"], episodes[each["episode"]]) for each in groups[-1]["examples"]]
    assert [why for why, _ in shown] == ["longest"] * 4 + ["least_certain"] * 4 + ["random"] * 4
    assert shown[0][1].end_s - shown[0][1].start_s == 42
    assert shown[4][1].confidence == pytest.approx(0.54)


def test_a_group_is_decided_at_once_but_for_what_was_decided_singly(night, call, member):
    group = call(night, "summary").json()["groups"][-1]
    rules.decide(night, member, [group["examples"][0]["episode"]], "rejected")
    assert call(night, "reviews", decision="confirmed", group=group["id"]).status_code < 300
    reviews = list(night.findings.filter(kind="bigeminy").values_list("review", flat=True))
    assert (reviews.count("confirmed"), reviews.count("rejected"), state_of(night).pending) == (39, 1, 2)
    assert_tables_are_the_log_replayed(night)


def test_a_symptom_is_reported_with_the_rhythm_at_its_time_and_can_be_corrected(night, call):
    assert call(night, "symptoms", text="Palpitations", at="2025-03-03T23:20:00Z").status_code < 300
    (symptom,) = call(night, "summary").json()["symptoms"]
    assert (symptom["time_s"], symptom["text"]) == (4800, "Palpitations")
    assert "Possible AF" in symptom["rhythm"]

    call(night, "symptoms", symptom=symptom["id"], text="Dizzy", time_s=9002)
    (corrected,) = call(night, "summary").json()["symptoms"]
    assert (corrected["id"], corrected["text"]) == (symptom["id"], "Dizzy")
    assert "Pause" in corrected["rhythm"]
    assert call(night, "symptoms", text="Later", at="2025-03-04T05:00:00Z").status_code == 400


def test_a_corrected_time_of_recording_moves_the_hours(night, call):
    assert call(night, "details", recorded_at="2025-03-03T08:00:00Z").status_code < 300
    assert call(night, "summary").json()["hours"][0]["start"].startswith("2025-03-03T08:00")


def test_beats_are_relabelled_together_as_one_edit(found, call, member):
    recording = found(AF, BIGEMINY)
    call(recording, "beat-labels", times_s=[5, 10, 15], label="pac")
    assert state_of(recording).figures.premature["pac"] == 3
    rules.undo(recording, member)
    assert state_of(recording).figures.premature["pac"] == 0
