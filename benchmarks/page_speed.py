"""Time to a recording's drawn charts, and time for a decision: a day and a week, each against ten minutes.

    python -m benchmarks.page_speed

It starts an installation of its own and drives Chromium. The recordings are simulated beats, dense with episodes.
"""

import argparse
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from playwright.sync_api import Page, sync_playwright

from analysis import simulate
from benchmarks.load.common import finished, new_site
from tests.support.browser import CHROMIUMS, DESKTOP, HEADLESS_SHELL, QUIET, require, sign_in

TEN_MINUTES = (
    *(("sinus", 30), ("pvc bigeminy", 20), ("sinus", 30), ("pvc trigeminy", 20)) * 5,
    *(("af", 70), ("sinus", 30)),
)
REPEATS = {"Ten minutes": 1, "A day": 144, "A week": 7 * 144}
MOST_RATIO = 3
PATIENCE_MS = 120_000
REJECT = """async () => {
  const episode = () => document.getElementById("episode").dataset.id;
  const root = document.getElementById("review");
  const [start, rejected, drawn] = [performance.now(), episode(), root.dataset.drawn];
  document.getElementById("reject").click();
  const isDrawn = () => episode() !== rejected && ![undefined, drawn].includes(root.dataset.drawn);
  while (!isDrawn()) await new Promise(requestAnimationFrame);
  return performance.now() - start;
}"""


def write_intervals(path: Path, repeats: int) -> Path:
    intervals_ms = 1000 * np.diff(simulate.heart(*TEN_MINUTES, seed=0).times_s)
    np.savetxt(path, np.tile(intervals_ms, repeats), fmt="%.0f", header="rr_ms", comments="")
    return path


def opening_s(page: Page, url: str) -> float:
    page.goto("about:blank")
    start = time.perf_counter()
    page.goto(url, wait_until="commit")
    page.wait_for_selector("#review[data-drawn]", timeout=PATIENCE_MS)
    return time.perf_counter() - start


def deciding_s(page: Page) -> float:
    """From the key that rejects an episode, which changes the figures, until the next one is drawn."""
    page.wait_for_selector("#review[data-ready]", timeout=PATIENCE_MS)
    return page.evaluate(REJECT) / 1000


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=5, help="after one that warms the caches")
    rounds = parser.parse_args().rounds
    with new_site(AFWEB_WEB_PROCESSES=1) as site, tempfile.TemporaryDirectory() as folder:
        site.start("serve")
        ids = [site.upload(write_intervals(Path(folder, f"{count}.csv"), count)) for count in REPEATS.values()]
        finished(site)
        groups = [site.get(f"recordings/{each}/summary/")["groups"] for each in ids]
        with sync_playwright() as playwright:
            browser = playwright.chromium.launch(executable_path=require(HEADLESS_SHELL, *CHROMIUMS), args=QUIET)
            page = browser.new_page(viewport=DESKTOP)
            sign_in(page, site.url)
            # The recordings take turns, so that a busy machine slows each alike.
            urls = [f"{site.url}/recordings/{each}/" for each in ids]
            times_s = [[(opening_s(page, url), deciding_s(page)) for url in urls] for _ in range(rounds + 1)]

    usual_s = np.median(times_s[1:], axis=0)
    ratios = usual_s / usual_s[0]
    print("| Recording | Episodes | To drawn charts | Ratio | A decision | Ratio |\n|---|--:|--:|--:|--:|--:|")
    for name, found, seconds, ratio in zip(REPEATS, groups, usual_s, ratios, strict=True):
        episodes = sum(group["count"] for group in found)
        print(f"| {name} | {episodes:,} | {seconds[0]:.2f} s | {ratio[0]:.2f} | {seconds[1]:.2f} s | {ratio[1]:.2f} |")
    return int(ratios.max() > MOST_RATIO)


if __name__ == "__main__":
    sys.exit(main())
