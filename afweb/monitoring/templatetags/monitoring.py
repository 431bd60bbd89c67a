"""What other apps' pages show of monitoring."""

from django import template

from afweb.clinics.models import User
from afweb.monitoring import words
from afweb.monitoring.models import Period

register = template.Library()


@register.simple_tag
def periods_to_review(user: User) -> int:
    return Period.objects.visible_to(user).ended().count()


@register.filter
def plan(period: Period) -> str:
    return words.plan(period.days, period.per_day)
