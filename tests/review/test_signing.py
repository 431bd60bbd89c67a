import threading

import pytest
from django.core.exceptions import ValidationError
from django.db import connection

from afweb.clinics.models import AuditEvent
from afweb.errors import Conflict
from afweb.recordings.models import Recording
from afweb.recordings.rules import analyse_again
from afweb.review import rules
from afweb.review.log import Stale
from afweb.review.models import Case
from afweb.review.state import state_of
from tests.support.known import PAUSE, episode_id, report
from tests.support.recordings import finish


@pytest.fixture
def signed(mixed, member):
    rules.decide(mixed, member, None, "confirmed")
    rules.sign_off(mixed, member, "af", note="Needs an ECG")
    return mixed


def case_of(recording):
    return Case.objects.get(pk=recording.pk)


def test_sign_off_waits_for_every_episode(mixed, member):
    with pytest.raises(Conflict, match="2 episodes are still"):
        rules.sign_off(mixed, member, "af")
    rules.decide(mixed, member, [episode_id(mixed, "af")], "confirmed")
    with pytest.raises(Conflict, match="1 episode is still"):
        rules.sign_off(mixed, member, "af")


def test_sign_off_closes_the_case_and_is_audited(signed, member):
    case = case_of(signed)
    assert (case.queue, case.conclusion, case.signed_by) == ("closed", "af", member)
    assert AuditEvent.objects.filter(action="signed off", user=member, patient_id=signed.patient_id).exists()


def test_a_conclusion_does_not_hide_the_episodes_that_stand(mixed, member):
    rules.decide(mixed, member, None, "confirmed")
    rules.sign_off(mixed, member, "inconclusive")
    assert (case_of(mixed).finding, case_of(mixed).verdict) == ("af", "inconclusive")


def test_sign_off_locks_every_edit(signed, member):
    af = episode_id(signed, "af")
    for rule, *arguments in [
        (rules.decide, [af], "rejected"),
        (rules.move_edges, af, 10, 50),
        (rules.add_episode, "artifact", 1, 5),
        (rules.correct_beat, "delete", 10),
        (rules.undo,),
        (rules.sign_off, "regular"),
        (analyse_again,),
    ]:
        with pytest.raises(Conflict, match="signed this recording off"):
            rule(signed, member, *arguments)


def test_reopening_needs_a_reason_and_keeps_the_sign_off_in_the_history(signed, colleague):
    with pytest.raises(ValidationError):
        rules.reopen(signed, colleague, "  ")
    state = rules.reopen(signed, colleague, "The ECG shows sinus rhythm").state
    assert (state.conclusion, case_of(signed).queue) == (None, "review")
    assert [action.note for action in state.history[-2:]] == ["Needs an ECG", "The ECG shows sinus rhythm"]
    with pytest.raises(Conflict, match="open already"):
        rules.reopen(signed, colleague, "Again")


def test_an_ordered_ecg_is_awaited_until_its_result(signed, staff):
    rules.follow_up(signed, staff, "ecg_ordered")
    assert case_of(signed).queue == "follow_up"
    rules.follow_up(signed, staff, "ecg_confirmed")
    assert (case_of(signed).queue, case_of(signed).follow_up) == ("closed", "ecg_confirmed")
    assert rules.follow_up(signed, staff, "none").state.follow_up == ""


def test_analysing_again_keeps_the_old_analysis_with_its_reviews(mixed, member):
    old, old_af = mixed.analysis, episode_id(mixed, "af")
    rules.decide(mixed, member, None, "rejected", note="Hand movement")
    rules.assign(mixed, member, member)
    analyse_again(mixed, member)
    with pytest.raises(Conflict, match="being analysed"):
        rules.sign_off(mixed, member, "regular")
    finish(mixed, **report(PAUSE))
    assert [(each.kind, each.review) for each in state_of(mixed).findings] == [("pause", "pending")]
    assert [(each.review, each.note) for each in state_of(mixed, old).findings] == [("rejected", "Hand movement")] * 2
    assert (case_of(mixed).finding, case_of(mixed).assignee) == ("pause", member)
    with pytest.raises(Conflict, match="analysed again"):
        rules.decide(mixed, member, [old_af], "confirmed")


def test_a_newer_detector_cannot_close_what_a_clinician_had_confirmed(mixed, member):
    rules.decide(mixed, member, None, "confirmed")
    finish(analyse_again(mixed, None), **report())
    assert case_of(mixed).queue == "review"


def test_the_second_editor_is_told_and_can_send_again(mixed, member, colleague):
    af, seen = episode_id(mixed, "af"), state_of(mixed).revision
    rules.decide(mixed, member, [af], "confirmed", revision=seen)
    with pytest.raises(
        Stale, match=r"member changed this recording .* Confirmed Possible AF \+40s to \+1m 40s"
    ) as told:
        rules.decide(mixed, colleague, [af], "rejected", revision=seen)
    assert state_of(mixed).findings[0].review == "confirmed"
    state = rules.decide(mixed, colleague, [af], "rejected", revision=told.value.revision).state
    assert [action.data.get("decision") for action in state.history] == [None, "confirmed", "rejected"]


def test_a_new_analysis_stops_a_decision_made_on_the_old_one(mixed, member):
    seen = state_of(mixed).revision
    finish(analyse_again(mixed, None), **report(PAUSE))
    with pytest.raises(Stale):
        rules.decide(mixed, member, None, "confirmed", revision=seen)


def test_an_assignment_does_not_interrupt_a_reviewer(mixed, member, staff):
    seen = state_of(mixed).revision
    rules.assign(mixed, staff, member)
    assert not rules.decide(mixed, member, None, "confirmed", revision=seen).state.pending


@pytest.mark.django_db(transaction=True)
def test_of_two_at_the_same_moment_one_is_saved_and_one_told(mixed, member, colleague):
    ready, results = threading.Barrier(2), []

    def edit(user):
        recording = Recording.objects.get(pk=mixed.pk)
        ready.wait(60)
        try:
            results.append(rules.decide(recording, user, None, "confirmed", revision=1))
        except Stale as stale:
            results.append(stale)
        finally:
            connection.close()

    threads = [threading.Thread(target=edit, args=[user]) for user in (member, colleague)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert sorted(type(result).__name__ for result in results) == ["Outcome", "Stale"]
    assert state_of(mixed).revision == 2
