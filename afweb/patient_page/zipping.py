"""A zip that is written while it is sent."""

import io
import zipfile
from collections.abc import Iterable, Iterator
from typing import Any

from django.utils import timezone

Member = tuple[str, Iterable[bytes]]


class _Outlet(io.RawIOBase):
    """Holds what has been written until it is sent. It cannot seek, so `zipfile` writes strictly forwards."""

    def __init__(self) -> None:
        self.chunks: list[bytes] = []

    def write(self, data: Any) -> int:
        self.chunks.append(bytes(data))
        return len(data)

    def drain(self) -> list[bytes]:
        chunks, self.chunks = self.chunks, []
        return [chunk for chunk in chunks if chunk]


def zipped(members: Iterable[Member]) -> Iterator[bytes]:
    """After a failure the zip's index is never sent, so a part cannot pass for the whole."""
    outlet = _Outlet()
    with zipfile.ZipFile(outlet, "w") as archive:
        for name, content in members:
            info = zipfile.ZipInfo(name, timezone.now().timetuple()[:6])
            info.compress_type, info.external_attr = zipfile.ZIP_DEFLATED, 0o600 << 16
            with archive.open(info, "w", force_zip64=True) as member:
                for chunk in content:
                    member.write(chunk)
                    yield from outlet.drain()
    yield from outlet.drain()
