"""Staff's list edits with their old and new words: what plans/list_edits.html shows."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from django.http import QueryDict

from plans.domain.content import Content
from plans.domain.drafting.list_edits import ListEdit, entries_of, is_same_entry
from plans.domain.responses import responder_name
from plans.domain.units import UnitType
from plans.views.plans.ways_on import changed_query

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
    title: str
    before: str
    after: str
    # A rule of the new plan can need an entry that the director left out.
    is_carried: bool
    is_wanted: bool
    # The preview's query with the other choice for this edit.
    other_choice: str


def list_edit_rows(
    edits: Sequence[ListEdit], content: Content, query: QueryDict
) -> list[ListEditRow]:
    """Return a row for each edit, saying whether the plan with this content carries it."""
    if not edits:
        return []
    held, left_out = entries_of(content), set(query.getlist("without"))
    rows = []
    for edit in edits:
        key = str(edit.key)
        row = ListEditRow(
            title=_title(edit),
            before=_words(edit.before, "Not in the list"),
            after=_words(edit.after, "Removed"),
            is_carried=is_same_entry(edit.key.list_name, held.get(edit.key), edit.after),
            is_wanted=not (query.get("no_lists") or key in left_out),
            other_choice=changed_query(query, without=sorted(left_out ^ {key})),
        )
        rows.append(row)
    return rows


def _title(edit: ListEdit) -> str:
    name, item = edit.key
    if name == "suffixes":
        owner, letter = item
        if isinstance(owner, int):
            return f"Suffix {letter} of protocol {owner}"
        return f"Suffix {letter} of {owner}"
    return f"{_NOUNS[name]} {item}"


def _words(value: Any, absent: str) -> str:
    if value is None:
        return absent
    if value is True or value == "":
        return "In the list"
    if isinstance(value, UnitType):
        return ", ".join(part for part in (responder_name(value.responder), value.care) if part)
    rank = getattr(value, "rank", value)
    if isinstance(rank, int):
        return f"Rank {rank}"
    return str(value)
