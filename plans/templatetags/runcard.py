"""Tags and filters that every template has without loading them."""

from collections.abc import Collection, Iterable
from datetime import datetime
from typing import Any

from django import template
from django.urls import reverse
from django.utils import timezone
from django.utils.html import format_html
from django.utils.safestring import SafeString

from agencies.models import Membership
from agencies.roles import Role
from plans.domain.codes import Code
from plans.domain.comparing.diff import codes_label
from plans.domain.content import Content
from plans.domain.resolution import Answer
from plans.domain.responses import responder_name
from plans.domain.times import show_instant
from plans.views.chips import answer_chip

register = template.Library()
register.filter("responder", responder_name)


@register.simple_tag(takes_context=True)
def page(context: template.Context, name: str, *args: Any) -> str:
    """Return `{% url %}` within the current system."""
    return reverse(name, args=[context["system"].slug, *args])


@register.filter
def when(instant: datetime | None) -> str:
    """Return an instant in the system's time zone, with the zone's name."""
    return show_instant(instant, timezone.get_current_timezone()) if instant else ""


@register.filter
def descriptor(content: Content, code: Code) -> str:
    return content.code_list.descriptor(code)


@register.filter("codes_label")
def short_codes_label(content: Content, codes: tuple[Code, ...]) -> str:
    """Return codes of one determinant with their suffixes in short form."""
    return codes_label(codes, content.code_list)


@register.filter
def zone_names(content: Content, zones: str | Iterable[str]) -> str:
    """Return one zone or several, as people know them and not as addresses spell them."""
    slugs = [zones] if isinstance(zones, str) else zones
    return ", ".join(content.zones.get(slug, slug) for slug in slugs)


@register.filter
def chip(answer: Answer) -> SafeString:
    """Return an answer in color and in words."""
    return answer_chip(answer)


_SECTIONS = {
    "home": "Home",
    "table": "Table",
    "proposals": "Proposals",
    "plans": "Plans",
    "districts": "Districts",
    "checks": "Checks",
    "calls": "Calls",
    "imports": "Import",
    "cad": "CAD",
    "audit": "Audit",
    "setup": "Settings",
}
# The tabs that a role needs. What else it may read is still reached by links.
_SECTIONS_OF: dict[str, Collection[str]] = {
    Role.DIRECTOR: _SECTIONS.keys(),
    Role.STAFF: _SECTIONS.keys(),
    Role.DISTRICT: {"home", "table", "proposals", "plans", "districts"},
    Role.PROVIDER: {"home", "table", "proposals", "plans", "calls"},
    Role.REVIEWER: {"home", "table", "proposals", "plans", "checks", "calls", "audit"},
    Role.DISPATCH: {"home", "table", "plans", "cad"},
    Role.VENDOR: {"home", "table", "plans", "cad"},
}


@register.filter
def sections(member: Membership) -> list[tuple[str, str]]:
    """Return the route and label of each tab that this person sees."""
    return [tab for tab in _SECTIONS.items() if tab[0] in _SECTIONS_OF[member.role]]


# Parts of the site that have no tab of their own, by the first step of their path.
_SECTION_OF = {
    "codes": "table",
    "publish": "plans",
    "compare": "plans",
    "upgrades": "settings",
    "change": "proposals",
    "meetings": "proposals",
}


@register.simple_tag(takes_context=True)
def section_link(context: template.Context, name: str, label: str) -> SafeString:
    url, home = page(context, name), page(context, "home")
    here = context["request"].path.removeprefix(home).partition("/")[0]
    current = _SECTION_OF.get(here, here) == url.removeprefix(home).strip("/")
    return format_html(
        '<a href="{}" aria-current="{}">{}</a>', url, "page" if current else "false", label
    )
