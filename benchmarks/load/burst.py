"""Many clients upload at once, while a clinician keeps reloading the worklist."""

import hashlib
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import median

import requests

from analysis import simulate
from benchmarks.load.common import Measurement, browser, finished, new_site, timed
from tests.support.servers import Site

CLIENTS, UPLOADS_EACH = 20, 10
RHYTHMS = ("sinus", "af", "pvc bigeminy", "pac trigeminy")
RECORDING_S = 120


def measure(scale: float) -> Iterator[Measurement]:
    total = CLIENTS * max(1, round(UPLOADS_EACH * scale))
    with new_site() as site, ThreadPoolExecutor(CLIENTS + 1) as threads:
        hearts = (simulate.heart((RHYTHMS[seed % len(RHYTHMS)], RECORDING_S), seed=seed) for seed in range(total))
        files = [simulate.write_csv(site.folder / f"{number}.csv", heart) for number, heart in enumerate(hearts)]
        site.start("serve")
        clients = [(site.request("POST", "tokens/").json()["key"], site.add_patient()) for _ in range(CLIENTS)]
        together, over = threading.Barrier(CLIENTS), threading.Event()
        watching = threads.submit(_watch, browser(site), site.url, over)
        start = time.monotonic()
        try:
            sending = [
                threads.submit(_send, site, *client, files[number::CLIENTS], together)
                for number, client in enumerate(clients)
            ]
            accepted = {id: digest for client in sending for id, digest in client.result().items()}
            accepted_s = time.monotonic() - start
            recordings = finished(site)
            done_s = time.monotonic() - start
        finally:
            over.set()
        sound = sum(
            found["status"] == "done"
            and found["sha256"] == accepted.get(found["id"])
            and len(site.get(f"recordings/{found['id']}/analyses/")["results"]) == 1
            for found in recordings
        )
        yield Measurement(
            f"{total} uploads from {CLIENTS} clients",
            f"{len(accepted)} accepted in {accepted_s:.0f} s; {sound} done, each once, in {done_s:.0f} s",
            "none lost, none failed",
            sound == len(recordings) == total,
        )
        times_s, answered = zip(*watching.result(), strict=True)
        yield Measurement(
            "The worklist meanwhile",
            f"{sum(answered)} of {len(answered)} answered; median {median(times_s):.2f} s, worst {max(times_s):.1f} s",
            "all answered",
            all(answered),
        )


def _send(site: Site, key: str, patient: str, files: list[Path], together: threading.Barrier) -> dict[str, str]:
    """The checksum of each file that was accepted, by its recording's id. Nothing is sent twice."""
    accepted = {}
    together.wait()
    for path in files:
        content = path.read_bytes()
        parts = {"data": {"patient": patient}, "files": {"file": (path.name, content)}}
        response = site.request("POST", "recordings/", headers={"Authorization": f"Token {key}"}, **parts)
        if response.status_code == 202:
            accepted[response.json()["id"]] = hashlib.sha256(content).hexdigest()
    return accepted


def _watch(session: requests.Session, url: str, over: threading.Event) -> list[tuple[float, bool]]:
    loads = [timed(session, url)]
    while not over.wait(0.5):
        loads.append(timed(session, url))
    return loads
