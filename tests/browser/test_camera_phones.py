"""The camera page and the check page on stand-ins for the commonest phones."""

import base64

import av
import numpy as np
import pytest
from django.core.files.storage import default_storage
from playwright.sync_api import expect

from analysis.readers.video.frames import FrameMeter
from tests.browser.phone import HEADER, heading, open_link, press
from tests.browser.stand_ins import FRENCH_IPHONE, IPHONE, SAMSUNG, camera, hold

pytestmark = pytest.mark.usefixtures("eager")

MAIN = "camera2 0, facing back"
QUICK = SAMSUNG | {"capabilities_after_ms": 0, "cameras": SAMSUNG["cameras"][-1:], "default": MAIN}
ANDROID_APP = "Mozilla/5.0 (Linux; Android 13; SM-A525F; wv) AppleWebKit/537.36 Chrome/120.0 Mobile Safari/537.36"
IPHONE_APP = "Mozilla/5.0 (iPhone; CPU iPhone OS 17_2 like Mac OS X) AppleWebKit/605.1.15 Mobile/15E148"


def check(new_page, live_server, phone):
    page = hold(new_page, phone)
    page.goto(f"{live_server.url}/record/check/")
    press(page, "Start the check")
    return page


def summary(page):
    expect(page.get_by_role("button", name="Copy the summary")).to_be_visible()
    assert page.errors == []
    return page.inner_text("#summary")


def test_a_samsung_records_with_its_main_camera_although_holding_the_exposure_dims_it(
    new_page, live_server, patient, member
):
    page = hold(new_page, SAMSUNG | {"gain_when_held": 0.3})
    open_link(page, live_server, patient, member)
    expect(page.locator("#welcome").get_by_text("This is not for emergencies")).to_be_visible()
    expect(page.locator("#welcome").get_by_text("Safari or Chrome")).to_be_hidden()

    press(page, "Start")
    press(page, "Send to my clinic")

    expect(heading(page, "The recording was good enough")).to_be_visible()
    assert page.evaluate("phoneLog.opened") == ["camera2 2, facing back", MAIN]
    assert page.evaluate("phoneLog.asked.at(-1)") == {"torch": True, "exposureMode": "continuous"}
    recording = patient.recordings.get()
    assert (recording.verdict, round(recording.analysis.heart_rate_bpm)) == ("regular", 72)
    with default_storage.open(recording.original) as sent:
        header, *rows = sent.read().decode().splitlines()
    assert header == HEADER
    assert np.loadtxt(rows, delimiter=",")[:, 1].min() > 190  # no dim frame was recorded


@pytest.mark.parametrize(("phone", "main"), [(IPHONE, "Back Camera"), (FRENCH_IPHONE, "Caméra arrière")])
def test_an_iphone_uses_its_plain_camera_in_any_language(new_page, live_server, phone, main):
    told = summary(check(new_page, live_server, phone))

    for line in ("This phone can record a pulse", f"Camera used: {main}", "Torch: on", "Cameras: 4", "Pulse: 72"):
        assert line in told


@pytest.mark.parametrize(("gain", "exposure"), [(1, "held"), (0.6, "automatic, because"), (9, "automatic, because")])
def test_the_exposure_is_held_only_if_the_picture_stays_as_it_was(new_page, live_server, gain, exposure):
    told = summary(check(new_page, live_server, QUICK | {"gain_when_held": gain}))

    assert f"Exposure: {exposure}" in told
    assert "Red, green, blue: 203, 45, 17" in told


def test_a_default_camera_that_does_not_start_is_passed_over(new_page, live_server):
    sensor = camera("camera2 4, facing back", broken=True)
    told = summary(
        check(new_page, live_server, QUICK | {"cameras": [sensor, *QUICK["cameras"]], "default": sensor["label"]})
    )

    assert "camera2 4, facing back: does not start" in told
    assert f"Camera used: {MAIN}" in told


def test_the_person_can_try_another_camera_and_it_is_remembered(new_page, live_server, patient, member):
    other = "camera2 2, facing back"
    cameras = [camera(MAIN, torch=True), camera(other, torch=True, covered=True)]
    page = hold(new_page, QUICK | {"cameras": cameras, "rate_hz": 15})
    page.goto(f"{live_server.url}/record/check/")
    press(page, "Start the check")
    press(page, "Try another camera (1/2)")
    assert f"Camera used: {other}" in summary(page)

    open_link(page, live_server, patient, member)
    press(page, "Start")

    expect(heading(page, "Lift your finger")).to_be_visible()
    assert page.evaluate("phoneLog.opened") == [MAIN, other]


def test_a_slow_camera_asks_for_light_and_one_too_slow_for_the_server_does_not_start(new_page, live_server):
    assert "close to a bright lamp" in summary(check(new_page, live_server, QUICK | {"rate_hz": 10}))

    page = check(new_page, live_server, QUICK | {"rate_hz": 7.5})
    expect(heading(page, "The camera needs more light")).to_be_visible()
    press(page, "It does not start")
    assert "This phone did not record a pulse" in summary(page)


@pytest.mark.parametrize("agent", [ANDROID_APP, IPHONE_APP])
def test_inside_another_app_the_page_says_to_open_a_browser(new_page, live_server, patient, member, agent):
    page = hold(
        new_page, QUICK | {"refuses": True}, user_agent=agent, permissions=["clipboard-read", "clipboard-write"]
    )
    open_link(page, live_server, patient, member)

    press(page, "Copy the link")
    expect(page.get_by_role("button", name="Copied")).to_be_visible()
    assert page.evaluate("navigator.clipboard.readText()") == page.url
    press(page, "Start")
    for told in ("Open this link in Safari or Chrome", "not slow motion"):
        expect(page.locator("#no-camera").get_by_text(told)).to_be_visible()


def test_the_page_measures_a_picture_as_the_video_reader_does(page, live_server):
    y, x = np.mgrid[0:240, 0:320]
    pixels = np.dstack(
        [230 - 0.2 * x, 30 + 0.25 * y + 60 * np.exp(-((x - 160) ** 2 + (y - 120) ** 2) / 3000), 0 * x + 20]
    )
    pixels = pixels.astype(np.uint8)
    meter = FrameMeter()
    meter.add(av.VideoFrame.from_ndarray(pixels, format="rgb24"))
    page.goto(f"{live_server.url}/record/check/")

    measured = page.evaluate(
        """async (rgba) => {
          const { pictureMeter } = await import("/static/capture/frame.js");
          const layout = { format: "RGBA", codedWidth: 320, codedHeight: 240, timestamp: 0 };
          return pictureMeter()(new VideoFrame(Uint8Array.from(atob(rgba), (byte) => byte.charCodeAt(0)), layout));
        }""",
        base64.b64encode(np.dstack([pixels, np.full_like(x, 255, np.uint8)]).tobytes()).decode(),
    )

    for name, tolerance in [("luma_gradient", 0.1), ("green_patch", 1.5), ("green_upper", 1.5)]:
        assert measured[name] == pytest.approx(meter.results()[name][0], abs=tolerance), name
