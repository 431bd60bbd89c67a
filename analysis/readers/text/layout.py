"""From a file's first lines: its separator, where its data starts, and what its columns are called."""

import csv
import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

from analysis.readers.table import names
from analysis.readers.table.names import ColumnRole
from analysis.readers.text.cells import PADDING, digits, is_missing, is_spoilt, is_value
from analysis.readers.text.stamps import is_stamp

SAMPLE_LINES = 200
MAX_COLUMNS = 1000
HEADER_ROWS = 4
TAG_COLUMNS = 10
SPACES, NO_SEPARATOR = " ", "\n"
COMMENT_MARKS = "#%/"
SEPARATOR_NAMES = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars", SPACES: "spaces", ":": "colons"}
MONITOR_ARROW = " -> "  # between the Arduino serial monitor's timestamp and the line
_UNIT = re.compile(r"[(\[].*[)\]]|[a-zμµ°%/.^2]{1,4}|no_units|\w*seconds?|ticks|-", re.IGNORECASE)


@dataclass
class Layout:
    """`kept` are the places of the columns that hold values, and `stamped` those among them that hold times."""

    separator: str
    first_line: int
    names: list[str]
    units: list[str]
    kept: list[int]
    stamped: set[int]
    above: list[str]
    tag: tuple[int, str] | None = None


def split(line: str, separator: str) -> list[str]:
    if MONITOR_ARROW in line:
        line = line.replace(MONITOR_ARROW, "\t" if separator == NO_SEPARATOR else separator, 1)
    if separator == NO_SEPARATOR:
        return line.split("\t")
    if separator == SPACES:
        return line.split()
    if '"' not in line:
        return line.split(separator)
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return []


def unwrapped(line: str) -> str:
    """A spreadsheet that took a whole row for one cell saves it in quotes. Python prints it in brackets or as bytes."""
    match = re.fullmatch(r"""\s*(?:"([^"]*[,;\t][^"]*)"|\((.*, .*)\),?|\[([^][]*)\],?|b'(.*?)(?:\\[rn])*')\s*""", line)
    return match[match.lastindex or 0] if match else line


def sample_of(lines: list[str]) -> list[str]:
    """Lines from the end of the file's head, and so most likely data."""
    filled = [line for line in lines if any(map(str.isdigit, line[:2000]))]
    return filled[-SAMPLE_LINES:]


def find_separator(lines: list[str]) -> str:
    sample = sample_of(lines)

    def share_of_values(separator: str) -> float:
        if separator != SPACES and sum(separator in line for line in sample) < 0.6 * len(sample):
            return 0.0
        cells = [cell for line in sample for cell in split(line, separator)[:50] if not is_missing(cell)]
        return sum(map(is_value, cells)) / len(cells) if cells else 0.0

    if certain := next((separator for separator in "\t;" if share_of_values(separator)), None):
        return certain
    if _is_one_column(sample, lines):
        return NO_SEPARATOR
    colon = [":"] if all(line.count(":") < 2 for line in sample) else []
    return max((",", "|", SPACES, *colon), key=share_of_values)


def _is_one_column(sample: list[str], lines: list[str]) -> bool:
    """Whether each line is one value, in which a comma would be a decimal mark or stand between thousands."""
    cells = [line.rpartition(MONITOR_ARROW)[2].strip(PADDING) for line in sample]
    whole = [cell for cell in cells if is_value(cell) and not re.search(r"\d \d{3}\b|[.:].*,|,.*\.", cell)]
    if len(whole) < 0.7 * len(cells):
        return False
    pairs = [cell.split(",") for cell in whole if "," in cell and digits(cell)]
    if len(pairs) < 0.95 * len(whole):
        return True
    headed = any("," in line and not any(map(is_value, line.split(","))) for line in lines[:10])
    if headed or any(len(pair) > 2 for pair in pairs):
        return False
    wholes = [int(whole) for whole, _ in pairs if whole.isdecimal()]
    if len(wholes) > 1 and all(later > earlier + 1 for earlier, later in pairwise(wholes)):  # a clock
        return False
    return all(a.lstrip("-") in ("0", "1", "2") for a, _ in pairs) or any(re.match(r"0\d", b) for _, b in pairs)


def find_layout(lines: list[str], separator: str) -> Layout | None:
    """None if the lines hold no table of values."""
    sample = [split(line, separator)[:MAX_COLUMNS] for line in sample_of(lines)]
    if tag := _tag(sample):
        sample = [row for row in sample if has_tag(row, tag)]
    shapes = Counter(tuple(i for i, cell in enumerate(row) if is_value(cell)) for row in sample)
    del shapes[()]
    if not shapes or shapes.total() < 0.3 * len(sample):
        return None
    usual = max(shapes, key=lambda shape: (shapes[shape], len(shape)))
    rows = [split(line, separator)[:MAX_COLUMNS] for line in lines]
    width = Counter(len(row) for row in sample).most_common(1)[0][0]
    if tag:  # the other sensors' rows are no part of this table
        rows = [row if has_tag(row, tag) else [] for row in rows]
    first = next((index for index in range(len(rows)) if _starts_data(rows, index, usual)), None)
    if first is None:
        return None
    if [cell.strip(PADDING) for cell in rows[first] if cell] == [*map(str, range(max(2, len(usual) - 1)))] or (
        len(usual) > 1 and rows[first] == [*map(str, range(len(usual)))]
    ):
        first += 1  # pandas numbers the columns that have no names

    data = rows[first:]
    above = [line for line in lines[:first] if not (tag and any(map(is_value, split(line, separator))))]
    header, units = _header(above, separator, width, usual)
    if len(header) == width - 1 == max(usual) > 0 and [row[:1] for row in data[:2]] in (
        [['"1"'], ['"2"']],
        [["1"], ["2"]],
    ):
        header = (
            header if names.role(header[0]) is ColumnRole.OTHER else ["", *header]
        )  # R leaves its row numbers unnamed
    kept, stamped = [], set()
    for place in range(max(width, len(header), max(usual) + 1)):
        cells = [row[place] for row in data[:: max(1, len(data) // 500)] if len(row) > place]
        cells = [cell.strip(PADDING) for cell in cells if not is_missing(cell)]
        name = header[place] if place < len(header) else ""
        named = name and (not cells or names.role(name) in (ColumnRole.PULSE, ColumnRole.INTERVAL))
        if named or place in usual or sum(map(is_value, cells)) > len(cells) / 2:
            kept.append(place)
        if sum(map(is_stamp, cells)) > len(cells) / 2:
            stamped.add(place)
    header, units = ([*row, *[""] * (max(kept) + 1 - len(row))] for row in (header, units))
    return Layout(separator, first, names.distinct(header), units, kept, stamped, lines[:first], tag)


def _starts_data(rows: list[list[str]], index: int, usual: tuple[int, ...]) -> bool:
    """Whether this row and the next are data, rather than a line such as "Age,54" or a lone number in a title."""

    def fits(row: list[str]) -> bool:
        cells = [row[place] if place < len(row) else "?!" for place in usual]
        values = sum(map(is_value, cells))
        if len(row) == 1 == len(cells) and row[0].strip(PADDING + "-"):
            return bool(values) or is_missing(row[0])
        return values > 0 and (
            values + sum(is_missing(c) or is_spoilt(c) for c in cells[1:]) == len(cells) or values > 0.6 * len(cells)
        )

    if not fits(rows[index]):
        return False
    following = [row for row in rows[index + 1 : index + 8] if not all(map(is_missing, row))]
    return not following or fits(following[0]) or (len(following) > 3 and _is_blemish(following[0], usual))


def _is_blemish(row: list[str], usual: tuple[int, ...]) -> bool:
    """A damaged row of data has digits in it, where a header would have a name."""
    return any(map(str.isdigit, "".join(row))) and all(names.role(cell) is ColumnRole.UNKNOWN for cell in row)


def _header(above: list[str], separator: str, width: int, usual: tuple[int, ...]) -> tuple[list[str], list[str]]:
    """Of the last few lines above the data, the row of names and the row of units."""
    candidates = []
    for line in [line for line in above if line.strip(PADDING + ",;")][-HEADER_ROWS:]:
        row = _header_cells(line.lstrip(COMMENT_MARKS + "\ufeff"), separator, width)
        if len(row) > max(usual) - (len(usual) > 2) and _may_be_names(row, width):
            candidates.append(row)
    if not candidates:
        return [], []

    def merit(index: int) -> tuple[bool, int, int]:
        row = [cell for cell in candidates[index] if cell]
        known = sum(names.role(cell) is not ColumnRole.UNKNOWN for cell in set(row))
        only_units = index > 0 and all(_UNIT.fullmatch(cell) for cell in row) and known < len(set(row))
        return not only_units, known + len(set(row)), index

    best = max(range(len(candidates)), key=merit)
    below = candidates[best + 1 :]
    return candidates[best], below[-1] if below else []


def _header_cells(line: str, separator: str, width: int) -> list[str]:
    row = split(line, separator)
    if separator == SPACES:  # names may hold single spaces, or be set apart in another way than the numbers
        spellings = (r"\s+(?![(\[])", r"\s{2,}|\t", ",", ";")
        row = next((cells for gap in spellings if len(cells := re.split(gap, line.strip())) == width), row)
    return [cell.strip(" \t\"'") for cell in row[:MAX_COLUMNS]]


def _may_be_names(row: list[str], width: int) -> bool:
    filled = [cell for cell in row if cell]
    if not filled or any(
        re.search(r"[:=] ?\S|```|^sep=", re.sub(r"[(\[].*|\w+:\w\w:\S+", "", cell)) for cell in filled
    ):
        return False
    if width == 1 or len(filled) == 1:  # a title is no name
        return len(filled) == 1 and (
            len(filled[0].split()) == 1
            or (len(filled[0].split()) < 5 and names.role(filled[0]) is not ColumnRole.UNKNOWN)
        )
    if any(map(is_value, filled)) and names.role(" ".join(filled)) not in (
        ColumnRole.INTERVAL,
        ColumnRole.TIME,
        ColumnRole.PULSE,
    ):
        return False
    return len(filled) <= width + 3 and not all(map(is_value, filled))


def _tag(sample: list[list[str]]) -> tuple[int, str] | None:
    """Where several sensors share the rows and a column says whose each row is: that column, and the pulse's word."""
    for place in range(TAG_COLUMNS):
        tags = Counter(row[place].strip(PADDING) for row in sample if len(row) > place and not is_value(row[place]))
        common = [tag for tag, count in tags.most_common() if count > 2 and tag]
        for role in (
            (ColumnRole.PULSE, ColumnRole.INTERVAL) if len(common) > 1 and tags.total() > 0.9 * len(sample) else ()
        ):
            if tag := next((tag for tag in common if len(tag) > 1 and names.role(tag) is role), None):
                return place, tag
    return None


def has_tag(row: list[str], tag: tuple[int, str]) -> bool:
    return len(row) > tag[0] and row[tag[0]].strip(PADDING) == tag[1]
