"""When each scheduled job last ran, for `runcard doctor`.

It is kept in the cache table, which every server shares, every release has, and no backup holds.
"""

from datetime import datetime
from typing import NamedTuple

from django.core.cache import cache
from django.utils import timezone

from agencies.storage import if_writable

BACKUP, SEND_NOTICES = "backup", "send_notices"


class Run(NamedTuple):
    at: datetime
    # The file that it wrote, if any.
    file: str


def note_run(job: str, file: str = "") -> None:
    with if_writable(f"The time of this {job}"):
        cache.set(f"last-run:{job}", (timezone.now(), file), timeout=None)


def last_run(job: str) -> Run | None:
    noted = cache.get(f"last-run:{job}")
    return Run(*noted) if noted else None
