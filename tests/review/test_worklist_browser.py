from playwright.sync_api import expect

from afweb.review.models import Case
from tests.support.browser import sign_in
from tests.support.known import AF, BIGEMINY, PAUSE


def test_the_worklist_by_keyboard(live_server, page, found, failed, member):
    _, af, pause = found(BIGEMINY), found(AF, name="Quixote"), found(PAUSE)
    sign_in(page, live_server.url, member)
    page.wait_for_load_state()
    rows, said = page.locator("tr[data-recording]"), page.locator("#said")
    expect(rows).to_have_count(3)

    for key in "jjm":
        page.keyboard.press(key)
    expect(said).to_have_text("Assigned to member")
    assert Case.objects.get(assignee=member).pk == af.pk

    addresses = []
    page.on("request", lambda request: addresses.append(request.url))
    page.keyboard.type("/quix")
    expect(rows).to_have_count(1)
    page.keyboard.press("Enter")
    expect(page.get_by_role("link", name="Quixote")).to_be_focused()
    page.reload()
    expect(page.get_by_role("searchbox")).to_have_value("quix")
    assert not any("quix" in address for address in addresses)

    page.goto(f"{live_server.url}/?queue=problems")
    page.get_by_role("button", name="Dealt with").click()
    expect(page.get_by_role("heading", name="No inconclusive or failed recordings")).to_be_visible()
    assert page.errors == []

    page.goto(live_server.url)
    page.keyboard.press("n")
    page.wait_for_url(live_server.url + pause.get_absolute_url())
