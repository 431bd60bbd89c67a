"""A period laid out day by day, with a column for each time that is asked for."""

from dataclasses import dataclass, field
from datetime import date, datetime

from afweb.monitoring.schedule import HOURS
from afweb.monitoring.spot_checks import SpotCheck
from afweb.monitoring.summary import PeriodSummary


@dataclass
class Cell:
    """`state` is its slot's, and empty where nothing was due."""

    state: str = ""
    checks: list[SpotCheck] = field(default_factory=list)


def days(summary: PeriodSummary) -> dict[date, list[Cell]]:
    """Each day with a slot or a recording, in order."""
    hours = HOURS[summary.per_day]
    rows: dict[date, list[Cell]] = {}

    def cell_at(moment: datetime) -> Cell:
        local = moment.astimezone(summary.zone)
        nearest = min(hours, key=lambda hour: abs(hour - local.hour - local.minute / 60))
        return rows.setdefault(local.date(), [Cell() for _ in hours])[hours.index(nearest)]

    for slot in summary.slots:
        cell_at(slot.at).state = slot.state
    for check in summary.checks:
        asked = (slot.at for slot in summary.slots if slot.opens_at <= check.taken_at < slot.closes_at)
        cell_at(next(asked, check.taken_at)).checks.append(check)
    return dict(sorted(rows.items()))
