"""A column's cells to numbers, however they are spelled."""

import math
import re
import unicodedata
from collections.abc import Sequence
from statistics import median

import numpy as np

from analysis.readers.table.model import Column
from analysis.readers.text.stamps import Stamps, is_stamp
from analysis.signals import Floats

LONGEST_CELL = 60
PADDING = " \t\"'[]{}\ufeff\0\x1a"
_SIGNS = str.maketrans("−٫", "-.", "\u200e\u200f\u061c")  # and the marks of writing direction, which are dropped
_GROUPING = re.compile(r"(?<=\d)[ '’](?=\d{3}(?!\d))")
_NUMBER = re.compile(r"([-+]?(?:\d[\d.,]*|[.,]\d+)(?:[eE][-+]?\d+)?) ?(?:[mμun]?s|sec|bpm|[mμu]?v|%)?", re.I | re.A)
_MISSING = re.compile(r"|-+|\?|[-+]?(nan|inf(inity)?)|n/?a|null|none|nil|#[\w/]+[!?]?", re.IGNORECASE)


def digits(cell: str) -> str | None:
    """The number in a cell, with its points and commas as they stand; None if the cell is not a number."""
    if len(cell) > LONGEST_CELL:
        return None
    if not cell.isascii():
        cell = re.sub(r"\d", lambda digit: str(int(digit[0])), unicodedata.normalize("NFKC", cell).translate(_SIGNS))
    cell = cell.strip(PADDING)
    if cell.endswith(("-", ")")):  # a spreadsheet's ways of showing a negative number
        cell = re.sub(r"^\(([\d.,]+)\)$|^([\d.,]+)-$", r"-\1\2", cell)
    match = _NUMBER.fullmatch(_GROUPING.sub("", cell))
    return match[1] if match and not match[1].endswith(",") else None


def is_value(cell: str) -> bool:
    return digits(cell) is not None or is_stamp(cell.strip(PADDING))


def holds_values(cell: str) -> bool:
    """One, or a list of them."""
    return is_value(cell) or (len(parts := listed(cell[:LONGEST_CELL])) > 1 and all(map(digits, parts[:3])))


def is_missing(cell: str) -> bool:
    return _MISSING.fullmatch(cell.strip(PADDING)) is not None


def is_spoilt(cell: str) -> bool:
    """Whether someone typed a word before the number."""
    parts = cell.strip(PADDING).split()
    return len(parts) == 2 and parts[0].rstrip(".").isalpha() and digits(parts[1]) is not None


class Numbers:
    """Reads one column, and settles its decimal mark at the first cells that have a point or a comma."""

    def __init__(self) -> None:
        self.decimal: str | None = None
        self.grouped = False

    def __call__(self, cells: Sequence[str]) -> Floats:
        if self.decimal is None:
            self._settle([number for cell in cells if (number := digits(cell))])
        values = np.array([self._number(cell) for cell in cells], dtype=float)
        return finite(values)

    def _number(self, cell: str) -> float:
        if self.decimal == ",":
            cell = cell.replace(".", "").replace(",", ".") if self.grouped else cell.replace(",", ".")
        elif self.grouped or "," in cell:
            cell = cell.replace(",", "" if self.grouped or "." in cell else ".")
        try:
            return float(cell)
        except ValueError:
            number = digits(cell)
            return float(number) if number and number.count(".") < 2 else math.nan

    def _settle(self, numbers: list[str]) -> None:
        marked = [number for number in numbers if "." in number or "," in number]
        if not marked:
            return
        for mark, other in (".,", ",."):
            group = re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+(\{other}\d+)?")
            with_mark = [number for number in marked if mark in number]
            if with_mark and all(map(group.fullmatch, with_mark)) and _groups_thousands(mark, other, numbers):
                self.decimal, self.grouped = other, True
                return
        self.decimal = "," if sum("," in number for number in marked) > len(marked) / 2 else "."


def _groups_thousands(mark: str, other: str, numbers: list[str]) -> bool:
    """Where "1.004" could be either: it is a thousand beside 998, and about one beside 1."""
    if any(number.count(mark) > 1 or (mark in number and other in number) for number in numbers):
        return True
    plain = [abs(float(n.replace(other, "."))) for n in numbers if mark not in n and n.count(other) < 2]
    wholes = [abs(int(number.partition(mark)[0])) for number in numbers if mark in number]
    return bool(plain) and max(plain) < 1000 and max(plain) > 50 * min(wholes) and median(plain) > 30 * min(wholes)


def finite(values: Floats) -> Floats:
    """NaN for infinities, and for what is so large that its square would be one."""
    values[np.abs(values) > 1e30] = np.nan
    return values


def column_of(name: str, cells: Sequence[str]) -> Column:
    if any(is_stamp(cell.strip(PADDING)) for cell in cells[:50]):
        stamps = Stamps()
        return Column(name, stamps(cells), "", True, stamps.origin)
    if not are_lists(list(filter(None, cells[:2000]))):
        return Column(name, Numbers()(cells))
    lists = [*map(listed, cells)]
    rows = np.repeat(np.arange(len(lists)), [*map(len, lists)])
    return Column(name, Numbers()([cell for own in lists for cell in own]), rows=rows)


def listed(cell: str) -> list[str]:
    """The values of a cell that lists several."""
    return [part for part in re.split(r"[,;|\s]+", cell.strip(PADDING + "()")) if part]


def are_lists(cells: list[str]) -> bool:
    """Whether a column's cells list values. "843,851" does beside "827", but not beside "99,851" or "843,5"."""
    several = [cell for cell in cells if len(parts := listed(cell)) > 1 and all(map(digits, parts[:9]))]
    doubtful = [cell for cell in several if digits(cell) and cell[0] != "["]
    alike = all(re.fullmatch(r"\d{3,4}([, ][1-9]\d{2,3})+", cell) for cell in doubtful)
    return len(several) - len(doubtful) > 2 or (alike and 2 < len(several) < 0.95 * len(cells))
