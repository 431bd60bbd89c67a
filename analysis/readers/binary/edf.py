"""EDF, EDF+ and BDF (Kemp and others 1992; Kemp and Olivan 2003). The fields that identify the patient are not read."""

import math
import re
from contextlib import suppress
from datetime import datetime
from functools import partial
from pathlib import Path

import numpy as np

from analysis.errors import InputError
from analysis.readers.binary.series import Series, series_tables
from analysis.readers.binary.wfdb_signals import Bytes, signed_24
from analysis.readers.limits import Limits, check_duration
from analysis.readers.request import Request
from analysis.readers.table import names
from analysis.readers.table.model import Table
from analysis.signals import Floats

BLOCK_BYTES = 256
FIELD_BYTES = {"label": 16, "sensor": 80, "unit": 8, "low": 8, "high": 8, "min": 8, "max": 8, "filter": 80, "count": 8}
DAMAGED = "The EDF file's header is damaged. Export the recording again."


def edf_tables(path: Path, request: Request) -> list[Table]:
    try:
        head, signals = _header(path)
        claimed, record_s = int(head[236:244].strip() or -1), float(head[244:252].replace(",", "."))
        counts = [int(float(signal["count"])) for signal in signals]
    except (ValueError, OverflowError) as error:
        raise InputError(DAMAGED) from error
    if min(counts, default=-1) < 0 or not sum(counts) or not 0 <= record_s < math.inf:
        raise InputError(DAMAGED)
    check_duration("By its header, the recording", claimed * record_s, request.limits.sensor_s)

    width = 2 if head[0] == "0" else 3
    offset, record_bytes = BLOCK_BYTES * (1 + len(signals)), width * sum(counts)
    present = (path.stat().st_size - offset) // record_bytes
    if present < 1:
        raise InputError("The EDF file is cut short before its first samples. Export the recording again.")
    records = np.memmap(path, np.uint8, "r", offset, (min(present, claimed) if claimed > 0 else present, record_bytes))
    parts = np.split(records, width * np.cumsum(counts)[:-1], axis=1)
    notes = [part for signal, part in zip(signals, parts, strict=True) if signal["label"].endswith("DF Annotations")]
    kind = ("EDF" if width == 2 else "BDF") + ("+" if head[195:196] == "+" else "")
    about = Table(kind, [], recorded_at=_start(head))
    if present < claimed:
        about.warnings.append(f"The file is truncated: it holds {present:,} of its {claimed:,} records.")
    broken = head[195:197] == "+D" and notes
    if broken:
        about.notes.append("The recording is discontinuous. Each record is placed at its own time.")
    listed = [
        Series(
            signal["label"],
            count * len(records),
            count / record_s,
            partial(_physical, part, width, signal),
            signal["unit"],
            role=_role(signal),
            times=partial(_times_s, notes[0], count, record_s, request.limits) if broken else None,
        )
        for signal, count, part in zip(signals, counts, parts, strict=True)
        if count and record_s and not signal["label"].endswith("DF Annotations")
    ]
    return series_tables(about, listed, request)


def _header(path: Path) -> tuple[str, list[dict[str, str]]]:
    with path.open("rb") as file:
        head = file.read(BLOCK_BYTES).decode("latin-1").replace("\0", " ")
        signals: list[dict[str, str]] = [{} for _ in range(int(head[252:256]))]
        for field, size in FIELD_BYTES.items():
            for signal in signals:
                signal[field] = file.read(size).decode("latin-1").strip(" \0")
    return head, signals


def _start(head: str) -> str | None:
    """An anonymised file says that it began on 1 January 1985."""
    with suppress(ValueError):
        day, month, year, hour, minute, second = map(int, re.findall(r"\d+", f"{head[168:176]} {head[176:184]}"))
        if (day, month, year) != (1, 1, 85):
            return datetime(year + (1900 if year >= 85 else 2000), month, day, hour, minute, second).isoformat()
    return None


def _role(signal: dict[str, str]) -> names.ColumnRole:
    """A sleep study's many electrodes are named by their places, and give themselves away by their microvolts."""
    role = names.role(signal["label"])
    electrode = signal["unit"] in ("uV", "µV") and "puls" not in signal["label"].lower()
    return names.ColumnRole.OTHER if role is names.ColumnRole.UNKNOWN and electrode else role


def _physical(part: Bytes, width: int, signal: dict[str, str]) -> Floats:
    data = np.ascontiguousarray(part).ravel()
    digital = data.view("<i2") if width == 2 else signed_24(data)
    try:
        low, high, least, most = (float(signal[key].replace(",", ".")) for key in ("low", "high", "min", "max"))
        gain = (high - low) / (most - least)
    except (ValueError, ZeroDivisionError):
        gain = 0
    # A pulse needs no calibration, so one that makes no sense is left out.
    return (digital - least) * gain + low if 1e-20 < abs(gain) < 1e20 else digital.astype(float)


def _times_s(notes: Bytes, count: int, record_s: float, limits: Limits) -> Floats:
    """Each record's first annotation is the time at which it starts."""
    starts = [re.match(rb"[-+]\d+(\.\d*)?(?=[\x14\x15])", row.tobytes()) for row in notes[:, :40]]
    starts_s = np.array([float(start[0]) if start else np.nan for start in starts])
    if not np.all(np.diff(starts_s) > 0.99 * record_s) or np.isnan(starts_s[0]):
        raise InputError("The times of this EDF+ file's records are missing or overlap. Export the recording again.")
    check_duration("The recording", starts_s[-1] - starts_s[0] + record_s, limits.sensor_s)
    return (starts_s[:, None] - starts_s[0] + np.arange(count) * record_s / count).ravel()
