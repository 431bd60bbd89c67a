"""What the parts share."""

import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import requests

from tests.support import PASSWORD
from tests.support.servers import Site, installation, wait_for

PATIENCE_S = 1800


class Measurement(NamedTuple):
    what: str
    measured: str
    target: str = ""
    met: bool | None = None


@contextmanager
def new_site(**environment: object) -> Iterator[Site]:
    """An installation with one clinician, of which nothing is running yet."""
    defaults = {"AFWEB_WORKERS": "", "AFWEB_WEB_PROCESSES": ""}  # the product's own, not the tests'
    with tempfile.TemporaryDirectory() as folder, installation(Path(folder), **defaults | environment) as site:
        site.add_user()
        yield site
        site.kill()
        site.log.unlink()  # it is shown only if the part broke off


def browser(site: Site) -> requests.Session:
    """Signed in by the form."""
    session = requests.Session()
    session.trust_env = False
    session.headers["Connection"] = "close"
    session.get(f"{site.url}/sign-in/")
    form = {"username": "member", "password": PASSWORD, "csrfmiddlewaretoken": session.cookies["csrftoken"]}
    if session.post(f"{site.url}/sign-in/", form, allow_redirects=False).status_code != 302:
        raise RuntimeError("Signing in failed.")
    return session


def timed(session: requests.Session, url: str) -> tuple[float, bool]:
    """The seconds that a GET took, and whether it gave the page."""
    start = time.perf_counter()
    try:
        answered = session.get(url, allow_redirects=False, timeout=60).status_code == 200
    except requests.RequestException:
        answered = False
    return time.perf_counter() - start, answered


def finished(site: Site) -> list[dict[str, Any]]:
    """Every recording, once none is queued or running."""

    def idle() -> bool:
        return not any(
            site.get("recordings/", status=status, page_size=1)["results"] for status in ("queued", "running")
        )

    wait_for(idle, "the workers", PATIENCE_S, every_s=2)
    page = site.get("recordings/")
    recordings = page["results"]
    while page["next"]:
        page = site.http.get(page["next"]).json()
        recordings += page["results"]
    return recordings
