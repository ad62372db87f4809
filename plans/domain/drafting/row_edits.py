"""From what a person chose for some rows of the table to what each cell should hold."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from plans.domain.codes import Code
from plans.domain.content import Content
from plans.domain.errors import RuncardError
from plans.domain.responses import (
    FIRST_RESPONSE,
    FOLLOW,
    NONE,
    Response,
    Value,
    standard_of,
)
from plans.domain.rules import EVERY_ZONE, Cell, narrowest
from plans.domain.targets import Target, chain
from plans.domain.units import units_label

# The parts of a response to replace, by the names of its fields. The others stay as they are.
Parts = Mapping[str, Any]
# The parts that describe what is sent, and go when nothing is.
ONLY_WHEN_SENT = frozenset({"care", "extras", "only_if", "units", "cad_plan"})
_EMPTY = Response("")


def code_for(target: Target) -> Code:
    """Return a code that the target answers for: for a default, its level's pattern."""
    return target.code or Code.of_level(target.level, target.protocol)


def stated(content: Content, cell: Cell) -> Response | None:
    """Return what the rules say in a cell, before the fallback and standing rules."""
    rule = narrowest(content.rules, cell.responder, cell.zone, cell.target)
    if rule and isinstance(rule.value, Response):
        return rule.value
    if cell.is_override:
        return stated(content, cell._replace(responder=FIRST_RESPONSE))
    return None


def starting_point(content: Content, cell: Cell) -> Response | None:
    """Return the response that an edit alters. A new default starts from nothing."""
    if response := stated(content, cell):
        return response
    fallback = content.fallback.get(standard_of(cell.responder))
    if fallback is None or cell.target.code is None:
        return None
    # The fallback's note is about the fallback, and does not belong on a rule.
    return replace(fallback, note="")


def with_parts(content: Content, old: Response | None, parts: Parts) -> Response:
    """Return the response with these parts replaced, and without those that no longer apply."""
    if old is None and "priority" not in parts:
        raise RuncardError("Choose a priority.")
    start = old or _EMPTY
    new = replace(start, **parts)
    unsent = {name for name, priority in content.priorities.items() if priority.mode == NONE}
    if new.priority in unsent and start.priority not in unsent:
        return replace(new, **{name: getattr(_EMPTY, name) for name in ONLY_WHEN_SENT})
    return _with_care_of_units(content, start, new)


def _with_care_of_units(content: Content, old: Response, new: Response) -> Response:
    """Return the response as it is stored, unless that would undo the level of care chosen."""
    stored = content.normalized(new)
    if new.care not in (old.care, stored.care, ()):
        raise RuncardError(
            f"{units_label(new.units)} gives {' or '.join(stored.care)}. "
            "To change the level of care, change the units."
        )
    return stored


def whole_determinants(content: Content, targets: Iterable[Target]) -> list[Target]:
    """Return the determinants of which every listed suffix is among the targets."""
    chosen = dict.fromkeys(targets)
    return [
        whole
        for whole in dict.fromkeys(chain(t)[1] for t in chosen if t.suffix is not None)
        if all(Target.exactly(code) in chosen for code in content.spelled_out(code_for(whole)))
    ]


def narrower_rules(content: Content, responder: str, target: Target) -> list[Target]:
    """Return where a default does not reach, because the responder has a narrower rule."""
    own = {cell.target for cell in content.rules if cell.responder == responder}
    return [each for each in own if target in chain(each)[1:]]


@dataclass(frozen=True)
class RowEdit:
    responder: str
    targets: tuple[Target, ...]
    # None removes the cells' own rules.
    wanted: Parts | Literal["follow"] | None = field(default_factory=dict)
    # Empty for every zone.
    zones: tuple[str, ...] = ()

    def values(self, content: Content) -> dict[Cell, Value | None]:
        """Return what each cell should hold."""
        if self.wanted is not None and not self.wanted:
            raise RuncardError("Choose what to change.")
        found: dict[Cell, Value | None] = {}
        for target in (*self.targets, *self._rules_for_the_rest(content)):
            cells = (Cell(self.responder, zone, target) for zone in self.zones or content.zones)
            by_zone = {cell: self._value(content, cell) for cell in cells}
            if not self.zones:
                by_zone = self._for_every_zone(content, target, by_zone)
            found.update(by_zone)
        return found

    def _for_every_zone(
        self, content: Content, target: Target, by_zone: Mapping[Cell, Value | None]
    ) -> dict[Cell, Value | None]:
        """Return a general rule, and a rule for each zone whose kept parts still differ."""
        general = Cell(self.responder, EVERY_ZONE, target)
        if len(set(by_zone.values())) > 1 and stated(content, general):
            value = self._value(content, general)
        else:
            value = by_zone[general._replace(zone=content.default_zone)]
        return {general: value} | {cell: own for cell, own in by_zone.items() if own != value}

    def _value(self, content: Content, cell: Cell) -> Value | None:
        if self.wanted is None:
            return None
        if isinstance(self.wanted, str):
            return FOLLOW
        return with_parts(content, starting_point(content, cell), self.wanted)

    def _rules_for_the_rest(self, content: Content) -> Iterable[Target]:
        """Yield the rules for unlisted suffixes, where every listed suffix is edited."""
        zones = (EVERY_ZONE, *content.zones)
        for whole in whole_determinants(content, self.targets):
            if any(Cell(self.responder, zone, whole) in content.rules for zone in zones):
                yield whole
