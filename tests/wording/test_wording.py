import re
from datetime import timedelta

import pytest
from django.conf import settings

from afweb import wording
from analysis.report import KINDS, LABELS, VERDICTS


@pytest.mark.parametrize(
    ("formatter", "value", "text"),
    [
        (wording.elapsed, 108.9, "+1m 48s"),
        (wording.elapsed, 11645, "+3h 14m 5s"),
        (wording.elapsed, 0.4, "+0s"),
        (wording.duration, 3.44, "3.4 s"),
        (wording.duration, 59.7, "1 min"),
        (wording.duration, 83100, "23 h 5 min"),
        (wording.percent, 0.001, "<1%"),
        (wording.percent, 0.999, ">99%"),
        (wording.percent, 0, "0%"),
        (wording.bpm, None, "—"),
        (wording.waiting, timedelta(hours=47), "47 h"),
        (wording.waiting, timedelta(days=3), "3 days"),
        (wording.word, "af", "Possible AF"),
    ],
)
def test_formats(formatter, value, text):
    assert formatter(value) == text


def test_everything_that_the_detector_reports_has_a_word():
    assert {*KINDS, *LABELS, *VERDICTS} <= set(wording.WORDS)


def themes():
    css = (settings.ASSETS_DIR / "static/site/theme.css").read_text()
    return [dict(re.findall(r"--([\w-]+): (#\w{6});", part)) for part in css.split("prefers-color-scheme: dark")]


def test_paper_and_screen_share_colours_and_no_two_rhythms_share_a_shape():
    assert {name: tone.colour for name, tone in wording.TONES.items()}.items() <= themes()[0].items()
    assert len({tone.symbol for tone in wording.TONES.values()}) == len(wording.TONES)


def luminance(colour):
    """As WCAG 2 defines it."""
    shares = (value / 255 for value in bytes.fromhex(colour[1:]))
    red, green, blue = (share / 12.92 if share <= 0.04045 else ((share + 0.055) / 1.055) ** 2.4 for share in shares)
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue


@pytest.mark.parametrize("name", [*wording.TONES, "text", "muted", "accent", "danger", "warning", "success"])
def test_text_colours_have_contrast_in_light_and_dark(name):
    for theme in themes():
        for ground in ("page", "surface", "sunken"):
            darker, lighter = sorted(luminance(theme[each]) + 0.05 for each in (name, ground))
            assert lighter / darker >= 4.5
