"""Each part of a response, described once: how it is labeled, compared, stored and exported.

To add a part, give `Response` the field and add a `Part` to `PARTS`, marked `optional`.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from plans.domain.modes import HOT
from plans.domain.units import (
    Unit,
    care_of,
    lowest_rank,
    merge_units,
    parse_units,
    units_label,
    units_text,
)

if TYPE_CHECKING:
    from plans.domain.content import Content
    from plans.domain.resolution import Answer

# Numbers that are negative where the second answer sends less, and positive where it sends more.
Steps = Iterator[int]


@dataclass(frozen=True)
class Shape:
    """How one kind of value is normalized, stored and written in a cell."""

    normalize: Callable[[Any], Any]
    to_json: Callable[[Any], Any]
    from_json: Callable[[Any], Any]
    to_cell: Callable[[Any], str]
    from_cell: Callable[[str], Any]
    # The system's words in a value.
    words: Callable[[Any], Iterable[str]]


def _same(value: Any) -> Any:
    return value


def _one_word(word: str | None) -> list[str]:
    if word:
        return [word]
    return []


def _plain_lines(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n").strip()


def _split_cell(cell: str) -> tuple[str, ...]:
    return tuple(word.strip() for word in cell.split("|") if word.strip())


WORD = Shape(_same, _same, _same, _same, str.strip, lambda word: [word])
OPTIONAL_WORD = Shape(
    normalize=lambda word: word or None,
    to_json=_same,
    from_json=_same,
    to_cell=lambda word: word or "",
    from_cell=lambda cell: cell.strip() or None,
    words=_one_word,
)
# "BLS or ALS" and "ALS or BLS" are one response, however each was typed.
WORDS = Shape(lambda words: tuple(sorted(set(words))), list, tuple, "|".join, _split_cell, _same)
TEXT = Shape(_plain_lines, _same, _same, _same, _plain_lines, lambda text: [])
UNITS = Shape(
    normalize=lambda units: merge_units(units) if units else (),
    to_json=lambda units: [unit.to_json() for unit in units],
    from_json=lambda data: tuple(map(Unit.from_json, data)),
    to_cell=units_text,
    from_cell=parse_units,
    words=lambda units: [name for unit in units for name in unit.any_of],
)


def _neither_more_nor_less(before: "Answer", after: "Answer", content: "Content") -> Steps:
    yield from ()


def _compare_priorities(before: "Answer", after: "Answer", content: "Content") -> Steps:
    old = content.priorities.get(before.response.priority)
    new = content.priorities.get(after.response.priority)
    if before.is_sent and before.mode == after.mode and old and new:
        yield new.rank - old.rank


def _compare_care(before: "Answer", after: "Answer", content: "Content") -> Steps:
    old, new = before.response.care, after.response.care
    if before.is_sent and old and new:
        yield lowest_rank(new, content.care) - lowest_rank(old, content.care)


def _compare_extras(before: "Answer", after: "Answer", content: "Content") -> Steps:
    old, new = set(before.response.extras), set(after.response.extras)
    if before.is_sent:
        yield -len(old - new)
        yield len(new - old)


def _compare_referrals(before: "Answer", after: "Answer", content: "Content") -> Steps:
    """Compare referrals, which count only where they are all that the caller gets."""
    if not before.is_sent and not (before.handed_to or after.handed_to):
        yield bool(after.response.refer_to) - bool(before.response.refer_to)


def _compare_conditions(before: "Answer", after: "Answer", content: "Content") -> Steps:
    if before.is_sent:
        yield bool(before.response.only_if) - bool(after.response.only_if)


def _compare_units(before: "Answer", after: "Answer", content: "Content") -> Steps:
    """Fewer vehicles is less, as are fewer hot ones, or fewer at some level of care."""
    if not before.is_sent or not (before.response.units or after.response.units):
        return
    with_care = bool(before.response.care and after.response.care)
    old, new = _tally(before, content, with_care), _tally(after, content, with_care)
    for kind in {*old, *new}:
        yield new[kind] - old[kind]


def _tally(answer: "Answer", content: "Content", with_care: bool) -> Counter[object]:
    """Count vehicles by what each is at least. A response that names no unit sends one."""
    vehicles = [(u.count, u.mode, care_of(u, content.unit_types)) for u in answer.units]
    tally: Counter[object] = Counter()
    for count, mode, care in vehicles or [(1, answer.mode, answer.response.care)]:
        levels: list[int | None] = [None]
        if with_care and care:
            own = lowest_rank(care, content.care)
            levels += {rank for rank in content.care.values() if rank <= own}
        for level in levels:
            tally["any mode", level] += count
            if mode == HOT:
                tally[HOT, level] += count
    return tally


@dataclass(frozen=True)
class Part:
    """One field of a response."""

    # The field of `Response`, the key in JSON and the column of the flat table.
    name: str
    # One value of it, as messages and forms name it.
    noun: str
    shape: Shape
    # Its words in a response's label, given a value that is not empty.
    label: Callable[[Any], str]
    # Called for two answers that are both sent, or both not sent.
    compare: Callable[["Answer", "Answer", "Content"], Steps] = _neither_more_nor_less
    # The field of `Content` that lists its words, if they come from a list.
    list_name: str = ""
    # Stored and exported only where it is used, so that what was signed without it keeps its bytes.
    optional: bool = False


# In the order of stored JSON and of the flat table.
_PARTS = (
    Part("priority", "priority", WORD, _same, _compare_priorities, "priorities"),
    Part("care", "level of care", WORDS, " or ".join, _compare_care, "care"),
    Part(
        "extras",
        "extra",
        WORDS,
        lambda extras: ", ".join(f"+{extra}" for extra in extras),
        _compare_extras,
        "extras",
    ),
    Part(
        "refer_to",
        "referral",
        WORDS,
        lambda referrals: "refer to " + " or ".join(referrals),
        _compare_referrals,
        "referrals",
    ),
    Part(
        "only_if",
        "condition",
        OPTIONAL_WORD,
        "only if {}".format,
        _compare_conditions,
        "conditions",
    ),
    # A note follows the label, in brackets.
    Part("note", "note", TEXT, lambda note: ""),
    Part("units", "unit type", UNITS, units_label, _compare_units, "unit_types", optional=True),
    Part("cad_plan", "CAD plan", OPTIONAL_WORD, "CAD plan “{}”".format, optional=True),
)
PARTS = {part.name: part for part in _PARTS}

_LEADING = ("priority", "care", "units", "extras", "only_if")
LABEL_ORDER = (*(PARTS[name] for name in _LEADING), *(p for p in _PARTS if p.name not in _LEADING))
