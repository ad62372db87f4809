"""A table on its own, as a plan: for callers that have no system to merge it into."""

from collections.abc import Iterator
from dataclasses import replace

from plans.domain.codes import ANY_OTHER, Code, code_order
from plans.domain.content import Content
from plans.domain.layouts.flat import FlatRow
from plans.domain.resolution import Answer
from plans.domain.responses import FIRST_RESPONSE, FOLLOW, Response, standard_of
from plans.domain.rules import Rule, narrowest
from plans.domain.targets import Target
from plans.importing.proposal.merging import merged
from plans.importing.result import Reading


def content_of(reading: Reading) -> Content:
    """The plan that the table alone would make. It has a fallback only if the table gives one."""
    return merged(replace(reading.vocabulary, code_list=reading.code_list, rules={}), reading)


def stated_rows(reading: Reading) -> Iterator[FlatRow]:
    """A row for each code, zone and responder that the table answers for, in code order.

    A rule for a whole level has no code, and stands as its target: `*A` or `17A`.
    """
    words = reading.vocabulary
    rules = {cell: Rule(cell, said.value) for cell, said in reading.statements.items()}
    descriptors = {
        t: entry.descriptor for entry in reversed(reading.entries) for t in entry.targets
    }
    targets: dict[Code, Target] = {}
    for target in {cell.target for cell in (*reading.statements, *reading.uncovered)}:
        code = target.code or Code(target.protocol or 0, target.level, -1)
        # The bare code's own row answers for it, where the determinant has one too.
        if code not in targets or target.suffix is not None:
            targets[code] = target

    def answer(value: object, source: str) -> Answer | None:
        if not isinstance(value, Response):
            return None
        return Answer(value, words.priorities[value.priority].mode, source, None, None)

    for code in sorted(targets, key=code_order):
        target = targets[code]
        shown = code if target.code else Code(0, "", 0, local=target.key)
        descriptor = descriptors.get(target) or reading.code_list.descriptor(code)
        for zone in words.zones:
            first = narrowest(rules, FIRST_RESPONSE, zone, target)
            for responder in words.responders:
                rule = narrowest(rules, responder, zone, target)
                found = None
                if rule and rule.value == FOLLOW:
                    found = answer(first.value if first else None, "plan")
                elif rule:
                    deviates = rule.cell.is_override and (
                        first is None or first.value != rule.value
                    )
                    source = "override" if deviates else "plan"
                    standing = reading.statements[rule.cell].standing
                    found = answer(rule.value, "standing" if standing else source)
                elif said := reading.uncovered.get((responder, zone, target)):  # type: ignore[call-overload]
                    found = answer(said.value, "fallback")
                if found:
                    yield FlatRow(shown, descriptor, zone, responder, found)
    bare = replace(words, rules={}, fallback=reading.fallback, standing=frozenset(reading.standing))
    for zone in words.zones if reading.fallback else ():
        answers = bare.resolve(ANY_OTHER, zone)
        for responder, found in answers.items():
            if standard_of(responder) in reading.fallback:
                yield FlatRow(ANY_OTHER, "", zone, responder, found)
