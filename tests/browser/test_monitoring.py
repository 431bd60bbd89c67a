"""From starting a monitoring period, through recordings on several days, to its signed report."""

from datetime import timedelta

import pytest
from django.utils import timezone
from playwright.sync_api import expect

from afweb.monitoring.models import Period
from analysis import simulate
from tests.browser.phone import SMALL_PHONE, heading, leave_unsent, press
from tests.recording_page.viewer import Viewer
from tests.support.documents import pdf_text

pytestmark = pytest.mark.usefixtures("eager")


def test_a_period_goes_from_its_start_to_a_signed_report(new_page, live_server, member, patient, clock):
    page, phone = new_page(), new_page(**SMALL_PHONE)
    viewer = Viewer(page, live_server.url, member)
    page.goto(live_server.url + patient.get_absolute_url())
    page.get_by_role("link", name="Start a period").click()
    page.get_by_label("Days").fill("3")
    press(page, "Start the period")
    phone.goto(page.locator("#url").inner_text())
    expect(heading(phone, "Time to record your pulse")).to_be_visible()
    press(phone, "See all the days")
    press(phone, "Back")
    expect(phone.get_by_role("button", name="Send an ECG")).to_be_visible()
    period = Period.objects.get()

    for day, hour, rhythm in ((0, 9.5, "sinus"), (1, 8, "af"), (2, 20, "sinus")):
        clock.set(days=day, hours=hour)
        heart = simulate.heart((rhythm, 60), seed=day)
        leave_unsent(phone, period.link_id, heart, timezone.now() - timedelta(minutes=2))
        if rhythm == "af":
            phone.get_by_label("Dizzy or faint").check()
        press(phone, "Send to my clinic")
        expect(heading(phone, "Thank you")).to_be_visible()
        phone.reload()
        expect(heading(phone, "Nothing is due now")).to_be_visible()

    clock.set(days=4)
    viewer = Viewer(page, live_server.url, member)
    page.goto(live_server.url + period.get_absolute_url())
    expect(heading(page, "Possible AF in 1 of 3 readable recordings")).to_be_visible()
    expect(heading(page, "2 regular recordings to review")).to_be_visible()
    expect(page.get_by_role("button", name="Sign off the period")).to_be_disabled()
    page.get_by_role("link", name="Review it").click()
    viewer.decide("a")
    viewer.says("#next-step", "Ready to sign off")
    viewer.dialog("s").get_by_label("ECG ordered").check()
    viewer.keys("Enter")
    viewer.says("#next-step", "Signed off")

    page.goto(live_server.url + period.get_absolute_url())
    press(page, "Sign off the period")
    expect(heading(page, "Signed report")).to_be_visible()
    with page.expect_download() as download:
        page.get_by_role("link", name="PDF").first.click()
    printed = pdf_text(download.value.path().read_bytes())
    for words in ("Possible AF in 1 of 3 readable recordings", "Dizziness", "signed off by member"):
        assert words in printed
    assert page.errors == phone.errors == []
