"""A text file to tables."""

from dataclasses import replace
from itertools import chain
from typing import IO

import numpy as np

from analysis.readers.folder import File
from analysis.readers.limits import Limits
from analysis.readers.refusals import NoData
from analysis.readers.table import names
from analysis.readers.table.model import Table
from analysis.readers.text import devices, loose
from analysis.readers.text.layout import SEPARATOR_NAMES, Tag, find_layout, find_separator, sample_of, tags, unwrapped
from analysis.readers.text.rows import BLOCK_CHARS, RowReader, blocks
from analysis.readers.text.stamps import stated_start

HEAD_LINES = 3000


def text_tables(file: File, encoding: str, limits: Limits) -> list[Table]:
    with file.path.open(encoding=encoding, errors="replace") as text:
        head, after_head = _head(text), text.tell()
        if separator := loose.separator_along(head):
            text.seek(0)
            tables = loose.read_along(text, separator, limits)
        elif labels := loose.labels_of(head):
            columns = loose.read_labelled(chain([head], blocks(text)), labels, limits)
            tables = [Table("Text, labelled values", columns, titles=head[:20])]
        else:
            sample = sample_of(head)
            wrapped = sum(unwrapped(line) != line for line in sample) > 0.8 * len(sample)
            head = [*map(unwrapped, head)] if wrapped else head
            dialect = devices.dialect_of(head, find_separator(head), file)
            head = head[dialect.first_line :]
            dialect = replace(dialect, separator=dialect.separator or find_separator(head))
            tables = []
            for tag in tags(head, dialect.separator):
                text.seek(after_head)
                tables.append(_delimited(head, text, dialect, tag, wrapped, limits))
    for table in tables:
        table.rate_hz = table.rate_hz or names.stated_rate_hz(table.titles) or devices.sidecar(file).rate_hz
        table.span_s, table.recorded_at = devices.span_s(table.titles), table.recorded_at or stated_start(table.titles)
        if not encoding.startswith("utf"):
            table.notes.append(f"The text is not Unicode, and was read in code page {encoding}.")
    return tables


def _head(file: IO[str]) -> list[str]:
    lines: list[str] = []
    size = 0
    while len(lines) < HEAD_LINES and size < 4 * BLOCK_CHARS and (line := file.readline(BLOCK_CHARS)):
        size += len(line)
        lines.append(line.rstrip("\n"))
        while len(line) == BLOCK_CHARS and not line.endswith("\n"):
            line = file.readline(BLOCK_CHARS)
    return lines


def _delimited(
    head: list[str], text: IO[str], dialect: devices.Dialect, tag: Tag | None, wrapped: bool, limits: Limits
) -> Table:
    layout = find_layout(head, dialect.separator, tag)
    if layout is None:
        raise NoData("text without a table of numbers" if "".join(head).strip() else "empty")
    if dialect.names:
        layout.names = names.distinct([*dialect.names, *[""] * (len(layout.names) - len(dialect.names))])
    reader = RowReader(layout, limits, wrapped)
    columns = reader.read(head[layout.first_line :], blocks(text))
    for column in columns if dialect.missing else ():
        column.values[column.values == dialect.missing] = np.nan
    apart = SEPARATOR_NAMES.get(layout.separator) if len(columns) > 1 else None
    label = dialect.format or (f"Text table, separated by {apart}" if apart else "Text list")
    table = Table(label, columns, dialect.rate_hz, recorded_at=dialect.recorded_at, titles=layout.above)
    if any(parser.grouped for parser in reader.numbers.values()):
        table.notes.append("Numbers were read as having a mark between thousands.")
    elif any(parser.decimal == "," for parser in reader.numbers.values()):
        table.notes.append("Commas in numbers were read as decimal marks.")
    if tag:
        table.tag = tag[1]
        table.notes.append(f"Only the rows marked “{tag[1]}” were read.")
    table.skipped(reader.skipped)
    return table
