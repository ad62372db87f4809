"""The cells that achieve an order, and leave every other answer as it is."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

from plans.domain.content import Content
from plans.domain.drafting.cell_edits import Editor
from plans.domain.drafting.changes import Batch, RuleChange, overlay
from plans.domain.drafting.row_edits import with_parts
from plans.domain.errors import RuncardError
from plans.domain.orders.compliance import allowed_care, complies
from plans.domain.orders.order import (
    CARE_VERBS,
    DO_NOT_SEND,
    FOLLOW_COUNTY,
    MODE_OF,
    Order,
    priorities_for,
)
from plans.domain.responses import (
    AMBULANCE,
    FIRST_RESPONSE,
    FOLLOW,
    MODES,
    STANDARD_RESPONDERS,
    Response,
    Value,
    standard_of,
)
from plans.domain.rules import EVERY_ZONE, Cell, Rule, narrowest
from plans.domain.targets import Target, chain, target_order


def cells_for(order: Order, content: Content) -> dict[Cell, Value]:
    """Return what to write in the table. The county goes first, so that districts can follow."""
    order.check(content)
    near = {step for target in order.targets for step in chain(target)}
    targets = {t for t in {cell.target for cell in content.rules} if t in near or order.reaches(t)}
    rules = {cell: rule for cell, rule in content.rules.items() if cell.target in targets}
    values: dict[Cell, Value] = {}
    for responder in order.edited(content):
        values |= _Column(order, content, responder, rules).write()
    return values if _edits(content, values) else {}


def _edits(content: Content, values: Mapping[Cell, Value]) -> dict[Cell, Value | None]:
    editor = Editor(content, content)
    editor.set_all(values)
    return editor.edits()


def with_cells(content: Content, values: Mapping[Cell, Value]) -> Content:
    """Return the plan as a new draft of these cells would leave it."""
    changes = [
        RuleChange(cell, content.rules[cell].value if cell in content.rules else None, value)
        for cell, value in _edits(content, values).items()
    ]
    return overlay(content, Batch(0, content.code_list.name, changes), lambda _: content.code_list)


class _Column:
    """One responder's part of an order. It writes into `rules`, those that bear on it."""

    def __init__(
        self, order: Order, content: Content, responder: str, rules: dict[Cell, Rule]
    ) -> None:
        self._order, self._content, self._responder = order, content, responder
        self._before, self._rules = dict(rules), rules
        self._written: dict[Cell, Value] = {}
        self._altered: dict[Response, Response] = {}

    def write(self) -> dict[Cell, Value]:
        for target in self._targets():
            wanted = {zone: self._wanted(target, zone) for zone in self._content.zones}
            lacking = [zone for zone, value in wanted.items() if self._lacks(target, zone, value)]
            is_alike = len(set(wanted.values())) == 1
            if lacking and is_alike and not self._order.zones:
                self._put_everywhere(target, wanted[lacking[0]])
                continue
            for zone in lacking:
                self._put(Cell(self._responder, zone, target), wanted[zone])
        return self._written

    def _targets(self) -> list[Target]:
        """Return each target within the order at which this answer can vary, broadest first."""
        sources = (self._responder, standard_of(self._responder))
        ruled = {cell.target for cell in self._before if cell.responder in sources}
        found = {*self._order.targets, *filter(self._order.reaches, ruled)}
        return sorted(found, key=lambda target: (len(chain(target)), target_order(target)))

    def _own(self, rules: Mapping[Cell, Rule], target: Target, zone: str) -> Value:
        """Return the responder's own value. Without a rule it follows, if only the fallback."""
        rule = narrowest(rules, self._responder, zone, target)
        return rule.value if rule else FOLLOW

    def _response(self, value: Value, target: Target, zone: str) -> Response | None:
        if isinstance(value, Response):
            return value
        if self._responder not in STANDARD_RESPONDERS:
            county = narrowest(self._before, FIRST_RESPONSE, zone, target)
            if county and isinstance(county.value, Response):
                return county.value
        fallback = self._content.fallback.get(standard_of(self._responder))
        # The fallback's note is about the fallback, and does not belong on a rule.
        return fallback and replace(fallback, note="")

    def _wanted(self, target: Target, zone: str) -> Value:
        own = self._own(self._before, target, zone)
        if self._order.zones and zone not in self._order.zones:
            return own
        if self._order.verb == FOLLOW_COUNTY:
            return FOLLOW
        response = self._response(own, target, zone)
        if response is None:
            return own
        if response not in self._altered:
            self._altered[response] = self._obeying(response)
        return own if self._altered[response] == response else self._altered[response]

    def _lacks(self, target: Target, zone: str, wanted: Value) -> bool:
        now = self._own(self._rules, target, zone)
        if now == wanted:
            return False
        if self._order.verb == FOLLOW_COUNTY:
            return True
        return self._response(now, target, zone) != self._response(wanted, target, zone)

    def _put(self, cell: Cell, value: Value) -> None:
        self._rules[cell] = Rule(cell, value)
        self._written[cell] = value

    def _put_everywhere(self, target: Target, value: Value) -> None:
        for zone in self._content.zones:
            self._rules.pop(Cell(self._responder, zone, target), None)
        self._put(Cell(self._responder, EVERY_ZONE, target), value)

    def _obeying(self, response: Response) -> Response:
        """Return the response with the least change that complies."""
        order, content = self._order, self._content
        if complies(order, content.answer_of(response), content):
            return response
        if order.verb in CARE_VERBS:
            # Which vehicle should replace which is not the order's to guess.
            if response.units:
                return response
            return replace(response, care=allowed_care(order, response, content) or (order.care,))
        if order.verb == DO_NOT_SEND:
            return with_parts(content, response, {"priority": self._priority})
        units = tuple(replace(unit, mode=None) for unit in response.units)
        return replace(response, priority=self._priority, units=units)

    @cached_property
    def _priority(self) -> str:
        """The priority chosen, or else the nearest of those that this side uses."""
        order = self._order
        choices = priorities_for(order.verb, self._content)
        if not choices:
            raise RuncardError(
                f"No priority means “{MODES[MODE_OF[order.verb]]}” yet. Add one in Settings."
            )
        if order.priority or len(choices) == 1:
            return order.priority or choices[0]
        is_ambulance = self._responder == AMBULANCE
        used = Counter(
            rule.value.priority
            for cell, rule in self._content.rules.items()
            if isinstance(rule.value, Response) and (cell.responder == AMBULANCE) == is_ambulance
        )
        if order.verb == DO_NOT_SEND:
            return max(choices, key=used.__getitem__)
        return next((name for name in choices if used[name]), choices[0])
