"""From "this cell should say that" to the fewest rules that make it so."""

from collections.abc import Mapping

from plans.domain.content import Content
from plans.domain.drafting.changes import rule_value
from plans.domain.responses import FIRST_RESPONSE, FOLLOW, Response, Value
from plans.domain.rules import EVERY_ZONE, Cell, FirstResponseTargets, Rule, narrowest
from plans.domain.targets import Target, chain


class Editor:
    """Edits on top of a draft. `base` is the plan that the draft started from."""

    def __init__(self, base: Content, draft: Content) -> None:
        self._base = base
        self._draft = draft
        self._rules = dict(draft.rules)
        self._first_response = FirstResponseTargets(self._rules)
        self._touched: set[Cell] = set()

    def set_all(self, values: Mapping[Cell, Value | None]) -> None:
        """Set many cells, broadest first: each is judged against what it would inherit."""
        for cell in sorted(values, key=lambda c: (c.is_override, len(chain(c.target)), c.zone)):
            self.set(cell, values[cell])

    def set(self, cell: Cell, value: Value | None) -> None:
        """Set a cell, or clear it with None. One for every zone replaces each zone's own."""
        if isinstance(value, Response):
            value = self._draft.normalized(value)
        if cell.zone == EVERY_ZONE:
            for zone in self._draft.zones:
                self._put(Cell(cell.responder, zone, cell.target), None)
        current = self._rules.get(cell)
        if current and current.value == value and value != FOLLOW:
            return
        if value and not self._is_needed(cell, value):
            value = None
        self._put(cell, value)

    def edits(self) -> dict[Cell, Value | None]:
        """Return what each cell holds now, where that differs from the draft."""
        found = {}
        for cell in self._touched:
            rule = self._rules.get(cell)
            value = rule.value if rule else None
            if value != rule_value(self._draft, cell):
                found[cell] = value
        return found

    def _put(self, cell: Cell, value: Value | None) -> None:
        if value is not None:
            self._rules[cell] = Rule(cell, value)
            self._first_response.add(cell)
            self._touched.add(cell)
        elif self._rules.pop(cell, None):
            self._touched.add(cell)

    def _is_needed(self, cell: Cell, value: Value) -> bool:
        """Tell whether the cell needs a rule of its own to say this."""
        published = self._base.rules.get(cell)
        # An assignment that the plan has stays one; and typing the old value back is an undo.
        if published and (not cell.is_override or published.value == value):
            return True
        zones = [cell.zone] if cell.zone else self._draft.zones
        return any(self._changes_an_answer(cell, value, zone) for zone in zones)

    def _changes_an_answer(self, cell: Cell, value: Value, zone: str) -> bool:
        inherited = narrowest(self._rules, cell.responder, zone, cell.target, skip=cell)
        otherwise = inherited.value if inherited else FOLLOW
        if value == otherwise:
            return False
        if not cell.is_override or FOLLOW not in (value, otherwise):
            return True
        # One side follows first response: they differ wherever that is not the other side.
        own = otherwise if value == FOLLOW else value
        for target in self._first_response.within(cell.target):
            first = narrowest(self._rules, FIRST_RESPONSE, zone, target)
            if (first is None or first.value != own) and self._decides(cell, zone, target):
                return True
        return False

    def _decides(self, cell: Cell, zone: str, target: Target) -> bool:
        """Return whether the cell would answer this target, with no narrower rule in its way."""
        rule = narrowest(self._rules, cell.responder, zone, target)
        return rule is None or rule.cell.target in chain(cell.target)
