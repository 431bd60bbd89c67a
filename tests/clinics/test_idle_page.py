from django.contrib.sessions.models import Session
from playwright.sync_api import expect

from afweb.clinics.sessions import ACTIVE_AT
from tests.support.browser import sign_in


def active_earlier(seconds):
    row = Session.objects.get()
    session = row.get_session_store_class()(row.pk)
    session[ACTIVE_AT] -= seconds
    session.save()


def test_an_idle_page_warns_can_be_kept_and_at_last_leaves_the_screen(live_server, page, member, patient, settings):
    sign_in(page, live_server.url)
    page.goto(f"{live_server.url}/patients/")
    page.clock.install()
    page.reload()
    warning, stay = page.locator("#idle"), page.get_by_role("button", name="Stay signed in")
    active_earlier(settings.IDLE_TIME_OUT_S - 59)
    page.clock.fast_forward(1000 * (settings.IDLE_TIME_OUT_S - 59))
    expect(warning).to_be_visible()
    with page.expect_response(
        lambda answer: "/session/" in answer.url and "x-background" not in answer.request.headers
    ):
        stay.click()
    assert page.request.get(f"{live_server.url}/session/", headers={"X-Background": "1"}).json()["remaining_s"] > 600
    active_earlier(settings.IDLE_TIME_OUT_S + 1)
    page.clock.fast_forward(1000 * (settings.IDLE_TIME_OUT_S + 1))
    page.wait_for_url("**/sign-in/?idle&next=%2Fpatients%2F")
    expect(page.get_by_text("You were signed out")).to_be_visible()
    assert not page.errors
