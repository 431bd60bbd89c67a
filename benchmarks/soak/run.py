"""Start a recording on its way, cause a fault, and so on; then look at what is stored."""

import random
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import psutil

from analysis import simulate
from benchmarks.load.common import finished, new_site
from benchmarks.soak.faults import WORKER_TIMEOUT_S, Faults, Missed
from benchmarks.soak.visit import Visit

AT_ONCE = 8
RECORDING_S = 45
RHYTHMS = ("af", "pvc bigeminy", "pac trigeminy", "sinus")
LONGEST_DELAY_S = 0.3  # from the start of an upload to the fault


def soak(count: int, seed: int) -> list[str]:
    """Prints what was done, and returns the problems."""
    began, unthrottled = time.monotonic(), {"AFWEB_UPLOADS_PER_MINUTE": 10**6, "AFWEB_REQUESTS_PER_MINUTE": 10**6}
    with new_site(AFWEB_WORKER_TIMEOUT_S=WORKER_TIMEOUT_S, **unthrottled) as site:
        faults = Faults(site)
        try:
            visits, caused = _drive(faults, count, random.Random(seed))
            problems = [problem for visit in visits for problem in visit.problems()]
            if (stored := len(finished(site))) != len(visits):
                problems.append(f"{len(visits)} files were sent whole, and there are {stored} recordings.")
            verified = site.manage("verify", check=False)
            if verified.returncode:
                problems.append(verified.stderr)
            if problems:
                print(site.log.read_text()[-50_000:])
        finally:
            site.kill()
            faults.broker.stop()
    print(f"{caused.total()} faults in {time.monotonic() - began:.0f} s, seed {seed}:")
    for name, times in caused.most_common():
        print(f"{times:5} {name.replace('_', ' ')}")
    print(f"{len(visits)} recordings, with {sum(len(visit.acknowledged) for visit in visits)} acknowledged steps")
    print(f"{sum(visit.unanswered for visit in visits)} requests were sent again")
    print(f"{verified.stdout.count('belongs to no recording')} files of unacknowledged uploads were left behind")
    for reason, times in Counter(failure for visit in visits for failure in visit.failures).items():
        print(f"{times} analyses had to be asked for again: {reason}")
    return problems


def _drive(faults: Faults, count: int, chance: random.Random) -> tuple[list[Visit], Counter[str]]:
    """A fault that finds nothing to hit is tried again with the next recording, so the seed alone fixes their order."""
    site, shares, room = faults.site, faults.by_share(), threading.Semaphore(AT_ONCE)
    plan = chance.choices(list(shares), list(shares.values()), k=count)
    visits: list[Visit] = []
    caused: Counter[str] = Counter()

    def see_through(visit: Visit) -> None:
        try:
            faults.latest_recording = visit.upload()
            visit.review()
        finally:
            room.release()

    with ThreadPoolExecutor(AT_ONCE) as clients:
        running = []
        while plan:
            heart = simulate.heart((chance.choice(RHYTHMS), RECORDING_S), seed=chance.randrange(2**31))
            visits.append(Visit(site, faults.patient, simulate.write_csv(site.folder / f"{len(visits)}.csv", heart)))
            room.acquire()
            running.append(clients.submit(see_through, visits[-1]))
            time.sleep(chance.uniform(0, LONGEST_DELAY_S))
            try:
                plan[0]()
            except (Missed, psutil.NoSuchProcess):
                continue
            caused[plan.pop(0).__name__] += 1
        for client in running:
            client.result()
    return visits, caused
