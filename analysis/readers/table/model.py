"""The table that every sensor file is turned into."""

from dataclasses import dataclass, field
from functools import cached_property

from analysis.readers.table import names
from analysis.signals import Floats


@dataclass(frozen=True, eq=False)
class Column:
    """Numbers under a name, NaN where a cell holds none.

    `unit` is what the file wrote apart from the name. A `stamped` column was dates or times of day, now seconds.
    """

    name: str
    values: Floats
    unit: str = ""
    stamped: bool = False
    role: names.ColumnRole = names.ColumnRole.UNKNOWN

    @cached_property
    def time_unit(self) -> str | None:
        """The unit of time that the file gives for this column."""
        return "s" if self.stamped else names.time_unit(self.name) or names.time_unit(self.unit)


@dataclass
class Table:
    """Columns of one length. `rate_hz` is the rate that the file states; `times_s` are times that need no mending."""

    format: str
    columns: list[Column]
    rate_hz: float | None = None
    times_s: Floats | None = None
    file_name: str = ""
    recorded_at: str | None = None
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def having(self, *roles: names.ColumnRole) -> list[Column]:
        """The columns of these roles, in the order of the roles."""
        return [column for role in roles for column in self.columns if column.role is role]
