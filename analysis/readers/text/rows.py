"""Read the rows of a delimited table, a block at a time, so that memory holds numbers and never the whole text."""

import re
from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, compress
from typing import IO

import numpy as np

from analysis.errors import InputError
from analysis.readers.limits import Limits, check_values
from analysis.readers.table.model import Column
from analysis.readers.text import cells
from analysis.readers.text.layout import COMMENT_MARKS, NO_SEPARATOR, SPACES, Layout, has_tag, split, unwrapped
from analysis.readers.text.stamps import Stamps
from analysis.signals import Floats

BLOCK_CHARS = 1 << 20
_SUMMARY = re.compile(r"\W*(grand |sub)?(totals?|sum(me)?|mean|average|gesamt|definition)\W*", re.IGNORECASE)
_GARBLED = re.compile(r"[\W_]*\d[\d\W]*")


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
        self.sizes = {place: array("q") for place in layout.listing}  # how many values each row's list holds
        self.count = self.skipped = 0

    def read(self, head: list[str], rest: Iterable[list[str]]) -> list[Column]:
        self._keep(self._by_cell(head))
        for lines in rest:
            self._keep(self._at_once(lines) or self._by_cell([*map(unwrapped, lines)] if self.wrapped else lines))
        columns = []
        for place, parser in self.parsers.items():
            rows = np.repeat(np.arange(len(self.sizes[place])), self.sizes[place]) if place in self.sizes else None
            name, values, unit = self.layout.names[place], np.frombuffer(self.values[place]), self.layout.units[place]
            origin = getattr(parser, "origin", None)
            columns.append(Column(name, values, unit, place in self.layout.stamped, origin, rows=rows))
        return columns

    def _keep(self, columns: list[Floats]) -> None:
        self.count += sum(map(len, columns))
        check_values(self.count, self.limits)
        for so_far, values in zip(self.values.values(), columns, strict=True):
            so_far.frombytes(values.tobytes())

    def _at_once(self, lines: list[str]) -> list[Floats] | None:
        """NumPy's parser, for a block with nothing odd in it; None if it finds something."""
        layout, numbers = self.layout, self.numbers
        marks = {parser.decimal for parser in numbers.values()} - {None}
        if self.wrapped or layout.tag or layout.listing or any(p.grouped for p in numbers.values()):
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
        texts = {place: [row[place] if place < len(row) else "" for row in rows] for place in self.parsers}
        lists = {place: [*map(cells.listed, texts[place])] for place in layout.listing}
        texts |= {place: [own[0] if own else "" for own in lists[place]] for place in lists}
        columns = {place: parse(texts[place]) for place, parse in self.parsers.items()}
        blanks = np.isnan(list(columns.values())).sum(axis=0)
        keep = np.ones(len(rows), bool)
        for index, row in enumerate(rows):
            if blanks[index] or len(row) > len(columns):
                keep[index] = self._is_data(row, blanks[index] == len(columns))
        columns = {place: values[keep] for place, values in columns.items()}
        for place, own in lists.items():
            self.sizes[place].extend(map(len, compress(own, keep)))
            columns[place] = self.parsers[place](list(chain.from_iterable(compress(own, keep))))
        return list(columns.values())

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
