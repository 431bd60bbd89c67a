"""One page of a recording's episodes. A day's Holter can have thousands."""

from collections import Counter
from dataclasses import dataclass

from afweb.review.models import Finding, Review
from analysis.report import KINDS

PAGE = 50
MOST_URGENT_FIRST = ("pause", "af")


@dataclass(frozen=True)
class Listing:
    kind: str  # the filter; "" lists all that take a review
    kinds: list[tuple[str, int]]  # what there is to filter by, with counts
    rows: list[Finding]
    selected: Finding | None
    previous: Finding | None  # the neighbours of this page
    next: Finding | None
    first: int  # the first row's place among `count`, from 1
    count: int
    pending: int

    @property
    def last(self) -> int:
        return self.first + len(self.rows) - 1


def listing(findings: list[Finding], kind: str = "", episode: str = "", advance: bool = False) -> Listing:
    """The page that holds `episode`, or with `advance` the next one after it that needs a decision.

    The filter goes by what was found, so that an episode stays in its list when it is relabelled.
    """
    counts = Counter(finding.kind for finding in findings)
    kind = kind if kind in counts else ""
    shown = [each for each in findings if (each.kind == kind if kind else each.review or each.added)]
    pending = [index for index, each in enumerate(shown) if each.review == Review.PENDING]
    at = next((index for index, each in enumerate(shown) if str(each.pk) == episode), None)
    if at is None:
        at = min(pending or range(len(shown)), key=lambda index: _urgency(shown[index]), default=0)
    elif advance and pending:
        at = next((index for index in pending if index > at), pending[0])
    start = at - at % PAGE
    return Listing(
        kind=kind,
        kinds=[(name, counts[name]) for name in KINDS if name in counts],
        rows=shown[start : start + PAGE],
        selected=shown[at] if shown else None,
        previous=shown[start - 1] if start else None,
        next=shown[start + PAGE] if len(shown) > start + PAGE else None,
        first=start + 1,
        count=len(shown),
        pending=len(pending),
    )


def _urgency(finding: Finding) -> int:
    kind = finding.reviewed_kind
    return MOST_URGENT_FIRST.index(kind) if kind in MOST_URGENT_FIRST else len(MOST_URGENT_FIRST)
