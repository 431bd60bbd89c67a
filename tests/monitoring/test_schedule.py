"""What is due when, and what counts as done."""

from datetime import UTC, datetime, timedelta
from itertools import pairwise
from zoneinfo import ZoneInfo

import pytest

from afweb.monitoring import reminders, schedule
from afweb.monitoring.models import MOST_PER_DAY, Period
from afweb.monitoring.schedule import Attempt

ATHENS = ZoneInfo("Europe/Athens")


def at(day, hour, minute=0):
    """The clocks go forward on the 30th."""
    return datetime(2025, 3, day, hour, minute, tzinfo=ATHENS).astimezone(UTC)


def period_from(starts_at, days=3, per_day=2):
    ends_at = schedule.end_of(starts_at, days, ATHENS)
    return Period(days=days, per_day=per_day, time_zone=ATHENS.key, starts_at=starts_at, ends_at=ends_at)


def states(period, attempts, now):
    return " ".join(slot.state for slot in schedule.filled(period, attempts, now))


@pytest.mark.parametrize("per_day", range(1, MOST_PER_DAY + 1))
def test_whenever_it_starts_the_slots_follow_each_other_within_the_period(per_day):
    for minutes in range(0, 48 * 60, 25):
        period = period_from(at(28, 0) + timedelta(minutes=minutes), per_day=per_day)

        slots = schedule.planned(period)

        assert len(slots) == 3 * per_day
        assert slots[0].opens_at == period.starts_at
        assert slots[-1].closes_at <= period.ends_at
        assert all(earlier.closes_at == later.opens_at for earlier, later in pairwise(slots))
        assert min(slot.closes_at - slot.opens_at for slot in slots) >= timedelta(hours=1)
        assert {slot.at.astimezone(ATHENS).hour for slot in slots} == set(schedule.HOURS[per_day])


@pytest.mark.parametrize(("start", "first"), [((3, 10), (3, 8)), ((3, 13, 30), (3, 20)), ((3, 23, 30), (4, 8))])
def test_the_first_recording_is_due_at_once(start, first):
    period = period_from(at(*start))

    slot = schedule.filled(period, [], at(*start))[0]

    assert (slot.at, slot.state) == (at(*first), "due")


def test_a_slot_takes_one_readable_recording_early_or_late():
    period = period_from(at(3, 9))
    tries = [(at(3, 9, 5), True), (at(3, 9, 10), True), (at(4, 13, 59), True), (at(4, 20), False)]
    attempts = [Attempt(*each) for each in tries]

    assert states(period, attempts, at(4, 21)) == "done missed done due later later"
    assert states(period, attempts, at(5, 6)) == "done missed done unreadable later later"
    assert states(period, attempts, at(5, 7)) == "done missed done unreadable due later"
    adherence = schedule.adherence(period, schedule.filled(period, attempts, at(5, 7)), at(5, 7))
    assert (adherence.done, adherence.due, adherence.planned, adherence.share) == (2, 4, 6, 0.5)


@pytest.mark.parametrize(
    ("tries", "now", "stopped"),
    [
        ([], at(3, 23), False),
        ([], at(4, 1), True),
        ([Attempt(at(3, 20), False)], at(4, 1), False),
        ([Attempt(at(4, 8), True)], at(4, 9), False),
        ([], at(7, 0), False),
    ],
)
def test_a_patient_has_stopped_after_a_day_without_a_try(tries, now, stopped):
    period = period_from(at(3, 9))

    assert schedule.adherence(period, schedule.filled(period, tries, now), now).stopped is stopped


def test_what_an_early_end_cuts_off_is_not_missed():
    period = period_from(at(3, 9))
    period.ends_at = at(4, 10)

    assert states(period, [], at(9, 0)) == "missed missed"
    assert states(period, [Attempt(at(4, 8), True)], at(9, 0)) == "missed missed done"


def test_the_calendar_repeats_each_time_that_is_still_to_come():
    period, url = period_from(at(29, 9)), f"https://af.example.org/record/#{'5e' * 24}"

    text = reminders.calendar_file(period, schedule.filled(period, [], at(29, 9)), url, at(29, 9))

    assert max(len(line.encode()) for line in text.split("\r\n")) <= 75
    lines = text.replace("\r\n ", "").split("\r\n")
    assert [line for line in lines if line.startswith(("DTSTART", "RRULE"))] == [
        *("DTSTART:20250330T080000", "RRULE:FREQ=DAILY;COUNT=2"),
        *("DTSTART:20250329T200000", "RRULE:FREQ=DAILY;COUNT=3"),
    ]
    assert lines.count(f"URL:{url}") == lines.count("BEGIN:VALARM") == 2
    assert reminders.calendar_file(period, schedule.planned(period), url, period.ends_at) == ""
