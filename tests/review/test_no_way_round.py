"""Nothing that needs a clinician is closed, or signed for the wrong patient, without one."""

import pytest
from django.core.exceptions import PermissionDenied

from afweb.errors import Conflict
from afweb.patient_page.rules import move
from afweb.recordings.rules import analyse_again
from afweb.review import notices, rules
from afweb.review.models import Case, Queue
from afweb.review.state import state_of
from analysis.report import Episode
from tests.support.known import AF, PAUSE, report
from tests.support.recordings import finish


@pytest.mark.parametrize("says", ["revision", "patient"])
def test_a_sign_off_begun_for_one_patient_fails_after_a_move(found, member, staff, neighbour, says):
    recording = found()
    seen = {"revision": state_of(recording).revision, "patient": recording.patient_id}
    move(recording, neighbour, staff, "Filed wrongly")
    with pytest.raises(Conflict):
        rules.sign_off(recording, member, "regular", **{says: seen[says]})


def test_analysing_again_does_not_let_staff_close_unreviewed_af(found, staff):
    recording = found(AF)
    analyse_again(recording, staff)
    finish(recording, **report(verdict="inconclusive"))
    assert Case.objects.get().queue == Queue.REVIEW
    with pytest.raises(Conflict):
        rules.dismiss(recording, staff)


def test_only_a_clinician_closes_an_unreadable_recording_with_symptoms(analysed, staff, member):
    recording = analysed(content=b"Not a pulse.", symptoms="Chest pain", user=None, via="link")
    rules.correct_details(recording, staff, symptoms="")
    with pytest.raises(PermissionDenied, match="only a clinician"):
        rules.dismiss(recording, staff)
    rules.dismiss(recording, member)
    assert Case.objects.get().queue == Queue.CLOSED


def test_af_that_becomes_new_by_a_move_is_announced(found, member, staff, neighbour, mailoutbox):
    known = found(AF)
    rules.decide(known, member, None, "confirmed")
    rules.sign_off(known, member, "af")
    again = found(AF, patient=known.patient)
    notices.send_due()
    mailoutbox.clear()
    move(again, neighbour, staff, "Filed wrongly")
    notices.send_due()
    assert [mail.subject for mail in mailoutbox] == ["New possible AF to review"]


@pytest.mark.parametrize(
    ("episode", "interval_s", "subject"),
    [
        (PAUSE, 1, "A pause to review"),
        (Episode("tachycardia", 0, 120, 0.9), 60 / 170, "An extreme heart rate to review"),
        (Episode("bradycardia", 0, 120, 0.9), 2.4, "An extreme heart rate to review"),
    ],
)
def test_pauses_and_extreme_rates_send_the_email_that_af_does(found, mailoutbox, episode, interval_s, subject):
    found(episode, interval_s=interval_s)
    notices.send_due()
    assert [mail.subject for mail in mailoutbox] == [subject]
