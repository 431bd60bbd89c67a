"""A clock that a test can move."""

from datetime import UTC, datetime, timedelta

import pytest
from django.utils import timezone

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
