"""A response as a small colored label."""

from functools import lru_cache

from django.utils.html import format_html
from django.utils.safestring import SafeString

from plans.domain.modes import NONE
from plans.domain.resolution import Answer
from plans.domain.responses import Response


@lru_cache(maxsize=2048)
def response_chip(response: Response, mode: str, covered: bool = True) -> SafeString:
    """Return the response in color and in words."""
    return _chip(response, response.label, mode, covered)


def answer_chip(answer: Answer) -> SafeString:
    """Return the same for an answer, with its priority's hand-off and time target."""
    if answer.handed_to is None and answer.target_minutes is None:
        return response_chip(answer.response, answer.mode, answer.covered)
    return _chip(answer.response, answer.label, answer.mode, answer.covered)


def _chip(response: Response, label: str, mode: str, covered: bool) -> SafeString:
    words = format_html("<b>{}</b>", response.priority)
    if details := label.removeprefix(response.priority).removeprefix(", "):
        # A priority that sends nothing is not bold, so only a comma sets it apart.
        words += format_html(", {}" if mode == NONE else " {}", details)
    if not covered:
        words += format_html(" <i>{}</i>", "fallback")
    classes = f"{mode} conditional" if response.only_if else mode
    return format_html('<span class="chip {}">{}</span>', classes, words)
