"""Moves a plan's rules from one edition's codes to another's."""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from plans.domain.code_lists import CodeList
from plans.domain.codes import Code
from plans.domain.content import Content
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
    """`letters` maps a new code and an old suffix to its new suffix; None drops those rules."""
    gone = {code.protocol for code in base.determinants} - {
        code.protocol for code in new_list.determinants
    }
    rules: Rules = {}
    own: dict[Code, list[Rule]] = defaultdict(list)
    for cell, rule in base.rules.items():
        code = cell.target.code
        if code and not code.is_override_code:
            own[code.determinant].append(rule)
        elif cell.target.protocol not in gone:
            rules[cell] = rule
    for new, source in sources.items():
        for rule in own[source.code]:
            suffix = rule.cell.target.suffix
            if suffix and (suffix := letters.get((new, suffix), suffix)) is None:
                continue
            cell = rule.cell._replace(target=Target.of_determinant(new)._replace(suffix=suffix))
            if cell in rules and rules[cell].value != rule.value:
                raise RuncardError(
                    f"Two old suffixes are both carried to {cell.target}, but their responses "
                    f"differ: “{rules[cell].value}” and “{rule.value}”. Drop one of them."
                )
            rules[cell] = rule._replace(cell=cell)
        if new.level != source.code.level and not source.by_level:
            _keep_answers(base, rules, source.code, new)
    return rules


def level_matters(base: Content, old: Code, new: Code) -> bool:
    """Whether the old code owes a response to its level that the new level would not give."""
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
    """None is a gap, which only the fallback answers."""
    rule = narrowest(rules, responder, zone, target)
    return rule.value if rule else None if responder in STANDARD_RESPONDERS else FOLLOW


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
