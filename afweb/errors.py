"""Why a rule refuses. The message is fit to show a user, and `status` is the matching HTTP status."""

import errno

from django.core.exceptions import ObjectDoesNotExist
from django.db import InterfaceError, OperationalError

POSTGRES_DISK_FULL = "53100"


class Refusal(Exception):
    status = 400
    headers: dict[str, str] = {}


class Erased(Refusal):
    """The thing was there when the request began."""

    status = 404


class Conflict(Refusal):
    """The thing is not in a state that allows this."""

    status = 409


class TooLarge(Refusal):
    status = 413


class Unavailable(Refusal):
    """The server cannot do this now, and has kept nothing of it."""

    status = 503
    headers = {"Retry-After": "30"}


class NoSpace(Unavailable):
    status = 507

    def __init__(self) -> None:
        super().__init__(
            "The server's disk is full, and it has kept nothing of this. "
            "Keep your copy, tell the administrator, and send it again later."
        )


def is_disk_full(error: BaseException) -> bool:
    return (
        getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        or getattr(error.__cause__, "sqlite_errorname", None) == "SQLITE_FULL"
        or getattr(error.__cause__, "sqlstate", None) == POSTGRES_DISK_FULL
    )


def as_refusal(error: BaseException) -> Refusal | None:
    """What to tell a user about an error, unless it is a fault in the program."""
    if isinstance(error, Refusal):
        return error
    if isinstance(error, ObjectDoesNotExist):
        return Erased("This no longer exists: it was erased while your request was on its way.")
    if is_disk_full(error):
        return NoSpace()
    if isinstance(error, OperationalError | InterfaceError):
        return Unavailable("The database cannot be reached or is busy. Try again in a minute.")
    if type(error).__module__.startswith(("botocore.", "boto3.", "s3transfer.")):
        return Unavailable("The file store cannot be reached. Try again in a minute, or tell the administrator.")
    return None
