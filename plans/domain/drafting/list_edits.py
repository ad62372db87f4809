"""A plan's lists (agencies, zones, words and codes) as entries that can be compared and moved.

An *entry* is one item of one list. A *list edit* adds, rewords or removes an entry. An import's
*additions* are the entries that it brings, held as a `Content` without rules.
"""

from collections.abc import Iterable, Mapping
from dataclasses import fields, replace
from typing import Any, NamedTuple

from plans.domain.code_lists import CodeList
from plans.domain.content import Content
from plans.domain.responses import Priority, Response, Value
from plans.domain.rules import Cell

_PLAN_LISTS = (
    "agencies",
    "zones",
    "priorities",
    "care",
    "extras",
    "referrals",
    "conditions",
    "unit_types",
)
CODE_LISTS = tuple(field.name for field in fields(CodeList) if field.name != "name")


class EntryKey(NamedTuple):
    # The field of `Content` or of `CodeList` that holds the entry.
    list_name: str
    # Its key there. A suffix's is its owner and its letter.
    item: Any

    def __str__(self) -> str:
        if self.list_name == "suffixes":
            owner, letter = self.item
            return f"suffixes:{owner}:{letter}"
        return f"{self.list_name}:{self.item}"


class ListEdit(NamedTuple):
    key: EntryKey
    # None where the list lacks the entry.
    before: Any
    after: Any


class PriorityEntry(NamedTuple):
    """A priority with what it enters a plan with. From then on, only its rank is a list's."""

    name: str
    mode: str
    rank: int
    handed_to: str | None
    target_minutes: Mapping[str, float] | None


Entries = Mapping[EntryKey, Any]


def entries_of(content: Content) -> dict[EntryKey, Any]:
    """Return every entry of a plan's lists."""
    return {
        EntryKey(name, item): value
        for name in (*_PLAN_LISTS, *CODE_LISTS)
        for item, value in _items(content, name).items()
    }


def has_entry(content: Content, key: EntryKey) -> bool:
    return key.item in _items(content, key.list_name)


def with_entries(content: Content, entries: Entries) -> Content:
    """Return the plan with these entries set, or removed where the value is None."""
    if not entries:
        return content
    lists: dict[str, dict[Any, Any]] = {}
    for (name, item), value in entries.items():
        if name not in lists:
            lists[name] = dict(_items(content, name))
        held = lists[name]
        if value is None:
            held.pop(item, None)
        elif name == "priorities" and item in held:
            # Only a proposal changes what a priority means.
            held[item] = held[item]._replace(rank=value.rank)
        else:
            held[item] = value
    values = {name: _as_field(name, held) for name, held in lists.items()}
    if "priorities" in values:
        values |= _priority_fields(values["priorities"])
    codes = {name: values.pop(name) for name in CODE_LISTS if name in values}
    return replace(content, code_list=replace(content.code_list, **codes), **values)


def with_lists_of(content: Content, other: Content) -> Content:
    """Return the plan with another's lists. It keeps its own code list if the editions differ."""
    return with_entries(content, {edit.key: edit.after for edit in list_edits(content, other)})


def list_edits(old: Content, new: Content) -> list[ListEdit]:
    """Return what differs between two plans' lists. Two editions' codes are not compared."""
    if old is new:
        return []
    names = list(_PLAN_LISTS)
    if old.code_list.name == new.code_list.name:
        names += CODE_LISTS
    edits = []
    for name in names:
        before, after = _items(old, name), _items(new, name)
        for item in {**before, **after}:
            if not is_same_entry(name, before.get(item), after.get(item)):
                edits.append(ListEdit(EntryKey(name, item), before.get(item), after.get(item)))
    return edits


def additions_to(base: Content, wanted: Content) -> Content | None:
    """Return the entries of `wanted` that `base` lacks, or None if it lacks none."""
    numbers = {code.protocol for code in wanted.code_list.determinants if not code.local}
    protocols = {EntryKey("protocols", number): "" for number in numbers}
    lacking = _lacking(base, protocols | entries_of(wanted))
    if not lacking:
        return None
    empty = Content(code_list=CodeList(base.code_list.name), zones={}, default_zone="")
    return with_entries(empty, lacking)


def with_additions(content: Content, additions: Content | None) -> Content:
    """Return the plan with an import's additions. What it already has, it keeps."""
    if additions is None:
        return content
    entries = entries_of(additions)
    if additions.code_list.name != content.code_list.name:
        entries = {key: value for key, value in entries.items() if key.list_name in _PLAN_LISTS}
    return with_entries(content, _lacking(content, entries))


def entries_named_by(cells: Iterable[Cell], values: Iterable[Value | None]) -> set[EntryKey]:
    """Return the entries without which these rules make no sense."""
    named = set()
    for cell in cells:
        if cell.is_override:
            named.add(EntryKey("agencies", cell.responder))
        if cell.zone:
            named.add(EntryKey("zones", cell.zone))
        if cell.target.local:
            named.add(EntryKey("determinants", cell.target.code))
    for value in set(values):
        if isinstance(value, Response):
            named |= {EntryKey(part.list_name or "", word) for part, word in value.words()}
    return named


def entries_in_use(content: Content) -> set[EntryKey]:
    """Return the entries that a plan's rules and settings name."""
    values = [*(rule.value for rule in content.rules.values()), *content.fallback.values()]
    named = entries_named_by(content.rules, values)
    timed = [zone for by_zone in content.target_minutes.values() for zone in by_zone]
    zones = (content.default_zone, *content.standing, *content.standing_units, *timed)
    named |= {EntryKey("zones", zone) for zone in zones if zone}
    for units in content.standing_units.values():
        named |= {EntryKey("unit_types", name) for unit in units for name in unit.any_of}
    care = (unit_type.care for unit_type in content.unit_types.values())
    return named | {EntryKey("care", name) for name in care if name}


def _lacking(content: Content, entries: Entries) -> dict[EntryKey, Any]:
    """Return the entries that the plan lacks, and the wording of codes that have none in it."""
    held = entries_of(content)
    lacking = {}
    for key, value in entries.items():
        fills_blank = key.list_name in CODE_LISTS and held.get(key) == "" and value != ""
        if key not in held or fills_blank:
            lacking[key] = value
    return lacking


def is_same_entry(list_name: str, one: Any, other: Any) -> bool:
    """Tell whether two entries agree. What a priority means is a setting, not part of its entry."""
    if list_name == "priorities" and one and other:
        return one.rank == other.rank
    return one == other


def _items(content: Content, name: str) -> Mapping[Any, Any]:
    if name == "priorities":
        return {
            key: PriorityEntry(*each, content.hand_offs.get(key), content.target_minutes.get(key))
            for key, each in content.priorities.items()
        }
    if name in _PLAN_LISTS:
        return getattr(content, name)
    held = getattr(content.code_list, name)
    if name == "suffixes":
        return {(owner, letter): text for owner in held for letter, text in held[owner].items()}
    if isinstance(held, frozenset):
        return dict.fromkeys(held, True)
    return held


def _as_field(name: str, items: dict[Any, Any]) -> Any:
    """Return a list's items in the shape and order that its field has."""
    if name == "suffixes":
        by_owner: dict[Any, dict[str, str]] = {}
        for (owner, letter), text in items.items():
            by_owner.setdefault(owner, {})[letter] = text
        return by_owner
    if name == "priorities":
        return dict(sorted(items.items(), key=lambda item: -item[1].rank))
    if name == "care":
        return dict(sorted(items.items(), key=lambda item: -item[1]))
    if isinstance(getattr(CodeList(), name, None), frozenset):
        return frozenset(items)
    return items


def _priority_fields(entries: Mapping[str, PriorityEntry]) -> dict[str, Any]:
    return {
        "priorities": {key: Priority(e.name, e.mode, e.rank) for key, e in entries.items()},
        "hand_offs": {key: e.handed_to for key, e in entries.items() if e.handed_to},
        "target_minutes": {key: e.target_minutes for key, e in entries.items() if e.target_minutes},
    }
