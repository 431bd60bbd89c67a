"""Read the rows of a delimited table, a block at a time, so that memory holds numbers and never the whole text."""

import math
import re
from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import IO

import numpy as np

from analysis.errors import InputError
from analysis.readers.limits import Limits, check_values
from analysis.readers.table import names
from analysis.readers.table.model import Column
from analysis.readers.table.names import ColumnRole
from analysis.readers.text import cells
from analysis.readers.text.layout import COMMENT_MARKS, NO_SEPARATOR, SPACES, Layout, has_tag, split, unwrapped
from analysis.readers.text.stamps import Stamps
from analysis.signals import Floats

BLOCK_CHARS = 1 << 20
_SUMMARY = re.compile(r"\W*(grand |sub)?(totals?|sum(me)?|mean|average|gesamt)\W*", re.IGNORECASE)
_GARBLED = re.compile(r"[\W_]*\d[\d\W]*")
_LISTED = re.compile(r"[\[(]?\s*-?[\d.]+(?:(?:\s*[,;|]\s*|\s+)-?[\d.]+)+[\s,;|]*[\])]?")


def blocks(file: IO[str]) -> Iterator[list[str]]:
    """The rest of the file's lines."""
    while text := file.read(BLOCK_CHARS):
        if not text.endswith("\n"):
            text += (rest := file.readline(BLOCK_CHARS))
            if len(rest) == BLOCK_CHARS:
                raise InputError("A line of the table is over a million characters long. Export the file again.")
        yield text.removesuffix("\n").split("\n")


def _is_summary(row: list[str]) -> bool:
    return any(map(_SUMMARY.fullmatch, row))


class RowReader:
    """Collects a table's columns from its lines, and counts the lines that were not data."""

    def __init__(self, layout: Layout, limits: Limits, wrapped: bool) -> None:
        self.layout, self.limits, self.wrapped = layout, limits, wrapped
        self.numbers = {place: cells.Numbers() for place in layout.kept if place not in layout.stamped}
        self.parsers: dict[int, Callable[[Sequence[str]], Floats]] = {
            place: self.numbers.get(place) or Stamps() for place in layout.kept
        }
        self.values = {place: array("d") for place in layout.kept}  # these grow in place
        self.listing: int | None = None
        self.count = self.skipped = 0

    def read(self, head: list[str], rest: Iterable[list[str]]) -> list[Column]:
        self.listing = self._listing_column(head)
        self._keep(self._by_cell(head))
        for lines in rest:
            self._keep(self._at_once(lines) or self._by_cell([*map(unwrapped, lines)] if self.wrapped else lines))
        layout = self.layout
        self._drop_cut_row()
        return [
            Column(layout.names[place], np.frombuffer(self.values[place]), layout.units[place], place in layout.stamped)
            for place in layout.kept
        ]

    def _drop_cut_row(self) -> None:
        """A logger that is stopped leaves half a line, and half a timestamp is a very different time."""
        last = self.values[self.layout.kept[-1]]
        if len(self.values) > 1 and len(last) > 2 and math.isnan(last[-1]) and not math.isnan(last[-2]):
            for values in self.values.values():
                values.pop()

    def _keep(self, columns: list[Floats]) -> None:
        self.count += len(columns) * len(columns[0])
        check_values(self.count, self.limits)
        for so_far, values in zip(self.values.values(), columns, strict=True):
            so_far.frombytes(values.tobytes())

    def _at_once(self, lines: list[str]) -> list[Floats] | None:
        """NumPy's parser, for a block with nothing odd in it; None if it finds something."""
        layout, numbers = self.layout, self.numbers
        marks = {parser.decimal for parser in numbers.values()} - {None}
        if self.wrapped or layout.tag or self.listing is not None or any(p.grouped for p in numbers.values()):
            return None
        if "," in marks:
            if layout.separator == ",":
                return None
            lines = "\n".join(lines).replace(",", ".").split("\n")
        # Whole numbers so far are read as such, so that the first "1.004" among them gets a closer look.
        kinds = ["O" if place not in numbers else "f8" if numbers[place].decimal else "i8" for place in layout.kept]
        delimiter = {SPACES: None, NO_SEPARATOR: "\t"}.get(layout.separator, layout.separator)
        if not any(map(str.strip, lines)) or any(_is_summary(split(line, layout.separator)) for line in lines[-9:]):
            return None
        try:
            block = np.loadtxt(
                lines, [("", kind) for kind in kinds], None, delimiter, usecols=layout.kept, ndmin=1, quotechar='"'
            )
        except (ValueError, OverflowError):
            return None
        return [
            cells.finite(block[field].astype(float)) if place in numbers else self.parsers[place](block[field].tolist())
            for field, place in zip(block.dtype.names or (), layout.kept, strict=True)
        ]

    def _by_cell(self, lines: list[str]) -> list[Floats]:
        layout = self.layout
        rows = [split(line, layout.separator) for line in lines if not line.startswith((*COMMENT_MARKS[1:], "# "))]
        if layout.tag:
            rows = [row for row in rows if has_tag(row, layout.tag)]
        if self.listing is not None:
            rows = [single for row in rows for single in self._one_value_each(row, self.listing)]
        columns = [
            parse([row[place] if place < len(row) else "" for row in rows]) for place, parse in self.parsers.items()
        ]
        blanks = np.isnan(columns).sum(axis=0)
        keep = np.ones(len(rows), bool)
        for index, row in enumerate(rows):
            if blanks[index] or len(row) > len(columns):
                keep[index] = self._is_data(row, blanks[index] == len(columns))
        return [values[keep] for values in columns]

    def _is_data(self, row: list[str], blank: bool) -> bool:
        """A cell that says "missing" keeps its row's place in time. An empty row, a message or a total does not."""
        said = [cell for cell in row if cell.strip(cells.PADDING)]
        if not blank and not _is_summary(row):
            return True
        if blank and said and all(map(cells.is_missing, said)):
            return True
        if blank and len(self.parsers) == len(said) == 1 and (cells.is_spoilt(said[0]) or _GARBLED.fullmatch(said[0])):
            return True
        self.skipped += bool(said) and not said[0].startswith(("#", "```"))
        return False

    def _listing_column(self, head: list[str]) -> int | None:
        """The column, if any, whose cells list all the intervals or samples of a packet."""
        layout = self.layout
        rows = [split(line, layout.separator) for line in head[:500]]
        for place in self.numbers:
            role = names.role(layout.names[place])
            if (
                role in (ColumnRole.INTERVAL, ColumnRole.PULSE)
                and sum(len(self._listed(row, place)) > 1 for row in rows) > 2
            ):
                return place
        return None

    def _listed(self, row: list[str], place: int) -> list[str]:
        if place >= len(row):
            return []
        cell = row[place].strip()
        if place == len(self.layout.names) - 1 and len(row) > place + 1:  # they run on past the header's last name
            return [value for value in row[place:] if cells.digits(value)] or [cell]
        if _LISTED.fullmatch(cell) and (cell[0] == "[" or not cells.digits(cell) or re.match(r"\d{3} \d", cell)):
            return re.findall(r"-?[\d.]+", cell)
        return [cell]

    def _one_value_each(self, row: list[str], place: int) -> list[list[str]]:
        after = row[place + 1 : len(self.layout.names)]
        return [[*row[:place], value, *after] for value in self._listed(row, place) if not cells.is_missing(value)]
