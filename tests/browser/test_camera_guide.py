"""The camera page's judgement of frames and of a take's length, fed faster than real time."""

import pytest

from analysis import simulate
from tests.browser.phone import frames

ROOM, DARK, WHITE = (120, 125, 130), (12, 3, 2), (255, 255, 255)

# Frames in `spans` are replaced by a picture of one colour; the others keep their colours unrounded.
REPLAY = """async ([rows, spans]) => {
  const { Guide } = await import("/static/capture/guide.js");
  const { measurePixels } = await import("/static/capture/frame.js");
  const exposure = [];
  const camera = { holdExposure: () => exposure.push("held"), releaseExposure: () => exposure.push("released") };
  const guide = new Guide(camera, 60);
  const prompts = {};
  for (const [time_s, red, green, blue] of rows) {
    const colours = spans.find(([start_s, end_s]) => start_s <= time_s && time_s < end_s)?.[2] ?? [red, green, blue];
    await guide.add({ ...measurePixels([...colours, 255]), colours, time_s });
    if (guide.prompt) prompts[guide.prompt] ??= time_s;
    if (guide.take?.finished) break;
  }
  const { take, pulse } = guide;
  return { prompts, exposure, start_s: take?.start_s, length_s: take?.elapsed_s, bpm: pulse.rate_bpm };
}"""


@pytest.fixture
def replay(page, live_server):
    page.goto(f"{live_server.url}/record/")

    def run(rhythm="sinus", spans=(), motion=(), rate_bpm=None):
        rows = frames(simulate.heart((rhythm, 140), rate_bpm=rate_bpm), motion=motion)
        return page.evaluate(REPLAY, [rows.tolist(), [list(span) for span in spans]])

    return run


def test_no_rhythm_is_taken_for_a_fault(replay):
    for rhythm, rate_bpm in [("sinus", 38), ("sinus", 160), ("af", 70), ("af", 150), ("pvc bigeminy", 70)]:
        take = replay(rhythm, rate_bpm=rate_bpm)

        assert (take["prompts"], take["length_s"]) == ({}, pytest.approx(60, abs=0.1)), rhythm
        if rhythm == "sinus":
            assert take["bpm"] == pytest.approx(rate_bpm, rel=0.03)


def test_each_fault_is_named_within_a_second(replay):
    for picture, prompt in [(ROOM, "uncovered"), (DARK, "dark"), (WHITE, "clipped")]:
        assert replay(spans=[(20, 23, picture)])["prompts"] == {prompt: pytest.approx(20.2, abs=0.1)}
    assert replay(motion=[(20, 25)])["prompts"] == {"moving": pytest.approx(20.5, abs=0.5)}
    assert replay(spans=[(20, 20.05, ROOM)])["prompts"] == {}


def test_it_starts_on_the_finger_and_goes_on_until_enough_is_clean_up_to_a_limit(replay):
    assert replay(spans=[(0, 140, ROOM)])["start_s"] is None
    assert replay(spans=[(0, 10, ROOM)])["start_s"] == pytest.approx(13, abs=0.1)
    assert replay(spans=[(20, 24, ROOM)])["length_s"] == pytest.approx(60, abs=0.1)
    assert replay(spans=[(20, 40, ROOM)])["length_s"] == pytest.approx(54 + 20, abs=0.1)
    assert replay(spans=[(20, 140, ROOM)])["length_s"] == pytest.approx(120, abs=0.1)


def test_a_held_exposure_is_given_back_in_bad_light_and_held_again_unless_that_caused_it(replay):
    assert replay(spans=[(20, 23, DARK)])["exposure"] == ["held", "released", "held"]
    assert replay(spans=[(2, 4, DARK)])["exposure"] == ["held", "released"]
