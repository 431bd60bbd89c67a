import time
from datetime import timedelta

import pytest
from axes.models import AccessAttempt
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.utils import timezone

from afweb.clinics.models import AuditEvent
from afweb.clinics.sessions import ACTIVE_AT
from tests.support.people import PASSWORD

NEW_PASSWORD = "quiet violet harbour"


def idle_for(client, minutes):
    session = client.session
    session[ACTIVE_AT] = int(time.time()) - 60 * minutes
    session.save()


def choose_password(link, password=NEW_PASSWORD):
    browser = Client()
    address = browser.get(link).get("Location", link)
    return browser.post(address, {"new_password1": password, "new_password2": password})


def test_signing_in_returns_to_the_page_that_was_asked_for(client, member, sign_in, signed_in):
    assert sign_in("member", next="/tokens/").url == "/tokens/"
    assert signed_in(client)


def test_signing_in_never_leads_to_another_site(member, sign_in):
    assert sign_in("member", next="https://elsewhere.example/").url == "/"


@pytest.mark.parametrize("username", ["member", "nobody"])
def test_a_wrong_password_and_an_unknown_name_get_the_same_answer(client, member, sign_in, signed_in, username):
    assert "do not match" in sign_in(username, "wrong").text
    assert not signed_in(client)


def test_deactivating_ends_the_session_the_tokens_and_signing_in(client, member, api, sign_in, signed_in):
    sign_in("member")
    script = api(member)
    member.is_active = False
    member.save()
    assert not signed_in(client)
    assert script.get("/api/v1/me/").status_code == 401
    assert "do not match" in sign_in("member").text


def test_five_failures_lock_that_account_from_any_address_and_no_other(member, colleague, sign_in, signed_in):
    for number in range(5):
        sign_in("member", "wrong", Client(REMOTE_ADDR=f"192.0.2.{number}"))
    browser = Client()
    locked = sign_in("member", browser=browser)
    assert (locked.status_code, signed_in(browser)) == (429, False)
    assert "15 min" in locked.text
    assert sign_in("colleague", browser=browser).status_code == 302


def test_a_success_forgets_earlier_failures(member, sign_in):
    for password in [*["wrong"] * 4, PASSWORD, *["wrong"] * 4]:
        sign_in("member", password, Client())
    assert sign_in("member").status_code == 302


def test_a_lockout_ends_by_itself(member, sign_in):
    for _ in range(5):
        sign_in("member", "wrong")
    AccessAttempt.objects.update(attempt_time=timezone.now() - timedelta(minutes=16))
    assert sign_in("member").status_code == 302


def test_an_admin_sees_a_lockout_and_lifts_it(member, admin, api, sign_in):
    for _ in range(5):
        sign_in("member", "wrong")
    assert api(admin).get(f"/api/v1/users/{member.pk}/").data["locked"]
    assert not api(admin).post(f"/api/v1/users/{member.pk}/unlock/").data["locked"]
    assert sign_in("member").status_code == 302


def test_a_mistyped_password_is_not_kept(member, sign_in):
    sign_in("member", "nearly the right one")
    assert "nearly" not in str([*AccessAttempt.objects.values(), *AuditEvent.objects.values()])


def test_signing_in_failing_and_signing_out_are_on_the_record(client, member, sign_in):
    sign_in("member", "wrong")
    sign_in("member")
    client.post("/sign-out/")
    actions = member.clinic.audit_events.order_by("at").values_list("action", flat=True)
    assert list(actions) == ["failed sign-in", "signed in", "signed out"]


@pytest.mark.parametrize(("minutes", "still_in"), [(29, True), (31, False)])
def test_an_idle_session_ends_after_half_an_hour(client, member, signed_in, minutes, still_in):
    client.force_login(member)
    idle_for(client, minutes)
    assert client.get("/api/v1/me/").status_code == (200 if still_in else 401)
    assert signed_in(client) == still_in


def test_a_page_polling_does_not_hold_off_the_time_out_but_activity_does(client, member):
    client.force_login(member)
    idle_for(client, 20)
    assert client.get("/session/", headers={"X-Background": "1"}).json()["remaining_s"] <= 600
    assert client.get("/session/").json()["remaining_s"] > 1500


def test_changing_a_password_ends_the_other_sessions(member, browser_of, sign_in, signed_in):
    here, elsewhere = browser_of(member), browser_of(member)
    here.post("/account/", {"old_password": PASSWORD, "new_password": NEW_PASSWORD, "new_password_again": NEW_PASSWORD})
    assert (signed_in(here), signed_in(elsewhere)) == (True, False)
    assert sign_in("member", NEW_PASSWORD).status_code == 302


@pytest.mark.parametrize(
    ("old", "new", "again", "reason"),
    [
        ("wrong", NEW_PASSWORD, NEW_PASSWORD, "not your current password"),
        (PASSWORD, "short", "short", "too short"),
        (PASSWORD, "qwertyuiop", "qwertyuiop", "too common"),
        (PASSWORD, NEW_PASSWORD, "another", "differ"),
    ],
)
def test_a_bad_change_of_password_says_why(member, browser_of, old, new, again, reason):
    form = {"old_password": old, "new_password": new, "new_password_again": again}
    assert reason in browser_of(member).post("/account/", form).text
    member.refresh_from_db()
    assert member.check_password(PASSWORD)


def test_an_admins_reset_ends_the_password_and_its_link_works_once(member, admin, api, browser_of, sign_in, signed_in):
    session = browser_of(member)
    link = api(admin).post(f"/api/v1/users/{member.pk}/reset-password/").data["password_link"]
    assert not signed_in(session)
    assert sign_in("member").status_code == 200
    assert choose_password(link).status_code == 302
    assert "no longer works" in choose_password(link, "a second new password").text
    assert sign_in("member", NEW_PASSWORD).status_code == 302


def test_a_forgotten_password_is_reset_by_email(client, member, settings, mailoutbox, sign_in):
    settings.EMAIL_HOST, settings.PUBLIC_URL = "mail.example.org", "http://localhost"
    answers = [client.post("/password/", {"email": address}) for address in (member.email, "nobody@example.org")]
    assert [answer.url for answer in answers] == ["/sign-in/"] * 2
    [message] = mailoutbox
    [link] = [line for line in message.body.splitlines() if line.startswith("http://localhost/")]
    choose_password(link)
    assert sign_in("member", NEW_PASSWORD).status_code == 302


def test_without_a_mail_server_the_page_says_whom_to_ask(client, member, mailoutbox):
    assert "Ask your clinic's admin" in client.post("/password/", {"email": member.email}, follow=True).text
    assert not mailoutbox


def test_the_sign_in_page_takes_no_large_body(member, sign_in):
    assert sign_in("member", file=SimpleUploadedFile("large.csv", bytes(2**17))).status_code == 413
