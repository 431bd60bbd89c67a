"""The files of one analysis. Imports no model, because the process that writes them has no database.

`report.json` is the report without its beats, stamped with its `format`. `beats.npz` holds the arrays `time_s`,
`label` and `pulseless`. `wave.f32` is the conditioned pulse or ECG as little-endian 32-bit floats, so that any window
of it can be read alone. `companion.f32` is the other of the two, where a file held both.
"""

import io
import json
import math
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from afweb.recordings import storage
from analysis.report import Beats, Report
from analysis.signals import Wave

DETAILS, BEATS, WAVE, TRACE = "report.json", "beats.npz", "wave.f32", "trace.npz"
COMPANION = "companion.f32"
SAMPLE = np.dtype("<f4")


def write(report: Report, folder: Path) -> dict[str, Any] | None:
    """Write the files to a local folder. Returns the wave's layout."""
    details = report.to_dict()
    del details["beats"]
    (folder / DETAILS).write_text(json.dumps(details, allow_nan=False), encoding="ascii")
    (folder / BEATS).write_bytes(pack_beats(report.beats))
    if report.wave is None:
        return None
    layout = _write_wave(report.wave, folder / WAVE)
    if report.companion is not None:
        layout["companion"] = _write_wave(report.companion, folder / COMPANION)
    return layout


def _write_wave(wave: Wave, path: Path) -> dict[str, Any]:
    path.write_bytes(wave.values.astype(SAMPLE).tobytes())
    return {
        "rate_hz": float(wave.rate_hz),
        "start_s": float(wave.start_s),
        "count": len(wave.values),
        "channel": wave.channel,
        "signal": wave.signal,
        "in_millivolts": wave.in_millivolts,
    }


def load_details(folder: str) -> dict[str, Any]:
    return json.loads(storage.read(f"{folder}/{DETAILS}"))


@lru_cache(maxsize=4)
def load_beats(folder: str) -> Beats:
    """Kept from one request to the next, since an analysis never changes. The arrays are shared, so read-only."""
    beats = unpack_beats(storage.read(f"{folder}/{BEATS}"))
    for values in (beats.time_s, beats.label, beats.pulseless):
        values.flags.writeable = False
    return beats


def pack_beats(beats: Beats) -> bytes:
    packed = io.BytesIO()
    np.savez_compressed(packed, allow_pickle=False, time_s=beats.time_s, label=beats.label, pulseless=beats.pulseless)
    return packed.getvalue()


def unpack_beats(packed: bytes) -> Beats:
    with np.load(io.BytesIO(packed), allow_pickle=False) as stored:
        return Beats(stored["time_s"], stored["label"], stored["pulseless"])


def beats_as_lists(beats: Beats) -> dict[str, list[Any]]:
    return {name: values.tolist() for name, values in (vars(beats) | {"time_s": np.round(beats.time_s, 4)}).items()}


def load_wave(name: str, layout: dict[str, Any], start_s: float | None, end_s: float | None) -> Wave:
    rate_hz, origin_s, count = layout["rate_hz"], layout["start_s"], layout["count"]

    def position(time_s: float) -> float:
        return min(max((time_s - origin_s) * rate_hz, 0), count)

    first = 0 if start_s is None else math.floor(position(start_s))
    stop = count if end_s is None else min(math.ceil(position(end_s)) + 1, count)
    data = storage.read_part(name, first * SAMPLE.itemsize, max(stop - first, 0) * SAMPLE.itemsize)
    signal, in_millivolts = layout.get("signal", "pulse"), layout.get("in_millivolts", False)  # 0.1.0 stored neither
    values = np.frombuffer(data, SAMPLE)
    return Wave(values, rate_hz, origin_s + first / rate_hz, layout["channel"], signal, in_millivolts)
