"""What may be wrong with an installation. Each check returns its complaint, or nothing."""

import http.client
from collections.abc import Callable
from contextlib import closing
from functools import cache, partial

from django.conf import settings
from django.core.files.storage import storages
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.db.models import Min
from django.utils import timezone

from afweb.operations.models import SCHEDULER, Heartbeat
from afweb.recordings import queueing, storage
from afweb.recordings.models import Recording, Status

Check = Callable[[], str | None]
OK = "ok"


class NotMigrated(Exception):
    pass


def pending_migrations() -> bool:
    executor = MigrationExecutor(connection)
    return bool(executor.migration_plan(executor.loader.graph.leaf_nodes()))


@cache
def _require_migrated() -> None:
    """Remembered once it has passed, since loading the migrations is slow."""
    if pending_migrations():
        raise NotMigrated


def database() -> str | None:
    try:
        _require_migrated()
    except NotMigrated:
        return "The database is not up to date. Run the command `migrate`."
    Recording.objects.exists()
    return None


def disk() -> str | None:
    return "The data folder's disk is full." if storage.free_bytes() <= settings.MIN_FREE_BYTES else None


def files() -> None:
    if not storage.is_local():
        storages["health"].listdir("health")


def broker() -> None:
    queueing.waiting_in_broker(queueing.SHORT)


def process(duty: str) -> str | None:
    if Heartbeat.objects.alive().filter(duty=duty).exists():
        return None
    return f"None has been heard from for {settings.WORKER_TIMEOUT_S:g} s."


def oldest_wait_s() -> float:
    oldest = Recording.objects.filter(status=Status.QUEUED).aggregate(at=Min("queued_at"))["at"]
    return (timezone.now() - oldest).total_seconds() if oldest else 0.0


def waiting() -> str | None:
    wait_s = oldest_wait_s()
    return f"An upload has been waiting for {wait_s:.0f} s." if wait_s > settings.MAX_WAIT_S else None


ACCEPTING: dict[str, Check] = {"database": database, "disk": disk, "files": files}
WORKING: dict[str, Check] = {
    **ACCEPTING,
    "broker": broker,
    **{f"{queue}_worker": partial(process, queue) for queue in queueing.QUEUES},
    "scheduler": partial(process, SCHEDULER),
    "waiting": waiting,
}


def probe() -> int | None:
    """The status of this machine's /healthz, or None if nothing answers."""
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(settings.HOST, settings.HOST)
    try:
        with closing(http.client.HTTPConnection(host, settings.PORT, timeout=10)) as server:
            server.request("GET", "/healthz", headers={"Host": "localhost"})
            return server.getresponse().status
    except (OSError, http.client.HTTPException):
        return None


def run(checks: dict[str, Check]) -> dict[str, str]:
    """`OK` or the complaint for each. An error's own text may hold an address or a password, so it is left out."""
    found = {}
    for name, check in checks.items():
        try:
            found[name] = check() or OK
        except Exception as error:
            found[name] = f"It cannot be reached ({type(error).__name__})."
    return found
