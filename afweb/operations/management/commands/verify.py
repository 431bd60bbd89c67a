from typing import Any

from django.core.management import BaseCommand

from afweb.errors import Refusal
from afweb.operations import integrity
from afweb.recordings.models import Recording


class Command(BaseCommand):
    help = "Check that every file that the database names is stored and whole. The server may be running."
    requires_system_checks: Any = []

    def handle(self, *args: Any, **options: Any) -> None:
        files, count = integrity.expected_files(Recording.objects.all()), 0
        for fault in integrity.faults(files):
            self.stderr.write(str(fault))
            count += 1
        for folder in integrity.ownerless_folders():
            self.stdout.write(f"{folder} belongs to no recording. Unless it is being uploaded now, it can be deleted.")
        if count:
            raise Refusal(f"Missing or damaged: {count} of {len(files)} files. Copy them back from a backup's files/.")
        self.stdout.write(f"All {len(files)} files are whole.")
