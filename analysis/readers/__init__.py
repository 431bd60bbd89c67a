"""A file to a pulse waveform or a series of beats. docs/integrator/formats.md lists what is read."""

import os
from pathlib import Path

from analysis.errors import InputError
from analysis.readers.kinds import VIDEO_CONTAINERS, WHAT_TO_UPLOAD, is_video, kind_of
from analysis.readers.limits import Limits
from analysis.readers.request import UNITS_S, Request
from analysis.signals import Reading

__all__ = ["UNITS", "Limits", "is_video", "read_file"]

UNITS = tuple(UNITS_S)
_DEFAULT_LIMITS = Limits()


def read_file(
    path: str | os.PathLike[str],
    rate_hz: float | None = None,
    channel: str | None = None,
    limits: Limits = _DEFAULT_LIMITS,
    *,
    unit: str | None = None,
    name: str | None = None,
) -> Reading:
    """Read a video or a sensor file, known by its content. Raises `InputError` for what cannot be read.

    `rate_hz`, `channel` and `unit` overrule what would be inferred; `unit`, one of `UNITS`, is that of the
    intervals, the beat times or a waveform's time column.

    Give `name`, the file's original name, for an upload that is stored under another. It is a hint where the
    content cannot tell (Empatica's files look alike), and the file is then read alone: a WFDB header cannot
    reach the files beside it.
    """
    path = Path(path)
    request = Request(rate_hz, channel or None, unit or None, limits)
    if not path.is_file():
        raise InputError("There is no such file. Check the path, and zip a folder first.")
    if not path.stat().st_size:
        raise InputError(f"The file is empty. {WHAT_TO_UPLOAD}")
    if not os.access(path, os.R_OK):
        raise InputError("The file may not be read. Check its permissions.")

    # Each kind imports its own libraries, which take longer to load than a short file takes to read.
    kind = kind_of(path)
    if kind is not None and kind in VIDEO_CONTAINERS:
        from analysis.readers.video.read import read_video

        return read_video(path, kind, request)

    from analysis.readers.sensor import read_sensor

    return read_sensor(path, name, request)
