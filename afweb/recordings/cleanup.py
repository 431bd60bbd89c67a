"""Deleting files: those of erased recordings, videos past their time, and scraps that a killed process left."""

import logging
import shutil
import time
from contextlib import suppress
from datetime import timedelta
from functools import partial
from typing import Any

from django.conf import settings
from django.core.files.storage import default_storage
from django.db import transaction
from django.db.models import Q
from django.db.models.signals import pre_delete
from django.dispatch import receiver
from django.utils import timezone

from afweb.clinics import audit
from afweb.clinics.locks import clinic_lock
from afweb.clinics.models import Clinic
from afweb.recordings import changes, storage
from afweb.recordings.models import Erasure, Recording, Status, folder_of
from afweb.recordings.signals import housekeeping

logger = logging.getLogger(__name__)

MOST_VIDEOS_AT_ONCE = 100  # the scheduler has other things to do
SCRAP_AGE_S = 3600


@receiver(pre_delete, sender=Recording)
def note_erasure(instance: Recording, **_: Any) -> None:
    with clinic_lock(instance.clinic_id):
        stamp = changes.next_stamp(instance.clinic_id)
        erasure = Erasure.objects.create(id=instance.pk, clinic_id=instance.clinic_id, updated_at=stamp)
    transaction.on_commit(partial(_delete_files, erasure))


def _delete_files(erasure: Erasure) -> None:
    try:
        storage.delete(folder_of(erasure.pk))
        Erasure.objects.filter(pk=erasure.pk).update(files_deleted=True)
    except Exception:
        logger.exception("An erased recording's files are still there.", extra={"recording": str(erasure.pk)})


@receiver(housekeeping)
def finish_erasures(**_: Any) -> None:
    for erasure in Erasure.objects.filter(files_deleted=False):
        _delete_files(erasure)


@receiver(housekeeping)
def delete_old_videos(**_: Any) -> None:
    """Only those whose trace is stored: a video that could not be read is all that there is of its recording."""
    old = Q(pk=None)
    for clinic in Clinic.objects.all():
        if days := clinic.keep_videos_days or settings.KEEP_VIDEOS_DAYS:
            old |= Q(clinic=clinic, created_at__lt=timezone.now() - timedelta(days=days))
    # Release 0.1.0 did not mark a video that came inside an archive.
    video = Q(is_video=True) | Q(analysis__source__kind="video")
    ended = Recording.objects.filter(status__in=(Status.DONE, Status.FAILED), analysis__isnull=False)
    for recording in ended.filter(old, video, original_deleted_at=None)[:MOST_VIDEOS_AT_ONCE]:
        if recording.analysis and default_storage.exists(recording.analysis.trace):
            with suppress(Recording.DoesNotExist):
                _delete_video(recording)


def _delete_video(recording: Recording) -> None:
    with changes.changing(recording):
        if recording.in_progress or recording.analysis is None:
            return
        # A later analysis may have failed with other options. Only those that made the trace can be used from now on.
        options = recording.analysis.options
        recording.rate_hz = options["rate_hz"]
        recording.channel, recording.unit = options["channel"] or "", options["unit"] or ""
        recording.is_video, recording.original_deleted_at = True, timezone.now()
        audit.record(None, "deleted video", recording, clinic=recording.clinic)
        storage.delete(recording.original)


@receiver(housekeeping)
def delete_scraps(**_: Any) -> None:
    untouched_since = time.time() - max(SCRAP_AGE_S, 2 * settings.ANALYSIS_TIME_LIMIT_S)
    for path in settings.FILE_UPLOAD_TEMP_DIR.iterdir():
        with suppress(FileNotFoundError):
            if path.stat().st_mtime < untouched_since:
                shutil.rmtree(path) if path.is_dir() else path.unlink()
