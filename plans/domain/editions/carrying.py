"""Moves a plan's rules from one edition's codes to another's."""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from plans.domain.code_lists import CodeList
from plans.domain.codes import Code
from plans.domain.content import Content
from plans.domain.editions.matching import same_meaning
from plans.domain.errors import RuncardError
from plans.domain.responses import FOLLOW, STANDARD_RESPONDERS, Value
from plans.domain.rules import EVERY_ZONE, Cell, Rule, narrowest
from plans.domain.targets import Target

Rules = dict[Cell, Rule]


class Source(NamedTuple):
    """The old code whose rules a new code takes."""

    code: Code
    # On another level it takes that level's defaults, rather than keep its old answers.
    by_level: bool = False


def carry(
    base: Content,
    new_list: CodeList,
    sources: Mapping[Code, Source],
    letters: Mapping[tuple[Code, str], str | None],
) -> Rules:
    """Return the plan's rules under the new edition's codes.

    `letters` maps a new code and an old suffix to its new suffix; None drops those rules.
    """
    rules, by_determinant = _sorted_out(base, new_list)
    for new, source in sources.items():
        for rule in by_determinant[source.code]:
            suffix = rule.cell.target.suffix
            if suffix:
                suffix = letters.get((new, suffix), suffix)
                if suffix is None:
                    continue
            _put(rules, rule, Target.of_determinant(new)._replace(suffix=suffix))
        if new.level != source.code.level and not source.by_level:
            _keep_answers(base, rules, source.code, new)
    return rules


def _sorted_out(base: Content, new_list: CodeList) -> tuple[Rules, dict[Code, list[Rule]]]:
    """Return the rules that stay as they are, and those that go with their determinant."""
    new_protocols = {code.protocol for code in new_list.determinants}
    gone = {code.protocol for code in base.determinants} - new_protocols
    staying: Rules = {}
    by_determinant: dict[Code, list[Rule]] = defaultdict(list)
    for cell, rule in base.rules.items():
        code = cell.target.code
        if code and not code.is_override_code:
            by_determinant[code.determinant].append(rule)
        elif cell.target.protocol not in gone:
            staying[cell] = rule
    return staying, by_determinant


def _put(rules: Rules, rule: Rule, target: Target) -> None:
    cell = rule.cell._replace(target=target)
    if cell in rules and rules[cell].value != rule.value:
        raise RuncardError(
            f"Two old suffixes are both carried to {target}, but their responses "
            f"differ: “{rules[cell].value}” and “{rule.value}”. Drop one of them."
        )
    rules[cell] = rule._replace(cell=cell)


def carry_own_words(old: CodeList, new: CodeList, moves: Mapping[Code, Code]) -> CodeList:
    """Return the old list's remarks, suffix wording and unused marks, under the new codes."""
    own = {*old.remarks, *old.wordings, *old.unused}
    moved = {code: to for code in own if (to := _moved_code(old, new, moves, code))}
    return CodeList(
        new.name,
        wordings={moved[code]: text for code, text in old.wordings.items() if code in moved},
        remarks={moved[code]: text for code, text in old.remarks.items() if code in moved},
        unused=frozenset(moved[code] for code in old.unused if code in moved),
    )


def _moved_code(
    old: CodeList, new: CodeList, moves: Mapping[Code, Code], code: Code
) -> Code | None:
    """Return the code that means the same in the new list, suffix and all, if that is sure."""
    determinant = moves.get(code.determinant)
    if determinant is None or not code.suffix:
        return determinant
    meaning, now = old.suffixes_of(code).get(code.suffix, ""), new.suffixes_of(determinant)
    if not now or now.get(code.suffix) == meaning:
        return determinant.with_suffix(code.suffix)
    alike = [letter for letter, text in now.items() if meaning and same_meaning(meaning, text)]
    if len(alike) == 1:
        return determinant.with_suffix(alike[0])
    return None


def level_matters(base: Content, old: Code, new: Code) -> bool:
    """Return whether the old code owes its level a response that the new level would not give."""
    if old.level == new.level:
        return False
    source, target = Target.of_determinant(old), Target(new.level, new.protocol)
    for responder in base.responders:
        for zone in base.zones:
            rule = narrowest(base.rules, responder, zone, source)
            was, now = (_value(base.rules, responder, zone, t) for t in (source, target))
            if not (rule and rule.cell.target == source) and was not in (None, now):
                return True
    return False


def _value(rules: Mapping[Cell, Rule], responder: str, zone: str, target: Target) -> Value | None:
    """Return what answers a target, or None for a gap, which only the fallback answers."""
    rule = narrowest(rules, responder, zone, target)
    if rule:
        return rule.value
    if responder in STANDARD_RESPONDERS:
        return None
    return FOLLOW


def _keep_answers(base: Content, rules: Rules, old: Code, new: Code) -> None:
    """Give the code rules of its own for what its old level gave it. A gap is not kept."""
    source, target = Target.of_determinant(old), Target.of_determinant(new)
    for responder in base.responders:
        wanted = {
            zone: value
            for zone in (EVERY_ZONE, *base.zones)
            if (value := _value(base.rules, responder, zone, source))
        }
        # The rule for every zone goes first, since it hides the new level's rules for one zone.
        for zone, value in wanted.items():
            if _value(rules, responder, zone, target) != value:
                cell = Cell(responder, zone, target)
                rules[cell] = Rule(cell, value)
