"""When a period's recordings are due, and which of them were made.

Each day is divided into one slot for each time that is asked for, halfway between the times. A readable recording
anywhere in a slot fills it, so that being early or late is no fault, and two in a row count once.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time, timedelta
from itertools import count, islice, pairwise
from zoneinfo import ZoneInfo

from django.db import models

from afweb.monitoring.models import Period
from afweb.recordings.models import Status

HOURS = {
    1: (9,),
    2: (8, 20),
    3: (8, 14, 20),
    4: (8, 12, 16, 20),
    5: (8, 11, 14, 17, 20),
    6: (7, 10, 13, 16, 19, 22),
}
# A period does not begin with a slot that has less than this left, and a slot is due from this long before its time.
LEEWAY = timedelta(hours=1)
FEWEST_MISSED_TO_STOP = 2


class SlotState(models.TextChoices):
    DONE = "done"
    UNREADABLE = "unreadable"
    MISSED = "missed"
    DUE = "due"
    LATER = "later"


@dataclass(frozen=True)
class Slot:
    """`at` is the time that is asked for."""

    at: datetime
    opens_at: datetime
    closes_at: datetime
    state: str = SlotState.LATER.value


@dataclass(frozen=True)
class Attempt:
    taken_at: datetime
    readable: bool


@dataclass(frozen=True)
class Adherence:
    """`due` counts the slots that are filled or past, and `done` those that are filled."""

    done: int
    due: int
    planned: int
    stopped: bool

    @property
    def share(self) -> float | None:
        return self.done / self.due if self.due else None


def end_of(starts_at: datetime, days: int, zone: ZoneInfo) -> datetime:
    """The same time on the clock, so many days later."""
    return (starts_at.astimezone(zone) + timedelta(days=days)).astimezone(UTC)


def times_of_day(per_day: int) -> list[time]:
    return [time(hour) for hour in HOURS[per_day]]


def planned(period: Period) -> list[Slot]:
    """`days` × `per_day` slots, of which the first opens with the period."""
    first_day = period.starts_at.astimezone(period.zone).date()
    every = (slot for number in count() for slot in _slots_of(first_day + timedelta(days=number), period))
    ahead = (slot for slot in every if slot.closes_at > period.starts_at + LEEWAY)
    slots = list(islice(ahead, period.days * period.per_day))
    slots[0] = replace(slots[0], opens_at=period.starts_at.replace(second=0, microsecond=0))
    planned_end = end_of(period.starts_at, period.days, period.zone)
    slots[-1] = replace(slots[-1], closes_at=min(slots[-1].closes_at, planned_end))
    return slots


def _slots_of(day: date, period: Period) -> Iterator[Slot]:
    def moment(hour: float) -> datetime:
        return (datetime.combine(day, time(), period.zone) + timedelta(hours=hour)).astimezone(UTC)

    hours = HOURS[period.per_day]
    edges = [0, *((earlier + later) / 2 for earlier, later in pairwise(hours)), 24]
    for hour, (opens, closes) in zip(hours, pairwise(edges), strict=True):
        yield Slot(moment(hour), moment(opens), moment(closes))


def attempts_of(period: Period) -> list[Attempt]:
    """One that is still being analysed counts as readable meanwhile."""
    rows = period.recordings.values_list("taken_at", "status", "case__verdict")
    return [
        Attempt(taken_at, verdict != "inconclusive" if verdict else status != Status.FAILED)
        for taken_at, status, verdict in rows
    ]


def filled(period: Period, attempts: Sequence[Attempt], now: datetime) -> list[Slot]:
    """The slots, each with its state. What an early end cut off was never owed, and is left out."""
    slots = []
    for number, slot in enumerate(planned(period)):
        inside = [attempt for attempt in attempts if slot.opens_at <= attempt.taken_at < slot.closes_at]
        if any(attempt.readable for attempt in inside):
            state = SlotState.DONE
        elif slot.closes_at > period.ends_at:
            continue
        elif slot.closes_at <= now:
            state = SlotState.UNREADABLE if inside else SlotState.MISSED
        elif number == 0 or now >= slot.at - LEEWAY:
            state = SlotState.DUE
        else:
            state = SlotState.LATER
        slots.append(replace(slot, state=state.value))
    return slots


def adherence(period: Period, slots: Sequence[Slot], now: datetime) -> Adherence:
    """A patient has stopped when a day's worth of slots in a row, and at least two, have passed without a try."""
    settled = [slot.state for slot in slots if slot.state not in (SlotState.DUE, SlotState.LATER)]
    in_a_row = max(period.per_day, FEWEST_MISSED_TO_STOP)
    stopped = now < period.ends_at and settled[-in_a_row:] == [SlotState.MISSED] * in_a_row
    return Adherence(settled.count(SlotState.DONE), len(settled), len(slots), stopped)
