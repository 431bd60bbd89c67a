"""Where a review stands: the group, the episode, and the page of small strips. A day's Holter can have thousands."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from uuid import UUID

from django.db.models import Q, QuerySet

from afweb.review.concerns import GRAVEST_FIRST
from afweb.review.groups import MOST_EXAMPLES, Example, Group, groups_of, id_of, ordered
from afweb.review.models import Finding, Review
from afweb.review.state import State
from analysis.spans import Span

PAGE = MOST_EXAMPLES
EXAMPLES = "examples"
ORDERS = {
    EXAMPLES: "Examples",
    "length": "Longest",
    "rate": "Fastest",
    "confidence": "Least certain",
    "time": "By time",
}
READABLE_S = 300  # as in view.js: up to this width, the shortest episode can still be made out
LEAST_SHARE = 0.05  # of a view


@dataclass(frozen=True)
class Asked:
    """What the page wants selected. An `episode` goes before a `view`, and a `view` before a `group`.

    `advance` is "episode" or "group", to go on to the next that needs a decision. `gallery` opens the small strips.
    """

    group: UUID | None = None
    episode: UUID | None = None
    view: Span | None = None
    order: str = ""
    page: int = 1
    gallery: bool = False
    advance: str = ""


@dataclass(frozen=True)
class Selection:
    groups: list[Group] = field(default_factory=list)
    group: Group | None = None
    episode: Finding | None = None
    order: str = ""
    gallery: bool = False
    page: int = 1

    @property
    def orders(self) -> list[tuple[str, str]]:
        assert self.group is not None
        return [(order, ORDERS[order]) for order in _orders_of(self.group)]

    @property
    def pages(self) -> int:
        return _pages(self.group, self.order) if self.group else 1

    @property
    def next_pending(self) -> Group | None:
        """This group while it needs a decision, and then the gravest that does."""
        return next((group for group in (self.group, *self.groups) if group and group.pending), None)

    @cached_property
    def examples(self) -> list[Example]:
        """The episodes whose small strips are open."""
        if not (self.gallery and self.group):
            return []
        if self.order == EXAMPLES:
            return self.group.examples()
        first = (self.page - 1) * PAGE
        return [Example("", each) for each in _in_order(self.group, self.order)[first : first + PAGE]]

    @property
    def shown(self) -> str:
        count, first = self.group.count if self.group else 0, (self.page - 1) * PAGE
        if len(self.examples) == count:
            return f"all {count}" if count > 1 else ""
        if self.order == EXAMPLES:
            return f"{len(self.examples)} of {count:,}"
        return f"{first + 1:,} to {first + len(self.examples):,} of {count:,}"

    @cached_property
    def _sides(self) -> tuple[QuerySet[Finding], QuerySet[Finding]]:
        assert self.group is not None
        assert self.episode is not None
        return _either_side(_in_order(self.group, self.order), self.episode)

    @cached_property
    def position(self) -> int:
        return self._sides[0].count() + 1

    @cached_property
    def previous(self) -> Finding | None:
        return self._sides[0].last() or self._of_neighbour(-1)

    @cached_property
    def next(self) -> Finding | None:
        return self._sides[1].first() or self._of_neighbour(1)

    def _of_neighbour(self, step: int) -> Finding | None:
        """The nearest episode of the group before or after."""
        assert self.group is not None
        index = self.groups.index(self.group) + step
        if not 0 <= index < len(self.groups):
            return None
        episodes = _in_order(self.groups[index], self.order)
        return episodes.first() if step > 0 else episodes.last()


def select(state: State, asked: Asked) -> Selection:
    groups = _with_artifact(state)
    if not groups:
        return Selection()
    by_kind = {group.kind: group for group in groups}
    waiting = [group for group in groups if group.pending]
    named = next((group for group in groups if group.id == asked.group), None)
    group, order, page, gallery = named or (waiting or groups)[0], asked.order, asked.page, asked.gallery

    episode = state.analysed.findings.filter(pk=asked.episode).first() if asked.episode else None
    if episode is None and asked.view:
        episode = _in_view(state, asked.view, group)
    elif episode is None and (named or group.kind != "artifact"):  # a recording does not open on its artifact
        episode = _first(group, order)
    if episode:
        group = by_kind[episode.kind]

    if asked.advance and episode and group.pending:
        _, later = _either_side(_in_order(group, order), episode)
        episode = later.filter(review=Review.PENDING).first() or _first(group, order)
    elif asked.advance == "group" or (asked.advance and waiting):
        group, order, page = (waiting or groups)[0], "", 1
        episode, gallery = _first(group, order), group.pending > 1 and asked.advance == "group"

    offered = _orders_of(group)
    order = order if order in offered else offered[0]
    return Selection(groups, group, episode, order, gallery, min(page, _pages(group, order)))


def _with_artifact(state: State) -> list[Group]:
    """Artifact needs no decision, but it can be looked through like any other group."""
    groups, analysis_id = groups_of(state), state.analysed.pk
    if count := sum(count for decision, count in state.decisions.items() if decision.kind == "artifact"):
        groups.append(Group(id_of(analysis_id, "artifact"), analysis_id, "artifact", count, 0))
    return groups


def _orders_of(group: Group) -> list[str]:
    """The first is the one that the group opens in. Pauses are there to be seen one and all, not by examples."""
    left_out = {"pause": (EXAMPLES, "rate"), "artifact": (EXAMPLES, "rate", "confidence")}.get(group.kind, ())
    if group.count <= PAGE:
        left_out = (*left_out, EXAMPLES)
    return [order for order in ORDERS if order not in left_out]


def _pages(group: Group, order: str) -> int:
    return 1 if order == EXAMPLES else math.ceil(group.count / PAGE)


def _in_order(group: Group, order: str) -> QuerySet[Finding]:
    is_sorted = order != EXAMPLES and order in _orders_of(group)
    return ordered(group.episodes.select_related("reviewed_by"), order if is_sorted else "length")


def _first(group: Group, order: str) -> Finding | None:
    episodes = _in_order(group, order)
    return (episodes.filter(review=Review.PENDING) if group.pending else episodes).first()


def _either_side(episodes: QuerySet[Finding], episode: Finding) -> tuple[QuerySet[Finding], QuerySet[Finding]]:
    key = episodes.values_list("sort_key", flat=True).get(pk=episode.pk)  # type: ignore[misc]
    before = Q(sort_key__lt=key) | Q(sort_key=key, id__lt=episode.pk)
    after = Q(sort_key__gt=key) | Q(sort_key=key, id__gt=episode.pk)
    return episodes.filter(before), episodes.filter(after)


def _in_view(state: State, view: Span, group: Group) -> Finding | None:
    """Of the episodes that the view shows well enough to judge: one that waits, of this group, or else the gravest."""
    width_s = view[1] - view[0]
    least_s = LEAST_SHARE * width_s

    def overlap_s(each: Finding) -> float:
        return min(each.reviewed_end_s, view[1]) - max(each.reviewed_start_s, view[0])

    def is_shown(each: Finding) -> bool:
        return overlap_s(each) >= (min(least_s, each.length_s / 2) if width_s <= READABLE_S else least_s)

    def claim(each: Finding) -> tuple[bool, bool, int, float]:
        gravity = (*GRAVEST_FIRST, "artifact").index(each.kind)
        return each.review != Review.PENDING, each.kind != group.kind, gravity, -overlap_s(each)

    return min(filter(is_shown, state.findings_between(*view)), key=claim, default=None)
