"""Assignments and overrides, and the search for the narrowest one."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from plans.domain.responses import (
    FIRST_RESPONSE,
    STANDARD_RESPONDERS,
    Response,
    Value,
    responder_name,
)
from plans.domain.targets import Target, chain, parse_target, target_order

EVERY_ZONE = ""


class Cell(NamedTuple):
    """The place of one rule."""

    responder: str
    zone: str
    target: Target

    @property
    def key(self) -> str:
        return f"{self.responder}|{self.zone}|{self.target.key}"

    @classmethod
    def from_key(cls, key: str) -> "Cell":
        responder, _, rest = key.partition("|")
        zone, _, target = rest.partition("|")
        return cls(responder, zone, parse_target(target))

    @property
    def is_override(self) -> bool:
        return self.responder not in STANDARD_RESPONDERS

    def __str__(self) -> str:
        where = f" in {self.zone}" if self.zone else ""
        return f"{responder_name(self.responder)} on {self.target}{where}"


def cell_order(cell: Cell) -> tuple[object, ...]:
    """Return the sort key of rules: by target, the standard before deviations."""
    return (target_order(cell.target), cell.is_override, cell.responder, cell.zone)


class Rule(NamedTuple):
    cell: Cell
    value: Value
    # The proposal that approved it; None only inside an editor.
    proposal: int | None = None
    # For an override: the first responses that it deviated from when it was published.
    beneath: tuple[Response, ...] = ()


def narrowest(
    rules: Mapping[Cell, Rule], responder: str, zone: str, target: Target, skip: Cell | None = None
) -> Rule | None:
    """Return the responder's own rule for a target: on the target, or else on a broader one."""
    for step in chain(target):
        for where in (zone, EVERY_ZONE) if zone else (EVERY_ZONE,):
            # A plain tuple finds a Cell, and an import asks this for every cell of its table.
            rule = rules.get((responder, where, step))  # type: ignore[call-overload]
            if rule is not None and rule.cell != skip:
                return rule
    return None


class FirstResponseTargets:
    """Where first response varies inside a target, and so where an override must be tried."""

    def __init__(self, cells: Iterable[Cell]) -> None:
        self._inside: dict[Target, set[Target]] = defaultdict(set)
        for cell in cells:
            self.add(cell)

    def add(self, cell: Cell) -> None:
        if cell.responder == FIRST_RESPONSE:
            for broader in chain(cell.target)[1:]:
                self._inside[broader].add(cell.target)

    def within(self, target: Target) -> list[Target]:
        return [target, *self._inside.get(target, ())]
