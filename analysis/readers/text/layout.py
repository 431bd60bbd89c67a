"""From a file's first lines: its separator, where its data starts, and what its columns are called."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice, pairwise, zip_longest

from analysis.readers.limits import check_columns
from analysis.readers.table import names
from analysis.readers.table.names import ColumnRole
from analysis.readers.text.cells import PADDING, are_lists, digits, holds_values, is_missing, is_spoilt, is_value
from analysis.readers.text.stamps import is_stamp

SAMPLE_LINES = 200
HEADER_ROWS = 4
TAG_COLUMNS, MAX_TAGS = 10, 6
SPARE_COLUMNS = 12  # for rows further down that are longer than any in the file's head
SPACES, NO_SEPARATOR = " ", "\n"
COMMENT_MARKS = "#%/"
SEPARATOR_NAMES = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars", SPACES: "spaces", ":": "colons"}
MONITOR_ARROW = " -> "  # between the Arduino serial monitor's timestamp and the line
_UNIT = re.compile(r"[(\[].*[)\]]|[a-zμµ°%/.^2]{1,4}|no_units|\w*seconds?|ticks|-", re.IGNORECASE)
Tag = tuple[int, str]  # a column, and the word in it that marks one sensor's rows


@dataclass
class Layout:
    """`kept` are the places of the columns that hold values, of which `stamped` hold times and `listing` lists."""

    separator: str
    first_line: int
    names: list[str]
    units: list[str]
    kept: list[int]
    stamped: set[int]
    listing: set[int]
    above: list[str]
    tag: Tag | None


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
    unquoted = [re.sub(r'"[^"]*"', "", line) for line in sample]

    def share_of_values(separator: str) -> float:
        if separator != SPACES and sum(separator in line for line in unquoted) < 0.6 * len(sample):
            return 0.0
        cells = [cell for line in sample for cell in split(line, separator)[:50] if not is_missing(cell)]
        return sum(map(is_value, cells)) / len(cells) if cells else 0.0

    if certain := next((separator for separator in "\t;" if share_of_values(separator)), None):
        return certain
    if _is_one_column(sample, lines):
        return NO_SEPARATOR
    colon = [":"] if all(line.count(":") < 2 for line in sample) else []
    shares = {separator: share_of_values(separator) for separator in (",", "|", SPACES, *colon)}
    # The likelier separator wins a near tie, which a number in the header could tip either way.
    return next(separator for separator, share in shares.items() if share >= 0.97 * max(shares.values()))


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


def find_layout(lines: list[str], separator: str, tag: Tag | None) -> Layout | None:
    """None if the lines hold no table of values. With a tag, the other sensors' rows are no part of it."""
    rows = [row if not tag or has_tag(row, tag) else [] for row in (split(line, separator) for line in lines)]
    sample = [row for row in rows if any(map(str.isdigit, "".join(row[:200])))][-SAMPLE_LINES:]
    check_columns(max(map(len, sample), default=0))
    shapes = Counter(tuple(i for i, cell in enumerate(row) if holds_values(cell)) for row in sample)
    del shapes[()]
    if not shapes or shapes.total() < 0.3 * len(sample):
        return None
    usual = max(shapes, key=lambda shape: (shapes[shape], len(shape)))
    width = Counter(len(row) for row in sample).most_common(1)[0][0]
    first = next((index for index in range(len(rows)) if _starts_data(rows, index, usual)), None)
    if first is None:
        return None
    numbered = [cell.strip(PADDING) for cell in rows[first] if cell]
    if len(numbered) > 1 and numbered == [*map(str, range(len(numbered)))]:
        first += 1  # pandas numbers the columns that have no names

    data = rows[first:]
    above = [line for line in lines[:first] if not (tag and any(map(is_value, split(line, separator))))]
    header, units = _header(above, separator, width, usual)
    counted = [row[0].strip('"') for row in data[:2] if row] == ["1", "2"]
    if counted and len(header) == width - 1 == max(usual) > 0 and names.role(header[0]) is not ColumnRole.OTHER:
        header = ["", *header]  # R leaves its row numbers unnamed
    kept, stamped, listing = [], set(), set()
    widest = max(len(header), max(usual) + 1, *map(len, sample))
    columns = zip_longest(*data)
    for place in range(widest):
        column = next(columns, ())
        cells = [cell.strip() for cell in islice(filter(None, column), SAMPLE_LINES) if not is_missing(cell)]
        name = header[place] if place < len(header) else ""
        if sum(is_stamp(cell.strip(PADDING)) for cell in cells) > len(cells) / 2:
            stamped.add(place)
        elif width > 1 and are_lists(cells):
            listing.add(place)
        named = name and (not cells or names.role(name) in names.HEART_ROLES)
        if named or place in usual or place in listing or sum(map(is_value, cells)) > len(cells) / 2:
            kept.append(place)
    ragged = sum(len(row) != width and is_value(row[-1]) for row in sample) > 0.05 * len(sample) + 1
    if ragged or (width > 1 and names.role("".join(header[-1:])) is ColumnRole.INTERVAL):
        kept += range(widest, widest + SPARE_COLUMNS)
    header, units = ([*row, *[""] * (max(kept) + 1 - len(row))] for row in (header, units))
    return Layout(separator, first, names.distinct(header), units, kept, stamped, listing, above, tag)


def _starts_data(rows: list[list[str]], index: int, usual: tuple[int, ...]) -> bool:
    """Whether this row and the next are data, rather than a line such as "Age,54" or a lone number in a title."""

    def fits(row: list[str]) -> bool:
        cells = [row[place] if place < len(row) else "?!" for place in usual]
        values = sum(map(holds_values, cells))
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
    return [cell.strip(" \t\"'") for cell in row]


def _may_be_names(row: list[str], width: int) -> bool:
    filled = [cell for cell in row if cell]
    if not filled or any(
        re.search(r"[:=] ?\S|```|^sep=", re.sub(r"[(\[][^])]*|\w+:\w\w:\S+", "", cell)) for cell in filled
    ):
        return False
    role = names.role(" ".join(filled))
    if width == 1 or len(filled) == 1:  # a title is no name
        return len(filled) == 1 and len(filled[0].split()) < (2 if role is ColumnRole.UNKNOWN else 5)
    if any(map(is_value, filled)) and role not in (ColumnRole.TIME, *names.HEART_ROLES):
        return False
    return len(filled) <= width + 3 and not all(map(is_value, filled))


def tags(lines: list[str], separator: str) -> Sequence[Tag | None]:
    """Where several sensors share the rows and a column says whose each row is: the marks of the heart's signals."""
    rows = [split(line, separator) for line in lines[-5 * SAMPLE_LINES :] if any(map(str.isdigit, line[:2000]))]
    for place in range(TAG_COLUMNS):
        words = Counter(row[place].strip(PADDING) for row in rows if len(row) > place and not is_value(row[place]))
        common = [word for word, count in words.most_common(50) if count > 2 and len(word) > 1]
        hearts = [(place, word) for word in common if names.role(word) in names.HEART_ROLES]
        if hearts and len(common) > 1 and words.total() > 0.9 * len(rows):
            return hearts[:MAX_TAGS]
    return [None]


def has_tag(row: list[str], tag: Tag) -> bool:
    return len(row) > tag[0] and row[tag[0]].strip(PADDING) == tag[1]
