"""What monitoring answers when the apps below it ask."""

from typing import Any

from django.dispatch import receiver

from afweb.capture.models import Link
from afweb.capture.signals import diary_wanted
from afweb.monitoring import diary
from afweb.monitoring.models import Period


@receiver(diary_wanted)
def give_diary(link: Link, url: str, **_: Any) -> str | None:
    period = Period.objects.filter(link=link).first()
    return diary.screens(period, url) if period else None
