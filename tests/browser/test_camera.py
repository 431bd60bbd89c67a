"""From a link, through Chromium's fake camera, to the worklist. These run in real time."""

import re

import numpy as np
import pytest
from django.core.files.storage import default_storage
from playwright.sync_api import expect

from analysis import simulate
from tests.browser.phone import HEADER, finger, heading, open_link, press, with_camera
from tests.support.browser import sign_in

pytestmark = pytest.mark.usefixtures("eager")

STARTS_AFTER_S = 3

# No fake camera has a torch or an exposure, so this one claims them, a little late, and notes what it is asked for.
TORCH_AND_EXPOSURE = """
    window.asked = [];
    const capabilities = { torch: true, exposureMode: ["continuous", "manual"] };
    let looks = 0;
    MediaStreamTrack.prototype.getCapabilities = () => (looks++ < 2 ? {} : capabilities);
    MediaStreamTrack.prototype.applyConstraints = async ({ advanced }) => void asked.push(...advanced);
    const { mediaDevices } = navigator;
    const open = mediaDevices.getUserMedia.bind(mediaDevices);
    mediaDevices.getUserMedia = async (request) => (window.stream = await open((window.request = request)));
    navigator.wakeLock.request = async () => ((window.awake = true), { release: () => (window.awake = false) });
"""


def finish(page, patient):
    expect(heading(page, "Lift your finger")).to_be_visible(timeout=300_000)
    page.get_by_label("Racing or fluttering").check()
    page.get_by_label("Anything else").fill("after the <b>stairs</b>")
    press(page, "Send to my clinic")
    expect(heading(page, "The recording was good enough")).to_be_visible()
    return patient.recordings.get()


def true_rate_bpm(heart, duration_s, without=(0, 0)):
    middles_s, intervals_s = (heart.times_s[1:] + heart.times_s[:-1]) / 2, np.diff(heart.times_s)
    recorded = (middles_s > STARTS_AFTER_S) & (middles_s < STARTS_AFTER_S + duration_s)
    return 60 / intervals_s[recorded & ((middles_s < without[0]) | (middles_s > without[1]))].mean()


def worklist_row(page, live_server, member, recording):
    sign_in(page, live_server.url, member)
    return page.locator(f'tr[data-recording="{recording.pk}"]')


def test_sinus_rhythm_goes_from_the_link_to_the_worklist(new_page, live_server, patient, member, tmp_path):
    heart = simulate.heart(("sinus", 130), rate_bpm=72)
    page = with_camera(new_page, finger(tmp_path, heart))
    requests = []
    page.on("request", lambda request: requests.append(request))
    open_link(page, live_server, patient, member)
    secret = page.url.split("#")[1]

    press(page, "Start")
    expect(heading(page, "Recording. Keep still.")).to_be_visible()
    recording = finish(page, patient)

    assert recording.verdict == "regular"
    assert recording.analysis.heart_rate_bpm == pytest.approx(true_rate_bpm(heart, 60), abs=2)
    assert recording.analysis.duration_s > 59
    assert recording.symptoms == "Palpitations; after the <b>stairs</b>"
    for told in ("A clinician will look at it", "not for emergencies"):
        assert told in page.inner_text("main")
    assert "regular" not in page.inner_text("main")
    # One table of numbers left the phone, and the secret only in its own header.
    assert [request.method for request in requests].count("POST") == 1
    with default_storage.open(recording.original) as sent:
        header, *rows = sent.read().decode().splitlines()
    assert (header, np.loadtxt(rows, delimiter=",").shape[1]) == (HEADER, 8)
    assert not any(secret in request.headers.get("referer", "") + request.url.split("#")[0] for request in requests)
    assert page.errors == []
    expect(worklist_row(page, live_server, member, recording)).to_contain_text("Regular")


def test_af_with_an_uncovered_stretch_brings_the_prompt_and_a_longer_recording(
    new_page, live_server, patient, member, tmp_path
):
    heart, lifted = simulate.heart(("af", 130)), (12, 26)
    page = with_camera(new_page, finger(tmp_path, heart, uncovered=[lifted]))
    open_link(page, live_server, patient, member)

    press(page, "Start")
    expect(heading(page, "Put your finger back")).to_be_visible()
    expect(page.get_by_text("recording a little longer")).to_be_visible()
    recording = finish(page, patient)

    analysis = recording.analysis
    assert recording.verdict == "af"
    assert analysis.heart_rate_bpm == pytest.approx(true_rate_bpm(heart, analysis.duration_s, lifted), abs=2)
    assert analysis.duration_s > 0.9 * 60 + 13
    expect(worklist_row(page, live_server, member, recording)).to_contain_text("AF")


def test_the_page_takes_the_torch_exposure_and_screen_and_gives_them_back(
    new_page, live_server, patient, member, tmp_path
):
    page = with_camera(new_page, finger(tmp_path, simulate.heart(("sinus", 30), rate_bpm=72)))
    page.add_init_script(TORCH_AND_EXPOSURE)
    page.add_init_script("delete window.MediaStreamTrackProcessor")  # as in Safari and Firefox
    open_link(page, live_server, patient, member)

    press(page, "Start")
    expect(page.locator("#rate")).to_have_text(re.compile(r"^(6[7-9]|7[0-7])$"))

    assert page.evaluate("[request.video.facingMode.ideal, request.audio, awake]") == ["environment", False, True]
    assert page.evaluate("asked") == [{"torch": True}, {"torch": True, "exposureMode": "manual"}]
    press(page, "Cancel")
    expect(heading(page, "Record your pulse")).to_be_visible()
    assert page.evaluate("[stream.active, awake]") == [False, False]
    assert not patient.recordings.exists()
