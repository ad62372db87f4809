"""Hundreds of differences as the few mistakes that made them."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from plans.domain.codes import shorten
from plans.domain.comparing.diff import DOWN

DIFFERENT, MISSING, EXTRA = "different", "missing", "extra"
_QUOTED = 120


class Cause(NamedTuple):
    text: str
    entries: list[Mapping[str, Any]]

    @property
    def sends_less(self) -> int:
        """How many of the entries would have CAD send less than was approved."""
        return sum(entry["direction"] == DOWN for entry in self.entries)

    @property
    def codes(self) -> list[str]:
        return list(dict.fromkeys(entry["code"] for entry in self.entries))

    @property
    def responders(self) -> list[str]:
        return list(dict.fromkeys(entry["responder"] for entry in self.entries))


def cause_of(entry: Mapping[str, Any]) -> str:
    """Return an entry's cause: the one that was found for it, or else what its cells show."""
    if entry.get("cause"):
        return entry["cause"]
    if entry["kind"] == MISSING:
        return "CAD has no such row"
    if entry["kind"] == EXTRA:
        return "CAD has a row that the plan does not"
    expected, found = entry["expected"], entry["found"]
    return f"CAD has {_only_in(found, expected)} where the plan has {_only_in(expected, found)}"


def _only_in(side: Mapping[str, str], other: Mapping[str, str]) -> str:
    """Return the cells that differ; of a cell that lists responders, only the clauses that do."""
    parts: list[str] = []
    for name, text in side.items():
        theirs = _clauses(other.get(name, ""))
        parts += [clause for clause in _clauses(text) if clause not in theirs]
    return f"“{shorten(', '.join(parts), _QUOTED)}”" if parts else "nothing"


def _clauses(text: str) -> list[str]:
    return [clause for line in text.splitlines() for clause in line.split("; ") if clause]


def group_by_cause(entries: Iterable[Mapping[str, Any]]) -> list[Cause]:
    """Return the causes: those that send less first, and then the commonest."""
    groups = defaultdict(list)
    for entry in entries:
        groups[cause_of(entry)].append(entry)
    causes = [Cause(text, group) for text, group in groups.items()]
    return sorted(causes, key=lambda cause: (not cause.sends_less, -len(cause.entries)))
