"""A `Reading` on disk, so that viewing and analysing again need no second decode.

The file is a NumPy .npz without pickles. `about` is JSON: `version`, `source`, and for a pulse `channels`,
`camera` and the names of its `frames`. The arrays are `times_s` with either `joined` or `samples` and `frame_<name>`.
"""

import json
import os
import zipfile
from dataclasses import asdict
from pathlib import Path
from typing import IO, Any

import numpy as np

from analysis.errors import InputError
from analysis.signals import BeatSeries, Pulse, Reading, Source

VERSION = 1


def save(reading: Reading, file: str | os.PathLike[str] | IO[bytes]) -> None:
    """Write the reading, losslessly, to a binary file or to exactly this path."""
    if isinstance(file, str | os.PathLike):
        with Path(file).open("wb") as opened:
            return save(reading, opened)
    signal = reading.signal
    about: dict[str, Any] = {"version": VERSION, "source": asdict(reading.source)}
    arrays: dict[str, Any] = {"times_s": signal.times_s}
    if isinstance(signal, Pulse):
        about |= {"channels": signal.channels, "camera": signal.camera, "frames": list(signal.frames)}
        arrays |= {"samples": signal.samples} | {f"frame_{name}": values for name, values in signal.frames.items()}
    elif isinstance(signal, BeatSeries):
        arrays["joined"] = signal.joined
    np.savez(file, allow_pickle=False, about=np.array(json.dumps(about)), **arrays)


def load(file: str | os.PathLike[str] | IO[bytes]) -> Reading:
    """The reading that `save` wrote."""
    if isinstance(file, str | os.PathLike):
        with Path(file).open("rb") as opened:
            return load(opened)
    try:
        with np.load(file, allow_pickle=False) as stored:
            about = json.loads(str(stored["about"]))
            if about["version"] <= VERSION:
                return _reading(about, stored)
    except (ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile) as error:
        raise InputError("The stored trace is damaged. Read the uploaded file again.") from error
    raise InputError("The stored trace was written by a newer release. Upgrade, or read the uploaded file again.")


def _reading(about: dict[str, Any], stored: Any) -> Reading:
    fields: dict[str, Any] = {
        name: tuple(value) if isinstance(value, list) else value for name, value in about["source"].items()
    }
    if "joined" in stored:
        return Reading(BeatSeries(stored["times_s"], stored["joined"]), Source(**fields))
    frames = {name: stored[f"frame_{name}"] for name in about["frames"]}
    pulse = Pulse(stored["times_s"], stored["samples"], tuple(about["channels"]), about["camera"], frames)
    return Reading(pulse, Source(**fields))
