"""A plan's lists (agencies, zones, words and codes) as entries that can be compared and moved.

An *entry* is one item of one list. A *list edit* adds, rewords or removes an entry. An import's
*additions* are the entries that it brings, held as a `Content` without rules.
"""

from collections.abc import Iterable, Mapping
from dataclasses import fields, replace
from typing import Any, NamedTuple

from plans.domain.code_lists import CodeList
from plans.domain.content import Content
from plans.domain.responses import Response, Value
from plans.domain.rules import Cell

_PLAN_LISTS = ("agencies", "zones", "priorities", "care", "extras", "referrals", "conditions")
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
            if _differs(name, before.get(item), after.get(item)):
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
            named |= _words_of(value)
    return named


def entries_in_use(content: Content) -> set[EntryKey]:
    """Return the entries that a plan's rules and settings name."""
    values = [*(rule.value for rule in content.rules.values()), *content.fallback.values()]
    zones = {EntryKey("zones", zone) for zone in (content.default_zone, *content.standing) if zone}
    return entries_named_by(content.rules, values) | zones


def _words_of(response: Response) -> set[EntryKey]:
    words = {
        "priorities": [response.priority],
        "care": response.care,
        "extras": response.extras,
        "referrals": response.refer_to,
        "conditions": [response.only_if or ""],
    }
    return {EntryKey(name, word) for name, used in words.items() for word in used if word}


def _lacking(content: Content, entries: Entries) -> dict[EntryKey, Any]:
    """Return the entries that the plan lacks, and the wording of codes that have none in it."""
    held = entries_of(content)
    lacking = {}
    for key, value in entries.items():
        fills_blank = key.list_name in CODE_LISTS and held.get(key) == "" and value != ""
        if key not in held or fills_blank:
            lacking[key] = value
    return lacking


def _differs(name: str, before: Any, after: Any) -> bool:
    if name == "priorities" and before and after:
        return before.rank != after.rank
    return before != after


def _items(content: Content, name: str) -> Mapping[Any, Any]:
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
