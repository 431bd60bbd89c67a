"""Periods as rows of a list, which reads no file."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime

from django.utils import timezone

from afweb.monitoring import schedule
from afweb.monitoring.models import Period
from afweb.monitoring.reports import is_out_of_date
from afweb.review.concerns import GRAVEST_FIRST, HARMLESS
from afweb.review.models import Case, Queue


@dataclass(frozen=True)
class ListedPeriod:
    """`findings` has one recording's case for each finding that leads in any, the gravest first."""

    period: Period
    adherence: schedule.Adherence
    latest_at: datetime | None
    readable: int
    af: int
    on_worklist: int
    findings: list[Case]
    out_of_date: bool


def rows(periods: Iterable[Period]) -> list[ListedPeriod]:
    return [_row(period) for period in periods]


def _row(period: Period) -> ListedPeriod:
    now, attempts = timezone.now(), schedule.attempts_of(period)
    cases = list(Case.objects.filter(recording__in=period.recordings).defer("tachogram"))
    shown = {case.title: case for case in cases if case.finding not in ("", "inconclusive", *HARMLESS)}
    shown = shown or {case.title: case for case in cases if case.finding in HARMLESS}
    return ListedPeriod(
        period,
        adherence=schedule.adherence(period, schedule.filled(period, attempts, now), now),
        latest_at=attempts[-1].taken_at if attempts else None,
        readable=sum(case.verdict not in ("", "inconclusive") for case in cases),
        af=sum(case.verdict == "af" for case in cases),
        on_worklist=sum(case.queue == Queue.REVIEW for case in cases),
        findings=sorted(shown.values(), key=lambda case: GRAVEST_FIRST.index(case.finding)),
        out_of_date=is_out_of_date(period),
    )
