"""The difference between two plans in few, plain words."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from difflib import SequenceMatcher
from itertools import groupby
from typing import Any, NamedTuple

from plans.domain.code_lists import CodeList
from plans.domain.codes import Code
from plans.domain.comparing.diff import DOWN, OTHER, UP, Difference, across_zones, codes_label
from plans.domain.content import Content
from plans.domain.resolution import Answer
from plans.domain.responses import MODES
from plans.domain.text import join_truncated

DIRECTIONS = (DOWN, UP, OTHER)
_NAMED = 6
# Unchanged lines of a text that stay on each side of an edit.
_CONTEXT = 1


def count_codes(differences: Iterable[Difference]) -> dict[str, int]:
    """Return how many codes change in each direction. A code that goes both ways counts in both."""
    codes: dict[str, set[Code]] = {direction: set() for direction in DIRECTIONS}
    for d in differences:
        codes[d.direction].add(d.code)
    return {direction: len(found) for direction, found in codes.items()}


class Move(NamedTuple):
    """The codes on which one responder goes from one answer to another."""

    before: Answer
    after: Answer
    direction: str
    zones: tuple[str, ...]
    follows: bool
    codes: tuple[Code, ...]

    @property
    def label(self) -> str:
        return self.words()

    def words(self, code_list: CodeList | None = None) -> str:
        """Return the codes in few words; with the code list, as `17A02 all but P, U`."""
        alike = groupby(self.codes, key=lambda code: code.determinant)
        return join_truncated(
            [codes_label(tuple(codes), code_list) for _, codes in alike], _NAMED, "; "
        )


class AgencySummary(NamedTuple):
    responder: str
    counts: Mapping[str, int]
    moves: list[Move]


def by_agency(differences: Iterable[Difference], responders: Iterable[str]) -> list[AgencySummary]:
    """Return a summary for each responder, changed or not: downgrades, then the commonest."""
    own: dict[str, list[Difference]] = {responder: [] for responder in responders}
    for d in across_zones(differences):
        own.setdefault(d.responder, []).append(d)
    return [AgencySummary(name, count_codes(found), _moves(found)) for name, found in own.items()]


def _moves(differences: list[Difference]) -> list[Move]:
    per_code: dict[object, list[Difference]] = defaultdict(list)
    for d in differences:
        per_code[d.code, d.before.outcome, d.after.outcome, d.follows].append(d)
    alike: dict[tuple[Any, ...], list[Difference]] = defaultdict(list)
    for same in per_code.values():
        d, zones = same[0], tuple(each.zone for each in same)
        alike[zones, d.follows, d.before.outcome, d.after.outcome].append(d)
    moves = [
        Move(d.before, d.after, d.direction, zones, follows, tuple(each.code for each in same))
        for (zones, follows, *_), same in alike.items()
        for d in same[:1]
    ]
    return sorted(moves, key=lambda move: (DIRECTIONS.index(move.direction), -len(move.codes)))


def list_changes(old: Content, new: Content) -> list[str]:
    """Return what differs in the agencies, zones, words and code list."""
    was, now = old.code_list, new.code_list
    lists: list[tuple[str, Mapping[Any, Any], Mapping[Any, Any], str]] = [
        ("Fire agencies", old.agencies, new.agencies, "renamed"),
        ("Zones", old.zones, new.zones, "renamed"),
        ("Protocols", was.protocols, now.protocols, "renamed"),
        ("Codes", was.determinants, now.determinants, "reworded"),
        ("Suffixes", _suffixes(was), _suffixes(now), "reworded"),
        ("Suffixes' own descriptors", was.wordings, now.wordings, "reworded"),
        ("Remarks", was.remarks, now.remarks, "reworded"),
        ("Unused marks", dict.fromkeys(was.unused), dict.fromkeys(now.unused), "changed"),
        ("Unit types", old.unit_types, new.unit_types, "changed"),
        ("Priorities", _ranks(old), _ranks(new), "ranked anew"),
        ("Levels of care", old.care, new.care, "ranked anew"),
        ("Extras", old.extras, new.extras, "reworded"),
        ("Referrals", old.referrals, new.referrals, "reworded"),
        ("Conditions", old.conditions, new.conditions, "reworded"),
    ]
    lines = []
    for what, before, after, changed in lists:
        found = {
            "added": [key for key in after if key not in before],
            "removed": [key for key in before if key not in after],
            changed: [key for key in after if key in before and before[key] != after[key]],
        }
        lines += [
            f"{what} {verb}: {join_truncated(keys, _NAMED)}."
            for verb, keys in found.items()
            if keys
        ]
    return lines


def entries_brought(additions: Content) -> list[tuple[str, list[str]]]:
    """Return each list that an import adds to, with every new entry in words."""
    codes = additions.code_list
    lists: dict[str, Mapping[Any, Any]] = {
        "Fire agencies": additions.agencies,
        "Zones": additions.zones,
        "Priorities": {name: MODES[each.mode] for name, each in additions.priorities.items()},
        "Levels of care": dict.fromkeys(additions.care, ""),
        "Unit types": {name: each.care for name, each in additions.unit_types.items()},
        "Extras": additions.extras,
        "Referrals": additions.referrals,
        "Conditions": additions.conditions,
        "Protocols": codes.protocols,
        "Codes": codes.determinants,
        "Suffixes": _suffixes(codes),
        "Suffixes' own descriptors": codes.wordings,
        "Remarks": codes.remarks,
        "Codes marked unused": dict.fromkeys(sorted(codes.unused), ""),
    }
    return [
        (name, [f"{key}: {words}" if words else str(key) for key, words in entries.items()])
        for name, entries in lists.items()
        if entries
    ]


def _suffixes(codes: CodeList) -> dict[str, str]:
    return {
        f"{letter} of {f'protocol {owner}' if isinstance(owner, int) else owner}": meaning
        for owner, held in codes.suffixes.items()
        for letter, meaning in held.items()
    }


def _ranks(content: Content) -> dict[str, int]:
    return {name: priority.rank for name, priority in content.priorities.items()}


class Piece(NamedTuple):
    # "same", "removed", "added", or "skipped" for unchanged lines that a reader can do without.
    kind: str
    text: str


def text_difference(old: str, new: str) -> list[Piece]:
    """Compare line by line, and word by word within the lines that changed."""
    was, now = ([f"{line}\n" for line in text.split("\n")] if text else [] for text in (old, new))
    pieces: list[Piece] = []
    for same, before, after in _stretches(was, now):
        if not same:
            words = (re.findall(r"\S+[^\S\n]*|\s", "".join(lines)) for lines in (before, after))
            for equal, removed, added in _stretches(*words):
                parts = {"same": removed} if equal else {"removed": removed, "added": added}
                pieces += [Piece(kind, "".join(part)) for kind, part in parts.items() if part]
        elif len(before) > 2 * _CONTEXT + 1:
            parts = {"same": before[:_CONTEXT], "skipped": before[_CONTEXT:-_CONTEXT]}
            pieces += [Piece(kind, "".join(part)) for kind, part in parts.items()]
            pieces.append(Piece("same", "".join(before[-_CONTEXT:])))
        else:
            pieces.append(Piece("same", "".join(before)))
    return pieces


def _stretches(old: list[str], new: list[str]) -> Iterator[tuple[bool, list[str], list[str]]]:
    for tag, a, b, c, d in SequenceMatcher(None, old, new).get_opcodes():
        yield tag == "equal", old[a:b], new[c:d]
