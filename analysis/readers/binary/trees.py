"""MATLAB and JSON files: trees of named arrays and lists of rows, with perhaps a sampling rate among them."""

import json
import math
import re
import struct
import zlib
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import IO, Any

import numpy as np

from analysis.readers.folder import CHUNK_BYTES, Scratch
from analysis.readers.limits import check_columns, check_size, check_values
from analysis.readers.refusals import if_damaged
from analysis.readers.request import MAX_RATE_HZ, UNITS_S, Request
from analysis.readers.table import names
from analysis.readers.table.model import Column, Table
from analysis.readers.table.names import ColumnRole
from analysis.readers.text.cells import column_of, finite
from analysis.signals import Ints

MAX_DEPTH, MAX_LABELS = 10, 64
MAX_RECORDS = 16  # a longer list holds the rows of one recording
JSON_SHARE = 10  # of the limit on a sensor file: parsed JSON takes many times its size in memory
MAT_HEADER_BYTES, MAT_COMPRESSED = 128, 15


def matlab_tables(path: Path, request: Request, scratch: Scratch) -> list[Table]:
    from scipy.io import matlab

    with path.open("rb") as file, if_damaged("The MATLAB file is damaged or cut short. Save it again, with -v7."):
        _count_compressed(file, scratch)
        claimed = sum(math.prod(map(int, shape)) for _, shape, kind in matlab.whosmat(file) if kind != "sparse")
        check_values(claimed, request.limits)
        if claimed > path.stat().st_size + scratch.written_bytes:
            raise EOFError
        tree = matlab.loadmat(file, simplify_cells=True)
    return list(_tables(tree, "", about := Table("MATLAB", []))) or [about]


def _count_compressed(file: IO[bytes], scratch: Scratch) -> None:
    """SciPy would inflate whatever is there, so first see how much that is."""
    head = file.read(MAT_HEADER_BYTES)
    while head.startswith(b"MATLAB") and len(tag := file.read(8)) == 8:
        kind, left = struct.unpack("<II" if head.endswith(b"IM") else ">II", tag)
        end, inflater = file.tell() + left, zlib.decompressobj()
        while kind == MAT_COMPRESSED and (data := file.read(min(end - file.tell(), CHUNK_BYTES // 64))):
            scratch.count(len(inflater.decompress(data)))
        file.seek(end)


def json_tables(path: Path, encoding: str, request: Request) -> list[Table]:
    """Empty if the file is not JSON, as one document or as one on each line."""
    with path.open(encoding=encoding, errors="replace") as file:
        start = file.read(65_536).lstrip()
        if not re.match(r'\[\s*\[|[{\[][^"]*"', start):
            return []
        check_size("The JSON file", path.stat().st_size, request.limits.sensor_bytes // JSON_SHARE)
        text = start + file.read()
    about, documents = Table("JSON", []), _documents([text])
    if not documents:
        lines = [line.rstrip(", \r") for line in text.split("\n") if line.strip()]
        if len(rows := _documents(lines)) < 0.9 * len(lines):
            return []
        documents, about = [rows], Table("JSON Lines", [])
        about.skipped(len(lines) - len(rows))
    return list(_tables(documents[0], "", about)) or [about]


def _documents(texts: list[str]) -> list[Any]:
    found = []
    for text in texts:
        with suppress(ValueError, RecursionError):
            found.append(json.loads(text, parse_int=float))
    return found


def _tables(node: Any, name: str, about: Table, depth: int = 0) -> Iterator[Table]:
    """Arrays of one length that stand side by side are a table, and so is a list of rows. A rate holds below it."""
    if (
        isinstance(node, dict)
        and len(node) > MAX_RECORDS
        and all(re.search(r"\d", key) and isinstance(row, dict) for key, row in node.items())
    ):
        node = [{"key": key} | row for key, row in node.items()]  # rows that are filed under their times or ids
    if columns := _arrays(node, name or "values"):
        yield replace(about, columns=columns)
    elif isinstance(node, dict) and depth < MAX_DEPTH:
        beside: dict[tuple[int, float | None], list[Column]] = defaultdict(list)
        scalars = _scalars(node)
        for key, value in _labelled(node).items():
            path, rate_hz = f"{name}.{key}".lstrip("."), _rate_hz(scalars, key) or about.rate_hz
            if columns := _arrays(value, path):
                beside[len(columns[0].values if columns[0].rows is None else value), rate_hz] += columns
            else:
                yield from _tables(value, path, replace(about, rate_hz=rate_hz), depth + 1)
        yield from (replace(about, columns=columns, rate_hz=rate_hz) for (_, rate_hz), columns in beside.items())
    elif _is_list(node) and depth < MAX_DEPTH:
        for label, items in _by_label(node).items():
            path = f"{name}.{label}".strip(".")
            first = items[0] if isinstance(items[0], dict) and about.format != "MATLAB" else {}
            timed = any(names.role(str(key)) is ColumnRole.TIME and isinstance(first[key], float) for key in first)
            if first and len(items) > (2 if timed else MAX_RECORDS):
                rate_hz = _rate_hz(_scalars(items[0]), "") or about.rate_hz
                yield replace(about, columns=list(_leaves(items, None, path, depth)), rate_hz=rate_hz)
                continue
            for place, item in enumerate(items, 1):
                record = f"{path}({place})" if len(items) > 1 else ""
                yield from _tables(item, record or path, replace(about, record=record or about.record), depth + 1)


def _is_list(node: Any) -> bool:
    return bool(node.ndim and node.size) if isinstance(node, np.ndarray) else isinstance(node, list) and bool(node)


def _arrays(node: Any, name: str) -> list[Column]:
    """A vector as one column, and a matrix as several; nothing if the node is anything else."""
    if not _is_list(node) or len(node) < 2:
        return []
    try:
        grid = np.array(node, dtype=float)
    except (ValueError, TypeError):
        cells = [cell if isinstance(cell, str | float) else "" for cell in node]
        column = column_of(name, [*map(str, cells)])
        return [_named(column)] if np.isfinite(column.values).any() else []
    lines: Any = (
        np.atleast_2d(grid.T if grid.shape[0] > grid.shape[-1] else grid) if grid.ndim < 3 and grid.size else []
    )
    return [_named(Column(f"{name} {n}" if len(lines) > 1 else name, finite(v))) for n, v in enumerate(lines, 1)]


def _leaves(nodes: list[Any], rows: Ints | None, name: str, depth: int) -> Iterator[Column]:
    """The columns within rows. A list in each row is a packet of values, and a list in that their channels."""
    kind = type(next((node for node in nodes if node is not None), None)) if depth <= MAX_DEPTH else None
    if kind is dict:
        nodes = [node if isinstance(node, dict) else {} for node in nodes]
        check_columns(len(keys := dict.fromkeys(chain.from_iterable(nodes))))
        for key in keys:
            yield from _leaves([node.get(key) for node in nodes], rows, f"{name}.{key}".lstrip("."), depth + 1)
    elif kind is list:
        nodes = [node if isinstance(node, list) else [] for node in nodes]
        rows = np.repeat(np.arange(len(nodes)) if rows is None else rows, [len(node) for node in nodes])
        items = list(chain.from_iterable(nodes))
        items = [dict(enumerate(item, 1)) if isinstance(item, list) else item for item in items]
        yield from _leaves(items, rows, name, depth + 1)
    else:
        for column in _arrays(nodes, name)[:1]:
            yield column if rows is None else replace(column, rows=rows if column.rows is None else rows[column.rows])


def _by_label(items: Any) -> dict[str, list[Any]]:
    """Items that say whose they are, as {"type": "ppg", ...} does, are sorted by that. Lists are rows of cells."""
    if len(items) > MAX_RECORDS and all(isinstance(item, list) for item in items):
        return {"": [dict(enumerate(item, 1)) for item in items]}
    for key in items[0] if all(isinstance(item, dict) for item in items) else ():
        groups = defaultdict(list)
        for item in items if isinstance(items[0][key], str) else ():
            groups[str(item.get(key))].append(item)
        if len(groups) <= MAX_LABELS and any(names.role(label) in names.HEART_ROLES for label in groups):
            return groups
    return {"": list(items)}


def _named(column: Column) -> Column:
    """By the last part of its path that says anything: "ppg.time" is time, and "ppg.v" is the pulse."""
    roles = [role for part in column.name.split(".") if (role := names.role(part)) is not ColumnRole.UNKNOWN]
    return replace(column, role=roles[-1]) if roles else column


def _labelled(node: dict[str, Any]) -> dict[str, Any]:
    """With a matrix's columns under the names that stand beside it, as AcqKnowledge and pandas save them."""
    with suppress(ValueError, TypeError):
        labels = names.distinct(map(str, node.get("labels", node.get("columns", 0))))
        return node | {"data": None} | dict(zip(labels, np.array(node.get("data"), dtype=float).T, strict=True))
    return node


def _scalars(node: dict[str, Any]) -> dict[str, float]:
    """The numbers that could be a rate, by their words. "fs" is the rate of all, however the file spells it."""
    said = {
        names.words(str(k)): float(v) for k, v in node.items() if isinstance(v, int | float) and 0 < v <= MAX_RATE_HZ
    }
    if "isi" in said and str(node.get("isi_units")) in UNITS_S:
        said["fs"] = 1 / (said["isi"] * UNITS_S[str(node["isi_units"])])
    rates = [v for k, v in said.items() if k in ("sr", "rate", "hz") or names.role(k) is ColumnRole.RATE]
    return {"fs": rates[0]} | said if rates else said


def _rate_hz(scalars: dict[str, float], key: str) -> float | None:
    """The rate of one key, such as "fs_ppg" beside "ppg", or else of all."""
    return scalars.get(f"fs {names.words(key)}") or scalars.get(f"{names.words(key)} fs") or scalars.get("fs")
