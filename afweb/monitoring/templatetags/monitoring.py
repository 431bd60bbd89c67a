"""What other apps' pages show of monitoring."""

from django import template

from afweb.clinics.models import User
from afweb.monitoring import words
from afweb.monitoring.models import Period
from afweb.recordings.models import Recording

register = template.Library()


@register.simple_tag
def periods_to_review(user: User) -> int:
    return Period.objects.visible_to(user).ended().count()


@register.filter
def plan(period: Period) -> str:
    return words.plan(period.days, period.per_day)


@register.inclusion_tag("monitoring/_period_note.html")
def period_note(recording: Recording) -> dict[str, Period | None]:
    """A line that leads from a recording to its period, if it has one."""
    return {"period": Period.objects.holding(recording)}
