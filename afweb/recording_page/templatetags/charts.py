"""Tags for pages that draw charts."""

from django import template

from afweb.recording_page import plotly_script

register = template.Library()
register.simple_tag(plotly_script.map_style_ids)


@register.filter
def minus(value: float, other: float) -> float:
    return value - other
