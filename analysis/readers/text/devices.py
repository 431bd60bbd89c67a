"""The few devices whose text cannot be understood from its columns. Each says how to read the table below its head."""

import json
import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import PurePath

from analysis.errors import InputError
from analysis.readers import refusals
from analysis.readers.folder import File
from analysis.readers.limits import DAY_S
from analysis.readers.table import names
from analysis.readers.table.clock import UNIX_S
from analysis.readers.text import cells
from analysis.readers.text.layout import NO_SEPARATOR, split
from analysis.readers.text.stamps import is_stamp, stated_start

# An E4 file names nothing, but each sensor has a rate of its own.
EMPATICA_SIGNALS = {64: "BVP", 32: "ACC", 4: "EDA or TEMP", 1: "HR"}
POLAR_BEAT_TO_BEAT = "238"
POLAR_TIMEOUT_MS = 3999
MAX_SIDECAR_BYTES = 100_000


@dataclass(frozen=True)
class Dialect:
    """The table starts at `first_line`; `names` replace its columns' own; `missing` stands for no value."""

    format: str
    first_line: int = 0
    names: tuple[str, ...] = ()
    rate_hz: float | None = None
    missing: float | None = None
    separator: str = ""
    recorded_at: str | None = None


def dialect_of(lines: list[str], separator: str, file: File) -> Dialect:
    own = _opensignals(lines) or _watch_ecg(lines) or _polar_hrm(lines) or _empatica(lines, separator, file.base_name)
    return own or sidecar(file)


def sidecar(file: File) -> Dialect:
    """A JSON file of the same name may state the rate and name the columns, as in BIDS."""
    other = file.with_suffix(".json")
    if other and other.name != file.name and other.path.stat().st_size < MAX_SIDECAR_BYTES:
        with suppress(ValueError, TypeError, AttributeError, RecursionError):
            titles = json.loads(text := other.path.read_text("utf-8-sig")).get("Columns", ())
            return Dialect("", 0, tuple(map(str, titles)), names.stated_rate_hz(text.split(",")))
    return Dialect("")


def span_s(lines: list[str]) -> float | None:
    """An MRI scanner's log ends with its start and stop, in milliseconds since midnight."""
    found = re.search(r"LogStartMDHTime: *(\d{1,9})\s+LogStopMDHTime: *(\d{1,9})", "\n".join(lines))
    return (int(found[2]) - int(found[1])) / 1000 % DAY_S if found else None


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
    values = [re.split("[,;\t]", line, maxsplit=1)[-1].strip(cells.PADDING + ",;") for line in lines[:20]]
    worded = [index for index, line in enumerate(lines[:20]) if any(map(str.isalpha, line))]
    rates = [found[1] for value in values if (found := re.fullmatch(r"(\d{3}(?:[.,]\d+)?)\s*[^\W\d]\D*", value))]
    if not rates or not any(
        names.millivolts(value) == 1e-3 or re.fullmatch(r"Watch\d+,\d+", value) for value in values
    ):
        return None
    rate_hz, start = float(rates[-1].replace(",", ".")), stated_start(values, label="")
    one_column = all(cells.digits(line.rstrip(",;\t")) for line in lines[20:40] if line)
    return (
        Dialect("Watch ECG", worded[-1] + 1, ("ECG (µV)",), rate_hz, None, NO_SEPARATOR, start)
        if start and one_column
        else None
    )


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
    began = datetime.fromtimestamp(start_s, UTC).isoformat() if UNIX_S[0] < start_s < UNIX_S[1] else None
    if len(start) > 1 and start[1].upper() == "IBI":
        return Dialect("Empatica E4 IBI", index + 1, ("time (s)", "IBI (s)"), recorded_at=began)
    if rate_hz not in EMPATICA_SIGNALS:
        return None
    name = EMPATICA_SIGNALS[int(rate_hz)]
    said = re.search(r"(?<![A-Z])(BVP|ACC|EDA|TEMP|HR)$", PurePath(file_name).stem.upper())
    titles = (said[1] if said and name != "BVP" else name,) * len(rate)
    return Dialect("Empatica E4", rate_index + 1, titles, rate_hz, recorded_at=began)
