from datetime import UTC, datetime, timedelta

import pytest
from django.utils import timezone

from afweb.monitoring import rules

MONDAY = datetime(2025, 3, 3, tzinfo=UTC)


class Clock:
    """Django's time, which goes on ticking from wherever a test puts it."""

    def __init__(self):
        self.set(hours=9)

    def set(self, **since_monday):
        self.shift = MONDAY + timedelta(**since_monday) - datetime.now(UTC)

    def now(self):
        return datetime.now(UTC) + self.shift


@pytest.fixture
def clock(monkeypatch):
    clock = Clock()
    monkeypatch.setattr(timezone, "now", clock.now)
    return clock


@pytest.fixture
def started(clock, patient, staff):
    """A period of three days, twice a day, from 09:00 on Monday; and its link's secret."""
    return rules.start(patient, staff, days=3, per_day=2)


@pytest.fixture
def period(started):
    return started[0]


@pytest.fixture
def record(clock, period, found):
    """`record(1, 8, AF)` moves the clock to 08:00 on Tuesday, and gives a recording that came by the link then."""

    def make(day, hour, *episodes, **options):
        clock.set(days=day, hours=hour)
        return found(*episodes, **{"patient": period.patient, "user": None, "via": "link"} | options)

    return make
