"""A WFDB header (.hea), as the WFDB Applications Guide describes it under header(5)."""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

from analysis.errors import InputError
from analysis.readers.table.names import distinct

MAX_HEADER_BYTES = 1 << 20
DEFAULT_RATE_HZ = 250.0
DEFAULT_GAIN = 200.0
_REAL = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,2})?"
_RECORD = re.compile(rf"[\w.-]+(?:/(\d+))?\s+(\d{{1,4}})(?:\s+({_REAL})(?:/\S+)?(?:\s+(\d{{1,30}})(\s.*)?)?)?", re.A)
_SIGNAL = re.compile(
    r"(?P<file>~|\S*[A-Za-z]\S*)\s+(?P<format>0|8|16|24|32|61|80|160|212|31[01]|508|516|524)"
    r"(?:x(?P<per_frame>\d{1,6}))?(?::(?P<skew>\d{1,9}))?(?:\+(?P<offset>\d{1,12}))?"
    rf"(?:\s+(?P<gain>{_REAL})(?:\((?P<baseline>{_REAL})\))?(?:/(?P<unit>\S*))?"
    rf"(?:\s+\d+(?:\s+(?P<zero>{_REAL})(?:\s+(?P<first>{_REAL})(?:\s+\S+(?:\s+\d+(?:\s+(?P<name>.*))?)?)?)?)?)?)?",
    re.A,
)
_SEGMENT = re.compile(r"(\S+)\s+(\d{1,30})", re.A)


@dataclass(frozen=True)
class Signal:
    file_name: str
    format: int
    per_frame: int
    skew: int
    offset: int
    gain: float
    baseline: float
    first: float
    name: str
    unit: str


@dataclass(frozen=True)
class Header:
    """`frames` is 0 where the header does not say. A record has either signals, or segments with their frames."""

    rate_hz: float
    frames: int
    start: str | None
    signals: list[Signal] = field(default_factory=list)
    segments: list[tuple[str, int]] = field(default_factory=list)


def parse_header(path: Path) -> Header | None:
    """None if the file is not a WFDB header."""
    with path.open("rb") as file:
        text = file.read(MAX_HEADER_BYTES).decode("utf-8-sig", "replace")
    lines = [line[:1000] for line in map(str.strip, text.splitlines()) if line and not line.startswith("#")]
    record = _RECORD.fullmatch(lines[0]) if lines else None
    if record is None:
        return None
    rate_hz, frames, count = float(record[3] or DEFAULT_RATE_HZ), int(record[4] or 0), int(record[1] or record[2])
    found = [(_SEGMENT if record[1] else _SIGNAL).fullmatch(line) for line in lines[1 : count + 1]]
    matches = [match for match in found if match]
    if len(matches) < len(found) or len(lines) > count + 20 or (not found and (count or len(lines) > 1)):
        return None
    if len(matches) < count or not 0 < rate_hz < 1e7:
        raise InputError("The WFDB header is damaged: it lacks a signal's line or a possible rate. Copy it again.")
    start = None
    with suppress(ValueError):
        start = datetime.strptime(re.sub(r"\.\d*", "", record[5] or ""), " %H:%M:%S %d/%m/%Y").isoformat()
    if record[1]:
        return Header(rate_hz, frames, start, segments=[(match[1], int(match[2])) for match in matches])
    titles = distinct((match["name"] or f"signal {place}").strip(" ,") for place, match in enumerate(matches, 1))
    return Header(rate_hz, frames, start, list(map(_signal, matches, titles)))


def _signal(match: re.Match[str], name: str) -> Signal:
    zero = float(match["zero"] or 0)
    return Signal(
        match["file"],
        int(match["format"]),
        max(1, int(match["per_frame"] or 1)),
        int(match["skew"] or 0),
        int(match["offset"] or 0),
        float(match["gain"] or 0) or DEFAULT_GAIN,
        float(match["baseline"] or zero),
        float(match["first"] or zero),
        name,
        (match["unit"] or "mV") if float(match["gain"] or 0) else "",
    )
