"""Dates and times of day to seconds. No time zone is assumed."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime

import numpy as np
from dateutil import parser

from analysis.readers.limits import DAY_S, HOUR_S, MINUTE_S
from analysis.signals import Floats

MAX_DATES = 1000  # far more than a recording has; parsing one is slow
SERIAL_ZERO = datetime(1899, 12, 30)
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_DATE = (
    rf"(?:[a-z]{{3}},? )?(?:\d{{1,4}}[-/.]\d\d?[-/.]\d{{1,4}}|\d{{8}}"
    rf"|\d\d?[ -]{_MONTH}[ -]\d{{2,4}}|{_MONTH} \d\d?,? \d{{4}})"
)
_STAMP = re.compile(
    rf"(?:({_DATE})(?:[T_]|,? +))?(\d{{1,3}}):(\d\d?)(?::(\d\d?))?(?:[.,:](\d{{1,9}}))? ?([ap]m)?"
    rf" ?(Z|UTC|GMT|CES?T)? ?(?:([-+])(\d\d):?(\d\d)?)?(?: ({_DATE}))?",
    re.IGNORECASE | re.ASCII,
)
_MIDNIGHT = re.compile(_DATE, re.IGNORECASE | re.ASCII)  # which spreadsheets and pandas write as the date alone
_OTHER_SPELLINGS = [
    (re.compile(pattern, re.ASCII), spelling)
    for pattern, spelling in (
        (r"(20[1-3]\d[01]\d[0-3]\d)[T_ -]?([0-2]\d)([0-5]\d)([0-5]\d)[._]?(\d*)", r"\1 \2:\3:\4.\5"),
        (r"(\d{4})[-_](\d\d)[-_](\d\d)[T_ -](\d\d)[-_.](\d\d)[-_.](\d\d)[-_.]?(\d*)", r"\1-\2-\3 \4:\5:\6.\7"),
        (r"\w{3} (\w{3}) +(\d\d?) ([\d:.]+)(?: [A-Z]{3,4})? (\d{4})", r"\1 \2 \4 \3"),  # C's ctime
        (r"\d days?,? ([\d:.]+)", r"\1"),  # a Python duration
    )
]
_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(\.\d{1,6})?", re.ASCII)


def is_stamp(cell: str) -> bool:
    return (":" in cell or len(cell) > 13) and _match(cell) is not None


def _match(cell: str) -> re.Match[str] | None:
    if match := _STAMP.fullmatch(cell):
        return match
    usual = (found.expand(spelling) for other, spelling in _OTHER_SPELLINGS if (found := other.fullmatch(cell)))
    return _STAMP.fullmatch(next(usual, "").rstrip("."))


def stated_start(lines: list[str], label: str = r"record|start|acqui|^\W*(date|time)\W") -> str | None:
    """The last date and time in ISO 8601 that has such a label. A date of birth has no time of day."""
    lines = [line for line in lines[:50] if re.search(label, line[:200], re.IGNORECASE) and "birth" not in line.lower()]
    with suppress(ValueError, IndexError):
        found = re.findall(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(?:\.\d+)?(?:Z| ?[-+]\d\d:?\d\d)?", "\n".join(lines))
        return datetime.fromisoformat(found[-1]).isoformat(timespec="seconds")
    return None


class Stamps:
    """Reads one column, in seconds from midnight of its first date."""

    def __init__(self) -> None:
        self._first: list[datetime | None] = []
        self._days_s: dict[str, float] = {}
        self._zoned = False

    @property
    def origin(self) -> datetime | None:
        """That midnight, unless the date can be read either way round."""
        days = {day for day in self._first if day}
        return days.pop().replace(tzinfo=UTC if self._zoned else None) if len(days) == 1 else None

    def __call__(self, cells: Sequence[str]) -> Floats:
        cells = [cell.strip(" \"'[]") for cell in cells]
        if cells and all(map(_ISO.fullmatch, cells)):  # the usual case, which NumPy reads ten times as fast
            with suppress(ValueError):
                since = np.array(cells, "datetime64[us]") - np.datetime64(cells[0][:10])
                return since / np.timedelta64(1, "s") + self._day_s(cells[0][:10])
        return np.array([self._seconds(cell) for cell in cells], dtype=float)

    def _seconds(self, cell: str) -> float:
        match = _match(cell)
        if match is None:
            return self._day_s(cell) if _MIDNIGHT.fullmatch(cell) else self._serial_s(cell)
        date, first, second, third, fraction, half, zone, sign, zone_h, zone_min, date_after = match.groups()
        if third is None and fraction is not None and not (date or half):  # a spreadsheet's mm:ss.0
            hours, minutes, seconds = 0, int(first), int(second)
        else:
            hours, minutes, seconds = int(first), int(second), int(third or 0)
        if half:
            hours = hours % 12 + 12 * (half.lower() == "pm")
        total_s: float = hours * HOUR_S + minutes * MINUTE_S + seconds
        if fraction:
            # After a colon stands a count of milliseconds, which may lack its leading zeros.
            counted = match.string[match.start(5) - 1] == ":" and len(fraction) < 3
            total_s += int(fraction) / 10 ** (3 if counted else len(fraction))
        self._zoned |= bool(sign) or zone in ("Z", "UTC", "GMT")
        if sign:
            total_s -= int(f"{sign}1") * (int(zone_h) * HOUR_S + int(zone_min or 0) * MINUTE_S)
        return total_s + self._day_s(date or date_after) if date or date_after else total_s

    def _serial_s(self, cell: str) -> float:
        """A spreadsheet turns the stamps that it understands into days since 1899, and leaves the others."""
        with suppress(ValueError):
            if self._first and self._first[0] and 1 < (days := float(cell)) < 100_000:
                return (days - (self._first[0] - SERIAL_ZERO).days) * DAY_S
        return math.nan

    def _day_s(self, date: str) -> float:
        """01/02 may be either way round; the way that keeps the recording shortest is the right one."""
        if date not in self._days_s:
            if len(self._days_s) >= MAX_DATES:
                return math.nan
            readings = [_parsed(date, day_first) for day_first in (False, True)]
            if not any(self._first):
                self._first = readings
            spans_s = [(b - a).total_seconds() for a, b in zip(self._first, readings, strict=True) if a and b]
            self._days_s[date] = min(spans_s, key=abs, default=math.nan)
        return self._days_s[date]


def _parsed(date: str, day_first: bool) -> datetime | None:
    try:
        return parser.parse(date, default=SERIAL_ZERO, ignoretz=True, dayfirst=day_first and not date[:4].isdigit())
    except (ValueError, OverflowError):
        return None
