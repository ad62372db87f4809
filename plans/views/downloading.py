"""The one way that a page hands over a file."""

from django.http import HttpResponse
from django.utils.http import content_disposition_header


def attachment(
    name: str, data: bytes | str, media_type: str = "application/octet-stream"
) -> HttpResponse:
    """Return a download. Whatever it holds, a browser never shows it as a page of this site."""
    headers = {
        "Content-Disposition": content_disposition_header(True, name),
        "X-Content-Type-Options": "nosniff",
        "Cache-Control": "private, no-store",
    }
    return HttpResponse(data, content_type=media_type, headers=headers)
