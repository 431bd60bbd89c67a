"""The clinician's guide, served from the manual's own page so that it needs no internet."""

from functools import cache

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.templatetags.static import static
from django.views.decorators.http import require_safe
from markdown_it import MarkdownIt

SOURCE = "docs/clinician/guide.md"
PICTURES = "../../static/"  # as the manual reaches them from that page


@cache
def _html() -> str:
    markdown = MarkdownIt("commonmark", {"html": False}).enable("table")
    tokens = markdown.parse((settings.ASSETS_DIR / SOURCE).read_text(encoding="utf-8"))
    for image in (child for token in tokens for child in token.children or () if child.type == "image"):
        image.attrs["src"] = static(str(image.attrs["src"]).removeprefix(PICTURES))
    return markdown.renderer.render(tokens, markdown.options, {})


@login_not_required
@require_safe
def page(request: HttpRequest) -> HttpResponse:
    return render(request, "recording_page/guide.html", {"guide": _html()})
