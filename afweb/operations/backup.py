"""An installation as one zip file.

`manifest.json` has the `format`, the time and the applied `migrations`. `tables/NAME.jsonl` has each table's rows,
`files/` every recording's stored files, and `secret_key` the data folder's key. The table of sessions is
left empty, since they hold what people have searched for.
"""

import json
import os
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from django.conf import settings
from django.contrib.sessions.models import Session
from django.core.files import File
from django.core.files.storage import default_storage
from django.core.management import call_command
from django.db import connection, transaction
from django.utils import timezone

from afweb.clinics.models import AuditEvent, Clinic
from afweb.errors import Refusal
from afweb.operations import integrity, tables
from afweb.recordings import storage
from afweb.recordings.models import Recording, folder_of
from afweb.settings.data_folder import SECRET_KEY_FILE

FORMAT = 1
MANIFEST, FILES = "manifest.json", "files/"


@dataclass(frozen=True)
class Copied:
    """What a backup or a restore did. With `faults`, it copied all that there was."""

    recordings: int
    files: int
    faults: list[integrity.Fault]

    def require_whole(self, advice: str) -> None:
        if self.faults:
            raise Refusal("\n".join([*map(str, self.faults), advice]))


def write(path: Path) -> Copied:
    """Back up, while the server runs. The file appears under its name once it has been read back and checked."""
    if path.exists():
        raise Refusal(f"{path} exists already. Choose another name.")
    draft = path.with_name(f"{path.name}.partial")
    try:
        with draft.open("wb") as file:
            with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
                folders, expected = _write_tables(archive)
                names = [name for folder in folders for name in _names_under(folder)]
                for name in names:
                    _write_file(archive, name)
                if (key := settings.DATA_DIR / SECRET_KEY_FILE).exists():
                    archive.writestr(SECRET_KEY_FILE, key.read_bytes())
            file.flush()
            os.fsync(file.fileno())
        with zipfile.ZipFile(draft) as archive:
            faults = list(integrity.faults(expected, lambda name: archive.open(FILES + name)))
        draft.rename(path)
    finally:
        draft.unlink(missing_ok=True)
    _audit("backed up", path, faults)
    return Copied(len(folders), len(names), faults)


def _write_tables(archive: zipfile.ZipFile) -> tuple[list[str], list[integrity.ExpectedFile]]:
    """Returns the recordings' folders and files. Files are stored before their rows, so all should exist by now."""
    with tables.snapshot():
        migrations = tables.applied()
        _require_known(migrations, "database")
        models = tables.at(migrations)
        if Recording._meta.db_table not in models:
            raise Refusal(f"There is no afweb database to back up in {settings.DATA_DIR}. Check AFWEB_DATA_DIR.")
        manifest = {"format": FORMAT, "created_at": timezone.now().isoformat(), "migrations": migrations}
        archive.writestr(MANIFEST, json.dumps(manifest))
        for name, table in models.items():
            with archive.open(f"tables/{name}.jsonl", "w", force_zip64=True) as member:
                if name != Session._meta.db_table:
                    member.writelines(tables.dump(table))
        folders = [folder_of(pk) for pk in Recording.objects.values_list("pk", flat=True)]
        return folders, integrity.expected_files(Recording.objects.all())


def _names_under(folder: str) -> Iterator[str]:
    with suppress(OSError):  # the check at the end names whatever could not be read
        yield from storage.names_under(folder)


def _write_file(archive: zipfile.ZipFile, name: str) -> None:
    """A failure to read is left to the check at the end. A failure to write ends the backup."""
    try:
        stored = default_storage.open(name)
    except OSError:
        return
    # A bare ZipInfo is stored as it is: videos, which are most of the bytes, do not compress.
    with stored, archive.open(zipfile.ZipInfo(FILES + name), "w", force_zip64=True) as member:
        member.writelines(_readable_part(stored))


def _readable_part(stored: File) -> Iterator[bytes]:
    with suppress(OSError):
        yield from stored.chunks()


def _audit(action: str, path: Path, faults: list[integrity.Fault]) -> None:
    """On every clinic's trail. The database may be an older version's, so today's models cannot be used."""
    models = tables.at(tables.applied())
    events = models[AuditEvent._meta.db_table]._base_manager
    detail = f"{path.name[:200]}, incomplete" if faults else path.name[:200]
    for clinic_id in models[Clinic._meta.db_table]._base_manager.values_list("pk", flat=True):
        events.create(clinic_id=clinic_id, action=action, detail=detail)


def restore(path: Path) -> Copied:
    """Fill an installation that has no clinic yet, then upgrade it. One that is cut short can be run again."""
    if Clinic._meta.db_table in connection.introspection.table_names() and Clinic.objects.exists():
        raise Refusal("This installation has data, which is never overwritten. Restore into an empty database.")
    try:
        with zipfile.ZipFile(path) as archive:
            manifest = json.loads(archive.read(MANIFEST))
            if manifest["format"] > FORMAT:
                raise Refusal("The backup was written by a newer version of afweb. Upgrade first.")
            migrations = [(app, name) for app, name in manifest["migrations"]]
            _require_known(migrations, "backup")
            if damaged := archive.testzip():
                raise zipfile.BadZipFile(f"{damaged} fails its checksum")
            _restore_files(archive)
            tables.rebuild(migrations)
            with transaction.atomic():
                for name, table in tables.at(migrations).items():
                    with archive.open(f"tables/{name}.jsonl") as lines:
                        tables.load(table, lines)
    except (zipfile.BadZipFile, KeyError) as error:
        raise Refusal(f"{path} is damaged, or is not an afweb backup: {error}.") from None
    call_command("migrate", verbosity=0, skip_checks=True)
    expected = integrity.expected_files(Recording.objects.all())
    faults = list(integrity.faults(expected))
    _audit("restored", path, faults)
    return Copied(Recording.objects.count(), len(expected), faults)


def _restore_files(archive: zipfile.ZipFile) -> None:
    for entry in archive.infolist():
        if entry.filename == SECRET_KEY_FILE:
            (settings.DATA_DIR / SECRET_KEY_FILE).write_bytes(archive.read(entry))
        elif entry.filename.startswith(FILES):
            name = entry.filename.removeprefix(FILES)
            default_storage.delete(name)  # or the copy would get another name
            with archive.open(entry) as member:
                content = File(member)
                content.size = entry.file_size
                default_storage.save(name, content)


def _require_known(migrations: tables.Migrations, what: str) -> None:
    if tables.unknown(migrations):
        raise Refusal(f"The {what} was written by a newer version of afweb. Upgrade first.")
