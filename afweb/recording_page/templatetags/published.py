"""Lets the methods panel lay out a report's `methods` wherever it is included."""

from django import template

from afweb.recording_page.methods.panel import compare

register = template.Library()
register.simple_tag(compare, name="compare_methods")
