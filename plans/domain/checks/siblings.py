"""Checks that compare a code with the others of its protocol and level, in one zone."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace

from plans.domain.checks.bases import basis_of
from plans.domain.checks.findings import Hit, hit_on, short_mode
from plans.domain.codes import ACUITY, LEVELS, Code
from plans.domain.comparing.diff import DOWN, direction
from plans.domain.content import Content
from plans.domain.resolution import Answer
from plans.domain.responses import STANDARD_RESPONDERS, responder_name

# Fewer than this that agree are not yet a pattern.
PATTERN = 5


def check_siblings(content: Content, zone: str) -> Iterator[Hit]:
    """Yield the codes that break their level's pattern, and override codes that get too little."""
    levels: dict[tuple[int, str], list[Code]] = defaultdict(list)
    for code in content.codes:
        if not (code.is_override_code or code.local or content.code_list.is_unused(code)):
            levels[code.protocol, code.level].append(code)
    for codes in levels.values():
        yield from _odd_siblings(content, zone, codes)
    for code in _override_codes(content):
        yield from _uncovered_override_code(content, zone, code)
        yield from _weak_override_code(content, zone, code, levels[code.protocol, code.level])


def _odd_siblings(content: Content, zone: str, codes: list[Code]) -> Iterator[Hit]:
    """Compare like with like: the same suffix on each determinant of a protocol and level."""
    by_suffix: dict[str | None, list[Code]] = defaultdict(list)
    for code in codes:
        by_suffix[code.suffix if code.determinant in content.split else None].append(code)
    for siblings in by_suffix.values():
        if len(siblings) > PATTERN:
            for responder in STANDARD_RESPONDERS:
                answers = {code: content.resolve(code, zone)[responder] for code in siblings}
                yield from _odd_one_out(responder, answers)


def _odd_one_out(responder: str, answers: dict[Code, Answer]) -> Iterator[Hit]:
    """Yield the one code whose mode differs, if enough others agree."""
    modes = {code: short_mode(answer) for code, answer in answers.items() if answer.covered}
    counts = Counter(modes.values())
    if len(counts) != 2:
        return
    (usual, many), (odd, few) = counts.most_common()
    if few == 1 and many >= PATTERN:
        code = next(code for code, mode in modes.items() if mode == odd)
        message = (
            f"{responder_name(responder)} is {odd}; on the other {many} {LEVELS[code.level]} "
            f"determinants of protocol {code.protocol} it is {usual}."
        )
        hit = hit_on("odd-sibling", code, responder, message, answers[code])
        yield hit._replace(family=code.determinant)


def _override_codes(content: Content) -> list[Code]:
    """Return the override codes in use. An override raises a level, so the lowest has none."""
    codes = [code for code in content.flat_codes if code.is_override_code]
    lowest: dict[int, int] = {}
    for code in codes:
        lowest[code.protocol] = min(ACUITY[code.level], lowest.get(code.protocol, len(ACUITY)))
    listed = set(content.codes)
    return [
        code
        for code in codes
        if code in listed or ACUITY[code.level] > lowest[code.protocol]
        if not content.code_list.is_unused(code)
    ]


def _uncovered_override_code(content: Content, zone: str, code: Code) -> Iterator[Hit]:
    answers = [content.resolve(code, zone)[name] for name in STANDARD_RESPONDERS]
    if not all(answer.covered for answer in answers):
        message = "No row covers these override codes (determinant 0), so the fallback answers."
        yield Hit("no-override-codes", code, None, message, basis_of(*answers))


def _weak_override_code(
    content: Content, zone: str, code: Code, level: list[Code]
) -> Iterator[Hit]:
    """Yield each responder that the override code sends less than the rest of its level."""
    for responder, answer in content.resolve(code, zone).items():
        if not _is_own(content, responder, answer):
            continue
        siblings = (content.resolve(each, zone)[responder] for each in level)
        usual = _usual_if_stronger(content, answer, [each for each in siblings if each.covered])
        if usual:
            how = "" if answer.covered else " from the fallback"
            message = (
                f"{responder_name(responder)} gets “{answer.label}”{how}, less than "
                f"“{usual.label}” on the determinants of its level."
            )
            yield hit_on("weak-override-code", code, responder, message, answer)


def _is_own(content: Content, responder: str, answer: Answer) -> bool:
    """Return whether the responder's own rule or fallback answers, and not one that it follows."""
    if answer.rule:
        return answer.rule.cell.responder == responder
    return responder in content.fallback


def _usual_if_stronger(content: Content, answer: Answer, siblings: list[Answer]) -> Answer | None:
    """Return the commonest answer that sends more, if at least half of the siblings send more."""
    alike: dict[object, list[Answer]] = defaultdict(list)
    for sibling in siblings:
        alike[sibling.dispatched, sibling.source].append(sibling)
    stronger = [group for group in alike.values() if _is_weaker(answer, group[0], content)]
    if stronger and 2 * sum(map(len, stronger)) >= len(siblings):
        return max(stronger, key=len)[0]
    return None


def _is_weaker(answer: Answer, other: Answer, content: Content) -> bool:
    """Compare without extras, which suit one condition: an override code names none."""
    if not other.is_sent or other.dispatched == answer.dispatched:
        return False
    if other.response.extras:
        other = replace(other, response=replace(other.response, extras=()))
    return direction(other, answer, content) == DOWN
