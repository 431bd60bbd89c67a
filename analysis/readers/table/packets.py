"""Rows that hold several values of one signal, or none, to tables with a row for each value."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from analysis.readers.table import content, names
from analysis.readers.table.model import Column, Table
from analysis.readers.table.names import ColumnRole
from analysis.signals import Floats, Ints

JUDGED_ROWS = 3000
STRIP_VALUES = 200
MAX_CHANNELS = 16


def unpacked(table: Table) -> list[Table]:
    """Signals that have rows of their own get a table of their own, with the times and flags of those rows."""
    notes = list(table.notes)
    columns = [part for column in table.columns for part in _channels_apart(column)]
    columns = [column for run in _runs(columns) for column in _joined(run, len(run) == len(columns), notes)]
    if table.tag:  # the value is the last column that has no meaning of its own
        for last in [column for column in columns if column.role is ColumnRole.UNKNOWN][-1:]:
            columns[columns.index(last)] = replace(last, name=table.tag, role=names.role(table.tag))
    shared = [column for column in columns if column.rows is None and _describes_rows(column)]
    timed = any(column.role is ColumnRole.TIME or content.rises(column.values) for column in shared)
    groups: dict[bytes, list[Column]] = {}
    for place, column in enumerate(columns):
        if column not in shared:
            columns[place] = column = _in_own_rows(column, timed)
            groups.setdefault(b"" if column.rows is None else column.rows.tobytes(), []).append(column)

    tables = []
    for group in groups.values() or [shared]:
        rows = group[0].rows if group and group[0].rows is not None else slice(None)
        kept = [replace(c, values=c.values[rows]) if c in shared else c for c in columns if c in shared or c in group]
        times_s = None if table.times_s is None else table.times_s[rows]
        kept = [column for column in kept if np.isfinite(column.values).any()]
        tables.append(replace(table, columns=kept, times_s=times_s, notes=notes))
    return tables


def _describes_rows(column: Column) -> bool:
    if column.role is ColumnRole.UNKNOWN:
        return content.rises(column.values)
    return column.role in (ColumnRole.TIME, ColumnRole.RATE, ColumnRole.HEART_RATE, ColumnRole.OTHER, ColumnRole.GAP)


def _in_own_rows(column: Column, timed: bool) -> Column:
    """Without the rows that are another sensor's: those in between, and those after its end."""
    if column.rows is not None or column.role in (ColumnRole.INTERVAL, ColumnRole.BEAT):
        return column
    known = np.isfinite(column.values)
    end = len(known) - int(np.argmax(known[::-1]))
    if timed and np.sum(known[:-1] & ~known[1:]) > max(20, 0.2 * known.sum()):
        return replace(column, values=column.values[known], rows=np.flatnonzero(known))
    return replace(column, values=column.values[:end], rows=np.arange(end)) if end < 0.95 * len(known) else column


def _channels_apart(column: Column) -> list[Column]:
    """A short list in each row is several channels, unless it is padded or runs on into the next row's."""
    if column.rows is None or column.role in (ColumnRole.INTERVAL, ColumnRole.TIME):
        return [column]
    if np.isnan(column.values).mean() > 0.2:  # padded
        return [column]
    sizes = np.unique(column.rows, return_counts=True)[1]
    if len(sizes) < 3 or np.ptp(sizes) or not 1 < sizes[0] <= MAX_CHANNELS:
        return [column]
    grid = column.values.reshape(-1, sizes[0])
    beside, turning, below = _steps(grid[:JUDGED_ROWS])
    if 0.6 * turning < beside < 1.15 * below:
        return [column]
    rows = column.rows[:: sizes[0]]
    return [replace(column, name=f"{column.name} {n}", values=values, rows=rows) for n, values in enumerate(grid.T, 1)]


def _runs(columns: list[Column]) -> list[list[Column]]:
    """Neighbours that could be one series are put together."""
    runs = [columns[:1]] if columns else []
    for left, right in pairwise(columns):
        if names.stem(right.name) in (names.stem(left.name), names.NAMELESS) and _may_follow(left, right):
            runs[-1].append(right)
        else:
            runs.append([right])
    return runs


def _may_follow(left: Column, right: Column) -> bool:
    """Whether values that stand side by side differ no more than those above one another."""
    if any(c.rows is not None or c.role in (ColumnRole.TIME, ColumnRole.OTHER) for c in (left, right)):
        return False
    unit = content.interval_unit(left.values)
    same_unit = unit and unit == content.interval_unit(right.values)
    if same_unit and (left.role is ColumnRole.INTERVAL or _comes_and_goes(right.values > 0)):
        return True
    both = np.flatnonzero(np.isfinite(left.values) & np.isfinite(right.values))[:JUDGED_ROWS]
    below = np.abs(np.diff(content.excerpt(left.values)))
    beside = np.abs(left.values[both] - right.values[both])
    return len(both) > 0 and len(below) > 0 and bool(np.median(beside) < 2 * below.mean())


def _comes_and_goes(filled: np.ndarray) -> bool:
    return bool(np.any(~filled[:-1] & filled[1:]))


def _joined(run: list[Column], whole: bool, notes: list[str]) -> list[Column]:
    """One column, if each value follows the one beside it rather than the one above. `whole` runs fill their table."""
    if len(run) < 2 or len(run[0].values) < 3 or content.rises(run[0].values):
        return run
    head = np.column_stack([column.values[:JUDGED_ROWS] for column in run])
    intervals = content.interval_unit(run[0].values) and not content.is_wave(run[0].values)
    later = [column.values > 0 if intervals else np.isfinite(column.values) for column in run[1:]]
    beside, turning, below = _steps(head)
    lines = whole and len(run) > 3 and names.stem(run[0].name) == names.NAMELESS
    runs_on = max(beside, turning) < (1.15 if lines else 0.8) * below and beside > 0.6 * turning
    if runs_on or any(_comes_and_goes(own) and own.mean() < (0.99 if intervals else 0.8) for own in later):
        grid = np.column_stack([column.values for column in run])
        filled = grid > 0 if intervals else np.isfinite(grid)
        notes.append(f"“{run[0].name}” to “{run[-1].name}” were read as one series that runs on from row to row.")
        return [replace(run[0], values=grid[filled], rows=np.nonzero(filled)[0])]
    if lines and len(run) >= STRIP_VALUES and beside < below / 2:
        grid = np.column_stack([column.values for column in run])
        values = np.pad(grid, ((0, 0), (0, len(run) // 4)), constant_values=np.nan).ravel()[: -(len(run) // 4)]
        notes.append("Each line was read as a strip of its own, with a gap before the next.")
        return [replace(run[0], values=values)]
    return run


def _steps(grid: Floats) -> tuple[float, float, float]:
    """The mean step from a value to the one beside it, from a row's last to the next row's first, and downwards."""
    filled = np.isfinite(grid)
    rows: Ints = np.nonzero(filled)[0]
    steps, turns = np.abs(np.diff(grid[filled])), np.diff(rows) > 0
    below = np.abs(np.diff(grid, axis=0))
    beside, turning, down = (
        part.sum() / max(1, len(part)) for part in (steps[~turns], steps[turns], below[below >= 0])
    )
    return float(beside), float(turning), float(down)
