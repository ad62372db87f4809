"""Saving a previewed list of agencies or codes: all of it, or none."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any, NamedTuple

from agencies.models import Agency, Membership
from agencies.roles import Permission
from plans.actions.acting import acting
from plans.actions.code_entries import Entry, entry_of, rows_of, save_entries
from plans.actions.systems import save_agency
from plans.domain.drafting.validation import clean_text
from plans.domain.errors import OutOfDate
from plans.models import Edition

Values = dict[str, Any]


class Edit(NamedTuple):
    # What the preview showed; None for something new.
    before: Values | None
    after: Values


def agency_values(agency: Agency) -> Values:
    return {name: getattr(agency, name) for name in ("code", "name", "kind", "active")}


def import_agencies(*, by: Membership, edits: Sequence[Edit], reason: str) -> int:
    """Save the agencies and return how many changed: none, if it is confirmed a second time."""
    with acting(by, Permission.MANAGE) as act:
        reason = clean_text(reason, "A reason", required=True)
        held = {a.code.casefold(): agency_values(a) for a in act.system.agencies.all()}
        todo = [
            edit.after
            for edit in edits
            if _is_still_to_do(edit, held.get(edit.after["code"].casefold()), edit.after["code"])
        ]
        for values in todo:
            save_agency(by=by, reason=reason, **values)
        if todo:
            summary = f"Imported a list of agencies: {len(todo):,} added or changed"
            codes = [values["code"] for values in todo]
            act.record("agencies.imported", summary, reason=reason, agencies=codes)
        return len(todo)


def import_entries(*, by: Membership, edition: Edition, edits: Sequence[Edit], reason: str) -> int:
    with acting(by, Permission.MANAGE):
        held = {key: asdict(entry_of(row)) for key, row in rows_of(edition).items()}
        entries = [Entry(**edit.after) for edit in edits]
        todo = [
            entry
            for edit, entry in zip(edits, entries, strict=True)
            if _is_still_to_do(edit, held.get(entry.key), str(entry))
        ]
        save_entries(by=by, edition=edition, entries=todo, reason=reason)
        return len(todo)


def _is_still_to_do(edit: Edit, now: Values | None, name: str) -> bool:
    if now not in (edit.before, edit.after):
        raise OutOfDate(
            f"Someone changed {name} after this preview was made, so nothing was imported. "
            "Preview the file again."
        )
    return now != edit.after
