"""axe-core on every page, in light and dark. The pages are those of the access walk, which no URL can miss."""

from importlib import resources

import pytest

from afweb.recordings.rules import analyse_again
from afweb.review import rules
from tests.access import world as worlds
from tests.access.routes import CALLS
from tests.support import known
from tests.support.browser import sign_in
from tests.support.recordings import finish

AXE = (resources.files("axe_playwright_python") / "axe.min.js").read_text(encoding="utf-8")
SERIOUS = """async (scope) => (await axe.run(scope ?? document, { resultTypes: ["violations"], preload: false }))
    .violations
    .filter(({ impact }) => ["serious", "critical"].includes(impact))
    .flatMap(({ id, nodes }) => nodes.map((node) => `${id} at ${node.target}: ${node.failureSummary}`))"""


@pytest.fixture
def page(new_page):
    page = new_page(reduced_motion="reduce")
    page.add_init_script(AXE)
    return page


def findings(page, where, scope=None):
    found = []
    for scheme in ("light", "dark"):
        page.emulate_media(color_scheme=scheme)
        if page.locator("#review").count():
            page.wait_for_selector("#review[data-drawn]")
        found += [f"{where}, {scheme}: {finding}" for finding in page.evaluate(SERIOUS, scope)]
    return found


def test_the_check_can_fail(page):
    page.goto("data:text/html,<title>x</title><html lang=en><button></button>")
    assert "button-name" in findings(page, "a nameless button")[0]


def test_no_page_has_a_serious_finding(page, live_server, analysed, upload):
    world = worlds.build("lighthouse", analysed, upload)
    user = world.users["admin and clinician"]
    names = world.ids | world.constants | {"me": user.pk}
    calls = [call for call in CALLS if call.method == "GET" and (not call.is_api or call.path.endswith("/docs/"))]
    found, seen = [], []

    def visit(call):
        url = live_server.url + call.address.format_map(names)
        if page.request.get(url).body().lstrip().lower().startswith(b"<!doctype html"):  # not data, nor part of a page
            page.goto(url)
            seen.append(call.address)
            found.extend(findings(page, call.address))

    for call in calls:
        if "visitor" in call.who:
            visit(call)
    sign_in(page, live_server.url, user)
    for call in calls:
        if "visitor" not in call.who:
            visit(call)

    assert len(seen) > 25
    assert not found, "\n".join(found)


def test_no_state_of_a_review_has_a_serious_finding(page, live_server, analysed, member):
    report = known.report(known.AF, known.BIGEMINY, known.PAUSE, known.MOTION)
    recording = analysed(("sinus", known.DURATION_S), report=report, symptoms="Dizzy")
    finish(analyse_again(recording, member), **report)
    rules.decide(recording, member, [known.episode_id(recording, "af")], "rejected", note="Movement")
    rules.decide(recording, member, [known.episode_id(recording, "bigeminy")], "relabelled", kind="trigeminy")
    sign_in(page, live_server.url, member)
    page.goto(live_server.url + recording.get_absolute_url())
    page.wait_for_selector("#review[data-drawn]")
    for key in ".s":
        page.keyboard.press(key)
    page.wait_for_selector("#warned:not(:empty)")
    page.eval_on_selector_all("#review details", "folded => folded.forEach(each => each.open = true)")
    page.wait_for_selector("#lee .trace", state="attached")
    found = findings(page, "under review")
    page.keyboard.press("v")
    page.wait_for_selector("#gallery .strip")
    found += findings(page, "a group's strips", "#gallery")
    page.keyboard.press("v")
    page.wait_for_selector("#gallery", state="hidden")
    page.set_viewport_size({"width": 390, "height": 800})
    found += findings(page, "on a phone")

    for dialog in page.locator("#review dialog").all():
        dialog.evaluate("dialog => dialog.showModal()")
        found += findings(page, dialog.get_attribute("id"), "dialog[open]")
        page.keyboard.press("Escape")

    assert not found, "\n".join(found)


def test_no_screen_of_the_camera_page_has_a_serious_finding(page, live_server, db):
    page.set_viewport_size({"width": 390, "height": 800})
    page.goto(f"{live_server.url}/record/")
    page.wait_for_selector(".screen:not(#unsupported):not([hidden])")
    screens, found = page.locator(".screen").all(), []
    for screen in screens:
        screen.evaluate("shown => document.querySelectorAll('.screen').forEach(each => each.hidden = each !== shown)")
        screen.evaluate("shown => shown.querySelectorAll('[data-when]').forEach(part => part.hidden = false)")
        found += findings(page, screen.get_attribute("id"))

    assert len(screens) > 5
    assert not found, "\n".join(found)
