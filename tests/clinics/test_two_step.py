import base64
import re

import pytest
from django_otp.oath import totp
from django_otp.plugins.otp_totp.models import TOTPDevice

from afweb.clinics import rules
from tests.support.people import PASSWORD

WRONG = "1234567"  # no six-digit code can equal it


def code_of(key):
    return f"{totp(key):06}"


def shown_key(browser):
    page = browser.get("/account/two-step/").text
    return base64.b32decode(re.search(r'id="key">([A-Z2-7 ]+)<', page)[1].replace(" ", ""))


@pytest.fixture
def key(member):
    return TOTPDevice.objects.create(user=member).bin_key


def test_it_is_turned_on_with_the_password_and_a_code_from_the_shown_key(member, browser_of):
    browser = browser_of(member)
    key = shown_key(browser)
    for code, password, on in [
        (WRONG, PASSWORD, False),
        (code_of(key), "wrong", False),
        (code_of(key), PASSWORD, True),
    ]:
        browser.post("/account/two-step/", {"code": code, "password": password})
        assert (rules.two_step_device(member) is not None) == on


def test_the_password_alone_does_not_sign_in(client, key, sign_in, signed_in):
    assert sign_in("member", next="/tokens/").url == "/sign-in/code/"
    assert not signed_in(client)
    assert client.get("/api/v1/me/").status_code == 401
    assert client.post("/sign-in/code/", {"code": " ".join(re.findall("...", code_of(key)))}).url == "/tokens/"
    assert signed_in(client)


def test_a_code_alone_does_not_sign_in(client, key, signed_in):
    assert client.post("/sign-in/code/", {"code": code_of(key)}).url == "/sign-in/"
    assert not signed_in(client)


def test_a_code_works_once(client, key, sign_in):
    code, answers = code_of(key), []
    for _ in range(2):
        sign_in("member")
        answers.append(client.post("/sign-in/code/", {"code": code}).status_code)
        client.post("/sign-out/")
    assert answers == [302, 200]


def test_wrong_codes_lock_the_account_even_between_right_passwords(client, key, sign_in, signed_in):
    for _ in range(5):
        sign_in("member")
        client.post("/sign-in/code/", {"code": WRONG})
    assert client.post("/sign-in/code/", {"code": code_of(key)}).status_code == 429
    assert not signed_in(client)


def test_the_right_code_straight_after_a_typing_slip_works(client, key, sign_in):
    sign_in("member")
    for _ in range(3):
        client.post("/sign-in/code/", {"code": WRONG})
    assert client.post("/sign-in/code/", {"code": code_of(key)}).status_code == 302


def test_a_reset_between_the_steps_ends_the_attempt(client, member, admin, key, sign_in):
    sign_in("member")
    rules.reset_password(admin, member)
    assert client.post("/sign-in/code/", {"code": code_of(key)}).url == "/sign-in/"


def test_turning_it_off_takes_the_password(member, key, browser_of):
    for password, on in [("wrong", True), (PASSWORD, False)]:
        browser_of(member).post("/account/two-step/", {"password": password})
        assert (rules.two_step_device(member) is not None) == on


def test_an_admin_turns_it_off_for_others_but_not_without_a_password_for_themself(member, admin, key, api):
    TOTPDevice.objects.create(user=admin)
    assert api(admin).post(f"/api/v1/users/{member.pk}/reset-two-step/").data["two_step"] is False
    assert api(admin).post(f"/api/v1/users/{admin.pk}/reset-two-step/").status_code == 400


@pytest.fixture
def required(api, admin):
    assert api(admin).patch("/api/v1/clinic/", {"require_two_step": True}).data["require_two_step"]


def turn_on(browser):
    browser.post("/account/two-step/", {"code": code_of(shown_key(browser)), "password": PASSWORD})


def test_where_it_is_required_a_user_without_it_can_only_turn_it_on(required, member, browser_of, signed_in, api):
    browser = browser_of(member)
    assert "requires two-step sign-in" in browser.get("/patients/", follow=True).text
    assert browser.post("/api/v1/tokens/").status_code == 403
    assert api(member).get("/api/v1/patients/").status_code == 200
    turn_on(browser)
    assert signed_in(browser)
    browser.post("/account/two-step/", {"password": PASSWORD})
    assert browser.get("/patients/").url == "/account/two-step/"


@pytest.mark.parametrize(("path", "status"), [("/patients/", 302), ("/api/v1/patients/", 401)])
def test_a_session_that_gave_no_code_is_not_let_in_when_another_turns_it_on(required, member, browser_of, path, status):
    waiting = browser_of(member)
    turn_on(browser_of(member))
    assert waiting.get(path).status_code == status
    assert waiting.get("/account/two-step/").url.startswith("/sign-in/")


def test_where_it_is_required_the_password_and_a_code_sign_in(required, client, key, sign_in, signed_in):
    sign_in("member")
    client.post("/sign-in/code/", {"code": code_of(key)})
    assert signed_in(client)
