"""The same lists in a small clinic and in a large one, asked for in turn."""

import json
from collections.abc import Iterator
from contextlib import ExitStack
from statistics import median

from benchmarks.load.common import Measurement, browser, new_site, timed

SMALL, LARGE = 1_000, 100_000
ROUNDS, WARM_UP_ROUNDS = 15, 3
MOST_SLOWDOWN = 2
# Shown for what they are: a filter that no row matches reads its whole queue, and that page counts every patient.
GROWING = ("/?finding=pause", "/patients/")


def measure(scale: float) -> Iterator[Measurement]:
    sizes = (SMALL, max(SMALL, round(LARGE * scale)))
    with ExitStack() as stack:
        sites = [stack.enter_context(new_site(AFWEB_WEB_PROCESSES=1)) for _ in sizes]
        lists = []
        for site, size in zip(sites, sizes, strict=True):
            script = f"from benchmarks.load import clinic; clinic.prepare({size})"
            lists.append(json.loads(site.manage("shell", "--no-imports", "--command", script).stdout))
            site.start("web")
        sessions = [browser(site) for site in sites]
        for name in lists[0]:
            urls = [site.url + found[name]["path"] for site, found in zip(sites, lists, strict=True)]
            rounds = [list(map(timed, sessions, urls)) for _ in range(WARM_UP_ROUNDS + ROUNDS)][WARM_UP_ROUNDS:]
            small_s, large_s = (median(seconds for seconds, _ in loads) for loads in zip(*rounds, strict=True))
            few, many = (found[name]["queries"] for found in lists)
            answered = all(ok for loads in rounds for _, ok in loads)
            yield Measurement(
                f"`{name}`, {sizes[1]:,} against {sizes[0]:,}",
                f"{large_s / small_s:.2f} times: {1000 * large_s:.0f} against {1000 * small_s:.0f} ms; "
                f"{many} and {few} queries",
                "only the same queries" if name in GROWING else f"at most {MOST_SLOWDOWN}",
                answered and few == many and (name in GROWING or large_s <= MOST_SLOWDOWN * small_s),
            )
