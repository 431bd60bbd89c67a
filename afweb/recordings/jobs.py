"""One attempt at a recording's analysis, from claiming the job to storing its result.

An attempt holds a claim and renews its heartbeat. One that falls silent loses the job to a later attempt, and can then
store nothing, so a job ends with exactly one analysis however often it is delivered or interrupted.
"""

import json
import logging
import threading
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict
from datetime import datetime
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.files.storage import default_storage
from django.db import DatabaseError, connection
from django.db.models import F, QuerySet
from django.utils import timezone

from afweb import wording
from afweb.clinics.locks import clinic_lock
from afweb.errors import NoSpace, Unavailable, as_refusal
from afweb.recordings import changes, compute, isolation, queueing, results, rules, storage
from afweb.recordings.models import Analysis, Episode, Erasure, Recording, Stage, Status
from afweb.recordings.signals import analysis_finished, recording_changed
from analysis.readers import Limits

logger = logging.getLogger(__name__)

MAX_ATTEMPTS = 3
HEARTBEATS_PER_TIMEOUT = 6
HEADLINES = ("algorithm", "verdict", "reasons", "duration_s", "usable_fraction", "heart_rate_bpm", "af_probability")
COLUMNS = (*HEADLINES, "af_burden", "premature", "variability", "source")
EPISODE_FIELDS = ("kind", "start_s", "end_s", "origin", "cause", "confidence")

CRASHED = (
    "The file crashed the decoder: it is damaged, or needs more memory than this server allows. "
    "Export or record it again, or upload a shorter part."
)
INTERRUPTED = (
    f"The analysis was interrupted {MAX_ATTEMPTS} times. The file is kept. "
    "Try again, and tell the administrator if it recurs: the server may be short of memory."
)
DISK_FULL = (
    "The server's disk is full, so the result could not be stored. The file is kept. Try again once it has room."
)
UNREACHABLE = "The server could not reach its storage. The file is kept. Tell the administrator, then try again."
MISSING = "The stored file is missing. Ask the administrator to restore it from a backup, then try again."


class ClaimLost(Exception):
    """The job was given to another attempt, or its recording was erased."""


class Stopping(Exception):
    """The worker has been asked to stop."""


def run(recording_id: uuid.UUID | str, stopping: Callable[[], bool] = lambda: False) -> None:
    """Analyse a recording, if it is waiting."""
    recording = _claim(recording_id)
    if recording is None:
        return
    claim, started = recording.claim, time.monotonic()
    assert claim is not None
    try:
        with _heartbeat(recording):
            _attempt(recording, claim, stopping)
    except ClaimLost:
        return
    finally:
        _tidy(recording, claim)
    entry = {"recording": str(recording.pk), "status": recording.status, "attempt": recording.attempts}
    logger.info("analysis", extra=entry | {"duration_s": round(time.monotonic() - started, 3)})


def interrupt(recording: Recording, reason: str = INTERRUPTED) -> None:
    """Put a running job back in its queue, or fail it for this reason if it has had its attempts."""
    with _holding(recording):
        if recording.attempts < MAX_ATTEMPTS:
            queueing.put_back(recording)
        else:
            _end(recording, Status.FAILED, reason)


def _claim(recording_id: uuid.UUID | str) -> Recording | None:
    waiting = Recording.objects.filter(pk=recording_id, status=Status.QUEUED)
    if (recording := waiting.first()) is None:
        return None
    with clinic_lock(recording.clinic_id):
        claimed = waiting.update(
            updated_at=changes.next_stamp(recording.clinic_id),
            status=Status.RUNNING,
            stage=Stage.READING,
            claim=uuid.uuid4(),
            attempts=F("attempts") + 1,
            heartbeat_at=timezone.now(),
        )
        return Recording.objects.get(pk=recording_id) if claimed else None


def _held(recording: Recording) -> QuerySet[Recording]:
    return Recording.objects.filter(pk=recording.pk, claim=recording.claim, status=Status.RUNNING)


@contextmanager
def _holding(recording: Recording) -> Iterator[None]:
    """Change the recording, unless its job has passed to another attempt."""
    claim = recording.claim
    try:
        with changes.changing(recording):
            if recording.status != Status.RUNNING or recording.claim != claim:
                raise ClaimLost
            yield
    except Recording.DoesNotExist:
        raise ClaimLost from None
    except BaseException:
        recording.claim = claim
        raise


@contextmanager
def _heartbeat(recording: Recording) -> Iterator[None]:
    """From a thread, so that it goes on while a large file is fetched or stored."""
    held, finished = _held(recording), threading.Event()

    def beat() -> None:
        while not finished.wait(settings.WORKER_TIMEOUT_S / HEARTBEATS_PER_TIMEOUT):
            with suppress(DatabaseError):
                held.update(heartbeat_at=timezone.now())
            connection.close()

    # Inside a caller's transaction nobody else can see the job, or take it.
    if not connection.in_atomic_block:
        threading.Thread(target=beat, daemon=True).start()
    try:
        yield
    finally:
        finished.set()


def _attempt(recording: Recording, claim: uuid.UUID, stopping: Callable[[], bool]) -> None:
    try:
        error = _analyse(recording, claim, stopping)
    except ClaimLost:
        raise
    except Stopping:
        with _holding(recording):
            recording.attempts -= 1
            queueing.put_back(recording)
        return
    except isolation.Killed:
        return interrupt(recording)
    except isolation.Crashed:
        error = CRASHED
    except isolation.TimedOut:
        error = (
            f"The analysis did not finish within the limit of {wording.duration(settings.ANALYSIS_TIME_LIMIT_S)}. "
            "The file may be damaged: export it again, or upload a shorter part."
        )
    except Exception as fault:
        logger.exception("An analysis could not be completed.", extra={"recording": str(recording.pk)})
        refusal = as_refusal(fault)
        if isinstance(refusal, Unavailable):
            error = DISK_FULL if isinstance(refusal, NoSpace) else UNREACHABLE
            if recording.attempts < MAX_ATTEMPTS:
                return  # the scheduler tries again once the heartbeat has lapsed, which gives the fault time to pass
        else:
            error = compute.UNEXPECTED
    if error:
        with _holding(recording):
            _end(recording, Status.FAILED, error)


def _analyse(recording: Recording, claim: uuid.UUID, stopping: Callable[[], bool]) -> str:
    """Compute and store the analysis, or return why there can be none."""

    def tick(stage: str | None) -> None:
        if stopping():
            raise Stopping
        if not (_held(recording).update(stage=stage) if stage else _held(recording).exists()):
            raise ClaimLost

    trace = queueing.reusable_trace(recording)
    if not default_storage.exists(trace or recording.original):
        return MISSING
    options, thresholds = recording.reading_options, recording.clinic.thresholds
    with storage.local_path(trace or recording.original) as path, storage.scratch_folder() as output:
        limits = Limits(**settings.READER_LIMITS)
        work = compute.Work(path, bool(trace), recording.file_name, options, limits, thresholds, output)
        computed: compute.Computed = isolation.run(
            compute.compute, work, settings.ANALYSIS_TIME_LIMIT_S, settings.ANALYSIS_MEMORY_LIMIT_BYTES, tick
        )
        if computed.disk_full:
            raise NoSpace
        if computed.traceback:
            logger.error(
                "The detector failed.", extra={"recording": str(recording.pk), "exception": computed.traceback}
            )
        if not computed.error:
            tick(Stage.SAVING)
            analysis = Analysis(id=claim, recording=recording, options=options, thresholds=asdict(thresholds))
            analysis.trace, analysis.wave_layout = trace or f"{analysis.folder}/{results.TRACE}", computed.wave_layout
            _store(recording, analysis, output)
    return computed.error


def _store(recording: Recording, analysis: Analysis, output: Path) -> None:
    details: dict[str, Any] = json.loads((output / results.DETAILS).read_bytes())
    for path in output.iterdir():
        storage.save(f"{analysis.folder}/{path.name}", path)
    for name in COLUMNS:
        setattr(analysis, name, details[name])
    with _holding(recording):
        analysis.created_at = recording.updated_at
        analysis.save()
        Episode.objects.bulk_create(
            Episode(recording=recording, analysis=analysis, **{name: episode[name] for name in EPISODE_FIELDS})
            for episode in details["episodes"]
        )
        recording.analysis, recording.verdict = analysis, analysis.verdict
        if analysis.source.get("kind") == "video":
            recording.is_video = True  # one inside an archive is known only once it has been read
        if recording.recorded_at is None and (start := _start_in_file(recording, analysis)):
            recording.recorded_at = recording.taken_at = start
        _end(recording, Status.DONE)


def _start_in_file(recording: Recording, analysis: Analysis) -> datetime | None:
    """The time of recording that the file gives, if it can be true. Without a zone it is on the clinic's clock."""
    if not (given := analysis.source.get("recorded_at")):
        return None
    start = datetime.fromisoformat(given)
    if start.tzinfo is None:
        start = start.replace(tzinfo=recording.clinic.zone)
    return start if rules.can_be_recorded_at(start) else None


def _end(recording: Recording, status: Status, error: str = "") -> None:
    recording.status, recording.stage, recording.error = status, Stage.FINISHED, error.replace("\0", "")
    recording.claim = recording.heartbeat_at = None
    recording.save()
    if status == Status.DONE:
        analysis_finished.send(Recording, recording=recording, analysis=recording.analysis)
    recording_changed.send(Recording, recording=recording)


def _tidy(recording: Recording, claim: uuid.UUID) -> None:
    """Remove what an attempt wrote if it came to nothing."""
    if not Analysis.objects.filter(pk=claim).exists():
        erased = Erasure.objects.filter(pk=recording.pk).exists()
        storage.delete(recording.folder if erased else f"{recording.folder}/{claim}")
