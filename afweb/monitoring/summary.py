"""A period's result: its recordings as they stand after review, and the figures over them."""

import hashlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from statistics import median
from uuid import UUID
from zoneinfo import ZoneInfo

from django.db.models import Count
from django.utils import timezone

from afweb import wording
from afweb.monitoring import schedule
from afweb.monitoring.models import Period
from afweb.monitoring.schedule import Adherence, Slot
from afweb.monitoring.spot_checks import SpotCheck, Standing, spot_check
from afweb.review.concerns import GRAVEST_FIRST


@dataclass(frozen=True)
class Rates:
    """Over the mean rates of so many recordings."""

    recordings: int
    median_bpm: float
    lowest_bpm: float
    highest_bpm: float


@dataclass(frozen=True)
class Counts:
    """Of recordings. `af_share` is the share of the readable ones with AF, which is no share of time."""

    recordings: int
    readable: int
    af: int
    af_on_ecg: int
    af_share: float | None
    days_with_af: int
    with_symptoms: int
    af_with_symptoms: int


@dataclass(frozen=True)
class PeriodFinding:
    """One kind of finding, and how many recordings show it."""

    kind: str
    title: str
    recordings: int
    text: str


@dataclass(frozen=True)
class PeriodSummary:
    """`findings` has the gravest first, and is never empty."""

    period: UUID
    revision: str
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
    findings: tuple[PeriodFinding, ...]

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone)

    @property
    def gravest(self) -> PeriodFinding:
        return self.findings[0]

    @property
    def beside(self) -> tuple[PeriodFinding, ...]:
        return self.findings[1:]

    def standing(self, *standings: Standing) -> list[SpotCheck]:
        return [check for check in self.checks if check.standing in standings]


def summarise(period: Period) -> PeriodSummary:
    """The period as it stands now."""
    now = timezone.now()
    # It is read first, so that a recording that changes meanwhile makes it stale rather than go unseen.
    revision = revision_of(period)
    recordings = period.recordings.select_related("analysis", "case", "clinic").annotate(signed=Count("signed_reports"))
    checks = tuple(spot_check(recording, recording.signed) for recording in recordings)
    slots = schedule.filled(period, schedule.attempts_of(period), now)
    readable = [check for check in checks if check.readable]
    verdicts = {check.verdict for check in readable}
    return PeriodSummary(
        period=period.pk,
        revision=revision,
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
        findings=_findings(checks),
    )


def revision_of(period: Period) -> str:
    """Changes when a recording comes or goes, or has another time, analysis, symptom or signature."""
    rows = period.recordings.values_list("pk", "taken_at", "analysis", "case__symptoms", "case__signed_at")
    return hashlib.sha256(" ".join(str(value) for row in rows for value in row).encode()).hexdigest()[:16]


def _counts(checks: Sequence[SpotCheck], zone: ZoneInfo) -> Counts:
    readable = sum(check.readable for check in checks)
    with_af = [check for check in checks if check.verdict == "af"]
    return Counts(
        recordings=len(checks),
        readable=readable,
        af=len(with_af),
        af_on_ecg=sum(check.is_diagnosis for check in with_af),
        af_share=len(with_af) / readable if readable else None,
        days_with_af=len({check.taken_at.astimezone(zone).date() for check in with_af}),
        with_symptoms=sum(bool(check.symptoms) for check in checks),
        af_with_symptoms=sum(bool(check.symptoms) for check in with_af),
    )


def _rates(rates_bpm: Sequence[float | None]) -> Rates | None:
    known = [rate_bpm for rate_bpm in rates_bpm if rate_bpm is not None]
    return Rates(len(known), median(known), min(known), max(known)) if known else None


def _findings(checks: Sequence[SpotCheck]) -> tuple[PeriodFinding, ...]:
    """A pause can stand in a recording whose rhythm could not be read, and is then counted among all of them."""
    readable = sum(check.readable for check in checks)
    shown: Counter[tuple[str, str]] = Counter()
    for check in checks:
        for kind in check.kinds:
            shown[kind, "AF on an ECG" if kind == "af" and check.is_diagnosis else wording.word(kind)] += 1
    if not shown and not readable:
        return (PeriodFinding("inconclusive", wording.word("inconclusive"), len(checks), "No readable recording"),)
    if not shown:
        shown["regular", wording.word("regular")] = readable
    in_unreadable = {kind for check in checks if not check.readable for kind in check.kinds}
    findings = []
    for (kind, title), count in shown.items():
        whole = (len(checks), "recording") if kind in in_unreadable else (readable, "readable recording")
        findings.append(PeriodFinding(kind, title, count, f"{title} in {count} of {wording.count(*whole)}"))
    return tuple(sorted(findings, key=lambda finding: (GRAVEST_FIRST.index(finding.kind), finding.title)))
