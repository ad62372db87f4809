"""The manual in docs/, served as the portal's help. Nothing in it is private."""

from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from django.conf import settings
from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import path, reverse
from django.utils.safestring import mark_safe
from django.utils.text import slugify
from django.views.decorators.http import require_safe

from agencies.roles import Role

_INDEX = "index"
# A page's help, by the longest start of its path within the system.
_TOPICS = {
    "": "directors",
    "table": "editing",
    "search": "editing",
    "codes": "editing",
    "plans": "publishing",
    "publish": "publishing",
    "compare": "publishing",
    "districts": "districts",
    "audit": "audit",
    "meetings": "committee",
    "review": "committee",
    "imports": "importing",
    "upgrades": "edition-upgrades",
    "checks": "checks",
    "calls": "calls",
    "cad": "cad-vendors",
    "cad/profile": "export-profiles",
    "cad/new-profile": "export-profiles",
    "settings": "setting-up",
    "notices": "setting-up",
}
# What the directors' page is to those who decide nothing.
_OWN_PAGES: dict[str, str] = {
    Role.DISTRICT: "districts",
    Role.DISPATCH: "cad-vendors",
    Role.VENDOR: "cad-vendors",
}


class _Page(NamedTuple):
    title: str
    html: str
    # Each section's anchor and heading.
    sections: list[tuple[str, str]]


def help_address(request: HttpRequest | None) -> str:
    """Return the address of the manual's page about the page that was requested."""
    member = getattr(request, "member", None)
    if request is None or member is None:
        return reverse("help")
    within = request.path.removeprefix(reverse("home", args=[member.system.slug]))
    topic = _TOPICS[max((start for start in _TOPICS if within.startswith(start)), key=len)]
    if topic == _TOPICS[""]:
        topic = _OWN_PAGES.get(member.role, topic)
    return reverse("help_page", args=[topic])


def _files(pattern: str) -> dict[str, Path]:
    return {file.stem: file for file in (settings.ASSET_DIR / "docs").glob(pattern)}


@cache
def _read(file: Path) -> _Page:
    from markdown_it import MarkdownIt

    markdown = MarkdownIt("commonmark", {"html": False}).enable("table")
    tokens = markdown.parse(file.read_text(encoding="utf-8"))
    headings = []
    for token, following in pairwise(tokens):
        if token.type == "heading_open":
            text = following.content.replace("`", "")
            token.attrSet("id", slugify(text))
            headings.append((token.tag, slugify(text), text))
        elif token.type == "table_open":
            # A wide table scrolls, and must do so by keyboard too.
            token.attrSet("tabindex", "0")
    html = markdown.renderer.render(tokens, markdown.options, {})
    sections = [(anchor, text) for tag, anchor, text in headings if tag == "h2"]
    return _Page(headings[0][2], html, sections)


@require_safe
def help_page(request: HttpRequest, name: str = _INDEX) -> HttpResponse:
    file = _files("*.md").get(name)
    if file is None:
        raise Http404
    page = _read(file)
    # The manual is the project's own text, and raw HTML in it is escaped.
    return render(request, "help/page.html", {"help": page, "text": mark_safe(page.html)})


@require_safe
def help_picture(request: HttpRequest, name: str) -> FileResponse:
    file = _files("pictures/*.png").get(name)
    if file is None:
        raise Http404
    return FileResponse(file.open("rb"), headers={"Cache-Control": "max-age=3600"})


@require_safe
def help_program(request: HttpRequest, name: str) -> HttpResponse:
    """Show an example program that the manual links to."""
    file = _files("*.py").get(name)
    if file is None:
        raise Http404
    return HttpResponse(file.read_bytes(), content_type="text/plain; charset=utf-8")


# The addresses mirror the folder, so the manual's relative links work here as they do on disk.
urlpatterns = [
    path("", help_page, name="help"),
    path("<slug:name>.md", help_page, name="help_page"),
    path("<slug:name>.py", help_program, name="help_program"),
    path("pictures/<slug:name>.png", help_picture, name="help_picture"),
]
