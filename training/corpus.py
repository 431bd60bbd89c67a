"""The public recordings, from a folder laid out as docs/developer/evaluation.md describes."""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from analysis.report import Labels
from analysis.signals import Floats

LABELLED_HOLTERS = ("ltafdb", "mitdb", "vitaldb")
SINUS_BASED = ("N", "SBR", "B", "T", "AB")
MISLABELLED = ("afdb/04936", "afdb/05091")  # Lee 2013 leaves them out for their wrong rhythm marks
_MAY_FIT = (*LABELLED_HOLTERS, "nsrdb/16", "nsr2db", "cinc2015", "cinc2017", "bidmc", "but", "uw", "welltory")
_MISSING = -32768


@dataclass(frozen=True)
class Holter:
    """ECG beats, each labelled N, A (atrial premature), V (ventricular premature) or Q, and with its rhythm."""

    name: str
    times_s: Floats
    label: Labels
    rhythm: Labels


@dataclass(frozen=True)
class Monitored:
    """A pulse with its ECG's R peaks: those on which two detectors agree, and the doubtful ones."""

    name: str
    ppg: Floats
    rate_hz: float
    r_peaks_s: Floats
    doubtful_s: Floats
    af: bool | None
    patterns: list[tuple[str, float, float]]


def patient(name: str) -> str:
    """Whose record it is: `uw` has one for each hand."""
    return name.removesuffix("_left").removesuffix("_right")


def held_out(name: str) -> bool:
    """One patient in six is kept from every network, to calibrate on and to show how a fit carries over."""
    return not name.startswith("nsrdb") and zlib.crc32(patient(name).encode()) % 6 == 0


def fitted_on(name: str) -> bool:
    return name.startswith(_MAY_FIT) and not held_out(name)


def records(root: Path, *sets: str) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each patient's name, such as "mitdb/119", and arrays."""
    for name in sets:
        paths = sorted((root / name).glob("*.npz"))
        if not paths:
            raise SystemExit(f"{root / name} holds no .npz files. docs/developer/evaluation.md describes the corpus.")
        for path in paths:
            with np.load(path) as arrays:
                yield f"{name}/{path.stem}", {key: arrays[key] for key in arrays if key != "ecg"}


def holters(root: Path, *sets: str) -> Iterator[Holter]:
    for name, a in records(root, *sets):
        yield Holter(name, np.cumsum(a["steps"]) / a["rate"], a["label"].astype(str), a["rhythm"].astype(str))


def pulses(root: Path, *sets: str) -> Iterator[Monitored]:
    for name, a in records(root, *sets):
        patterns = [(kind, float(start), float(end)) for kind, start, end in map(str.split, a["patterns"])]
        ppg = np.where(a["ppg"] == _MISSING, np.nan, a["ppg"])
        af = bool(a["af"]) if "af" in a else None
        yield Monitored(name, ppg, float(a["rate"]), a["r_peaks"], a["doubtful"], af, patterns)


def ecg_beside(root: Path, record: Monitored) -> Floats:
    """The ECG that was recorded with a pulse, at the same rate."""
    with np.load(root / f"{record.name}.npz") as arrays:
        return np.where(arrays["ecg"] == _MISSING, np.nan, arrays["ecg"])
