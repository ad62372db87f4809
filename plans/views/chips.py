"""A response as a small colored label."""

from functools import lru_cache

from django.utils.html import format_html
from django.utils.safestring import SafeString

from plans.domain.responses import Response


@lru_cache(maxsize=2048)
def response_chip(response: Response, mode: str, covered: bool = True) -> SafeString:
    details = response.label.removeprefix(response.priority).removeprefix(", ")
    return format_html(
        '<span class="chip {}{}"><b>{}</b>{}{}</span>',
        mode,
        " conditional" if response.only_if else "",
        response.priority,
        f" {details}" if details else "",
        "" if covered else format_html(" <i>{}</i>", "fallback"),
    )
