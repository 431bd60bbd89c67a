"""Periods as rows of a list, which reads no file."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime

from django.utils import timezone

from afweb.monitoring import schedule
from afweb.monitoring.models import Period
from afweb.review.models import Case, Queue


@dataclass(frozen=True)
class Row:
    period: Period
    adherence: schedule.Adherence
    latest_at: datetime | None
    readable: int
    af: int
    on_worklist: int
    findings: list[str]


def rows(periods: Iterable[Period]) -> list[Row]:
    return [_row(period) for period in periods]


def _row(period: Period) -> Row:
    now, attempts = timezone.now(), schedule.attempts_of(period)
    cases = list(Case.objects.filter(recording__in=period.recordings).order_by("rank").defer("tachogram"))
    return Row(
        period,
        adherence=schedule.adherence(period, schedule.filled(period, attempts, now), now),
        latest_at=attempts[-1].taken_at if attempts else None,
        readable=sum(case.verdict not in ("", "inconclusive") for case in cases),
        af=sum(case.verdict == "af" for case in cases),
        on_worklist=sum(case.queue == Queue.REVIEW for case in cases),
        findings=list(dict.fromkeys(case.finding for case in cases if case.finding)),
    )
