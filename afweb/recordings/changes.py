"""Stamping `updated_at` so that a system which polls by it misses nothing.

A plain timestamp would not do: a transaction may take its time and commit after a later one that a client has already
seen. Here a clinic's changes queue for its lock (see `clinics.locks`), and each takes a later time than the one before.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from typing import Any
from uuid import UUID

from django.dispatch import receiver
from django.utils import timezone

from afweb.clinics.locks import clinic_lock
from afweb.patients.models import Patient
from afweb.patients.signals import patient_changed
from afweb.recordings.models import ChangeClock, Recording

TICK = timedelta(microseconds=1)


def next_stamp(clinic_id: UUID) -> datetime:
    """A time later than any before. The caller holds the clinic's lock."""
    clock, _ = ChangeClock.objects.get_or_create(clinic_id=clinic_id)
    clock.at = max(timezone.now(), clock.at + TICK)
    clock.save(update_fields=["at"])
    return clock.at


@contextmanager
def changing(recording: Recording) -> Iterator[Recording]:
    """A transaction in which the recording is locked and up to date. At its end the recording is saved and stamped."""
    with clinic_lock(recording.clinic_id):
        stamp = next_stamp(recording.clinic_id)
        recording.refresh_from_db(from_queryset=Recording.objects.select_for_update(no_key=True))
        recording.updated_at = stamp
        yield recording
        recording.save()


@receiver(patient_changed)
def stamp_recordings(patient: Patient, **_: Any) -> None:
    """Exports carry the patient's details, so a copy of one is now out of date."""
    patient.recordings.update(updated_at=next_stamp(patient.clinic_id))
