import smtplib
from unittest import mock

from django.core.mail import EmailMessage

from afweb.recordings.rules import analyse_again
from afweb.recordings.signals import housekeeping
from afweb.review import rules
from tests.support.known import AF, BIGEMINY, report
from tests.support.people import add_user
from tests.support.recordings import finish


def a_minute_passes():
    housekeeping.send(None)


def test_each_clinician_gets_one_email_with_links_and_no_patient_details(
    found, clinic, other_clinic, colleague, mailoutbox, settings
):
    add_user(clinic, "desk", "staff", email="desk@example.org")
    add_user(other_clinic, "elsewhere", email="elsewhere@example.org")
    recordings = [found(AF, name="Quixote", symptoms="Dizzy"), found(AF)]
    a_minute_passes()
    a_minute_passes()
    assert [mail.to for mail in mailoutbox] == [["colleague@example.org"], ["member@example.org"]]
    text = mailoutbox[0].subject + mailoutbox[0].body
    assert all(settings.PUBLIC_URL + recording.get_absolute_url() in text for recording in recordings)
    assert not any(detail in text for detail in ("Quixote", "K-1", "Dizzy", str(recordings[0].patient_id)))


def test_only_new_af_is_announced(found, member, mailoutbox):
    earlier = found(AF)
    rules.decide(earlier, member, None, "confirmed")
    rules.sign_off(earlier, member, "af")
    found(AF, patient=earlier.patient)
    found(BIGEMINY)
    a_minute_passes()
    assert mailoutbox == []


def test_analysing_again_announces_only_af_that_was_not_there(found, mailoutbox):
    recording = found()
    for _ in range(2):
        finish(analyse_again(recording, None), **report(AF))
        a_minute_passes()
        assert len(mailoutbox) == 1


def test_a_clinic_can_turn_it_off(found, clinic, mailoutbox):
    clinic.notify_new_af = False
    clinic.save()
    found(AF)
    a_minute_passes()
    assert mailoutbox == []


def test_it_is_sent_once_the_mail_server_is_back(mixed, member, mailoutbox):
    with mock.patch.object(EmailMessage, "send", side_effect=smtplib.SMTPServerDisconnected):
        a_minute_passes()
    rules.assign(mixed, member, member)
    a_minute_passes()
    assert len(mailoutbox) == 1
