"""What a reconciliation finds."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from plans.domain.comparing.diff import DOWN, OTHER, UP
from plans.domain.resolution import Answer
from plans.domain.responses import NONE

DIFFERENT, MISSING, EXTRA = "different", "missing", "extra"
NO_FALLBACK = "The file states no fallback: codes with no rule were not compared."
_ORDER = [(DIFFERENT, DOWN), (MISSING, DOWN), (MISSING, OTHER), (DIFFERENT, OTHER), (DIFFERENT, UP)]


class Entry(NamedTuple):
    code: str
    zone: str
    responder: str
    kind: str
    # Column → text, in the file's own words.
    expected: dict[str, str] | None
    found: dict[str, str] | None
    # `down` where CAD would send less than was approved.
    direction: str
    # In the file, as the user's own program numbers it.
    row: int | None

    @classmethod
    def missing(
        cls, code: str, zone: str, responder: str, expected: dict[str, str], answer: Answer
    ) -> "Entry":
        way = OTHER if answer.mode == NONE else DOWN
        return cls(code, zone, responder, MISSING, expected, None, way, None)


@dataclass
class Comparison:
    entries: list[Entry] = field(default_factory=list)
    # How many of the file's entries were set against the plan's.
    compared: int = 0
    profile: str = ""
    scope: str = ""
    warnings: list[str] = field(default_factory=list)

    def to_json(self) -> list[dict[str, Any]]:
        """Under-responses first."""

        def order(entry: Entry) -> int:
            return (
                len(_ORDER) if entry.kind == EXTRA else _ORDER.index((entry.kind, entry.direction))
            )

        return [entry._asdict() for entry in sorted(self.entries, key=order)]
