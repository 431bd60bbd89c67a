"""Text that is no table: values that run along a line, and lines that label each value."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from itertools import chain
from typing import IO

import numpy as np

from analysis.readers.limits import Limits, check_values
from analysis.readers.table import names
from analysis.readers.table.model import Column, Table
from analysis.readers.text import cells
from analysis.readers.text.layout import SPACES, sample_of

MAX_SERIES = 16
MIN_ALONG = 20
LONGEST_LINE = 2000
TEXT_COST = 8  # a value that is held as text takes the memory of this many numbers
_LEADING_STAMP = re.compile(r"\W?((?:[\d/.-]{8,10}[T ])?\d\d?:\d\d:\d\d[\d.,]*)")
_NUMBER = r"-?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?(?![\d:])"
_PAIR = re.compile(
    r"""(?<![^\W\d])([^\W\d][\w ()/]{0,30}?)["']?\s*[=:\[]\s*\[?"""
    rf"""(?:["']([^"']{{1,40}})["']|({_NUMBER}(?:[, ]+{_NUMBER})*))"""
)
_PREFIXED = re.compile(r"([A-Za-z]{1,8}) ?()(-?\d+(?:\.\d+)?)\s*")


def separator_along(lines: list[str]) -> str | None:
    """The separator, if the file is a few lines with a whole series on each."""
    filled = [line[:LONGEST_LINE] for line in lines if sum(map(str.isdigit, line[:LONGEST_LINE])) >= MIN_ALONG]
    if not 0 < len(filled) <= MAX_SERIES:
        return None
    for separator in ("\t", ";", ", ", ",", SPACES):
        parts = filled[-1].split(None if separator == SPACES else separator)
        values = sum(map(cells.is_value, parts))
        if values >= max(MIN_ALONG if len(filled) > 1 else 5, 0.7 * len(parts), len(lines) // 2):
            return separator.strip(" ") or SPACES
    return None


def read_along(file: IO[str], separator: str, limits: Limits) -> list[Table]:
    """A column for each long line. The other lines are the table's titles."""
    columns, others, count = [], list[str](), 0
    for line in file:
        check_values(count := count + TEXT_COST * line.count(separator), limits)
        row = line.rstrip(f"\n {separator}").split(None if separator == SPACES else separator)
        if sum(map(cells.is_value, row[:100])) >= max(5, len(row[:100]) / 2):
            columns.append(cells.column_of(_take_name(row), row))
        elif len(others) < 1000:
            others.append(line[:LONGEST_LINE])
    longest = max((len(column.values) for column in columns), default=0)
    columns = [
        replace(
            column, name=name, values=np.pad(column.values, (0, longest - len(column.values)), constant_values=np.nan)
        )
        for column, name in zip(columns, names.distinct(column.name for column in columns), strict=True)
    ]
    return [Table("Text, values along a line", columns, titles=others)]


def _take_name(row: list[str]) -> str:
    """Remove the words before the first value, which may share its cell: "rr = [812"."""
    said = []
    while not cells.is_value(row[0]):
        name, *value = re.split(r"\s*[=:\[(]+\s*(?=[-\d])", row.pop(0), maxsplit=1)
        said.append(name)
        row[:0] = value
    return " ".join(said).strip(cells.PADDING + "=:")


def _pairs(line: str) -> list[tuple[str, str]]:
    line = line[:LONGEST_LINE]
    stamp = _LEADING_STAMP.match(line)
    rest = line[stamp.end() :].lstrip(" ->]\t,;") if stamp else line
    found = [match.groups()] if (match := _PREFIXED.fullmatch(rest)) else _PAIR.findall(rest)
    pairs = [(label.strip(), quoted or bare) for label, quoted, bare in found if bare or cells.is_value(quoted)]
    return [("time", stamp[1]), *pairs] if stamp and pairs else pairs


def labels_of(lines: list[str]) -> list[str]:
    """The labels, if most lines are such as "IR=51234, BPM=71", "R[812] G[77]" or "S512"."""
    sample = sample_of(lines)
    labelled = [pairs for line in sample if (pairs := _pairs(line)) and not _is_mostly_bare(line, pairs)]
    if len(labelled) < max(2, 0.7 * len(sample)):
        return []
    counts = Counter(label for pairs in labelled for label, _ in pairs)
    return [label for label, count in counts.most_common(MAX_SERIES) if count > 1]


def _is_mostly_bare(line: str, pairs: list[tuple[str, str]]) -> bool:
    """A table's row may have a label in one cell, such as a device's address."""
    return sum(map(cells.is_value, re.split(r"[,;\t]", re.sub(r"\[.*?\]", "", line[:LONGEST_LINE])))) > len(pairs)


def read_labelled(blocks: Iterable[list[str]], labels: list[str], limits: Limits) -> list[Column]:
    """A row ends where one of its labels comes again."""
    texts: dict[str, list[str]] = {label: [""] for label in labels}
    for line in chain.from_iterable(blocks):
        pairs = [(label, text) for label, text in _pairs(line) if label in texts]
        if any(texts[label][-1] for label, _ in pairs):
            for own in texts.values():
                own.append("")
            check_values(TEXT_COST * len(own) * len(labels), limits)
        for label, text in pairs:
            texts[label][-1] = text
    return list(map(cells.column_of, names.distinct(labels), texts.values()))
