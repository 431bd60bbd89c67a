"""Reviewing in Chromium. The `known` recordings have a beat on every second."""

import pytest
from playwright.sync_api import expect

from afweb.review import rules
from afweb.review.state import state_of
from analysis.report import Episode
from tests.recording_page.viewer import Viewer
from tests.support import known

SELECTED = "#episode"
# From within the page, so that a busy machine cannot space the presses out.
PRESS_EIGHT_TIMES = """async () => {
  for (let press = 0; press < 8; press++) {
    document.body.dispatchEvent(new KeyboardEvent("keydown", { key: "c", bubbles: true }));
    await new Promise((resolve) => setTimeout(resolve, 100));
  }
}"""


def reviewed(recording):
    return [(each.reviewed_kind, each.review) for each in state_of(recording).findings]


def test_episodes_are_decided_relabelled_and_undone_by_key(viewer, mixed):
    viewer.open(mixed).keys("s")
    viewer.says("#warned", "Decide the remaining 2 episodes")

    viewer.decide("r")
    viewer.says(SELECTED, "Bigeminy")
    viewer.says("#finding", "The detector found: Possible AF")
    viewer.says("#figures", "AF burden0%")

    dialog = viewer.dialog("l")
    viewer.keys("ArrowDown", "Tab", "Tab")
    viewer.page.keyboard.type("every <b>third</b> beat")
    viewer.keys("Enter")
    expect(dialog).to_have_count(0)
    viewer.says("#history", "every <b>third</b> beat")
    assert reviewed(mixed) == [("af", "rejected"), ("trigeminy", "relabelled")]

    expect(viewer.dialog("s").get_by_role("radio", name="Premature beats")).to_be_checked()
    viewer.keys("Escape", "u", "u")
    viewer.says("#next-step", "2 episodes to review")
    viewer.says("#history", "Undid: Rejected Possible AF")

    viewer.decide("c", "c")
    viewer.says("#next-step", "Ready to sign off")
    assert reviewed(mixed) == [("af", "confirmed"), ("bigeminy", "confirmed")]


def test_a_key_decides_nothing_that_is_out_of_view(viewer, mixed):
    viewer.open(mixed).ready()
    track = viewer.page.locator("#overview-track").bounding_box()
    viewer.click((track["x"] + track["width"] * 0.9, track["y"] + 5))
    viewer.says(SELECTED, "No episode in view")
    viewer.decide("r")
    viewer.says("#warned", "nothing was decided")
    assert reviewed(mixed) == [("af", "pending"), ("bigeminy", "pending")]


def test_quick_presses_confirm_only_what_was_drawn(viewer, found):
    recording = found(*(Episode("pause", 20 * index + 5, 20 * index + 9, 0.9) for index in range(8)))
    viewer.open(recording).ready()
    if viewer.page.locator("#gallery").is_visible():
        viewer.decide("v")
    viewer.ready().page.evaluate(PRESS_EIGHT_TIMES)
    viewer.says("#next-step", "7 episodes to review")
    viewer.ready()
    assert state_of(recording).pending == 7


def test_signing_asks_for_the_plan_and_for_why_a_conclusion_differs(viewer, mixed, member):
    rules.decide(mixed, member, None, "confirmed")
    dialog = viewer.open(mixed).dialog("s")
    expect(dialog).to_contain_text("AF burden30%")
    dialog.get_by_role("button", name="Sign off").click()
    expect(dialog.locator("[name=plan]:invalid").first).to_be_attached()
    dialog.get_by_role("radio", name="Regular rhythm").check()
    dialog.get_by_role("button", name="Sign off").click()
    expect(dialog.get_by_label("Why does your conclusion differ?")).to_be_focused()
    viewer.page.keyboard.type("Known tremor")
    dialog.get_by_role("button", name="Sign off").click()
    viewer.says("#next-step", "Signed off")
    viewer.says("#finding h2", "Possible AF")
    assert state_of(mixed).result.signature.reason == "Known tremor"


def test_a_symptom_is_added_at_its_time_and_marked(viewer, mixed):
    dialog = viewer.open(mixed).dialog("i")
    dialog.get_by_label("What the patient felt").fill("Dizzy <b>spell</b>")
    dialog.get_by_label("When").fill("+50s")
    viewer.keys("Enter")
    viewer.says("#symptoms", "Dizzy <b>spell</b>")
    viewer.says("#symptoms", "Possible AF")
    viewer.says("#overlay .symptoms", "Dizzy <b>spell</b>")


def test_edges_move_and_episodes_are_added_by_dragging(viewer, mixed):
    viewer.open(mixed).shows(35.5, 65.5)
    x, _ = viewer.point("beats", 40)
    strips = viewer.page.locator("#overlay").bounding_box()
    y = strips["y"] + 0.55 * strips["height"]
    viewer.drag((x, y), (viewer.point("beats", 45)[0], y))
    viewer.says(SELECTED, "55 s at 60 bpm from +45s")

    viewer.keys(".", ".", "[")
    viewer.says(SELECTED, "from +37s")

    dialog = viewer.dialog("g")
    dialog.get_by_label("End").fill("soon")
    viewer.keys("Enter")
    expect(dialog).to_contain_text("Write a time within the recording")
    dialog.get_by_label("End").fill("1m 30,5s")
    viewer.keys("Enter")
    expect(viewer.page.locator(SELECTED)).to_have_attribute("data-end", "90.5000")

    viewer.open(mixed, "#t=145,175").shows(145, 175)
    viewer.page.get_by_role("button", name="Mark", exact=True).click()
    viewer.drag(viewer.point("tachogram", 170), viewer.point("tachogram", 150))
    viewer.page.locator("dialog[open]").get_by_label("Kind").select_option("bradycardia")
    viewer.keys("Enter")
    viewer.says(SELECTED, "Bradycardia")
    spans = [(each.kind, each.start_s, each.end_s) for each in state_of(mixed).episodes]
    assert spans == [("af", 37, 90.5), ("bigeminy", 120, 140), ("bradycardia", 150, 170)]


def test_the_figures_follow_corrected_beats_and_artifact(viewer, found):
    recording = found()
    viewer.open(recording, "#t=10,20").shows(10, 20)

    viewer.keys(".", "4")
    viewer.says("#review", "1 probable PVC")
    viewer.keys(".", "Delete", ".")
    viewer.says("#readout", "+13.00s · Normal · 2000 ms")

    viewer.click(viewer.point("beats", 15.5))
    viewer.keys("b")
    viewer.says("#history", "Added a beat")
    assert state_of(recording).beats.time_s[11:17] == pytest.approx([11, 13, 14, 15, 15.5, 16], abs=0.02)

    viewer.keys(".", "m", *"." * 10, "z")
    viewer.says("#figures", "Usable95%")
    viewer.says(SELECTED, "10 s from +16s")
    viewer.decide("r")
    viewer.says("#figures", "Usable100%")


def test_the_second_editor_is_told_and_keeps_their_note(viewer, mixed, colleague):
    dialog = viewer.open(mixed).dialog("t")
    viewer.page.keyboard.type("Irregular throughout")
    rules.decide(mixed, colleague, [known.episode_id(mixed, "af")], "rejected")

    viewer.keys("Enter")

    expect(dialog.get_by_role("alert")).to_contain_text("colleague changed this recording")
    expect(dialog.get_by_label("Note")).to_have_value("Irregular throughout")
    viewer.says(SELECTED, "Rejected")
    assert reviewed(mixed)[0] == ("af", "rejected")

    viewer.keys("Enter")
    viewer.says("#history", "Irregular throughout")
    assert reviewed(mixed)[0] == ("af", "confirmed")

    # Merely moving on must not take up a colleague's change in silence.
    rules.decide(mixed, colleague, None, "rejected")
    viewer.ready().keys("k")
    viewer.says("#warned", "colleague: Rejected Bigeminy")


def test_a_signed_recording_is_locked_until_it_is_reopened_with_a_reason(viewer, mixed, member):
    rules.decide(mixed, member, None, "confirmed")
    rules.sign_off(mixed, member, "af")
    viewer.open(mixed).decide("r")
    viewer.says("#warned", "Reopen it")

    viewer.dialog("f")
    viewer.keys("ArrowDown", "Enter")
    viewer.says("#finding", "Confirmed by ECG")

    viewer.dialog("o")
    viewer.keys("Enter")
    viewer.page.keyboard.type("Second opinion")
    viewer.keys("Enter")
    viewer.says("#next-step", "Ready to sign off")
    assert [action.note for action in mixed.actions.filter(kind="reopened")] == ["Second opinion"]


def test_staff_look_and_clear_an_inconclusive_recording_but_do_not_review(page, live_server, staff, found):
    recording = found(known.MOTION, verdict="inconclusive")
    viewer = Viewer(page, live_server.url, staff).open(recording)
    viewer.keys("e")
    viewer.says("#warned", "Only a clinician")

    viewer.press("Mark as dealt with")
    viewer.keys("Enter")

    viewer.says("#next-step", "Dealt with")
    assert state_of(recording).dismissed
    assert page.errors == []


def test_letter_keys_can_be_turned_off(viewer, mixed):
    viewer.open(mixed).dialog("?").get_by_label("Use single-character keys").uncheck()
    viewer.page.reload()
    viewer.shows(35.5, 65.5)
    viewer.decide("a")
    viewer.ready().page.locator("#reject").click()
    viewer.says("#next-step", "1 episode to review")
    assert reviewed(mixed) == [("af", "rejected"), ("bigeminy", "pending")]
