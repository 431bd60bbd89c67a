"""Replays real traces through the camera page's own checks, in Chromium: how often do they prompt?

    python -m benchmarks.camera_prompts CORPUS

A trace holds colour means and no pictures, so this measures the movement and darkness checks and the live heart
rate, and not the coverage or clipping checks. docs/clinician/accuracy.md describes the corpus.
"""

import argparse
import json
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from playwright.sync_api import sync_playwright
from scipy import signal

from afweb.capture import limits

SCRIPTS = Path(__file__).parents[1] / "static" / "capture"
ORIGIN = "http://localhost"  # never contacted: every request is answered from SCRIPTS
PAGE = f'<script id="limits" type="application/json">{json.dumps(limits.FOR_SCRIPTS)}</script>'
CAMERA_HZ = 30
PULSE_DEPTH = 0.05  # of the brightness, for a monitor's trace; a deep pulse is the likeliest to pass for movement
TAKE_S = 120
RATE_OVER_S = 12  # as in pulse.js

REPLAY = """async ([rows, planned_s]) => {
  const { Guide } = await import("/guide.js");
  const guide = new Guide({ holdExposure() {}, releaseExposure() {} }, planned_s);
  const seconds = [];
  for (const [time_s, ...colours] of rows) {
    await guide.add({ time_s, colours, coverage: 1, unclipped: 1 });
    if (guide.take && Math.floor(time_s) > Math.floor(seconds.at(-1)?.time_s ?? 0)) {
      seconds.push({ time_s, prompt: guide.prompt, rate_bpm: guide.pulse.rate_bpm });
    }
    if (guide.take?.finished) break;
  }
  return { seconds, extended: Boolean(guide.take?.extended) };
}"""

Trace = tuple[str, np.ndarray, np.ndarray | None]  # its group, rows of time and colours, reference beat times


def traces(corpus: Path) -> Iterator[Trace]:
    for name in ("welltory", "uw", "mimic"):
        for path in sorted((corpus / name).glob("*.npz")):
            with np.load(path) as record:
                if name == "mimic":
                    group = f"mimic, {'AF' if record['af'] else 'no AF'}"
                    yield group, as_camera(record["ppg"], float(record["rate"])), record["r_peaks"]
                else:
                    rgb = record["rgb"]
                    times_s = record["time"] if "time" in record else np.arange(len(rgb)) / record["rate"]
                    yield name, np.c_[times_s, rgb], None


def as_camera(ppg: np.ndarray, rate_hz: float) -> np.ndarray:
    known = ppg != -32768
    wave = signal.resample_poly(np.where(known, ppg - np.median(ppg[known]), 0), CAMERA_HZ, round(rate_hz))
    light = 1 - PULSE_DEPTH * wave / np.ptp(np.quantile(wave, [0.05, 0.95]))
    return np.c_[np.arange(len(wave)) / CAMERA_HZ, np.outer(light, [200, 40, 15])]


def rate_errors(seconds: list[dict[str, Any]], beats_s: np.ndarray) -> Iterator[float]:
    for second in seconds:
        recent_s = beats_s[(beats_s > second["time_s"] - RATE_OVER_S) & (beats_s <= second["time_s"])]
        if second["rate_bpm"] and len(recent_s) > 2:
            yield abs(second["rate_bpm"] - 60 / np.diff(recent_s).mean())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    corpus = parser.parse_args().corpus
    takes: dict[str, list[dict[str, Any]]] = {}
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.route(f"{ORIGIN}/", lambda route: route.fulfill(body=PAGE, content_type="text/html"))
        page.route(f"{ORIGIN}/*.js", lambda route: route.fulfill(path=SCRIPTS / Path(route.request.url).name))
        page.goto(ORIGIN)
        for group, rows, beats_s in traces(corpus):
            for start_s in np.arange(0, max(1, rows[-1, 0] - 2 * TAKE_S), 2 * TAKE_S):
                part = rows[(rows[:, 0] >= start_s) & (rows[:, 0] < start_s + 2 * TAKE_S)]
                take = page.evaluate(REPLAY, [part.tolist(), TAKE_S])
                take["errors"] = [] if beats_s is None else list(rate_errors(take["seconds"], beats_s))
                takes.setdefault(group, []).append(take)

    print("| Traces | Takes | Never started | Extended | Time with a prompt | Live rate's median error |")
    print("|---|---|---|---|---|---|")
    for group, made in sorted(takes.items()):
        prompted = np.mean([second["prompt"] is not None for take in made for second in take["seconds"]])
        errors = [error for take in made for error in take["errors"]]
        stuck, extended = sum(not take["seconds"] for take in made), sum(take["extended"] for take in made)
        error = f"{np.median(errors):.1f} bpm" if errors else "—"
        print(f"| {group} | {len(made)} | {stuck} | {extended} | {prompted:.1%} | {error} |")


if __name__ == "__main__":
    main()
