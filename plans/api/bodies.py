"""Reading a request's body, whether or not it says how long it is."""

import io

from django.http import HttpRequest

from plans.domain.errors import RuncardError
from plans.importing.files import limits

_CHUNK = 64 * 1024


class TooLarge(RuncardError):
    """A body over the limit for a file."""


def _within_limit(data: bytes) -> bytes:
    if len(data) > limits.MAX_BYTES:
        raise TooLarge(f"The body is over the limit of {limits.MAX_BYTES // limits.MB} MB.")
    return data


def read_chunked_body(request: HttpRequest) -> None:
    """Give the request a body that came with no length, which Django would take to be empty."""
    meta = request.META
    is_chunked = "chunked" in meta.get("HTTP_TRANSFER_ENCODING", "").lower()
    is_streamed = is_chunked or meta.get("SERVER_PROTOCOL", "").startswith("HTTP/2")
    if meta.get("CONTENT_LENGTH") or not is_streamed:
        return
    body = io.BytesIO()
    try:
        while body.tell() <= limits.MAX_BYTES and (chunk := meta["wsgi.input"].read(_CHUNK)):
            body.write(chunk)
    except OSError:
        raise RuncardError("The body was cut off. Send it again.") from None
    data = _within_limit(body.getvalue())
    meta["CONTENT_LENGTH"] = str(len(data))
    vars(request).update(_body=data, _stream=io.BytesIO(data))


def read_body(request: HttpRequest) -> bytes:
    """Return the body, whatever type it is declared as. It may be as large as any upload."""
    return _within_limit(request.read(limits.MAX_BYTES + 1))


def require_file(request: HttpRequest, body: bytes) -> None:
    if not body or request.content_type == "multipart/form-data":
        raise RuncardError(
            "Send the file that CAD exported as the whole body, as curl's --data-binary does."
        )
