"""The table that every sensor file is turned into."""

from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property

from analysis.readers.table import content, names
from analysis.readers.table.names import ColumnRole
from analysis.signals import Floats, Ints


@dataclass(frozen=True, eq=False)
class Column:
    """Numbers under a name, NaN where a cell holds none.

    `unit` is what the file wrote apart from the name. A `stamped` column was dates or times of day, and is now seconds
    since `origin`, if that is known. Where cells hold lists, `rows` gives the row of each value.
    """

    name: str
    values: Floats
    unit: str = ""
    stamped: bool = False
    origin: datetime | None = None
    role: ColumnRole = ColumnRole.UNKNOWN
    rows: Ints | None = None

    @cached_property
    def time_unit(self) -> str | None:
        return "s" if self.stamped else names.time_unit(self.name) or names.time_unit(self.unit)

    @cached_property
    def lively(self) -> bool:
        return content.is_lively(self.values)


@dataclass
class Table:
    """Columns of one length, and what the file says of them.

    `rate_hz` and `span_s` are the rate and the length that it states, and `times_s` are times that need no mending.
    `titles` may say what the columns hold; they can name a person, so are never shown. `tag` is the word that picked
    these rows from among other sensors', and `record` tells a file's recordings apart. `unread` were not loaded.
    """

    format: str
    columns: list[Column]
    rate_hz: float | None = None
    span_s: float | None = None
    times_s: Floats | None = None
    recorded_at: str | None = None
    file_name: str = ""
    titles: list[str] = field(default_factory=list)
    tag: str = ""
    record: str = ""
    unread: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def having(self, *roles: ColumnRole) -> list[Column]:
        return [column for column in self.columns if column.role in roles]

    def skipped(self, lines: int) -> None:
        if lines:
            self.warnings.append(f"Lines among the data that are not data were skipped: {lines:,}.")

    @cached_property
    def clocks(self) -> list[Column]:
        """Columns that are called time and run one way; failing those, any that rise without just counting rows."""
        named = [c for c in self.having(ColumnRole.TIME, ColumnRole.BEAT) if content.runs_one_way(c.values)]
        named += [c for c in self.having(ColumnRole.INTERVAL) if len(c.values) > 30 and content.rises(c.values)]
        unnamed = self.having(ColumnRole.UNKNOWN)
        return named or [
            column for column in unnamed if content.rises(column.values) and not content.counts(column.values)
        ]

    @cached_property
    def signals(self) -> list[Column]:
        return [c for c in self.columns if c not in self.clocks and c.role not in (ColumnRole.TIME, ColumnRole.RATE)]

    @cached_property
    def subjects(self) -> set[ColumnRole]:
        """What the file's name and the words around the table suggest that it holds."""
        return names.subjects([self.file_name, *self.titles])
