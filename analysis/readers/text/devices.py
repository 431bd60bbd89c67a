"""The few devices whose text cannot be understood from its columns. Each says how to read the table below its head."""

import json
import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from pathlib import PurePath

from analysis.errors import InputError
from analysis.readers.table import names, refusals
from analysis.readers.table.clock import UNIX_S
from analysis.readers.text import cells
from analysis.readers.text.layout import NO_SEPARATOR, split
from analysis.readers.text.stamps import is_stamp

# An E4 file names nothing, but each sensor has a rate of its own.
EMPATICA_SIGNALS = {64: "BVP", 32: "ACC", 4: "EDA or TEMP", 1: "HR"}
POLAR_BEAT_TO_BEAT = "238"
POLAR_TIMEOUT_MS = 3999


@dataclass(frozen=True)
class Dialect:
    """The table starts at `first_line`; `names` replace its columns' own; `missing` stands for no value."""

    format: str
    first_line: int = 0
    names: tuple[str, ...] = ()
    rate_hz: float | None = None
    missing: float | None = None
    separator: str | None = None
    recorded_at: str | None = None


def dialect_of(lines: list[str], separator: str, file_name: str) -> Dialect | None:
    finders: tuple[Callable[[], Dialect | None], ...] = (
        lambda: _opensignals(lines),
        lambda: _watch_ecg(lines),
        lambda: _polar_hrm(lines),
        lambda: _empatica(lines, separator, file_name),
    )
    return next((dialect for find in finders if (dialect := find())), None)


def _opensignals(lines: list[str]) -> Dialect | None:
    """A JSON comment lists each device's columns; its sensors belong to the last of them."""
    line = next((line for line in lines[:20] if '"sampling rate"' in line.replace('""', '"').lower()), "")
    try:
        devices = list(json.loads(line[line.index("{") : line.rindex("}") + 1]).values())
        titles: list[str] = []
        for device in sorted(devices, key=lambda device: device.get("position", 0)):
            columns, sensors = device["column"], device["sensor"]
            sensors = [""] * (len(columns) - len(sensors)) + sensors
            titles += [
                f"{column} ({sensor})" if sensor else column for column, sensor in zip(columns, sensors, strict=True)
            ]
        return Dialect("OpenSignals text", 0, tuple(map(str, titles)), float(devices[0]["sampling rate"]))
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        return None


def _watch_ecg(lines: list[str]) -> Dialect | None:
    """The labels are in the phone's language, so only the values beside them are read."""
    values = [line.partition(",")[2].strip(cells.PADDING) for line in lines[:20]]
    unit_line = next((index for index, value in enumerate(values) if names.millivolts(value) == 1e-3), 0)
    rates = [found[1] for value in values[:unit_line] if (found := re.fullmatch(r"(\d{3}(?:[.,]\d+)?)\s*\D+", value))]
    if not rates:
        return None
    starts = [value for value in values[:unit_line] if re.fullmatch(r"\d{4}-\d\d-\d\d [\d:]{8} [-+]\d{4}", value)]
    start = datetime.fromisoformat(starts[-1]).isoformat() if starts else None
    rate_hz = float(rates[-1].replace(",", "."))
    return Dialect("Watch ECG", unit_line + 1, ("ECG (µV)",), rate_hz, separator=NO_SEPARATOR, recorded_at=start)


def _polar_hrm(lines: list[str]) -> Dialect | None:
    stripped = [line.strip(' \t,;"').casefold() for line in lines]
    if "[params]" not in stripped[:20]:
        return None
    if "[hrdata]" not in stripped:
        raise InputError("This Polar .hrm file has no [HRData] section, so it holds no recording. Export it again.")
    if f"interval={POLAR_BEAT_TO_BEAT}" not in (line.replace(" ", "") for line in stripped):
        raise refusals.heart_rates("[HRData]", " On a Polar watch, switch on R-R recording.")
    return Dialect("Polar .hrm", stripped.index("[hrdata]") + 1, ("RR (ms)",), missing=POLAR_TIMEOUT_MS)


def _empatica(lines: list[str], separator: str, file_name: str) -> Dialect | None:
    """The first row is the session's start. "IBI" stands beside it, or the sampling rate below it."""
    rows = [
        (index, row)
        for index, line in enumerate(lines[:30])
        if (row := [cell.strip(cells.PADDING) for cell in split(line, separator) if cell.strip()])
        and cells.is_value(row[0])
    ]
    if len(rows) < 3:
        return None
    (index, start), (rate_index, rate), (_, first) = rows[:3]
    start_s, rate_hz, value = (cells.Numbers()([row[0]])[0] for row in (start, rate, first))
    if not (is_stamp(start[0]) or UNIX_S[0] < start_s < UNIX_S[1]) or not abs(value) < UNIX_S[0]:
        return None
    if len(start) > 1 and start[1].upper() == "IBI":
        return Dialect("Empatica E4 IBI", index + 1, ("time (s)", "IBI (s)"))
    if rate_hz not in EMPATICA_SIGNALS:
        return None
    name = EMPATICA_SIGNALS[int(rate_hz)]
    said = re.search(r"(?<![A-Z])(BVP|ACC|EDA|TEMP|HR)$", PurePath(file_name).stem.upper())
    titles = (said[1] if said and name != "BVP" else name,) * len(rate)
    return Dialect("Empatica E4", rate_index + 1, titles, rate_hz)
