"""One recording's way from upload to signature, by a client that tries again whenever it gets no clear answer."""

import hashlib
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import requests

from tests.support.servers import Site, wait_for

PATIENCE_S = 600
PAUSE_S = 0.7
TRY_LATER = (429, 503, 507)


@dataclass
class Visit:
    site: Site
    patient: str
    path: Path
    recording: str = ""
    acknowledged: list[str] = field(default_factory=list)  # the ids of the review steps that were answered with 201
    failures: list[str] = field(default_factory=list)  # why an analysis failed, and had to be asked for again
    unanswered: int = 0
    server_errors: list[str] = field(default_factory=list)

    def _once(self, method: str, route: str, **options: Any) -> requests.Response | None:
        try:
            response = self.site.request(method, route, **options)
        except requests.RequestException:
            response = None
        if response is not None and response.status_code < 500 and response.status_code not in TRY_LATER:
            return response
        self.unanswered += 1
        if response is not None and response.status_code not in TRY_LATER:
            self.server_errors.append(f"{method} {route} answered {response.status_code}.")
        return None

    def _ask(self, method: str, route: str, **options: Any) -> requests.Response:
        deadline = time.monotonic() + PATIENCE_S
        while (response := self._once(method, route, **options)) is None:
            if time.monotonic() > deadline:
                raise TimeoutError(f"{method} {route} was never answered.")
            time.sleep(PAUSE_S)
        return response

    def upload(self) -> str:
        parts = {"data": {"patient": self.patient}, "files": {"file": (self.path.name, self.path.read_bytes())}}
        response = self._ask("POST", "recordings/", **parts)
        if not response.ok:
            raise RuntimeError(f"An upload was refused: {response.text}")
        self.recording = response.json()["id"]
        return self.recording

    def review(self) -> None:
        """A step whose answer was lost is sent again, and 409 then says that it had been taken."""
        verdict = wait_for(self._verdict, "the analysis", PATIENCE_S, PAUSE_S)
        for step, body in [("reviews", {"decision": "confirmed"}), ("sign-off", {"conclusion": verdict})]:
            response = self._ask("POST", f"recordings/{self.recording}/{step}/", json=body)
            if response.status_code == 201:
                self.acknowledged.append(response.json()["id"])

    def _verdict(self) -> str | None:
        found = self._ask("GET", f"recordings/{self.recording}/").json()
        if found["status"] == "failed" and self._once("POST", f"recordings/{self.recording}/analyse/"):
            self.failures.append(found["error"])
        return found["verdict"] if found["status"] == "done" else None

    def problems(self) -> Iterator[str]:
        """What is wrong with the recording, once the faults are over."""
        route = f"recordings/{self.recording}/"
        found, history = self.site.get(route), self.site.get(f"{route}history/")["results"]
        steps = [step["kind"] for step in history]
        holds = {
            "is not done": found["status"] == "done",
            "is not the file that was sent": found["sha256"] == hashlib.sha256(self.path.read_bytes()).hexdigest(),
            "has not exactly one analysis": len(self.site.get(f"{route}analyses/")["results"]) == 1,
            "has lost an acknowledged step": set(self.acknowledged) <= {step["id"] for step in history},
            "was decided twice": steps.count("decided") <= 1,
            "has not exactly one signature": steps.count("signed_off") == 1,
        }
        yield from (f"Recording {self.recording} {problem}." for problem, held in holds.items() if not held)
        yield from self.server_errors
