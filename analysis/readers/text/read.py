"""A text file to a table."""

from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import IO

import numpy as np

from analysis.readers.limits import Limits
from analysis.readers.table import names
from analysis.readers.table.model import Column, Table
from analysis.readers.table.refusals import NoData
from analysis.readers.text import loose
from analysis.readers.text.cells import without_blank_end
from analysis.readers.text.decoding import open_text
from analysis.readers.text.devices import Dialect, dialect_of
from analysis.readers.text.layout import SEPARATOR_NAMES, find_layout, find_separator, sample_of, unwrapped
from analysis.readers.text.rows import BLOCK_CHARS, RowReader, blocks

HEAD_LINES = 3000
STRIP_VALUES = 200


def read_text(path: Path, encoding: str, file_name: str, limits: Limits) -> Table:
    with open_text(path, encoding) as file:
        head = _head(file)
        if separator := loose.separator_along(head):
            file.seek(0)
            columns, others = loose.read_along(file, separator, limits)
            table = Table("Text, values along a line", columns, names.stated_rate_hz(others))
        elif labels := loose.labels_of(head):
            columns = loose.read_labelled(chain([head], blocks(file)), labels, limits)
            table = Table("Text, labelled values", columns, names.stated_rate_hz(head[:20]))
        else:
            table = _delimited(head, file, file_name, limits)
    if not encoding.startswith("utf"):
        table.notes.append(f"The text is not Unicode, and was read in code page {encoding}.")
    return replace(table, file_name=file_name)


def _head(file: IO[str]) -> list[str]:
    lines: list[str] = []
    size = 0
    while len(lines) < HEAD_LINES and size < 4 * BLOCK_CHARS and (line := file.readline(BLOCK_CHARS)):
        size += len(line)
        lines.append(line.rstrip("\n"))
        while len(line) == BLOCK_CHARS and not line.endswith("\n"):
            line = file.readline(BLOCK_CHARS)
    return lines


def _delimited(head: list[str], file: IO[str], file_name: str, limits: Limits) -> Table:
    sample = sample_of(head)
    wrapped = sum(unwrapped(line) != line for line in sample) > 0.8 * len(sample)
    head = [*map(unwrapped, head)] if wrapped else head
    dialect = dialect_of(head, find_separator(head), file_name) or Dialect("")
    head = head[dialect.first_line :]
    layout = find_layout(head, dialect.separator or find_separator(head))
    if layout is None:
        what = "text without a table of numbers" if sample else "empty of data" if len(head) < 9 else "text"
        raise NoData.it_is(what)
    if dialect.names:
        layout.names = names.distinct([*dialect.names, *[""] * (len(layout.names) - len(dialect.names))])
    elif layout.tag:
        # The value is the last column that has no meaning of its own.
        for place in [p for p in layout.kept if names.role(layout.names[p]) is names.ColumnRole.UNKNOWN][-1:]:
            layout.names[place] = layout.tag[1]

    reader = RowReader(layout, limits, wrapped)
    columns = reader.read(head[layout.first_line :], blocks(file))
    for column in columns if dialect.missing else ():
        column.values[column.values == dialect.missing] = np.nan
    parts = [SEPARATOR_NAMES[layout.separator]] if layout.separator in SEPARATOR_NAMES and len(columns) > 1 else []
    label = f"Text table, separated by {parts[0]}" if parts else "Text list"
    columns, notes = _unwound(columns)
    table = Table(dialect.format or label, columns, dialect.rate_hz or names.stated_rate_hz(layout.above), notes=notes)
    table.recorded_at = dialect.recorded_at
    if any(parser.decimal == "," and not parser.grouped for parser in reader.numbers.values()):
        table.notes.append("Commas in numbers were read as decimal marks.")
    if any(parser.grouped for parser in reader.numbers.values()):
        table.notes.append("Numbers were read as having a mark between thousands.")
    if layout.tag:
        table.notes.append(f"Only the rows marked “{layout.tag[1]}” were read.")
    if reader.skipped:
        table.warnings.append(f"Lines among the data that are not data were skipped: {reader.skipped:,}.")
    return table


def _unwound(columns: list[Column]) -> tuple[list[Column], list[str]]:
    """Where each value follows the one beside it, not the one above, the lines are one series. With a note if so."""
    if len(columns) < 4 or any(not c.name.startswith("column ") or c.stamped for c in columns):
        return columns, []
    grid = np.column_stack([column.values[:HEAD_LINES] for column in columns])[:-1]
    if len(grid) < 2 or not np.isfinite(grid).all():
        return columns, []
    beside, turning, below = (
        np.abs(steps).mean() for steps in (np.diff(grid), grid[1:, 0] - grid[:-1, -1], np.diff(grid, axis=0))
    )
    if max(beside, turning) <= 1.15 * below and beside > 0.6 * turning:
        gap, note = 0, "The values were read as one series that runs on from line to line."
    elif len(columns) >= STRIP_VALUES and beside < below / 2:
        gap, note = len(columns) // 4, "Each line was read as a strip of its own, with a gap before the next."
    else:
        return columns, []
    grid = np.column_stack([column.values for column in columns])
    values = np.pad(grid, ((0, 0), (0, gap)), constant_values=np.nan).ravel()
    return [Column("column 1", without_blank_end(values))], [note]
