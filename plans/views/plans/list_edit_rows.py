"""Staff's list edits with their old and new words: what plans/list_edits.html shows."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from plans.domain.content import Content
from plans.domain.drafting.list_edits import ListEdit, entries_of, is_same_entry
from plans.domain.responses import responder_name
from plans.domain.units import UnitType

_NOUNS = {
    "agencies": "Fire agency",
    "zones": "Zone",
    "priorities": "Priority",
    "care": "Level of care",
    "extras": "Extra",
    "referrals": "Referral",
    "conditions": "Condition",
    "protocols": "Protocol",
    "determinants": "Code",
    "unit_types": "Unit type",
    "wordings": "Wording of",
    "remarks": "Remark on",
    "unused": "“Not used” mark on",
}


class ListEditRow(NamedTuple):
    key: str
    title: str
    before: str
    after: str
    # A rule of the new plan can need an entry that the director left out.
    is_carried: bool


def list_edit_rows(edits: Sequence[ListEdit], content: Content) -> list[ListEditRow]:
    """Return a row for each edit, saying whether the plan with this content carries it."""
    held = entries_of(content) if edits else {}
    return [
        ListEditRow(
            str(edit.key),
            _title(edit),
            _words(edit.before, "Not in the list"),
            _words(edit.after, "Removed"),
            is_same_entry(edit.key.list_name, held.get(edit.key), edit.after),
        )
        for edit in edits
    ]


def _title(edit: ListEdit) -> str:
    name, item = edit.key
    if name == "suffixes":
        owner, letter = item
        whose = f"protocol {owner}" if isinstance(owner, int) else owner
        return f"Suffix {letter} of {whose}"
    return f"{_NOUNS[name]} {item}"


def _words(value: Any, absent: str) -> str:
    if value is None:
        return absent
    if value is True or value == "":
        return "In the list"
    if isinstance(value, UnitType):
        return ", ".join(part for part in (responder_name(value.responder), value.care) if part)
    rank = getattr(value, "rank", value)
    return f"Rank {rank}" if isinstance(rank, int) else str(value)
