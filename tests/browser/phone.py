"""A small phone whose camera plays a video file, and a finger to hold over it."""

from datetime import timedelta

import numpy as np
from django.utils import timezone

from afweb.capture import links
from analysis import simulate

SMALL_PHONE = {"viewport": {"width": 320, "height": 568}, "is_mobile": True, "has_touch": True}
HEADER = "time_s,red,green,blue,coverage,luma_gradient,green_patch,green_upper"


def with_camera(new_page, video, **context):
    """Chromium plays a .y4m file as its camera, in real time and over and over."""
    args = ["--use-fake-device-for-media-stream", f"--use-file-for-fake-video-capture={video}"]
    return new_page(args=args, **SMALL_PHONE | {"permissions": ["camera"]} | context)


def finger(folder, heart, **spoilt):
    return simulate.write_video(folder / "finger.y4m", heart, size=(64, 48), codec="rawvideo", **spoilt)


def open_link(page, live_server, patient, user, **options):
    link, secret = links.issue(patient, user, **{"duration_s": 60, **options})
    page.goto(f"{live_server.url}/record/#{secret}")
    return link


def heading(page, text):
    """Only what is on the screen has a role."""
    return page.get_by_role("heading", name=text)


def press(page, name):
    page.get_by_role("button", name=name).click()


def frames(heart, **spoilt):
    """What the page would measure of a finger: rows of `HEADER`."""
    wave = simulate.waveform(heart, 30, **spoilt)
    colours = [200, 45, 17] * (1 - np.outer(wave, [0.025, 0.06, 0.02]))
    return np.c_[np.arange(len(wave)) / 30, colours, np.ones((len(wave), 2)), colours[:, 1], colours[:, 1]]


def leave_unsent(page, key, heart, started_at=None):
    """Reload the page as if it had been closed just after recording, which spares a test the minute."""
    started_at = started_at or timezone.now() - timedelta(hours=1)
    csv = "\n".join([HEADER, *(",".join(f"{value:.3f}" for value in row) for row in frames(heart))])
    page.evaluate(
        "([name, recording]) => localStorage.setItem(name, JSON.stringify(recording))",
        [f"afweb-unsent-{key}", {"csv": csv, "started_ms": round(1000 * started_at.timestamp())}],
    )
    page.reload()
