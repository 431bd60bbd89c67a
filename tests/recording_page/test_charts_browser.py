"""The charts in Chromium. The `known` recordings have a beat on every second."""

import re

import pytest
from playwright.sync_api import expect

from afweb.review import rules
from afweb.review.state import state_of
from analysis.report import Episode
from tests.recording_page.viewer import Viewer
from tests.support import known
from tests.support.recordings import finish


def test_zooming_one_chart_moves_the_others(viewer, mixed):
    viewer.open(mixed).shows(35.5, 65.5)  # the onset of AF, with some of what went before

    viewer.drag(viewer.point("beats", 44.5), viewer.point("beats", 54.5))

    viewer.says("#window-times", "+44s to +54s")
    expect(viewer.page.locator("#review")).to_have_attribute("data-drawn", re.compile(r"44\.\d,54\.\d"))
    assert viewer.range("tachogram") == pytest.approx([44.5, 54.5], abs=0.1)
    assert len(viewer.traces("poincare")["Possible AF"]["x"]) == 8  # ten beats make nine intervals
    assert len(viewer.traces("trajectory")["Possible AF"]["x"]) == 10

    viewer.keys("j")
    viewer.says("#window-times", "+1m 58s to +2m 8s")
    viewer.keys("w")
    viewer.shows(118, 142)
    assert viewer.traces("tachogram")["PVC"]["x"] == list(range(121, 140, 2))
    assert viewer.traces("tachogram")["Bigeminy"]["x"][:4] == [120, 120, 140, 140]

    viewer.keys("0")
    viewer.shows(0, 200)
    viewer.click(viewer.point("tachogram", 160, 1000))
    viewer.shows(145, 175)
    viewer.says("#readout", "+2m 40.00s · Normal · 1000 ms · 60 bpm")

    track = viewer.page.locator("#overview-track").bounding_box()
    viewer.click((track["x"] + track["width"] / 4, track["y"] + 5))
    viewer.says("#window-times", re.compile(r"\+3[45]s to \+1m [45]s"))


def test_the_poincare_plots_lead_to_their_beats(viewer, recording):
    viewer.open(recording, "#t=0,30").shows(0, 30)
    whole = viewer.page.eval_on_selector("#poincare", "chart => chart.data.find(trace => trace.name === 'whole')")
    x, y, time_s = min(
        zip(whole["x"], whole["y"], whole["customdata"], strict=True), key=lambda each: each[1] - each[0]
    )
    assert len(viewer.traces("poincare")["ellipse"]["x"]) > 30

    viewer.page.mouse.move(*viewer.point("poincare", x, y))
    viewer.click(viewer.point("poincare", x, y))

    viewer.shows(time_s - 15, time_s + 15)
    viewer.says("#readout", f"{x} ms")


def test_a_brushed_cloud_is_relabelled_together(viewer, found, member):
    recording = found()
    for time_s in (20, 50, 80):
        rules.correct_beat(recording, member, "add", time_s + 0.4)
    viewer.open(recording, "#t=0,30").shows(0, 30)
    viewer.drag(viewer.point("poincare", 370, 630), viewer.point("poincare", 430, 570))
    viewer.says("#cloud", "3 beats")
    assert len(viewer.traces("tachogram")["brushed"]["x"]) == 1
    viewer.ready().page.locator("#cloud").get_by_role("button", name="PAC").click()
    viewer.says("#history", "3 beats")
    beats = state_of(recording).beats
    assert beats.time_s[beats.label == "pac"] == pytest.approx([20.4, 50.4, 80.4])


def test_the_trajectory_steps_and_plays_through_its_regions(viewer, mixed):
    viewer.open(mixed, "#t=50,53.5").shows(50, 53.5)
    viewer.says("#before-words", "Too few beats")

    viewer.keys(".", ".")
    viewer.says("#trajectory-step", "+52.0s")
    viewer.press("Play")
    viewer.says("#readout", re.compile(r"\+5[5-9]|\+1m"))  # past the end of the first window
    viewer.keys("y")
    expect(viewer.page.locator("#play")).to_have_attribute("aria-pressed", "false")
    viewer.page.locator("#published summary").click()
    viewer.page.wait_for_selector("#lee .trace", state="attached")
    assert len(viewer.traces("lee")["sample_entropy"]["x"]) > 100


def test_calipers_measure_by_pointer_and_by_key(viewer, mixed):
    viewer.open(mixed, "#t=10,20").shows(10, 20)
    viewer.press("Calipers")
    viewer.drag(viewer.point("beats", 12.02), viewer.point("beats", 12.98))
    viewer.says("#readout", "+12.00s to +13.00s · 1000 ms · 60 bpm")

    viewer.keys("Escape", ".", "m", ".", ".", ".")
    viewer.says("#readout", "+11.00s to +14.00s · 3.00 s · 3 intervals, mean 1000 ms · 60 bpm")


def test_a_group_is_seen_as_strips_before_it_is_accepted(viewer, found):
    runs = [Episode("bigeminy", 3 * index, 3 * index + 2, 0.99 - index / 100) for index in range(52)]
    viewer.open(found(*runs, Episode("pause", 170, 174, 0.9), known.MOTION))
    viewer.says("#episode", "Pause")
    viewer.ready().press("Bigeminy")
    strips = viewer.page.locator("#gallery .strip")
    expect(strips).to_have_count(12)
    viewer.says("#gallery", "Least certain")
    viewer.ready().page.locator("#order-confidence").click()
    expect(strips.first).to_contain_text("+2m 33s")
    viewer.ready().page.locator("#gallery").get_by_title("Reject this one").first.click()
    viewer.says("#accept", "Accept 51")
    viewer.decide("a")
    viewer.says("#next-step", "1 episode to review")
    viewer.ready().page.locator("#groups").get_by_role("button", name="Artifact").click()
    viewer.says("#review", "Motion")
    expect(viewer.page.locator("#reject")).to_be_hidden()


def test_a_failed_file_is_retried_and_lands_on_its_result(viewer, analysed, pulse_file):
    values = [line.split(b",")[1] for line in pulse_file().read_bytes().splitlines()]
    recording = analysed(content=b"\n".join(values))
    page = viewer.page
    page.goto(viewer.url + recording.get_absolute_url())
    viewer.says("#failed", recording.error)

    page.get_by_label("Sampling rate").fill("100")
    viewer.press("Try again")
    viewer.says("#waiting [aria-current]", "Waiting for a worker")
    finish(recording)

    page.wait_for_selector("#review[data-drawn]")
    viewer.says("#finding", "Regular rhythm")
    viewer.says("#reading", "100 Hz")


@pytest.mark.parametrize(("width", "height"), [(1366, 650), (360, 740)])
def test_the_finding_and_the_next_action_are_on_the_first_screen(new_page, live_server, member, found, width, height):
    recording = found(known.AF, known.BIGEMINY, known.PAUSE, name="Wolfeschlegelsteinhausenbergerdorff" * 2)
    rules.follow_up(recording, member, "ecg_ordered", note="x" * 300)
    page = new_page(viewport={"width": width, "height": height})
    Viewer(page, live_server.url, member).open(recording)

    for selector in ("#finding h2", "#accept"):
        expect(page.locator(selector)).to_be_in_viewport(ratio=1)
    if width > height:
        expect(page.locator("#tachogram")).to_be_in_viewport(ratio=0.95)
    assert page.evaluate("document.documentElement.scrollWidth") == width


def test_a_finger_zooms_the_strips(new_page, live_server, member, mixed):
    page = new_page(viewport={"width": 820, "height": 1180}, has_touch=True, is_mobile=True)
    viewer = Viewer(page, live_server.url, member).open(mixed, "#t=10,40")
    touch = page.context.new_cdp_session(page)
    for kind, time_s in (("touchStart", 15), ("touchMove", 20), ("touchMove", 25), ("touchEnd", None)):
        points = [dict(zip("xy", viewer.point("beats", time_s), strict=True))] if time_s else []
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    viewer.shows(15, 25)


def test_a_recording_too_short_for_a_beat_still_opens(viewer, analysed):
    viewer.open(analysed(("sinus", 1))).keys(".", "m", "j", "w", "+", "ArrowRight")
    viewer.says("#finding", "Inconclusive")
    viewer.says("#tachogram", "No readable intervals")
