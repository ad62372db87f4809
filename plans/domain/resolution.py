"""From a code and a zone to every responder's answer."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from types import MappingProxyType
from typing import Any

from plans.domain.codes import Code
from plans.domain.modes import MODE_RANK, MODES, NONE
from plans.domain.parts import PARTS
from plans.domain.responses import AMBULANCE, FIRST_RESPONSE, Priority, Response
from plans.domain.rules import EVERY_ZONE, Rule
from plans.domain.targets import Target, targets_of
from plans.domain.units import (
    Unit,
    UnitType,
    highest_care,
    with_at_least,
    with_modes,
    without_mode,
)

# What an answer has only in some plans, in the order of the flat table's last columns.
OPTIONAL_KEYS = (
    *(name for name, part in PARTS.items() if part.optional),
    "handed_to",
    "target_minutes",
)
_NOTHING: Mapping[Any, Any] = MappingProxyType({})
# What a first draft shows until it has a fallback. Such a draft cannot be published.
UNDECIDED = Response("Not decided")
# Callers choose the codes, so the memory of past answers has a bound.
_REMEMBERED = 20_000


@dataclass(frozen=True, slots=True)
class Answer:
    """What one responder is sent for a code in a zone, and why."""

    response: Response
    mode: str
    # "plan", "override", "standing" or "fallback".
    source: str
    # The rule that answered, before any standing rule; None where the fallback did.
    rule: Rule | None
    # The proposal that approved the rule, the standing rule or the fallback that `source` names.
    proposal: int | None
    # The plan that decides instead, where the priority hands the decision over.
    handed_to: str | None = None
    # The priority's target in this zone.
    target_minutes: float | None = None

    @property
    def covered(self) -> bool:
        return self.rule is not None

    @property
    def is_sent(self) -> bool:
        """Whether this plan sends the responder. After a hand-off another plan still may."""
        return self.mode != NONE

    @property
    def units(self) -> tuple[Unit, ...]:
        """The response's units, each with its mode."""
        return with_modes(self.response.units, self.mode)

    @property
    def vehicles(self) -> int:
        """How many vehicles or teams go. A response that names no unit sends one."""
        if not self.is_sent:
            return 0
        return sum(unit.count for unit in self.response.units) or 1

    @property
    def dispatched(self) -> tuple[Response, str, str | None, float | None]:
        """What dispatch acts on, whether a rule or the fallback says so."""
        return (self.response, self.mode, self.handed_to, self.target_minutes)

    @property
    def outcome(self) -> tuple[Any, ...]:
        """What is dispatched, and whether a rule says so. Answers differ only where this does."""
        outcome = (self.response, self.mode, self.rule is not None)
        if self.handed_to is None and self.target_minutes is None:
            return outcome
        return (*outcome, self.handed_to, self.target_minutes)

    @property
    def mode_words(self) -> str:
        """The mode in words. A hand-off is never "not sent"."""
        if self.handed_to and not self.is_sent:
            return f"handed to {self.handed_to}"
        return MODES[self.mode]

    @property
    def label(self) -> str:
        """The response's label, with its priority's hand-off and target."""
        return self.response.label_beside(self.handed_to) + self.label_of_priority

    @property
    def label_of_priority(self) -> str:
        """The end of the label: `, handed to fire protocol, within 9 min`."""
        words = ""
        if self.handed_to:
            words += f", handed to {self.handed_to}"
        if self.target_minutes is not None:
            words += f", within {self.target_minutes:g} min"
        return words

    def to_json(self, optional: Iterable[str] | None = None) -> dict[str, Any]:
        """Return the answer with these of `OPTIONAL_KEYS`; by default with those that it uses."""
        stored = self.response.to_json()
        always = {name: value for name, value in stored.items() if not PARTS[name].optional}
        if optional is None:
            optional = [key for key in OPTIONAL_KEYS if self._optional_json(key)]
        sometimes = {key: self._optional_json(key) for key in optional}
        return {"mode": self.mode, **always, "source": self.source, **sometimes}

    def _optional_json(self, key: str) -> Any:
        if key not in PARTS:
            return getattr(self, key)
        value = self.units if key == "units" else getattr(self.response, key)
        return PARTS[key].shape.to_json(value)

    # Programs unpack, index and copy an answer as a named tuple of its first five fields.
    _fields = ("response", "mode", "source", "rule", "proposal")

    def __iter__(self) -> Iterator[Any]:
        return (getattr(self, name) for name in self._fields)

    def __getitem__(self, index: int | slice) -> Any:
        return tuple(self)[index]

    def _asdict(self) -> dict[str, Any]:
        return dict(zip(self._fields, self, strict=True))

    def _replace(self, **changes: Any) -> "Answer":
        return replace(self, **changes)


class Resolver:
    """Answers codes from one plan's rules, which it indexes once."""

    def __init__(
        self,
        *,
        rules: Iterable[Rule],
        agencies: tuple[str, ...],
        priorities: Mapping[str, Priority],
        fallback: Mapping[str, Response],
        standing: frozenset[str],
        origins: Mapping[str, int],
        care: Mapping[str, int] = _NOTHING,
        unit_types: Mapping[str, UnitType] = _NOTHING,
        hand_offs: Mapping[str, str] = _NOTHING,
        target_minutes: Mapping[str, Mapping[str, float]] = _NOTHING,
        standing_units: Mapping[str, tuple[Unit, ...]] = _NOTHING,
    ) -> None:
        self._agencies = agencies
        self._priorities = priorities
        self._standing = standing
        self._origins = origins
        self._care = care
        self._unit_types = unit_types
        self._hand_offs = hand_offs
        self._target_minutes = target_minutes
        self._standing_units = standing_units
        self._remembered: dict[tuple[Code, str], Mapping[str, Answer]] = {}
        self._fallback = {
            responder: self._fallback_answer(responder, fallback.get(responder))
            for responder in (AMBULANCE, FIRST_RESPONSE)
        }
        # None stands for `follow`.
        self._index: dict[tuple[Target, str], dict[str, Answer | None]] = {}
        for rule in rules:
            cell, value = rule.cell, rule.value
            answer = None
            if isinstance(value, Response):
                source = "override" if cell.is_override else "plan"
                answer = self.answer(value, source, rule, rule.proposal)
            self._index.setdefault((cell.target, cell.zone), {})[cell.responder] = answer

    def answer(
        self, response: Response, source: str, rule: Rule | None, proposal: int | None
    ) -> Answer:
        """Return the answer that a response gives, before any zone's target or standing rule."""
        mode = self._priorities[response.priority].mode
        if response.units and mode != NONE:
            units = with_modes(response.units, mode)
            mode = max((unit.mode or mode for unit in units), key=MODE_RANK.__getitem__)
            care = highest_care(units, self._unit_types, self._care) or response.care
            response = replace(response, units=without_mode(units, mode), care=care)
        handed_to = self._hand_offs.get(response.priority)
        return Answer(response, mode, source, rule, proposal, handed_to)

    def in_zone(self, answer: Answer, zone: str) -> Answer:
        """Return the answer with its priority's target in this zone."""
        by_zone = self._target_minutes.get(answer.response.priority)
        if not by_zone:
            return answer
        return replace(answer, target_minutes=by_zone.get(zone, by_zone.get(EVERY_ZONE)))

    def resolve(self, code: Code, zone: str) -> Mapping[str, Answer]:
        answers = self._remembered.get((code, zone))
        if answers is None:
            answers = MappingProxyType(self._resolve(code, zone))
            if len(self._remembered) < _REMEMBERED:
                self._remembered[code, zone] = answers
        return answers

    def _fallback_answer(self, responder: str, response: Response | None) -> Answer:
        proposal = self._origins.get(f"fallback:{responder}")
        if response is None:
            return Answer(UNDECIDED, NONE, "fallback", None, proposal)
        return self.answer(response, "fallback", None, proposal)

    def _resolve(self, code: Code, zone: str) -> dict[str, Answer]:
        found: dict[str, Answer | None] = {}
        # Broadest first, so that each narrower rule, and each zone's own, overwrites.
        for target in reversed(targets_of(code)):
            found.update(self._index.get((target, EVERY_ZONE), ()))
            found.update(self._index.get((target, zone), ()))
        ambulance = found.get(AMBULANCE) or self._fallback[AMBULANCE]
        first = found.get(FIRST_RESPONSE) or self._fallback[FIRST_RESPONSE]
        first = self._completed(first, ambulance, zone)
        answers = {AMBULANCE: self.in_zone(ambulance, zone), FIRST_RESPONSE: first}
        for agency in self._agencies:
            own = found.get(agency)
            answers[agency] = self._completed(own, ambulance, zone) if own else first
        return answers

    def _completed(self, answer: Answer, ambulance: Answer, zone: str) -> Answer:
        """Return a fire responder's answer with the zone's standing rule and target."""
        if zone in self._standing and ambulance.is_sent:
            answer = self._sent_along(answer, ambulance, zone)
        return self.in_zone(answer, zone)

    def _sent_along(self, answer: Answer, ambulance: Answer, zone: str) -> Answer:
        """Return the answer as the standing rule leaves it, which only ever adds."""
        response = answer.response
        units = with_at_least(response.units, self._standing_units.get(zone, ()))
        setting = "standing"
        if answer.is_sent and response.only_if is None:
            if units == response.units:
                return answer
            setting = "standing_units"
        priority = response.priority if answer.is_sent else ambulance.response.priority
        response = replace(response, priority=priority, only_if=None, units=units)
        return self.answer(
            response, "standing", answer.rule, self._origins.get(f"{setting}:{zone}")
        )
