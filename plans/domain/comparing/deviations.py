"""Where fire agencies' answers differ from the first response that they would otherwise follow."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from plans.domain.codes import Code, appendix_order
from plans.domain.comparing.diff import Difference, direction
from plans.domain.content import Content
from plans.domain.responses import FIRST_RESPONSE, Response
from plans.domain.rules import Rule


class Moved(NamedTuple):
    """An override beneath which first response has changed since it was published."""

    rule: Rule
    now: tuple[Response, ...]


def deviations(content: Content, agencies: Iterable[str]) -> list[Difference]:
    """Return the agencies' deviations: `before` is first response, and `after` their own."""
    wanted = list(agencies)
    found = []
    for code in sorted(content.table_codes, key=appendix_order):
        for zone in content.zones:
            answers = content.resolve(code, zone)
            first = answers[FIRST_RESPONSE]
            for agency in wanted:
                own = answers[agency]
                if own is not first and own.response != first.response:
                    way = direction(first, own, content)
                    found.append(Difference(code, zone, agency, first, own, way))
    return found


def count_by_level(found: Iterable[Difference]) -> Counter[tuple[str, str, str]]:
    """Count codes by agency, level and direction, each once in however many zones."""
    codes: dict[tuple[str, str, str], set[Code]] = defaultdict(set)
    for each in found:
        codes[each.responder, each.code.level, each.direction].add(each.code)
    return Counter({key: len(held) for key, held in codes.items()})


def moved_beneath(content: Content) -> list[Moved]:
    return [Moved(rule, content.beneath(rule.cell)) for rule in content.moved_overrides]
