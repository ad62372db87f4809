"""A database that can be read but not written: its disk is full, or it is read-only."""

import errno
import logging
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.cache.backends.db import DatabaseCache
from django.db import DatabaseError, OperationalError, connection, transaction
from django.utils import timezone

logger = logging.getLogger("runcard.storage")

# SQLite's result codes, each with its extended forms. A quota or file size limit is an IOERR.
_SQLITE_REFUSALS = ("SQLITE_READONLY", "SQLITE_FULL", "SQLITE_IOERR_WRITE", "SQLITE_IOERR_SHMSIZE")
# PostgreSQL's read_only_sql_transaction, disk_full and insufficient_privilege.
_POSTGRESQL_REFUSALS = ("25006", "53100", "42501")
# With less, SQLite may still fit a small write into its log, but not a plan.
_LEAST_FREE_BYTES = 1024 * 1024


class DiskFull(OperationalError):
    """The disk that holds the SQLite database has no room to speak of."""


def is_write_refusal(error: BaseException | None) -> bool:
    """Return whether an error means that nothing can be written just now."""
    if isinstance(error, OSError):
        return error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EROFS)
    if not isinstance(error, DatabaseError):
        return False
    if isinstance(error, DiskFull) or _sqlite_code(error).startswith(_SQLITE_REFUSALS):
        return True
    return getattr(error.__cause__, "sqlstate", None) in _POSTGRESQL_REFUSALS


def _sqlite_code(error: DatabaseError) -> str:
    return getattr(error.__cause__, "sqlite_errorname", "")


def first_line(error: BaseException) -> str:
    """Return an error's cause, without the statement or the hints that a driver adds."""
    return str(error).strip().partition("\n")[0]


@contextmanager
def if_writable(what: str) -> Iterator[None]:
    """Skip a write that only notes a read, such as a receipt, where the database refuses it.

    `what` names the write in the log. Any other error is raised.
    """
    # On PostgreSQL a failed statement would spoil the transaction around it.
    savepoint = transaction.atomic() if connection.in_atomic_block else nullcontext()
    try:
        with savepoint:
            yield
    except DatabaseError as error:
        if not is_write_refusal(error):
            raise
        logger.warning("%s was not saved: %s", what, first_line(error))


def try_writing() -> None:
    """Write one row that nothing reads, and raise the database's error if it refuses."""
    if connection.vendor != "sqlite":
        _write_probe()
        return
    folder = Path(connection.settings_dict["NAME"]).parent
    if shutil.disk_usage(folder).free < _LEAST_FREE_BYTES:
        raise DiskFull("the disk is full")
    with _without_waiting():
        _write_probe()


def _write_probe() -> None:
    table = connection.ops.quote_name(str(settings.CACHES["default"]["LOCATION"]))
    now = connection.ops.adapt_datetimefield_value(timezone.now())
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute(
            f"INSERT INTO {table} (cache_key, value, expires) VALUES ('write-probe', %s, %s) "
            "ON CONFLICT (cache_key) DO UPDATE SET value = excluded.value",
            [secrets.token_hex(8), now],
        )


@contextmanager
def _without_waiting() -> Iterator[None]:
    """Give up at once where SQLite is busy: then somebody else is writing to it."""
    with connection.cursor() as cursor:
        [usual] = cursor.execute("PRAGMA busy_timeout").fetchone()
        cursor.execute("PRAGMA busy_timeout = 0")
        try:
            yield
        except OperationalError as error:
            if not _sqlite_code(error).startswith("SQLITE_BUSY"):
                raise
        finally:
            cursor.execute(f"PRAGMA busy_timeout = {usual:d}")


class Cache(DatabaseCache):
    """Django's database cache, except that a refused write is an error.

    Django's returns False, which a rate limit takes for too many attempts.
    """

    def _base_set(self, *arguments: Any, **options: Any) -> bool:
        stored: bool = super()._base_set(*arguments, **options)  # type: ignore[misc]
        if not stored:
            try_writing()
        return stored
