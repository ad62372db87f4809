"""Working with a PostgreSQL whose default isolation level is stricter than read committed.

Each transaction names its own level. A statement outside one cannot, and a setting for the whole
session would not follow it through a pooler.
"""

from collections.abc import Callable
from typing import Any

from django.db import OperationalError, transaction
from django.db.backends.signals import connection_created
from django.dispatch import receiver

_SERIALIZATION_FAILURE = "40001"


@receiver(connection_created)
def _watch_statements(connection: Any, **_: Any) -> None:
    if connection.vendor == "postgresql" and _retry_alone not in connection.execute_wrappers:
        # First, because whoever adds a wrapper for a while removes the last.
        connection.execute_wrappers.insert(0, _retry_alone)


def _retry_alone(
    execute: Callable[..., Any], sql: str, values: Any, many: bool, context: dict[str, Any]
) -> Any:
    """Repeat a lone statement that lost a race, in a transaction, where it waits its turn."""
    connection = context["connection"]
    try:
        return execute(sql, values, many, context)
    except OperationalError as error:
        lost_race = getattr(error.__cause__, "sqlstate", None) == _SERIALIZATION_FAILURE
        if many or connection.in_atomic_block or not lost_race:
            raise
    with transaction.atomic(connection.alias):
        return execute(sql, values, many, context)
