"""Answers that must work without the database: health, 503, 413, 500 and a proxy set up wrong."""

import logging
import sys

from django.conf import settings
from django.db import Error, InterfaceError, OperationalError, connection
from django.http import HttpRequest, HttpResponse, HttpResponseNotAllowed, JsonResponse
from django.template.loader import render_to_string
from django.views import defaults

from agencies.signin.refusals import api_error, is_api
from agencies.storage import first_line, is_write_refusal, try_writing

logger = logging.getLogger("runcard.health")

OUTAGES = (OperationalError, InterfaceError)


def health(request: HttpRequest) -> HttpResponse:
    """Say whether the database can be read and written. `?need=read` asks only the first."""
    if request.method not in ("GET", "HEAD"):
        return HttpResponseNotAllowed(["GET", "HEAD"])
    answer = _state(writing=request.GET.get("need") != "read")
    status = 200 if answer["status"] == "ok" else 503
    return JsonResponse(answer, status=status, headers={"Cache-Control": "no-store"})


def _state(*, writing: bool) -> dict[str, str]:
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1 FROM django_migrations LIMIT 1")
        if writing:
            try_writing()
    except (Error, OSError) as error:
        if not is_write_refusal(error):
            return {"status": "unavailable"}
        logger.error("The database cannot be written: %s", first_line(error))
        return {"status": "read_only", "message": "Runcard can read its database but cannot write."}
    return {"status": "ok"}


def server_error(request: HttpRequest) -> HttpResponse:
    """Answer an exception from any view or middleware."""
    error = sys.exception()
    if is_write_refusal(error):
        return _cannot_write(request)
    if isinstance(error, OUTAGES):
        return _cannot_reach(request)
    if is_api(request):
        return api_error(500, "server_error", "Runcard failed. The operator's log has the cause.")
    return defaults.server_error(request)


def _cannot_write(request: HttpRequest) -> HttpResponse:
    message = (
        "Runcard cannot write to its database: the disk is full, or the database is read-only. "
        "Nothing was saved, and nobody can sign in for now. Anyone who is signed in can still "
        "read and download plans. Tell whoever runs this installation."
    )
    response = _plain(request, 503, "read_only", "Runcard cannot save anything for now", message)
    response["Retry-After"] = "60"
    return response


def _cannot_reach(request: HttpRequest) -> HttpResponse:
    message = (
        "Runcard cannot reach its database. Nothing is ever half saved. "
        "Try again in a moment, and check whether your last change went through."
    )
    response = _plain(request, 503, "unavailable", "Runcard is unavailable for now", message)
    response["Retry-After"] = "5"
    return response


def too_large(request: HttpRequest) -> HttpResponse:
    message = (
        f"That is more than the limit of {settings.RUNCARD_MAX_REQUEST_MB} MB. Nothing was saved."
    )
    return _plain(request, 413, "too_large", "That upload is too large", message)


def proxy_omits_scheme(request: HttpRequest) -> HttpResponse:
    message = (
        f"Runcard is served at {settings.RUNCARD_URL}/, and this request does not say that it came "
        "over HTTPS. If that is the address you used, tell whoever runs this installation: "
        "the proxy in front of Runcard must set the header X-Forwarded-Proto to https."
    )
    logger.error("A request had no X-Forwarded-Proto header. The proxy must set it to https.")
    return _plain(request, 400, "proxy_misconfigured", "The proxy is not set up fully", message)


def _plain(request: HttpRequest, status: int, code: str, title: str, message: str) -> HttpResponse:
    if is_api(request):
        return api_error(status, code, message)
    # Without the request, whose context processors would ask who is signed in.
    page = render_to_string("503.html", {"title": title, "message": message})
    return HttpResponse(page, status=status, headers={"Cache-Control": "no-store"})
