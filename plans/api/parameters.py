"""Warnings in a response's header, such as of a parameter that the route does not take."""

import re
from collections.abc import Iterable
from difflib import get_close_matches
from functools import cache, lru_cache
from urllib.parse import parse_qsl

from django.http import HttpResponse

from plans.domain.codes import shorten

WARNING = "Runcard-Warning"
_LONGEST_QUERY = 2000


def warn(response: HttpResponse, warnings: Iterable[str]) -> None:
    """Add to the response's warning header, as one line of ASCII."""
    text = " ".join(" ".join([*warnings, response.get(WARNING, "")]).split())
    text = text.replace("“", '"').replace("”", '"')
    if text:
        response[WARNING] = shorten(text, 1500).encode("ascii", "replace").decode()


def unknown_parameters(route: str, method: str, query: str) -> tuple[str, ...]:
    """Return a warning for each parameter that would otherwise be ignored in silence."""
    find = _unknown if len(query) > _LONGEST_QUERY else _remembered
    return find(route, method, query)


def _unknown(route: str, method: str, query: str) -> tuple[str, ...]:
    known = _parameters().get((route, "get" if method == "HEAD" else method.lower()))
    if known is None:
        return ()
    given = dict.fromkeys(name for name, _ in parse_qsl(query, keep_blank_values=True))
    unknown = [name for name in given if name not in known]
    return tuple(_warning(name, known) for name in unknown[:10])


_remembered = lru_cache(maxsize=4096)(_unknown)


def _warning(name: str, known: list[str]) -> str:
    start = f"Unknown parameter “{shorten(name)}” was ignored."
    if close := get_close_matches(name.lower()[:60], known, n=1):
        return f"{start} Did you mean “{close[0]}”?"
    return f"{start} This route takes {', '.join(known) or 'none'}."


@cache
def _parameters() -> dict[tuple[str, str], list[str]]:
    """Return each route's and method's query parameters, as the OpenAPI document has them."""
    # The document describes the routes, and they import this module.
    from plans.api.docs import openapi_document

    return {
        (re.sub(r"\{(\w+)\}", r"<\1>", path.partition("/v1/")[2]), method): [
            each["name"] for each in operation["parameters"] if each["in"] == "query"
        ]
        for path, methods in openapi_document()["paths"].items()
        for method, operation in methods.items()
    }
