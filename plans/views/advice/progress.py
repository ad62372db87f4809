"""How far the counting of a member's upload has come, for the page that waits on it."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from time import monotonic
from typing import IO, Any, cast

from django.core.cache import cache
from django.core.files.uploadedfile import UploadedFile
from django.http import HttpRequest, JsonResponse

from agencies.models import Membership
from agencies.roles import Permission
from plans.views.access import system_view

_SECONDS_BETWEEN_NOTES = 1.0
# A worker that is stopped midway cannot remove its note.
_SECONDS_KEPT = 120


def _key(member: Membership) -> str:
    return f"calls-counted:{member.pk}"


class _Meter:
    """Notes the share of the bytes that has been read, in the cache that all workers share."""

    def __init__(self, member: Membership, size: int) -> None:
        self._key, self._size = _key(member), max(size, 1)
        self._noted_at, self._has_noted = monotonic(), False

    def reached(self, position: int) -> None:
        if monotonic() - self._noted_at >= _SECONDS_BETWEEN_NOTES:
            cache.set(self._key, 100 * position // self._size, _SECONDS_KEPT)
            self._noted_at, self._has_noted = monotonic(), True

    def clear(self) -> None:
        if self._has_noted:
            cache.delete(self._key)


class _MeteredFile:
    """A file that tells a meter where it is being read. `start` is the size of those before it."""

    def __init__(self, file: UploadedFile, start: int, meter: _Meter) -> None:
        self._file, self._start, self._meter = file, start, meter

    def read(self, size: int = -1) -> bytes:
        self._meter.reached(self._start + self._file.tell())
        return cast(bytes, self._file.read(size))

    def __getattr__(self, name: str) -> Any:
        return getattr(self._file, name)


@contextmanager
def metered(member: Membership, files: Sequence[UploadedFile]) -> Iterator[list[IO[bytes]]]:
    """Give the files as streams whose reading shows in `counting_progress`."""
    sizes = [file.size or 0 for file in files]
    meter = _Meter(member, sum(sizes))
    streams = [_MeteredFile(file, sum(sizes[:place]), meter) for place, file in enumerate(files)]
    try:
        yield cast(list[IO[bytes]], streams)
    finally:
        meter.clear()


@system_view(Permission.MANAGE)
def counting_progress(request: HttpRequest, member: Membership) -> JsonResponse:
    return JsonResponse({"percent": cache.get(_key(member))})
