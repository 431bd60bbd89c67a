from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand

from afweb.operations import backup


class Command(BaseCommand):
    help = "Fill an empty installation from a backup. Stop the server first."
    requires_system_checks: Any = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("path", type=Path, help="a file that `backup` wrote")

    def handle(self, *args: Any, path: Path, **options: Any) -> None:
        restored = backup.restore(path)
        self.stdout.write(f"Restored {restored.recordings} recordings.")
        restored.require_whole("The backup was incomplete. All the rest is restored, and afweb can be started.")
