"""A recording's episodes, gathered by the kind that they were found as, so that relabelling moves none."""

from dataclasses import dataclass
from uuid import UUID, uuid5

from django.db.models import Expression, F, QuerySet, Value
from django.db.models.functions import Coalesce

from afweb import wording
from afweb.review.concerns import GRAVEST_FIRST
from afweb.review.hours import KINDS_WITH_A_RATE
from afweb.review.models import Finding, Review
from afweb.review.state import State

EXAMPLES_OF_A_SORT = 4
MOST_EXAMPLES = 3 * EXAMPLES_OF_A_SORT
# The smallest value comes first: the longest, the fastest, the least certain, the earliest.
ORDERS: dict[str, Expression | F] = {
    "length": F("reviewed_start_s") - F("reviewed_end_s"),
    "rate": -Coalesce("rate_bpm", Value(0.0)),
    "confidence": Coalesce("confidence", Value(1.0)),
    "time": F("reviewed_start_s"),
}


@dataclass(frozen=True)
class Example:
    """`why` is longest, fastest, slowest, least_certain or random; or empty, where a group is shown whole."""

    why: str
    episode: Finding


@dataclass(frozen=True)
class Group:
    id: UUID
    analysis_id: UUID
    kind: str
    count: int
    pending: int

    @property
    def title(self) -> str:
        return wording.word(self.kind)

    @property
    def episodes(self) -> QuerySet[Finding]:
        return Finding.objects.filter(analysis=self.analysis_id, kind=self.kind)

    def examples(self) -> list[Example]:
        """The worst, then the least certain, then a few at random. They stay the same while it is reviewed."""
        longest = ordered(self.episodes, "length")
        if self.count <= MOST_EXAMPLES:
            return [Example("", each) for each in longest]
        sorts = [("longest", longest, EXAMPLES_OF_A_SORT)]
        if self.kind in KINDS_WITH_A_RATE:
            by_rate = ordered(self.episodes.exclude(rate_bpm=None), "rate")
            why, worst = ("slowest", by_rate.reverse()) if self.kind == "bradycardia" else ("fastest", by_rate)
            sorts = [("longest", longest, EXAMPLES_OF_A_SORT // 2), (why, worst, EXAMPLES_OF_A_SORT // 2)]
        sorts.append(("least_certain", ordered(self.episodes, "confidence"), EXAMPLES_OF_A_SORT))
        sorts.append(("random", self.episodes.order_by("pk"), EXAMPLES_OF_A_SORT))  # ids are random
        chosen: dict[UUID, Example] = {}
        for why, episodes, most in sorts:
            chosen |= {each.pk: Example(why, each) for each in episodes.exclude(pk__in=list(chosen))[:most]}
        return list(chosen.values())


def id_of(analysis_id: UUID, kind: str) -> UUID:
    return uuid5(analysis_id, kind)


def groups_of(state: State) -> list[Group]:
    """The episodes that need review, gravest first."""
    groups = []
    for kind in GRAVEST_FIRST:
        alike = {decision: count for decision, count in state.decisions.items() if decision.kind == kind}
        if alike:
            pending = sum(count for decision, count in alike.items() if decision.review == Review.PENDING)
            groups.append(Group(id_of(state.analysed.pk, kind), state.analysed.pk, kind, sum(alike.values()), pending))
    return groups


def ordered(episodes: QuerySet[Finding], order: str) -> QuerySet[Finding]:
    """In one of `ORDERS`, whose value each row gets as `sort_key`."""
    return episodes.annotate(sort_key=ORDERS[order]).order_by("sort_key", "id")
