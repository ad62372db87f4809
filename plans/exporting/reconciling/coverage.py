"""How much of a plan one file speaks for."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from plans.domain.codes import Code
from plans.domain.layouts.profiles import Column
from plans.domain.parts import PARTS
from plans.domain.resolution import OPTIONAL_KEYS, Answer

# A zone and a responder.
Post = tuple[str, str]

# Everything that a file can say of an answer.
EVERY_DETAIL = frozenset({"mode", "lowest_care", *PARTS, *OPTIONAL_KEYS})
_IMPLIED = {
    "priority": {"mode", "priority"},
    "care": {"care", "lowest_care"},
    "label": EVERY_DETAIL - {"note"},
    "response": EVERY_DETAIL,
    "summary": EVERY_DETAIL,
    "summary_lines": EVERY_DETAIL,
}


def _shows_nothing(code: Code, post: Post, other: Answer) -> bool:
    return False


@dataclass
class Coverage:
    # The codes whose rows were compared.
    codes: dict[Post, set[Code]] = field(default_factory=lambda: defaultdict(set))
    # Responder → what the file says of its answers.
    details: dict[str, frozenset[str]] = field(default_factory=dict)
    # Whether the file would read differently if CAD held this other answer.
    tells_from: Callable[[Code, Post, Answer], bool] = _shows_nothing


def details_in(columns: Iterable[Column]) -> frozenset[str]:
    """Return what these columns say of an answer. One word for two of ours says less."""
    details: set[str] = set()
    for column in columns:
        theirs = [word for _, word in column.values]
        if column.field in ("priority", "label") and len(set(theirs)) < len(theirs):
            details.add("mode")
        else:
            details |= _IMPLIED.get(column.field, {column.field})
    return frozenset(details)
