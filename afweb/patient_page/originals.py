"""An uploaded file as it may be handed out: never a video, photo or sound, which can tell where it was made."""

import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import IO

from afweb.patient_page.zipping import Member, zipped
from analysis.readers import kinds
from analysis.readers.limits import Limits

CHUNK_BYTES = 2**16
# An archive that afweb cannot open may hold anything.
WITHHELD = ("a photo", "a sound recording", "an archive that is not read")
UNREADABLE = (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, lzma.LZMAError, EOFError, RuntimeError, ValueError)
LARGEST_NESTED_BYTES = 64 * 1024**2
DEEPEST_NESTING = 3


def without_media(path: Path) -> Iterator[bytes] | None:
    """The file's bytes; of a zip that also holds media, a zip of the rest; and None where nothing is left."""
    with path.open("rb") as file:
        if not _may_hold_media(file):
            return _chunks(path)
    try:
        with zipfile.ZipFile(path) as archive:
            kept = [info for info in _files(archive) if not _member_may_hold_media(archive, info, 1)]
    except UNREADABLE:
        return None
    return zipped(_members(path, kept)) if kept else None


def _may_hold_media(file: IO[bytes], depth: int = 0) -> bool:
    """What cannot be looked into counts as media."""
    try:
        kind = kinds.kind_of(file) or ""
        if kind not in ("zip", "gzip"):
            return kind in kinds.VIDEO_CONTAINERS or kind.startswith(WITHHELD)
        if depth >= DEEPEST_NESTING:
            return True
        if kind == "gzip":
            with gzip.GzipFile(fileobj=file) as content:
                return _packed_may_hold_media(content, depth + 1)
        with zipfile.ZipFile(file) as archive:
            return any(_member_may_hold_media(archive, info, depth + 1) for info in _files(archive))
    except UNREADABLE:
        return True


def _member_may_hold_media(archive: zipfile.ZipFile, info: zipfile.ZipInfo, depth: int) -> bool:
    try:
        with archive.open(info) as content:
            return _packed_may_hold_media(content, depth)
    except UNREADABLE:
        return True


def _packed_may_hold_media(content: IO[bytes] | gzip.GzipFile, depth: int) -> bool:
    """The first bytes tell, except of an archive within the archive."""
    start = content.read(kinds.HEAD_BYTES)
    if kinds.kind_of(io.BytesIO(start)) in ("zip", "gzip"):
        start += content.read(LARGEST_NESTED_BYTES)
    return _may_hold_media(io.BytesIO(start), depth)


def _files(archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    """An archive past the readers' limits is refused."""
    files, limits = archive.infolist(), Limits()
    if len(files) > limits.archive_members or sum(info.file_size for info in files) > limits.expanded_bytes:
        raise ValueError("The archive is too large to look into.")
    return [info for info in files if info.file_size]


def _members(path: Path, kept: list[zipfile.ZipInfo]) -> Iterator[Member]:
    with zipfile.ZipFile(path) as archive:
        for info in kept:
            with archive.open(info) as content:
                yield info.filename, iter(partial(content.read, CHUNK_BYTES), b"")


def _chunks(path: Path) -> Iterator[bytes]:
    with path.open("rb") as file:
        yield from iter(partial(file.read, CHUNK_BYTES), b"")
