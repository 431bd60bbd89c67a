"""A period's result: its recordings as they stand after review, and the figures over them.

Pages, the API, the PDF and FHIR only format a `Summary`, and signing freezes one. Fields may be added, with a default.
"""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from statistics import median
from uuid import UUID
from zoneinfo import ZoneInfo

from django.utils import timezone

from afweb.monitoring import schedule
from afweb.monitoring.models import Period
from afweb.monitoring.schedule import Adherence, Slot
from afweb.monitoring.spot_checks import SpotCheck, Standing, spot_check


@dataclass(frozen=True)
class Rates:
    """Over the mean rates of so many recordings."""

    recordings: int
    median_bpm: float
    lowest_bpm: float
    highest_bpm: float


@dataclass(frozen=True)
class Counts:
    """Of recordings. `af_share` is the share of the readable ones with AF, which is not an AF burden."""

    recordings: int
    readable: int
    af: int
    af_share: float | None
    days_with_af: int
    with_symptoms: int
    af_with_symptoms: int


@dataclass(frozen=True)
class Summary:
    period: UUID
    starts_at: datetime
    ends_at: datetime
    days: int
    per_day: int
    time_zone: str
    checks: tuple[SpotCheck, ...]
    slots: tuple[Slot, ...]
    adherence: Adherence
    counts: Counts
    rate_in_af: Rates | None
    rate_outside_af: Rates | None
    verdict: str

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone)

    def standing(self, *standings: Standing) -> list[SpotCheck]:
        return [check for check in self.checks if check.standing in standings]

    @property
    def revision(self) -> str:
        """Changes when a recording comes, goes or is reviewed, so that nobody signs for one that they have not seen."""
        seen = " ".join(f"{check.recording}:{check.revision}" for check in self.checks)
        return hashlib.sha256(seen.encode()).hexdigest()[:16]


def summarise(period: Period) -> Summary:
    """The period as it stands now."""
    now = timezone.now()
    checks = tuple(map(spot_check, period.recordings.select_related("analysis", "case__signed_by")))
    slots = schedule.filled(period, schedule.attempts_of(period), now)
    readable = [check for check in checks if check.readable]
    verdicts = {check.verdict for check in readable}
    return Summary(
        period=period.pk,
        starts_at=period.starts_at,
        ends_at=period.ends_at,
        days=period.days,
        per_day=period.per_day,
        time_zone=period.time_zone,
        checks=checks,
        slots=tuple(slots),
        adherence=schedule.adherence(period, slots, now),
        counts=_counts(checks, period.zone),
        rate_in_af=_rates([check.rate_in_af_bpm for check in readable]),
        rate_outside_af=_rates([check.rate_outside_af_bpm for check in readable]),
        verdict=next((verdict for verdict in ("af", "ectopy", "regular") if verdict in verdicts), "inconclusive"),
    )


def _counts(checks: Sequence[SpotCheck], zone: ZoneInfo) -> Counts:
    readable = sum(check.readable for check in checks)
    with_af = [check for check in checks if check.verdict == "af"]
    return Counts(
        recordings=len(checks),
        readable=readable,
        af=len(with_af),
        af_share=len(with_af) / readable if readable else None,
        days_with_af=len({check.taken_at.astimezone(zone).date() for check in with_af}),
        with_symptoms=sum(bool(check.symptoms) for check in checks),
        af_with_symptoms=sum(bool(check.symptoms) for check in with_af),
    )


def _rates(rates_bpm: Sequence[float | None]) -> Rates | None:
    known = [rate_bpm for rate_bpm in rates_bpm if rate_bpm is not None]
    return Rates(len(known), median(known), min(known), max(known)) if known else None
