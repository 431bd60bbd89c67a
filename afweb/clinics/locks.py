"""The one lock order: a transaction that changes anything of a clinic takes the clinic's lock before it writes.

A clinic's changes therefore queue, and no two can each hold a row that the other needs. Keep slow work, such as
storing a file or sending an email, outside the lock. SQLite has one writer at a time, so there the query locks nothing.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from uuid import UUID

from django.db import transaction

from afweb.clinics.models import Clinic


@contextmanager
def clinic_lock(clinic_id: UUID) -> Iterator[None]:
    """A transaction that holds the clinic's lock until the outermost one commits. It can be nested."""
    with transaction.atomic():
        # Without `no_key`, it would hold up every insert that refers to the clinic, such as an audit entry.
        Clinic.objects.select_for_update(no_key=True).values_list("pk").get(pk=clinic_id)
        yield
