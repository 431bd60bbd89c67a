"""The part of a job that touches the file's content. It runs in a process of its own, without the database."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from afweb import logs
from afweb.errors import is_disk_full
from afweb.recordings import results
from analysis.errors import InputError
from analysis.readers import Limits, read_file, trace
from analysis.report import Thresholds

OUT_OF_MEMORY = (
    "The analysis needed more memory than this server allows. "
    "Upload a shorter part of the recording, or ask the administrator to raise the limit."
)
UNEXPECTED = (
    "The analysis stopped on an unexpected error. The file is kept. Try again, and tell the administrator if it recurs."
)


@dataclass(frozen=True)
class Work:
    path: Path
    is_trace: bool
    name: str
    options: dict[str, Any]
    limits: Limits
    thresholds: Thresholds
    output: Path


@dataclass(frozen=True)
class Computed:
    """Without an `error`, and unless the disk was full, the results are in the work's `output` folder."""

    wave_layout: dict[str, Any] | None = None
    error: str = ""
    traceback: str = ""
    disk_full: bool = False


def compute(work: Work, tell: Callable[[str], None]) -> Computed:
    try:
        from analysis.pipeline import analyze  # the web server has no use for SciPy

        if work.is_trace:
            reading = trace.load(work.path)
        else:
            reading = read_file(work.path, limits=work.limits, name=work.name, **work.options)
            trace.save(reading, work.output / results.TRACE)
        tell("analysing")
        return Computed(wave_layout=results.write(analyze(reading, work.thresholds), work.output))
    except InputError as error:
        return Computed(error=str(error))
    except MemoryError:
        return Computed(error=OUT_OF_MEMORY)
    except Exception as error:
        return Computed(error=UNEXPECTED, traceback=logs.describe(error), disk_full=is_disk_full(error))
