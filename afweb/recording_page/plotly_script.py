"""Plotly's script, served from the installed `plotly` package so that no page needs a CDN."""

import gzip
import re
from functools import cache
from importlib import metadata, resources

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.views.decorators.http import require_safe

VERSION = metadata.version("plotly")
A_YEAR_S = 365 * 24 * 3600


def _source() -> bytes:
    return (resources.files("plotly") / "package_data" / "plotly.min.js").read_bytes()


@cache
def _compressed() -> bytes:
    return gzip.compress(_source(), compresslevel=6, mtime=0)


@cache
def map_style_ids() -> tuple[str, ...]:
    """The ids of the <style> elements that the script adds for maps, unless the page has an element of that id.

    The content security policy would refuse them, and we draw no maps, so pages hold a placeholder for each.
    The id is a hash that changes between versions.
    """
    return tuple(found.decode() for found in re.findall(rb'getElementById\("([0-9a-f]{64})"\)', _source()))


@login_not_required
@require_safe
def script(request: HttpRequest) -> HttpResponse:
    """The address holds the version, so a browser may keep the script for good."""
    headers = {"Cache-Control": f"public, max-age={A_YEAR_S}, immutable", "Vary": "Accept-Encoding"}
    if "gzip" in request.headers.get("Accept-Encoding", ""):
        body, headers["Content-Encoding"] = _compressed(), "gzip"
    else:
        body = _source()
    return HttpResponse(body, content_type="text/javascript; charset=utf-8", headers=headers)
