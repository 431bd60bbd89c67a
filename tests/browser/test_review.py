"""A clinician's whole job, by keyboard alone, under the real content security policy."""

from playwright.sync_api import expect

from afweb.review.state import state_of
from tests.support.browser import sign_in
from tests.support.documents import pdf_text


def test_a_recording_goes_from_the_worklist_to_a_signed_pdf(page, live_server, member, recording, analysed):
    following = analysed(("sinus", 30), ("pvc trigeminy", 60))
    sign_in(page, live_server.url, member)
    expect(page.locator("tr[data-recording]")).to_have_count(2)
    page.wait_for_load_state()

    with page.expect_response(live_server.url + recording.get_absolute_url()) as opened:
        page.keyboard.press("n")
    assert "unsafe" not in opened.value.headers["content-security-policy"]
    page.wait_for_selector("#review[data-drawn]")
    for chart in ("pulse", "tachogram", "poincare", "trajectory"):
        expect(page.locator(f"#{chart} .point").first).to_be_visible()

    page.wait_for_selector("#review[data-ready]")
    page.keyboard.press("a")
    page.keyboard.press("s")
    expect(page.get_by_role("radio", name="Possible AF")).to_be_checked()
    page.keyboard.press("Space")  # the first plan, which has the focus
    page.keyboard.press("Enter")
    expect(page.locator("#next-step h2")).to_have_text("Signed off")
    assert (state_of(recording).conclusion, state_of(recording).follow_up) == ("af", "ecg_ordered")

    with page.expect_download() as download:
        page.keyboard.press("p")
    report = pdf_text(download.value.path().read_bytes())
    for words in ("Test Patient", "Possible AF", "signed off by member"):
        assert words in report
    assert "not reviewed" not in report.lower()

    page.keyboard.press("n")
    page.wait_for_url(live_server.url + following.get_absolute_url())
    page.wait_for_selector("#review[data-drawn]")
    assert page.errors == []
