"""What a reconciliation finds."""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from plans.domain.codes import shorten
from plans.domain.comparing.diff import DOWN, OTHER, UP
from plans.domain.dispatch_scope import Scope
from plans.domain.layouts.profiles import Profile
from plans.domain.resolution import Answer
from plans.domain.responses import NONE
from plans.exporting.layout import Place
from plans.exporting.reconciling.causes import DIFFERENT as DIFFERENT
from plans.exporting.reconciling.causes import EXTRA as EXTRA
from plans.exporting.reconciling.causes import MISSING as MISSING
from plans.exporting.reconciling.causes import cause_of
from plans.exporting.reconciling.coverage import Coverage, Post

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
    # Where more is known of it than its cells show.
    cause: str = ""
    # The row that would mend it.
    place: Place | None = None
    # Every zone and responder that it is wrong about, where one row speaks for several.
    speaks_for: tuple[Post, ...] = ()

    @property
    def posts(self) -> tuple[Post, ...]:
        return self.speaks_for or ((self.zone, self.responder),)

    def to_json(self) -> dict[str, Any]:
        data = self._asdict()
        del data["place"], data["speaks_for"]
        return data | {"cause": cause_of(data)}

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
    # Rows that are no business of the plan, or of this recipient. They block nothing.
    outside: list[Entry] = field(default_factory=list)
    coverage: Coverage = field(default_factory=Coverage)
    # The profile and the one zone that the file was read in.
    layout: Profile | None = None
    zone: str = ""

    @property
    def outside_names(self) -> list[str]:
        return list(dict.fromkeys(shorten(entry.code) for entry in self.outside))

    def within(self, scope: Scope) -> "Comparison":
        """Return the comparison for a recipient that dispatches only part of the plan."""
        entries, outside = [], list(self.outside)
        for entry in self.entries:
            theirs = [post for post in entry.posts if scope.includes(*post)]
            if not theirs and entry.kind != MISSING:
                outside.append(entry._replace(code=f"{entry.code} {entry.zone} {entry.responder}"))
            elif (entry.zone, entry.responder) in theirs:
                entries.append(entry)
            elif theirs:
                entries.append(entry._replace(zone=theirs[0][0], responder=theirs[0][1]))
        return replace(self, entries=entries, outside=outside)

    def to_json(self) -> list[dict[str, Any]]:
        """Return the differences, under-responses first."""

        def order(entry: Entry) -> int:
            return (
                len(_ORDER) if entry.kind == EXTRA else _ORDER.index((entry.kind, entry.direction))
            )

        return [entry.to_json() for entry in sorted(self.entries, key=order)]
