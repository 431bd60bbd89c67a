from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand
from django.utils import timezone

from afweb.operations import backup


class Command(BaseCommand):
    help = "Write the database and every stored file to one zip file. The server may be running."
    requires_system_checks: Any = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("path", type=Path, help="the file to write, or a folder for a file named by the time")

    def handle(self, *args: Any, path: Path, **options: Any) -> None:
        if path.is_dir():
            path /= f"afweb-{timezone.now():%Y%m%dT%H%M%SZ}.zip"
        written = backup.write(path)
        self.stdout.write(f"Backed up {written.recordings} recordings, with {written.files} files, to {path}")
        written.require_whole("The backup is incomplete, and holds all the rest. Keep your earlier backups.")
