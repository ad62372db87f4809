"""The plan as a table would leave it: what the table states holds, and the rest stays."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cache
from itertools import takewhile

from plans.domain.code_lists import CodeList
from plans.domain.codes import ANY_OTHER
from plans.domain.content import Content
from plans.domain.responses import (
    AMBULANCE,
    FIRST_RESPONSE,
    FOLLOW,
    STANDARD_RESPONDERS,
    Response,
    Value,
    standard_of,
)
from plans.domain.rules import EVERY_ZONE, Cell, Rule, narrowest
from plans.domain.targets import Target, chain
from plans.importing.result import Reading, Statement

_LISTS = (
    *("agencies", "zones", "default_zone", "priorities", "care"),
    *("extras", "referrals", "conditions", "unit_types"),
)


def joined_lists(old: CodeList, new: CodeList) -> CodeList:
    """Return the old list with what the new one adds. Its wording stays."""

    def both(held: Mapping, added: Mapping) -> dict:
        return {**held, **{key: text for key, text in added.items() if not held.get(key)}}

    owners = dict.fromkeys([*old.suffixes, *new.suffixes])
    return CodeList(
        old.name,
        both(old.protocols, new.protocols),
        both(old.determinants, new.determinants),
        {o: both(old.suffixes.get(o, {}), new.suffixes.get(o, {})) for o in owners},
        both(old.wordings, new.wordings),
        both(old.remarks, new.remarks),
        old.unused | new.unused,
    )


def extended(base: Content, reading: Reading) -> Content:
    """Return the plan with the table's new words, agencies, zones and codes. No answer changes."""
    added = {name: getattr(reading.vocabulary, name) for name in _LISTS}
    return replace(base, code_list=joined_lists(base.code_list, reading.code_list), **added)


def merged(base: Content, reading: Reading) -> Content:
    """Return the plan as the table leaves it. Rules change only where an answer has to.

    `base` has the table's words already.
    """
    content = replace(
        base,
        fallback={**base.fallback, **reading.fallback},
        standing=base.standing | reading.standing,
        hand_offs=reading.vocabulary.hand_offs,
        target_minutes=reading.vocabulary.target_minutes,
    )
    return replace(content, rules=_Merge(content, reading).rules_wanted())


def unmet(content: Content, reading: Reading) -> list[tuple[Cell, Statement]]:
    """Return where the plan does not answer as the table says."""
    merge = _Merge(content, reading)
    return [
        (Cell(cell.responder, zone, target), said)
        for cell, said in merge.statements.items()
        for zone, target in merge.governed(cell)
        if not merge.holds(cell.responder, zone, target, said)
    ]


def _with_followers(reading: Reading) -> dict[Cell, Statement]:
    """Return the statements, with `follow` where an agency's fallback lies in its own rule."""
    statements = dict(reading.statements)
    for cell, said in reading.uncovered.items():
        broader = (cell._replace(target=target) for target in chain(cell.target)[1:])
        if cell.is_override and any(each in reading.statements for each in broader):
            statements.setdefault(cell, said._replace(value=FOLLOW))
    return statements


def _without_needless_zones(
    content: Content, stated: Mapping[Cell, Statement]
) -> dict[Cell, Statement]:
    """Make one rule, and exceptions to it, of what is said of each zone in turn."""
    by_zone: dict[tuple[str, Target], dict[str, Statement]] = defaultdict(dict)
    for cell, said in stated.items():
        by_zone[cell.responder, cell.target][cell.zone] = said
    found = {}
    for (responder, target), zones in by_zone.items():
        if zones.keys() == content.zones.keys():
            ordered = sorted(zones, key=lambda zone: zone != content.default_zone)
            lifted = {
                z for z, s in zones.items() if s.standing or (s.unsourced and z in content.standing)
            }
            plain = Counter(zones[zone].value for zone in ordered if zone not in lifted)
            if plain:
                usual = plain.most_common(1)[0][0]
                same = [z for z in ordered if zones[z].value == usual and z not in lifted]
                zones = {
                    EVERY_ZONE: zones[same[0]],
                    **{z: zones[z] for z in zones if z not in same},
                }
        found.update({Cell(responder, zone, target): said for zone, said in zones.items()})
    return found


class _Merge:
    def __init__(self, content: Content, reading: Reading) -> None:
        self.content = content
        self.rules = dict(content.rules)
        self._uncovered = reading.uncovered
        self._lifted = cache(self._lift)
        self.statements = _without_needless_zones(content, _with_followers(reading))
        self._stated = {cell: Rule(cell, said.value) for cell, said in self.statements.items()}
        self._stated_targets = {cell.target for cell in self.statements}
        self._inside: dict[Target, set[Target]] = defaultdict(set)
        for target in {cell.target for cell in (*self.rules, *self.statements)}:
            for broader in chain(target)[1:]:
                self._inside[broader].add(target)

    def governed(self, cell: Cell) -> Iterator[tuple[str, Target]]:
        """Yield the zones and targets that this statement, and no narrower one, speaks for."""
        inside = self._inside.get(cell.target)
        for zone in [cell.zone] if cell.zone else self.content.zones:
            for target in self._probes(cell.target, inside) if inside else [cell.target]:
                rule = narrowest(self._stated, cell.responder, zone, target)
                if rule and rule.cell == cell and not self._is_excepted(cell, zone, target):
                    yield zone, target

    def _is_excepted(self, cell: Cell, zone: str, target: Target) -> bool:
        """Tell whether a narrower row shows the fallback, where a standing rule gave this one."""
        if not self.statements[cell].standing:
            return False
        narrower = takewhile(lambda each: each != cell.target, chain(target))
        return any(Cell(cell.responder, zone, each) in self._uncovered for each in narrower)

    def _probes(self, target: Target, inside: set[Target]) -> list[Target]:
        """Return the targets to test: a determinant is reached only through its codes."""
        code = target.code
        if code is None:
            return [target, *sorted(inside, key=lambda each: (len(chain(each)), each.key))]
        letters = {"", *self.content.code_list.suffixes_of(code), *(t.suffix or "" for t in inside)}
        probes = [target._replace(suffix=letter) for letter in sorted(letters)]
        # Beside a row for the bare code, the determinant's own is for unlisted suffixes too.
        return [*probes, target] if target._replace(suffix="") in self._stated_targets else probes

    def _value(
        self, rules: Mapping[Cell, Rule], responder: str, zone: str, target: Target
    ) -> Value | None:
        """Return the value before standing rules, or None where the fallback answers."""
        rule = narrowest(rules, responder, zone, target)
        if responder not in STANDARD_RESPONDERS and (rule is None or rule.value == FOLLOW):
            rule = narrowest(rules, FIRST_RESPONSE, zone, target)
        return rule.value if rule else None

    def holds(self, responder: str, zone: str, target: Target, said: Statement) -> bool:
        """Tell whether the rules so far give the statement's answer here."""
        now = self._value(self.rules, responder, zone, target)
        if said.value == FOLLOW:
            return now == self._value(self.rules, FIRST_RESPONSE, zone, target)
        if now == said.value:
            return True
        if not (said.standing or said.unsourced):
            return False
        fallback = self.content.fallback
        # A gap in the plan stays one, where the export merely shows the fallback in it.
        is_gap = now is None and said.unsourced and (self.content.rules or target.number == 0)
        if is_gap and fallback.get(standard_of(responder)) == said.value:
            return True
        if zone not in self.content.standing or responder == AMBULANCE:
            return False
        ambulance = self._value(self.rules, AMBULANCE, zone, target) or fallback.get(AMBULANCE)
        now = now or fallback.get(FIRST_RESPONSE)
        if not (isinstance(now, Response) and isinstance(ambulance, Response)):
            return False
        return self._lifted(ambulance, now, zone) == said.value

    def _lift(self, ambulance: Response, first: Response, zone: str) -> Response:
        """Return what the zone's standing rule makes of first response beside this ambulance."""
        bare = replace(
            self.content, rules={}, fallback={AMBULANCE: ambulance, FIRST_RESPONSE: first}
        )
        return bare.resolve(ANY_OTHER, zone)[FIRST_RESPONSE].response

    def rules_wanted(self) -> dict[Cell, Rule]:
        """Return the rules, made broad before narrow, and the standard before its followers."""

        def order(cell: Cell) -> tuple[bool, bool, int, str]:
            return (
                cell.is_override,
                cell.responder != AMBULANCE,
                len(chain(cell.target)),
                cell.zone,
            )

        for cell in sorted(self.statements, key=order):
            self._make_true(cell, self.statements[cell])
        return self.rules

    def _make_true(self, cell: Cell, said: Statement) -> None:
        responder, places = cell.responder, list(self.governed(cell))

        def wrong() -> list[tuple[str, Target]]:
            return [place for place in places if not self.holds(responder, *place, said)]

        if not wrong() and not self._overtaken(cell, places):
            return
        if cell.is_override:
            # An override is stored only where it changes the agency's answer.
            self.rules.pop(cell, None)
            for zone, target in wrong():
                self._clear(cell, zone, target, said)
            if not wrong():
                return
        agrees = cell.is_override and all(
            self._value(self.rules, FIRST_RESPONSE, *place) == said.value for place in places
        )
        value = FOLLOW if agrees else said.value
        self.rules[cell] = Rule(cell, value)
        for zone, target in wrong():
            self._clear(cell, zone, target, said)
            blocking = narrowest(self.rules, responder, zone, target)
            if blocking and not self.holds(responder, zone, target, said):
                # It also answers for zones that the table says nothing about.
                exception = Cell(responder, zone, blocking.cell.target)
                self.rules[exception] = Rule(exception, value)

    def _clear(self, cell: Cell, zone: str, target: Target, said: Statement) -> None:
        """Remove the rules that lie wholly inside the statement and contradict it."""
        while not self.holds(cell.responder, zone, target, said):
            rule = narrowest(self.rules, cell.responder, zone, target)
            if rule is None or rule.cell == cell or cell.target not in chain(rule.cell.target):
                return
            if cell.zone not in (EVERY_ZONE, rule.cell.zone):
                return
            del self.rules[rule.cell]

    def _overtaken(self, cell: Cell, places: list[tuple[str, Target]]) -> bool:
        """Tell whether the table moves first response to what this override says, ending it."""
        rule = self.rules.get(cell) if cell.is_override else None
        return (
            rule is not None
            and bool(places)
            and all(
                self._value(self.content.rules, FIRST_RESPONSE, *place) != rule.value
                and self._value(self.rules, FIRST_RESPONSE, *place) == rule.value
                for place in places
            )
        )
