"""The outermost layers of every request. None of them asks the database anything of its own."""

import logging
import threading
import time
from collections.abc import Callable

from django.conf import settings
from django.db import connection
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.middleware.gzip import GZipMiddleware

from config.failures import health, proxy_omits_scheme, too_large

access_log = logging.getLogger("runcard.access")

# A connection that worked this recently is not tested before it is used again.
TRUSTED_SECONDS = 1.0
LARGE_PAGE = 16 * 1024


class FrontDoor:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponseBase]) -> None:
        self.get_response = get_response
        self.thread = threading.local()

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        # Load balancers ask by address and without TLS, which the layers below would refuse.
        if request.path_info in ("/health", "/health/"):
            return health(request)
        # Nothing is named with a NUL, and PostgreSQL fails rather than look for one.
        request.path_info = request.path_info.replace("\0", "\ufffd")
        length = request.META.get("CONTENT_LENGTH") or ""
        if length.isdecimal() and float(length) > settings.RUNCARD_MAX_REQUEST_MB * 1024 * 1024:
            return too_large(request)
        started = time.monotonic()
        trusted = started < getattr(self.thread, "trusted_until", 0)
        if trusted:
            # Under load, Django's test would double the round trips of a look-up.
            connection.health_check_done = True  # type: ignore[attr-defined]
        response = self.get_response(request)
        if not trusted and connection.health_check_done:  # type: ignore[attr-defined]
            self.thread.trusted_until = started + TRUSTED_SECONDS
        if settings.RUNCARD_ACCESS_LOG:
            spent = (time.monotonic() - started) * 1000
            access_log.info(
                "%s %r %s %.0f ms", request.method, request.path, response.status_code, spent
            )
        return response


class RequireTLS:
    """Explain a proxy that omits X-Forwarded-Proto, where the redirect to TLS would never end."""

    # Marks a browser that has just been redirected.
    COOKIE = "sent_to_tls"

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponseBase]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        if not settings.SECURE_SSL_REDIRECT or request.META.get("HTTP_X_FORWARDED_PROTO"):
            return self.get_response(request)
        if self._came_through_proxy(request):
            return proxy_omits_scheme(request)
        # Either a visit to Runcard's own port, or a proxy that passes on nothing at all.
        response = self.get_response(request)
        response.set_cookie(self.COOKIE, "1", max_age=10, httponly=True)
        response["Cache-Control"] = "no-store"
        return response

    def _came_through_proxy(self, request: HttpRequest) -> bool:
        signs = ("X-Forwarded-For", "X-Forwarded-Host", "X-Real-IP", "Forwarded", "Via")
        return (
            request.headers.get("Host", "").lower() == str(settings.SECURE_SSL_HOST).lower()
            or any(sign in request.headers for sign in signs)
            or self.COOKIE in request.COOKIES
        )


class CompressLargePages(GZipMiddleware):
    """Only pages fetched by GET. Their one secret, the CSRF token, is masked anew each time.

    Downloads keep their bytes and their ETags.
    """

    def process_response(
        self, request: HttpRequest, response: HttpResponseBase
    ) -> HttpResponseBase:
        if (
            request.method == "GET"
            and isinstance(response, HttpResponse)
            and response.get("Content-Type", "").startswith("text/html")
            and len(response.content) >= LARGE_PAGE
            and not request.path_info.startswith("/accounts/")
        ):
            return super().process_response(request, response)
        return response
