from collections.abc import Callable
from functools import wraps
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.urls import URLPattern, include, path, re_path
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_safe
from django.views.generic import RedirectView

from plans.api import docs
from plans.api.bodies import read_chunked_body
from plans.api.errors import NotFound, WrongMethod, error_response
from plans.api.parameters import unknown_parameters, warn
from plans.api.routes import api, lookup
from plans.domain.errors import RuncardError

View = Callable[..., HttpResponse]


def _in_json(view: View, route: str = "") -> View:
    """Wrap a view in what all routes share: any body, one shape of error, and the warnings.

    A token needs no CSRF check, so the routes that write make their own for a session.
    """

    @wraps(view)
    def answered(request: HttpRequest, **kwargs: Any) -> HttpResponse:
        if request.method == "POST":
            try:
                read_chunked_body(request)
            except RuncardError as error:
                return error_response(request, error)
        response = view(request, **kwargs)
        query = request.META.get("QUERY_STRING")
        if query and (warnings := unknown_parameters(route, request.method or "", query)):
            warn(response, warnings)
        if response.status_code != 405:
            return response
        allowed = ", ".join(sorted(response["Allow"].split(", ")))
        refusal = error_response(request, WrongMethod(f"This route takes only {allowed}."))
        refusal["Allow"] = allowed
        return refusal

    answered.csrf_exempt = True  # type: ignore[attr-defined]
    return answered


@csrf_exempt
def unknown_route(request: HttpRequest) -> HttpResponse:
    return error_response(request, NotFound("There is no such route. See /api/v1/docs."))


# ninja describes the look-up, but its dispatch would cost as much again as the look-up itself.
_DIRECT: dict[str | None, View] = {"lookup": require_safe(lookup)}
_routes, _app, _namespace = api.urls
_patterns = [
    URLPattern(
        each.pattern,
        _in_json(_DIRECT.get(each.name, each.callback), str(each.pattern)),
        name=each.name,
    )
    for each in _routes
    if isinstance(each, URLPattern) and each.name != "api-root"
]
_pages: list[tuple[str, Callable[..., Any], str]] = [
    # ninja finds its own prefix by this name.
    ("", RedirectView.as_view(pattern_name="api:docs"), "api-root"),
    ("docs", docs.docs_page, "docs"),
    ("openapi.json", docs.openapi, "openapi"),
    ("schemas/<name>", docs.schema_file, "schema"),
]
_patterns += [path(route, _in_json(require_safe(view)), name=name) for route, view, name in _pages]

urlpatterns = [path("", include((_patterns, _app), _namespace)), re_path("", unknown_route)]
