"""Guards that keep a form from overwriting a record that its user has not seen."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.db.models import QuerySet

from agencies.models import Membership
from agencies.roles import Permission
from plans.actions.acting import acting
from plans.domain.errors import OutOfDate, RuncardError
from plans.domain.times import show_instant


def version_of(row: Any) -> int:
    """Return the number of the row's latest history entry."""
    return row.history.order_by("-history_id").values_list("history_id", flat=True).first() or 0


def at_version(row: Any, version: int) -> Any:
    """Return the row as it was at that version, or None."""
    return row.history.filter(history_id=version).first()


@contextmanager
def adding(by: Membership, rows: QuerySet[Any], key: str, name: str) -> Iterator[None]:
    """Run the actions inside only if none of `rows` has this name, in any letter case."""
    with acting(by, Permission.MANAGE):
        for held, active in rows.values_list(key, "active"):
            if held.casefold() != name.strip().casefold():
                continue
            if active:
                raise RuncardError(f"“{held}” is in the list already. Open it to change it.")
            raise RuncardError(
                f"“{held}” is in the list already. Open it to bring it back into use."
            )
        yield


@contextmanager
def changing(by: Membership, row: Any, expected_version: int) -> Iterator[None]:
    """Run the actions inside only if the row is still at the version that its editor saw."""
    with acting(by, Permission.MANAGE) as act:
        latest = row.history.order_by("-history_id").first()
        if latest and latest.history_id != expected_version:
            who = latest.history_user or "Someone"
            when = show_instant(latest.history_date, act.system.tz)
            raise OutOfDate(f"{who} changed this while you had it open ({when}).")
        yield
