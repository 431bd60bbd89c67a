import pytest

from afweb.monitoring import rules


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
