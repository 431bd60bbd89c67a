"""The `afweb` command: Django's management commands, with our settings."""

import os
import sys


def prepare_process() -> None:
    """What every process of ours needs before Django or NumPy is imported."""
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "afweb.settings")
    os.umask(0o077)  # whatever we write holds patients' data
    # Workers run side by side, and the detector's small matrix products gain nothing from threads of their own.
    os.environ.setdefault("OMP_NUM_THREADS", "1")


def main() -> None:
    prepare_process()
    from django.core.exceptions import ImproperlyConfigured
    from django.core.management import execute_from_command_line
    from django.db import OperationalError

    from afweb.errors import Refusal

    try:
        execute_from_command_line(sys.argv)
    except ImproperlyConfigured as error:
        sys.exit(f"afweb cannot start: {error}")
    except OperationalError as error:
        sys.exit(
            f"The database cannot be used: {error}\nCheck DATABASE_URL and the disk, and run the command `migrate`."
        )
    except (Refusal, OSError) as error:
        sys.exit(str(error))
