"""The web process's peak memory across one very large upload. Linux only: it reads /proc."""

import hashlib
import re
from collections.abc import Iterator
from pathlib import Path

from benchmarks.load.common import Measurement, new_site
from tests.support.servers import Site

LARGE_MB, WARM_UP_MB = 1000, 10
NOISE_MB = 10  # a thread that has not served a request before takes a few
MEGABYTE = b"2048\n" * 200_000


class Body:
    """A multipart upload that is made as it is sent, and whose length is known beforehand."""

    def __init__(self, patient: str, size_mb: int) -> None:
        part = "--edge\r\nContent-Disposition: form-data; name="
        head = f'{part}"patient"\r\n\r\n{patient}\r\n{part}"file"; filename="long.csv"\r\n\r\n'
        self.content = [MEGABYTE] * size_mb
        self.pieces = [head.encode(), *self.content, b"\r\n--edge--\r\n"]

    def __len__(self) -> int:
        return sum(map(len, self.pieces))

    def __iter__(self) -> Iterator[bytes]:
        return iter(self.pieces)


def measure(scale: float) -> Iterator[Measurement]:
    size_mb = max(1, round(LARGE_MB * scale))
    with new_site(AFWEB_WEB_PROCESSES=1) as site:
        arbiter = site.start("web").pid
        [serving] = Path(f"/proc/{arbiter}/task/{arbiter}/children").read_text().split()
        _upload(site, WARM_UP_MB)
        before_mb = _peak_mb(serving)
        whole = _upload(site, size_mb)
        after_mb = _peak_mb(serving)
    yield Measurement(
        f"Web process's peak memory, {size_mb:,} MB upload",
        f"{before_mb:.0f} MB before, {after_mb:.0f} MB after" + ("" if whole else "; the file was NOT stored whole"),
        f"within {NOISE_MB} MB",
        whole and after_mb - before_mb < NOISE_MB,
    )


def _upload(site: Site, size_mb: int) -> bool:
    """Whether the server took every byte."""
    body, digest = Body(site.add_patient(), size_mb), hashlib.sha256()
    for piece in body.content:
        digest.update(piece)
    headers = {"Content-Type": "multipart/form-data; boundary=edge"}
    response = site.request("POST", "recordings/", data=body, headers=headers)
    return response.status_code == 202 and response.json()["sha256"] == digest.hexdigest()


def _peak_mb(pid: str) -> float:
    [kibibytes] = re.findall(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())
    return int(kibibytes) * 1024 / 1e6
