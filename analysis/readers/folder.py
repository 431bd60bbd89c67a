"""The files of one upload, which are all that a reader may open, and unpacking them within the limits."""

import gzip
import re
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path, PurePosixPath
from typing import IO

from analysis.errors import InputError
from analysis.readers.limits import Limits, OverLimit, check_size, size_words
from analysis.readers.refusals import if_damaged

CHUNK_BYTES = 1 << 20
MAX_DIRECTORY_BYTES_EACH = 1000
_DAMAGED = "The archive is damaged or cut short, and cannot be unpacked. Make it again."
_CLUTTER = re.compile(r"(^|/)(__MACOSX/|\.[^/.]|Thumbs\.db$|desktop\.ini$)")
Opener = Callable[[], Path]


@dataclass(frozen=True)
class File:
    """A file under its own name, and those that came with it. A name is only ever looked up, never opened."""

    name: str
    folder: dict[str, Opener]

    @classmethod
    def alone(cls, name: str, path: Path) -> "File":
        return cls(name, {name: partial(Path, path)})

    @classmethod
    def on_disk(cls, path: Path) -> "File":
        """With the files beside it, but not the links, which could lead anywhere."""
        try:
            others = [other for other in path.parent.iterdir() if not other.is_symlink() and other.is_file()]
        except OSError:
            others = []
        return cls(path.name, {other.name: partial(Path, other) for other in [*others, path]})

    @property
    def path(self) -> Path:
        return self.folder[self.name]()

    @property
    def base_name(self) -> str:
        return PurePosixPath(self.name).name

    def beside(self, base_name: str) -> "File | None":
        """In any letter case, as on the file systems that these records often come from."""
        wanted = self.name.removesuffix(self.base_name) + base_name
        if "/" in base_name:
            return None
        name = wanted if wanted in self.folder else next((n for n in self.folder if n.lower() == wanted.lower()), None)
        return File(name, self.folder) if name else None

    def with_suffix(self, suffix: str) -> "File | None":
        return self.beside(PurePosixPath(self.name).stem + suffix)


class Scratch:
    """A private folder for unpacked files. All archives of an upload, nested or not, share one allowance."""

    def __init__(self, folder: Path, limits: Limits) -> None:
        self.folder, self.limits = folder, limits
        self.written_bytes = self.files = 0

    def new_path(self) -> Path:
        self.files += 1
        return self.folder / str(self.files)

    def count(self, size_bytes: int) -> None:
        self.written_bytes += size_bytes
        if self.written_bytes > self.limits.expanded_bytes:
            raise OverLimit(
                f"The file is too large: it unpacks past the limit of {size_words(self.limits.expanded_bytes)}. "
                "Upload a shorter part of the recording."
            )

    def copy(self, source: IO[bytes] | gzip.GzipFile, path: Path) -> Path:
        with path.open("wb") as target:
            while chunk := source.read1(CHUNK_BYTES):  # type: ignore[union-attr]
                self.count(len(chunk))
                target.write(chunk)
        return path

    def gunzip(self, path: Path) -> tuple[Path, bool]:
        """The content, and whether it is whole."""
        target = self.new_path()
        with if_damaged(_DAMAGED), gzip.open(path) as source:
            try:
                return self.copy(source, target), True
            except EOFError:
                return target, False


@contextmanager
def open_zip(path: Path, limits: Limits) -> Iterator[zipfile.ZipFile]:
    """Checked against the limits by its directory, which `zipfile` holds each member to."""
    too_many = OverLimit(
        f"The archive holds too many files: over the limit of {limits.archive_members:,}. Zip one recording alone."
    )
    if _directory_bytes(path) > limits.archive_members * MAX_DIRECTORY_BYTES_EACH:
        raise too_many
    with if_damaged(_DAMAGED):
        archive = zipfile.ZipFile(path)
    with archive:
        if len(archive.infolist()) > limits.archive_members:
            raise too_many
        check_size("Unpacked, the archive", sum(info.file_size for info in archive.infolist()), limits.expanded_bytes)
        yield archive


def members(archive: zipfile.ZipFile, scratch: Scratch) -> list[File]:
    """Each is unpacked when it is first asked for, and under a number, so its name cannot say where."""

    @cache
    def unpack(info: zipfile.ZipInfo) -> Path:
        if info.flag_bits & 1:
            raise InputError("The archive is protected by a password. Unpack it, and zip it again without one.")
        with if_damaged(_DAMAGED), archive.open(info) as source:
            return scratch.copy(source, scratch.new_path())

    named = {info.filename.replace("\\", "/"): info for info in archive.infolist() if info.file_size}
    folder: dict[str, Opener] = {n: partial(unpack, info) for n, info in named.items() if not _CLUTTER.search(n)}
    return [File(name, folder) for name in sorted(folder)]


def _directory_bytes(path: Path) -> int:
    """From the archive's last record, because listing a directory of millions would itself take minutes."""
    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - 66_000))
        tail = file.read()
    for signature, field in ((b"PK\x06\x06", slice(40, 48)), (b"PK\x05\x06", slice(12, 16))):
        if (start := tail.rfind(signature)) >= 0:
            return int.from_bytes(tail[start:][field], "little")
    return 0
