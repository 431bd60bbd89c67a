"""An Excel workbook's sheets as text files, which the table reader then takes like any other."""

from contextlib import closing
from datetime import datetime, time, timedelta
from itertools import islice
from pathlib import Path
from typing import Any

import openpyxl

from analysis.readers.folder import File, Scratch
from analysis.readers.limits import DAY_S
from analysis.readers.refusals import if_damaged

MAX_ROWS = 1_048_576  # Excel's own


def sheets(path: Path, scratch: Scratch) -> list[File]:
    with (
        if_damaged("The workbook is damaged. Open it in a spreadsheet and save it again."),
        path.open("rb") as file,
        closing(openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)) as book,
    ):
        return [File.alone(sheet.title, _as_text(sheet, scratch.new_path(), scratch)) for sheet in book.worksheets]


def _as_text(sheet: Any, path: Path, scratch: Scratch) -> Path:
    sheet.reset_dimensions()  # what a sheet claims of its size is often wrong
    with path.open("w", encoding="utf-8-sig", errors="replace") as text:
        width = 0
        for row in islice(sheet.iter_rows(values_only=True), MAX_ROWS):
            scratch.count(text.write("\t".join([*map(_cell, row), *[""] * (width - len(row))]) + "\n"))
            width = max(width, len(row))
    return path


def _cell(value: object) -> str:
    if isinstance(value, timedelta):
        value = (datetime.min + timedelta(seconds=value.total_seconds() % DAY_S)).time()
    if isinstance(value, datetime | time):
        return value.isoformat(timespec="microseconds")
    return "" if value is None else " ".join(str(value).split())
