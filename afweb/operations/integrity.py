"""The files that the database says should exist, and what is wrong with those that are stored.

Only columns of the first release are read, so that a database can be checked and backed up before it is upgraded.
"""

import hashlib
import json
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import IO, Any
from uuid import UUID

from django.core.files.storage import default_storage
from django.db.models import QuerySet

from afweb.clinics.locks import clinic_lock
from afweb.recordings import results, storage
from afweb.recordings.models import Analysis, Recording, folder_of

Opener = Callable[[str], IO[bytes]]
CHUNK_BYTES = 2**20


@dataclass(frozen=True)
class ExpectedFile:
    recording: UUID
    name: str
    size_bytes: int | None = None
    sha256: str = ""


@dataclass(frozen=True)
class Fault:
    file: ExpectedFile
    what: str

    def __str__(self) -> str:
        return f"{self.file.name} {self.what}."


def expected_files(recordings: QuerySet[Recording]) -> list[ExpectedFile]:
    originals = recordings.filter(original_deleted_at=None).values_list("pk", "size_bytes", "sha256")
    files = [ExpectedFile(pk, Recording(pk=pk).original, size_bytes, sha256) for pk, size_bytes, sha256 in originals]
    analyses = Analysis.objects.filter(recording__in=recordings).values_list("pk", "recording", "trace", "wave_layout")
    for pk, recording, trace, layout in analyses:
        folder = Analysis(pk=pk, recording_id=recording).folder
        names = (trace, f"{folder}/{results.DETAILS}", f"{folder}/{results.BEATS}")
        files += [ExpectedFile(recording, name) for name in names]
        if layout:
            files.append(ExpectedFile(recording, f"{folder}/{results.WAVE}", layout["count"] * results.SAMPLE.itemsize))
            if companion := layout.get("companion"):
                size = companion["count"] * results.SAMPLE.itemsize
                files.append(ExpectedFile(recording, f"{folder}/{results.COMPANION}", size))
    return list(dict.fromkeys(files))  # a video's analyses share one trace


def faults(files: list[ExpectedFile], open_file: Opener = default_storage.open) -> Iterator[Fault]:
    """Reads every file whole. One that was erased or deleted on purpose meanwhile is no fault."""
    for file in files:
        if (what := _fault(file, open_file)) and _is_still_expected(file):
            yield Fault(file, what)


def _fault(file: ExpectedFile, open_file: Opener) -> str | None:
    try:
        with open_file(file.name) as content:
            if file.name.endswith(".npz"):
                with zipfile.ZipFile(content) as arrays:
                    return "fails its checksum" if arrays.testzip() else None
            if file.name.endswith(".json"):
                json.load(content)
                return None
            return _fault_in_bytes(file, content)
    except (FileNotFoundError, KeyError):  # the second is how a zip file says it
        return "is missing"
    except OSError as error:
        return f"cannot be read ({error.strerror or type(error).__name__})"
    except (ValueError, EOFError, NotImplementedError, zipfile.BadZipFile, zlib.error):
        return "is damaged"


def _fault_in_bytes(file: ExpectedFile, content: IO[bytes]) -> str | None:
    digest, size_bytes = hashlib.sha256(), 0
    while chunk := content.read(CHUNK_BYTES):
        digest.update(chunk)
        size_bytes += len(chunk)
    if size_bytes != file.size_bytes:
        return f"has {size_bytes} bytes, not {file.size_bytes}"
    return "fails its checksum" if file.sha256 and digest.hexdigest() != file.sha256 else None


def _is_still_expected(file: ExpectedFile) -> bool:
    recording: Any = Recording.objects.filter(pk=file.recording)
    for clinic_id in recording.values_list("clinic", flat=True):
        with clinic_lock(clinic_id):  # a video is deleted just before its row says so
            return file in expected_files(recording)
    return False


def ownerless_folders() -> list[str]:
    """Folders of no recording: an upload that is arriving, or one whose server died before it was acknowledged."""
    stored = {"/".join(name.split("/")[:3]) for name in storage.names_under("recordings")}
    return sorted(stored - {folder_of(pk) for pk in Recording.objects.values_list("pk", flat=True)})
