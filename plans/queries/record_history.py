"""A record's history as people read it: who changed which values, from what to what, and why."""

from collections.abc import Iterable
from datetime import datetime
from itertools import zip_longest
from typing import Any, NamedTuple

from django.db import models

from plans.domain.responses import describe_value
from plans.models.changes import RuleChangeRow, read_value

# Fields that the settings pages call by another name than the model does.
_LABELS = {
    "active": "In use",
    "descriptor": "Wording",
    "district_mode": "Fire districts' plans",
    "mode": "Means",
    "unused": "Not used here",
}
# What every row of one record has alike, or what says nothing to a reader.
_UNSHOWN = frozenset({"id", "system", "edition", "password", "updated_at"})


class ValueChange(NamedTuple):
    label: str
    # None where the record was new.
    old: str | None
    new: str


class Revision(NamedTuple):
    at: datetime
    # Empty where nobody was signed in.
    by: str
    reason: str
    changes: list[ValueChange]


def revisions(row: Any, limit: int | None = 20) -> list[Revision]:
    """Return the latest revisions of a row that keeps history, newest first."""
    entries = list(row.history.select_related("history_user").order_by("-history_id"))
    pairs = list(zip_longest(entries, entries[1:]))[:limit]
    return [
        Revision(
            entry.history_date,
            str(entry.history_user or ""),
            entry.history_change_reason or "",
            value_changes(previous, entry),
        )
        for entry, previous in pairs
    ]


def value_changes(previous: Any, entry: Any) -> list[ValueChange]:
    """Return what differs between two history entries. `previous` is None for a new record."""
    changes = []
    for field in _shown_fields(entry):
        value = field.value_from_object(entry)
        label = _LABELS.get(field.name, str(field.verbose_name).capitalize())
        if previous is None:
            if value not in (None, "", field.get_default()):
                changes.append(ValueChange(label, None, _in_words(entry, field)))
        elif value != field.value_from_object(previous):
            changes.append(ValueChange(label, _in_words(previous, field), _in_words(entry, field)))
    return changes


def _shown_fields(entry: Any) -> Iterable["models.Field[Any, Any]"]:
    return (
        field
        for field in entry.tracked_fields
        if field.name not in _UNSHOWN and not isinstance(field, models.BinaryField)
    )


def _in_words(entry: Any, field: "models.Field[Any, Any]") -> str:
    value = getattr(entry, field.name)
    if issubclass(entry.instance_type, RuleChangeRow) and field.name in ("before", "after"):
        return describe_value(read_value(value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    if value in (None, ""):
        return "none"
    if field.name == "target_minutes":
        return ", ".join(f"{minutes:g} in {zone or 'any zone'}" for zone, minutes in value.items())
    if field.choices:
        return str(dict(field.flatchoices).get(value, value))
    return str(value)
