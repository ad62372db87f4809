"""Responses that a poller can revalidate."""

from hashlib import sha256
from typing import Any, NamedTuple

from django.http import HttpRequest, HttpResponse, HttpResponseNotModified
from pydantic_core import to_json


class Body(NamedTuple):
    data: bytes
    etag: str
    media_type: str = "application/json"

    @classmethod
    def of(cls, data: bytes, media_type: str = "application/json") -> "Body":
        return cls(data, f'"{sha256(data).hexdigest()}"', media_type)


def json_body(data: Any) -> Body:
    return Body.of(to_json(data))


def answer(request: HttpRequest, body: Body) -> HttpResponse:
    """Return the body, or 304. Caches must ask, so a revocation or a new plan holds at once."""
    headers = {"ETag": body.etag, "Cache-Control": "private, no-cache"}
    held = request.META.get("HTTP_IF_NONE_MATCH")
    # A proxy that compresses makes the tag weak, and a client may send several.
    if held and request.method != "POST" and (body.etag in held or held == "*"):
        return HttpResponseNotModified(headers=headers)
    return HttpResponse(body.data, content_type=body.media_type, headers=headers)
