"""The shared wording as template filters and tags, built in to every template."""

from collections.abc import Callable
from datetime import datetime
from typing import Any

from django import template
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.html import format_html

from afweb import wording

register = template.Library()


def _add_filter(formatter: Callable[[Any], str]) -> None:
    # A template gives "" for an attribute of nothing, such as the rate of a recording not yet analysed.
    register.filter(formatter.__name__, lambda value: formatter(None if value == "" else value))


for _formatter in (wording.word, wording.tone, wording.elapsed, wording.duration, wording.percent, wording.bpm):
    _add_filter(_formatter)


@register.filter(expects_localtime=True)
def moment(time: datetime | None) -> str:
    """For example "3 Mar 2026, 14:05", in the clinic's time zone."""
    return date_format(time, "j M Y, H:i") if time else wording.MISSING


@register.filter
def waiting(since: datetime) -> str:
    return wording.waiting(timezone.now() - since)


@register.simple_tag
def badge(key: str | None, origin: str | None = None) -> str:
    """A verdict, kind or label in its colour, with its shape and its word."""
    if not key:
        return ""
    return format_html('<span class="badge tone-{}">{}</span>', wording.tone(key), wording.episode_title(key, origin))


@register.simple_tag
def simulated(is_simulated: bool = True) -> str:
    return format_html('<span class="tag simulated">{}</span>', "Simulated") if is_simulated else ""


@register.simple_tag
def notice() -> str:
    return wording.NOTICE
