"""MATLAB and JSON files: trees of named arrays, with perhaps a sampling rate among them."""

import json
import math
import struct
import warnings
import zlib
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import IO, Any

import numpy as np

from analysis.errors import InputError
from analysis.readers.binary.series import Series, read_series
from analysis.readers.folder import CHUNK_BYTES, Scratch
from analysis.readers.limits import check_size, check_values
from analysis.readers.request import MAX_RATE_HZ, UNITS_S, Request
from analysis.readers.table import names
from analysis.readers.table.model import Table
from analysis.readers.table.names import ColumnRole
from analysis.readers.text.cells import Numbers, finite, is_value
from analysis.readers.text.stamps import Stamps, is_stamp
from analysis.signals import Floats, Reading

MAX_DEPTH = 6
MAX_BRANCHES = 64
JSON_SHARE = 10  # of the limit on a sensor file: parsed JSON takes many times its size in memory
MAT_HEADER_BYTES, MAT_COMPRESSED = 128, 15


def read_matlab(path: Path, file_name: str, request: Request, scratch: Scratch) -> Reading:
    from scipy.io import matlab

    try:
        with path.open("rb") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            _count_compressed(file, scratch)
            file.seek(0)
            claimed = sum(math.prod(map(int, shape)) for _, shape, kind in matlab.whosmat(file) if kind != "sparse")
            check_values(claimed, request.limits)
            if claimed > path.stat().st_size + scratch.written_bytes:
                raise EOFError
            file.seek(0)
            tree = matlab.loadmat(file, simplify_cells=True)
    except InputError:
        raise
    except Exception as error:  # SciPy raises a dozen kinds for a damaged file
        raise InputError("The MATLAB file is damaged or cut short. Save it again, with -v7.") from error
    tree = {name: value for name, value in tree.items() if not name.startswith("__")}
    return read_series(Table("MATLAB", [], file_name=file_name), list(_walk(tree, "", None)), request)


def _count_compressed(file: IO[bytes], scratch: Scratch) -> None:
    """SciPy would inflate whatever is there, so first see how much that is."""
    head = file.read(MAT_HEADER_BYTES)
    while head.startswith(b"MATLAB") and len(tag := file.read(8)) == 8:
        kind, left = struct.unpack("<II" if head.endswith(b"IM") else ">II", tag)
        end, inflater = file.tell() + left, zlib.decompressobj()
        while kind == MAT_COMPRESSED and (data := file.read(min(end - file.tell(), CHUNK_BYTES // 64))):
            scratch.count(len(inflater.decompress(data)))
        file.seek(end)


def read_json(path: Path, encoding: str, file_name: str, request: Request) -> Reading | None:
    """None if the file is not one JSON document."""
    with path.open(encoding=encoding, errors="replace") as file:
        start = file.read(65_536).lstrip()
        if not start.startswith(("{", "[")) or '"' not in start or "}\n{" in start:
            return None
        check_size("The JSON file", path.stat().st_size, request.limits.sensor_bytes // JSON_SHARE)
        try:
            tree = json.loads(start + file.read(), parse_int=float)
        except (ValueError, RecursionError):
            return None
    return read_series(Table("JSON", [], file_name=file_name), list(_walk(tree, "", None)), request)


def _walk(node: Any, name: str, rate_hz: float | None, group: str = "", depth: int = 0) -> Iterator[Series]:
    """A rate holds for the arrays beside and below it."""
    if depth > MAX_DEPTH:
        return
    if isinstance(node, list) and len(node) > MAX_BRANCHES / 4 and _are_rows(node):
        node = {key: [row.get(key) for row in node] for key in list(node[0])[:MAX_BRANCHES]}
    if isinstance(node, dict):
        rate_hz = _rate_hz(node) or rate_hz
        for key, value in list(node.items())[: 4 * MAX_BRANCHES]:
            path = f"{name}.{key}" if name else key
            if (values := _numbers(value)) is not None and values.ndim == 2 and "labels" in node:
                value = _labelled(values, node["labels"]) or value
            yield from _walk(value, path, _own_rate_hz(node, key) or rate_hz, name, depth + 1)
    elif (values := _numbers(node)) is not None:
        columns = np.atleast_2d(values if values.ndim < 2 or values.shape[0] < values.shape[1] else values.T)
        for place, column in enumerate(columns[:MAX_BRANCHES] if columns.shape[1] > 1 else (), 1):
            title = f"{name or 'values'} {place}" if len(columns) > 1 else name or "values"
            yield Series(title, len(column), rate_hz, partial(_floats, column), group, _role(title))
    elif isinstance(node, list) or (isinstance(node, np.ndarray) and node.ndim and node.dtype == object):
        for place, item in enumerate(node[:MAX_BRANCHES], 1):
            yield from _walk(item, f"{name}({place})", rate_hz, f"{name}({place})", depth + 1)


def _are_rows(node: list[Any]) -> bool:
    return all(isinstance(row, dict) for row in node) and not any(
        isinstance(v, dict | np.ndarray) for v in node[0].values()
    )


def _role(title: str) -> ColumnRole:
    """The last part that says anything: "ppg.time" is time, and "ppg.v" is the pulse."""
    roles = [names.role(part) for part in reversed(title.split("."))]
    return next((role for role in roles if role is not ColumnRole.UNKNOWN), ColumnRole.UNKNOWN)


def _floats(values: Any) -> Floats:
    with np.errstate(invalid="ignore"):
        return finite(values.astype(float))


def _numbers(node: Any) -> Any:
    """The node as a vector or a matrix of numbers; None if it is anything else."""
    if isinstance(node, np.ndarray) and node.dtype.kind in "UO" and node.ndim == 1:
        node = [cell.strip() for cell in node] if all(isinstance(cell, str) for cell in node) else node
    if isinstance(node, list):
        try:
            node = np.array(node, dtype=float)
        except (ValueError, TypeError):
            cells = [str(cell) if isinstance(cell, str | float) else "" for cell in node]
            if sum(map(is_value, cells[:20])) <= len(cells[:20]) / 2:
                return None
            return (Stamps() if any(map(is_stamp, cells[:20])) else Numbers())(cells)
    return node if isinstance(node, np.ndarray) and node.dtype.kind in "iuf" and node.ndim in (1, 2) else None


def _labelled(matrix: Any, labels: Any) -> dict[str, Any]:
    """As AcqKnowledge saves it: a matrix, and the names of its columns beside it."""
    if not isinstance(labels, list | np.ndarray) or not np.ndim(labels) or len(labels) != matrix.shape[1]:
        return {}
    return dict(zip(names.distinct(map(str, labels)), matrix.T, strict=True))


def _scalars(node: dict[str, Any]) -> dict[str, float]:
    return {key: float(v) for key, v in node.items() if isinstance(v, int | float) and 0 < v <= MAX_RATE_HZ}


def _rate_hz(node: dict[str, Any]) -> float | None:
    scalars = _scalars(node)
    if "isi" in scalars and str(node.get("isi_units")) in UNITS_S:
        return 1 / (scalars["isi"] * UNITS_S[str(node["isi_units"])])
    rates = (
        v for key, v in scalars.items() if names.role(key) is ColumnRole.RATE or key.lower() in ("sr", "rate", "hz")
    )
    return next(rates, None)


def _own_rate_hz(node: dict[str, Any], key: str) -> float | None:
    """Such as "fs_ppg" beside "ppg"."""
    own = {f"fs {names.words(key)}", f"{names.words(key)} fs"}
    return next((value for other, value in _scalars(node).items() if names.words(other) in own), None)
