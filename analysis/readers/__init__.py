"""A file to a pulse, an ECG or a series of beats. docs/integrator/formats.md lists what is read."""

import os
from pathlib import Path
from tempfile import TemporaryDirectory

from analysis.errors import InputError
from analysis.readers.folder import File, Scratch
from analysis.readers.kinds import is_video
from analysis.readers.limits import Limits
from analysis.readers.request import UNITS, Request
from analysis.signals import Reading

__all__ = ["UNITS", "Limits", "is_video", "read_file"]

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
    if not os.access(path, os.R_OK):
        raise InputError("The file may not be read. Check its permissions.")

    # The readers' libraries take longer to load than a short file takes to read, so they wait until one is.
    from analysis.readers.choice import choose
    from analysis.readers.sensor import file_offers

    file = File.on_disk(path) if name is None else File.alone(name, path)
    with TemporaryDirectory(prefix="afweb-") as folder:
        return choose(file_offers(file, request, Scratch(Path(folder), limits)), request.channel)
