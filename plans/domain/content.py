"""Everything that decides a plan's answers, whether published or still a draft."""

import json
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from hashlib import sha256
from typing import Any, NamedTuple

from plans.domain.code_lists import CodeList
from plans.domain.codes import ANY_OTHER, ANY_SUFFIX, Code, code_order, shorten
from plans.domain.errors import RuncardError
from plans.domain.parts import PARTS
from plans.domain.resolution import OPTIONAL_KEYS, Answer, Resolver
from plans.domain.responses import (
    FIRST_RESPONSE,
    FOLLOW,
    NONE,
    STANDARD_RESPONDERS,
    Priority,
    Response,
    value_to_json,
)
from plans.domain.rules import Cell, FirstResponseTargets, Rule, cell_order, narrowest
from plans.domain.units import Unit, UnitType


def canonical_json(data: Any) -> str:
    """Return the one spelling of this JSON that is stored and hashed."""
    return json.dumps(data, ensure_ascii=False, sort_keys=True, separators=(",", ":"))


def digest_of(text: str) -> str:
    """Return the text's SHA-256, in hexadecimal."""
    return sha256(text.encode()).hexdigest()


def known_fields(names: Iterable[str], data: Mapping[str, Any]) -> dict[str, Any]:
    """Return these keys of stored JSON. A later release may have written others."""
    return {name: data[name] for name in names if name in data}


class Policy(NamedTuple):
    title: str = ""
    number: str = ""
    text: str = ""

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "Policy":
        return cls(**known_fields(cls._fields, data))


@dataclass(frozen=True)
class Content:
    """A plan's rules, words and settings.

    It is shared between requests, so never changed in place: use `dataclasses.replace`.
    """

    code_list: CodeList = field(default_factory=CodeList)
    # Fire agencies and zones, code → name, in the order of the table.
    agencies: Mapping[str, str] = field(default_factory=dict)
    zones: Mapping[str, str] = field(default_factory=lambda: {"general": "General"})
    default_zone: str = "general"
    priorities: Mapping[str, Priority] = field(default_factory=dict)
    # Level of care → rank; higher is more capable.
    care: Mapping[str, int] = field(default_factory=dict)
    # Name → what it means.
    extras: Mapping[str, str] = field(default_factory=dict)
    referrals: Mapping[str, str] = field(default_factory=dict)
    conditions: Mapping[str, str] = field(default_factory=dict)
    # By standard responder. Only a system's first draft can be without.
    fallback: Mapping[str, Response] = field(default_factory=dict)
    # Zones where first response goes on every call that an ambulance goes on.
    standing: frozenset[str] = frozenset()
    policy: Policy = field(default_factory=Policy)
    rules: Mapping[Cell, Rule] = field(default_factory=dict)
    # Setting → the proposal that approved its value.
    origins: Mapping[str, int] = field(default_factory=dict)
    unit_types: Mapping[str, UnitType] = field(default_factory=dict)
    # Priority → the plan that it hands the decision to.
    hand_offs: Mapping[str, str] = field(default_factory=dict)
    # Priority → zone → minutes. The zone "" stands for all that are not named.
    target_minutes: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    # Zone → the units that its standing rule sends by name.
    standing_units: Mapping[str, tuple[Unit, ...]] = field(default_factory=dict)

    @cached_property
    def responders(self) -> tuple[str, ...]:
        return (*STANDARD_RESPONDERS, *self.agencies)

    @cached_property
    def resolver(self) -> Resolver:
        return Resolver(
            rules=self.rules.values(),
            agencies=tuple(self.agencies),
            priorities=self.priorities,
            fallback=self.fallback,
            standing=self.standing,
            origins=self.origins,
            care=self.care,
            unit_types=self.unit_types,
            hand_offs=self.hand_offs,
            target_minutes=self.target_minutes,
            standing_units=self.standing_units,
        )

    def resolve(self, code: Code, zone: str = "") -> Mapping[str, Answer]:
        """Return every responder's answer. A typed zone goes through `read_zone` first."""
        return self.resolver.resolve(code, zone or self.default_zone)

    def answer_of(self, response: Response, zone: str = "") -> Answer:
        """Return the answer that this response would give in a zone, standing rules aside."""
        if response.priority not in self.priorities:
            return Answer(response, NONE, "plan", None, None)
        answer = self.resolver.answer(response, "plan", None, None)
        return self.resolver.in_zone(answer, zone or self.default_zone)

    def normalized(self, response: Response) -> Response:
        """Return the response as it is stored: its care is its units', and no mode is repeated."""
        if not response.units or response.priority not in self.priorities:
            return response
        answer = self.answer_of(response)
        # Units that contradict their priority stay as they are, for validation to refuse.
        is_consistent = answer.mode == self.priorities[response.priority].mode
        if is_consistent:
            return answer.response
        return response

    @cached_property
    def responses(self) -> frozenset[Response]:
        """Every distinct response that a rule or the fallback holds."""
        values = {*(rule.value for rule in self.rules.values()), *self.fallback.values()}
        return frozenset(value for value in values if isinstance(value, Response))

    @cached_property
    def optional_keys(self) -> tuple[str, ...]:
        """Those of `OPTIONAL_KEYS` that this plan uses, and so its flat table's last columns."""
        used = {name for name in PARTS for each in self.responses if getattr(each, name)}
        if any(self.standing_units.get(zone) for zone in self.standing):
            used.add("units")
        priorities = {response.priority for response in self.responses}
        if not priorities.isdisjoint(self.hand_offs):
            used.add("handed_to")
        if not priorities.isdisjoint(self.target_minutes):
            used.add("target_minutes")
        return tuple(key for key in OPTIONAL_KEYS if key in used)

    def read_zone(self, text: str | None) -> str:
        """Return the zone with this short or full name; the default zone for a blank."""
        wanted = (text or "").strip().casefold()
        if not wanted:
            return self.default_zone
        if wanted in self.zones:
            return wanted
        named = [slug for slug, name in self.zones.items() if name.casefold() == wanted]
        if len(named) == 1:
            return named[0]
        raise RuncardError(
            f"Unknown zone “{shorten(text or '')}”. The zones are: {', '.join(self.zones)}."
        )

    @cached_property
    def split(self) -> Mapping[Code, frozenset[str]]:
        """The determinants that some rule splits, with the suffixes that the rules name."""
        named: dict[Code, set[str]] = defaultdict(set)
        for target in {cell.target for cell in self.rules}:
            if target.suffix is not None and target.code:
                named[target.code.determinant].add(target.suffix)
        return {code: frozenset(suffixes) for code, suffixes in named.items()}

    @cached_property
    def determinants(self) -> tuple[Code, ...]:
        """Those in the code list and any others that a rule names, in code order."""
        named = (target.code for target in {cell.target for cell in self.rules})
        found = {*self.code_list.determinants, *(code.determinant for code in named if code)}
        return tuple(sorted(found, key=code_order))

    def spelled_out(self, determinant: Code) -> list[Code]:
        """Return the bare code, then the code with each suffix that it can take."""
        letters = {*self.code_list.suffixes_of(determinant), *self.split.get(determinant, ())}
        return [determinant, *(determinant.with_suffix(s) for s in sorted(letters - {""}))]

    @property
    def codes_with_every_suffix(self) -> list[Code]:
        return [code for bare in self.determinants for code in self.spelled_out(bare)]

    @cached_property
    def codes(self) -> tuple[Code, ...]:
        """Every determinant, spelled out by suffix where a rule splits it."""
        return tuple(
            code
            for bare in self.determinants
            for code in (self.spelled_out(bare) if bare in self.split else [bare])
        )

    @cached_property
    def flat_codes(self) -> tuple[Code, ...]:
        """`codes`, each protocol and level's override code, and `*`."""
        levels = {(code.protocol, code.level) for code in self.determinants if not code.local}
        levels |= {(c.target.protocol, c.target.level) for c in self.rules if c.target.protocol}
        override_codes = (Code(protocol, level, 0) for protocol, level in levels)
        return tuple(sorted({*self.codes, *override_codes, ANY_OTHER}, key=code_order))

    @cached_property
    def level_codes(self) -> tuple[Code, ...]:
        """The pattern of each level that has rules, in one protocol (`17A`) or in all (`*A`)."""
        targets = {cell.target for cell in self.rules}
        levels = (Code.of_level(t.level, t.protocol) for t in targets if t.code is None)
        return tuple(sorted(levels, key=code_order))

    @cached_property
    def table_codes(self) -> tuple[Code, ...]:
        """`codes`, and the pattern of each level whose rules reach none of them."""
        reached = {
            Code.of_level(code.level, protocol)
            for code in self.determinants
            for protocol in (code.protocol, None)
        }
        return (*self.codes, *(level for level in self.level_codes if level not in reached))

    @cached_property
    def flat_table_codes(self) -> tuple[Code, ...]:
        """The flat table's rows: `flat_codes`, and the patterns that CAD needs for all others."""
        others = (bare.with_suffix(ANY_SUFFIX) for bare in self.split)
        needed = (pattern for pattern in others if self._needs_row(pattern))
        return tuple(sorted({*self.flat_codes, *self.level_codes, *needed}, key=code_order))

    def _needs_row(self, pattern: Code) -> bool:
        """Return whether CAD's next choice would give an unlisted suffix the wrong answer."""
        bare = pattern.determinant
        # CAD knows that a determinant is split only from its having rows with a suffix.
        looks_split = len(self.spelled_out(bare)) > 1
        next_choice = Code.of_level(bare.level, bare.protocol) if looks_split else bare
        return not self.answers_alike(pattern, next_choice)

    def answers_alike(self, one: Code, other: Code) -> bool:
        """Return whether two codes would have the same rows in the flat table."""
        for zone in self.zones:
            theirs = self.resolve(other, zone)
            for responder, answer in self.resolve(one, zone).items():
                same = theirs[responder]
                if (answer.dispatched, answer.source) != (same.dispatched, same.source):
                    return False
        return True

    @cached_property
    def _first_response_targets(self) -> FirstResponseTargets:
        return FirstResponseTargets(self.rules)

    def beneath(self, cell: Cell) -> tuple[Response, ...]:
        """Return the first responses that an override in this cell deviates from."""
        found = set()
        for zone in [cell.zone] if cell.zone else self.zones:
            for target in self._first_response_targets.within(cell.target):
                rule = narrowest(self.rules, FIRST_RESPONSE, zone, target)
                found.add(rule.value if rule else self.fallback.get(FIRST_RESPONSE))
        responses = [value for value in found if isinstance(value, Response)]
        return tuple(sorted(responses, key=repr) if len(responses) > 1 else responses)

    @cached_property
    def moved_overrides(self) -> tuple[Rule, ...]:
        """The deviations beneath which first response has changed since they were published."""
        moved = (
            rule
            for cell, rule in self.rules.items()
            if cell.is_override and rule.value != FOLLOW and self.beneath(cell) != rule.beneath
        )
        return tuple(sorted(moved, key=lambda rule: cell_order(rule.cell)))

    @cached_property
    def rules_digest(self) -> str:
        values = {cell.key: value_to_json(rule.value) for cell, rule in self.rules.items()}
        return digest_of(canonical_json(values))


def representative_codes(*contents: Content) -> list[Code]:
    """Return codes and patterns that between them get every answer of these plans, in code order.

    Any well-formed code is answered, in all the plans at once, as one of these is.
    """
    codes = {code for content in contents for code in (*content.flat_codes, *content.level_codes)}
    for bare in {bare for content in contents for bare in content.split}:
        pattern, level = bare.with_suffix(ANY_SUFFIX), Code.of_level(bare.level, bare.protocol)
        if not all(content.answers_alike(pattern, level) for content in contents):
            codes.add(pattern)
    return sorted(codes, key=code_order)
