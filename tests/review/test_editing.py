import random
from contextlib import suppress

import pytest
from django.core.exceptions import PermissionDenied, ValidationError

from afweb.errors import Conflict
from afweb.review import notices, rules
from afweb.review.models import Action, Case
from afweb.review.state import state_of
from analysis.report import KINDS, LABELS, Episode
from tests.support.known import AF, MOTION, assert_tables_are_the_log_replayed, episode_id


def label_at(state, time_s):
    (label,) = state.beats.label[state.beats.time_s == time_s]
    return label


def test_confirming_changes_no_figure_and_records_who(mixed, member):
    before = state_of(mixed).figures
    state = rules.decide(mixed, member, [episode_id(mixed, "af")], "confirmed", note="Clear").state
    af, _ = state.findings
    assert (af.review, af.reviewed_by, af.note) == ("confirmed", member, "Clear")
    assert state.pending == 1
    assert not state.corrected
    assert state.figures == before


def test_rejecting_af_clears_its_burden_and_leaves_the_machines_report(mixed, member):
    report = mixed.analysis.report()
    state = rules.decide(mixed, member, [episode_id(mixed, "af")], "rejected").state
    assert (state.figures.af_burden, state.suggested, label_at(state, 70)) == (0, "ectopy", "normal")
    assert Case.objects.get(pk=mixed.pk).af_burden == 0
    mixed.refresh_from_db()
    assert mixed.analysis.report() == report
    assert (mixed.verdict, report["af_burden"]) == ("af", 0.3)


def test_relabelling_keeps_both_kinds(mixed, member):
    state = rules.decide(mixed, member, [episode_id(mixed, "bigeminy")], "relabelled", kind="af").state
    assert (state.findings[1].kind, state.findings[1].reviewed_kind) == ("bigeminy", "af")
    assert state.figures.af_burden == pytest.approx(80 / 200)
    assert state.figures.premature["total"] == 0


def test_relabelling_the_origin_relabels_the_premature_beats(mixed, member):
    outcome = rules.decide(mixed, member, [episode_id(mixed, "bigeminy")], "relabelled", kind="bigeminy", origin="pac")
    assert (outcome.state.figures.premature["pac"], outcome.state.figures.premature["pvc"]) == (10, 0)


def test_a_later_decision_replaces_an_earlier_one(mixed, member, colleague):
    af = episode_id(mixed, "af")
    rules.decide(mixed, member, [af], "relabelled", kind="artifact")
    state = rules.decide(mixed, colleague, [af], "confirmed").state
    assert (state.findings[0].reviewed_kind, state.figures.usable_fraction) == ("af", 1)
    assert [action.user for action in state.history] == [None, member, colleague]


def test_moving_edges_moves_the_burden_and_the_labels(mixed, member):
    state = rules.move_edges(mixed, member, episode_id(mixed, "af"), 20, 60).state
    assert state.figures.af_burden == pytest.approx(40 / 200)
    assert [label_at(state, time_s) for time_s in (20, 21, 60, 61)] == ["normal", "af", "af", "normal"]
    assert (state.findings[0].start_s, state.findings[0].review) == (40, "pending")


def test_an_added_episode_is_confirmed_and_ends_with_the_recording(found, member):
    state = rules.add_episode(found(), member, "af", 150, 260).state
    (added,) = state.findings
    assert (added.added, added.review, added.end_s, added.confidence) == (True, "confirmed", 200, None)
    assert (state.suggested, state.figures.af_burden) == ("af", 0.25)


def test_deciding_all_leaves_those_already_decided_and_artifact(found, member):
    recording = found(AF, MOTION, *(Episode("pause", at, at + 3, 0.9) for at in (110, 130)))
    rules.decide(recording, member, None, "rejected", only_kind="pause")
    state = rules.decide(recording, member, None, "confirmed").state
    assert [finding.review for finding in state.findings] == ["confirmed", "rejected", "rejected", None]
    with pytest.raises(Conflict, match="waiting for a decision"):
        rules.decide(recording, member, None, "confirmed")


def test_the_figures_follow_each_beat_correction(found, member):
    recording = found()
    assert rules.correct_beat(recording, member, "add", 10.5).state.figures.heart_rate_bpm == pytest.approx(60.3)
    assert rules.correct_beat(recording, member, "delete", 30.1).state.figures.heart_rate_bpm == pytest.approx(60)
    state = rules.correct_beat(recording, member, "relabel", 10.45, label="pac").state
    assert (state.figures.premature["pac"], label_at(state, 10.5)) == (1, "pac")
    assert state.history[-1].summary == "Relabelled the beat at +10.5s (Normal) as PAC"
    assert len(recording.analysis.beats.time_s) == 201
    assert set(recording.analysis.beats.label) == {"normal"}


def test_a_beat_added_in_af_shares_the_episodes_fate(mixed, member):
    assert label_at(rules.correct_beat(mixed, member, "add", 50.5).state, 50.5) == "af"
    assert label_at(rules.decide(mixed, member, None, "rejected").state, 50.5) == "normal"


def test_a_stretch_of_artifact_leaves_the_figures_until_it_is_rejected(mixed, member):
    marked = rules.add_episode(mixed, member, "artifact", 40, 70)
    assert marked.state.figures.usable_fraction == pytest.approx(170 / 200)
    assert marked.state.figures.af_burden == pytest.approx(30 / 170, abs=0.01)
    assert marked.changed[0].review is None
    outcome = rules.decide(mixed, member, [marked.action.pk], "rejected")
    assert outcome.removed == [marked.action.pk]
    assert outcome.state.figures.usable_fraction == 1


def test_too_little_left_suggests_inconclusive(found, member):
    assert rules.add_episode(found(), member, "artifact", 0, 180).state.suggested == "inconclusive"


def test_rejecting_a_finding_does_not_make_an_unreadable_recording_regular(found, member):
    recording = found(Episode("pause", 10, 14, 0.6), verdict="inconclusive")
    assert rules.decide(recording, member, None, "rejected").state.suggested == "inconclusive"


def test_undo_takes_back_only_ones_own_edits_latest_first(mixed, member, colleague):
    rules.decide(mixed, member, [episode_id(mixed, "af")], "rejected")
    rules.correct_beat(mixed, member, "delete", 10)
    rules.decide(mixed, colleague, [episode_id(mixed, "bigeminy")], "confirmed")
    assert len(rules.undo(mixed, member).state.beats.time_s) == 201
    state = rules.undo(mixed, member).state
    assert [finding.review for finding in state.findings] == ["pending", "confirmed"]
    assert [action.undone for action in state.history] == [False, True, True, False, False, False]
    with pytest.raises(Conflict, match="nothing to undo"):
        rules.undo(mixed, member)


def test_undo_does_not_take_away_what_a_colleague_built_on(mixed, member, colleague):
    added = rules.add_episode(mixed, member, "pause", 5, 9).action.pk
    rules.move_edges(mixed, colleague, added, 5, 8)
    with pytest.raises(Conflict, match="colleague has since"):
        rules.undo(mixed, member)


@pytest.mark.parametrize(
    ("rule", "arguments", "error"),
    [
        (rules.add_episode, ("af", 50, 50), ValidationError),
        (rules.add_episode, ("af", 90, 50), ValidationError),
        (rules.add_episode, ("af", 300, 400), ValidationError),
        (rules.add_episode, ("af", float("nan"), 50), ValidationError),
        (rules.add_episode, ("af", 5, float("nan")), ValidationError),
        (rules.add_episode, ("flutter", 5, 50), ValidationError),
        (rules.decide, (None, "relabelled"), ValidationError),
        (rules.decide, (None, "pending"), ValidationError),
        (rules.correct_beat, ("relabel", 10), ValidationError),
        (rules.correct_beat, ("add", 201), ValidationError),
        (rules.correct_beat, ("add", 10.1), Conflict),
        (rules.correct_beat, ("delete", 10.5), Conflict),
    ],
)
def test_an_edit_that_makes_no_sense_writes_nothing(mixed, member, rule, arguments, error):
    with pytest.raises(error):
        rule(mixed, member, *arguments)
    assert state_of(mixed).revision == 1


def test_the_detectors_artifact_takes_no_review(found, member):
    recording = found(MOTION)
    with pytest.raises(Conflict, match="takes no review"):
        rules.decide(recording, member, [episode_id(recording, "artifact")], "rejected")


def test_only_clinicians_edit(mixed, staff, admin):
    for user in (staff, admin):
        with pytest.raises(PermissionDenied):
            rules.decide(mixed, user, None, "confirmed")


def test_the_log_cannot_be_rewritten_but_goes_with_its_patient(mixed, member):
    action = rules.decide(mixed, member, None, "confirmed").action
    with pytest.raises(TypeError):
        action.save()
    with pytest.raises(TypeError):
        Action.objects.update(note="")
    mixed.patient.delete()
    assert not Action.objects.exists()


@pytest.mark.parametrize("seed", range(3))
def test_any_edits_keep_the_tables_true_and_can_all_be_undone(mixed, member, seed):
    notices.send_due()
    chance, start = random.Random(seed), Case.objects.values().get(pk=mixed.pk)
    for _ in range(25):
        at_s, some = chance.uniform(0, 190), [chance.choice(state_of(mixed).findings).pk]
        rule, arguments, options = chance.choice(
            [
                (rules.decide, (some, chance.choice(["confirmed", "rejected"])), {}),
                (rules.decide, (some, "relabelled"), {"kind": chance.choice(KINDS)}),
                (rules.move_edges, (some[0], at_s, at_s + 20), {}),
                (rules.add_episode, (chance.choice(KINDS), at_s, at_s + 9), {}),
                (rules.correct_beat, (chance.choice(["add", "delete"]), at_s), {}),
                (rules.correct_beat, ("relabel", round(at_s)), {"label": chance.choice(LABELS)}),
                (rules.undo, (), {}),
            ]
        )
        with suppress(Conflict):
            rule(mixed, member, *arguments, **options)
        assert_tables_are_the_log_replayed(mixed)
    assert state_of(mixed).corrected
    while state_of(mixed).undoable(member):
        rules.undo(mixed, member)
    assert Case.objects.values().get(pk=mixed.pk) | {"revision": 1} == start
    assert list(mixed.findings.values_list("review", flat=True)) == ["pending", "pending"]
