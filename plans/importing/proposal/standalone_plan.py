"""A table on its own, as a plan: for callers that have no system to merge it into."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache

from plans.domain.codes import ANY_OTHER, ANY_SUFFIX, Code
from plans.domain.content import Content
from plans.domain.layouts.flat import FlatRow
from plans.domain.resolution import Answer
from plans.domain.responses import FIRST_RESPONSE, FOLLOW, Response, Value, standard_of
from plans.domain.rules import Cell, Rule, narrowest
from plans.domain.targets import Target
from plans.importing.proposal.merging import merged
from plans.importing.result import Reading


def content_of(reading: Reading) -> Content:
    """Return the plan that the table alone would make, with a fallback only if it gives one."""
    return merged(replace(reading.vocabulary, code_list=reading.code_list, rules={}), reading)


def stated_rows(reading: Reading) -> Iterator[FlatRow]:
    """Yield a row for each code, zone and responder that the table answers for, in code order.

    A rule for a whole level stands as its pattern, `*A` or `17A`, before the codes in it.
    """
    words, answers = reading.vocabulary, _Answers(reading)
    descriptors = {t: e.descriptor for e in reversed(reading.entries) for t in e.targets}
    for code, target in _targets(reading).items():
        descriptor = descriptors.get(target) or reading.code_list.descriptor(code)
        for zone in words.zones:
            for responder in words.responders:
                if found := answers.of(Cell(responder, zone, target)):
                    yield FlatRow(code, descriptor, zone, responder, found)
    bare = replace(words, rules={}, fallback=reading.fallback, standing=frozenset(reading.standing))
    for zone in words.zones if reading.fallback else ():
        for responder, found in bare.resolve(ANY_OTHER, zone).items():
            if standard_of(responder) in reading.fallback:
                yield FlatRow(ANY_OTHER, "", zone, responder, found)


def _targets(reading: Reading) -> dict[Code, Target]:
    """Return the code or pattern of each target that the table names, in order."""
    targets = {cell.target for cell in (*reading.statements, *reading.uncovered)}
    found = {}
    for target in targets:
        code = target.code or Code.of_level(target.level, target.protocol)
        # The bare code's own row answers for it, where the determinant has one too.
        if target.suffix is None and target._replace(suffix="") in targets:
            code = code.with_suffix(ANY_SUFFIX)
        found[code] = target
    return {code: found[code] for code in sorted(found, key=lambda code: (bool(code.local), code))}


class _Answers:
    """What a table says for each cell, with nothing taken from a fallback or a neighbor."""

    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._rules = {cell: Rule(cell, said.value) for cell, said in reading.statements.items()}
        self._answer = cache(self._make)

    def of(self, cell: Cell) -> Answer | None:
        rule = narrowest(self._rules, *cell)
        if rule is None:
            said = self._reading.uncovered.get(cell)
            return self._answer(said.value, cell.zone, "fallback") if said else None
        first = narrowest(self._rules, FIRST_RESPONSE, cell.zone, cell.target)
        if rule.value == FOLLOW:
            return self._answer(first.value, cell.zone, "plan") if first else None
        source = "plan"
        if self._reading.statements[rule.cell].standing:
            source = "standing"
        elif rule.cell.is_override and (first is None or first.value != rule.value):
            source = "override"
        return self._answer(rule.value, cell.zone, source)

    def _make(self, value: Value, zone: str, source: str) -> Answer | None:
        if not isinstance(value, Response):
            return None
        return replace(self._reading.vocabulary.answer_of(value, zone), source=source)
