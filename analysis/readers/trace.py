"""A `Reading` on disk, so that viewing and analysing again need no second decode.

The file is a NumPy .npz without pickles, with one entry for each array of the signal and of its companion. `about` is
JSON, and holds the `version`, the `source` and the other fields. Version 1 had no ECG and no companion.
"""

import json
import os
import zipfile
from dataclasses import asdict
from pathlib import Path
from typing import IO, Any

import numpy as np

from analysis.errors import InputError
from analysis.signals import Alternative, BeatSeries, Ecg, Pulse, Reading, Source

VERSION = 2
COMPANION = "companion_"


def save(reading: Reading, file: str | os.PathLike[str] | IO[bytes]) -> None:
    """Write the reading, losslessly, to a binary file or to exactly this path."""
    if isinstance(file, str | os.PathLike):
        with Path(file).open("wb") as opened:
            return save(reading, opened)
    about: dict[str, Any] = {"version": VERSION, "source": asdict(reading.source), "chosen": reading.chosen}
    arrays: dict[str, Any] = {}
    for prefix, signal in (("", reading.signal), (COMPANION, reading.companion)):
        for name, value in vars(signal).items() if signal else ():
            if name == "frames":
                arrays |= {f"{prefix}frame_{measure}": values for measure, values in value.items()}
                about[prefix + name] = list(value)
            elif isinstance(value, np.ndarray):
                arrays[prefix + name] = value
            else:
                about[prefix + name] = value
    np.savez(file, allow_pickle=False, about=np.array(json.dumps(about)), **arrays)


def load(file: str | os.PathLike[str] | IO[bytes]) -> Reading:
    """The reading that `save` wrote, in this release or an earlier one."""
    if isinstance(file, str | os.PathLike):
        with Path(file).open("rb") as opened:
            return load(opened)
    try:
        with np.load(file, allow_pickle=False) as stored:
            about = json.loads(str(stored["about"]), object_hook=_with_tuples)
            if about["version"] <= VERSION:
                return _reading(about, stored)
    except (ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile) as error:
        raise InputError("The stored trace is damaged. Read the uploaded file again.") from error
    raise InputError("The stored trace was written by a newer release. Upgrade, or read the uploaded file again.")


def _with_tuples(fields: dict[str, Any]) -> dict[str, Any]:
    return {name: tuple(value) if isinstance(value, list) else value for name, value in fields.items()}


def _reading(about: dict[str, Any], stored: Any) -> Reading:
    alternatives = tuple(Alternative(**fields) for fields in about["source"].pop("alternatives", ()))
    source = Source(**about["source"], alternatives=alternatives)
    chosen = about.get("chosen", False)
    if "joined" in stored:
        beats = BeatSeries(stored["times_s"], stored["joined"], about.get("from_ecg", False))
        return Reading(beats, source, None, chosen)
    companion = _sampled(about, stored, COMPANION) if f"{COMPANION}samples" in stored else None
    return Reading(_sampled(about, stored, ""), source, companion, chosen)


def _sampled(about: dict[str, Any], stored: Any, prefix: str) -> Pulse | Ecg:
    times_s, samples, channels = stored[f"{prefix}times_s"], stored[f"{prefix}samples"], about[f"{prefix}channels"]
    if f"{prefix}in_millivolts" in about:
        return Ecg(times_s, samples, channels, about[f"{prefix}in_millivolts"])
    frames = {name: stored[f"{prefix}frame_{name}"] for name in about[f"{prefix}frames"]}
    return Pulse(times_s, samples, channels, about[f"{prefix}camera"], frames)
