"""Checks on what a plan sends in one zone."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace

from plans.domain.checks.findings import Hit, basis_of
from plans.domain.codes import ACUITY, ANY_OTHER, LEVELS, Code
from plans.domain.comparing.diff import DOWN, direction
from plans.domain.content import Content
from plans.domain.resolution import Answer
from plans.domain.responses import (
    AMBULANCE,
    COLD,
    FIRST_RESPONSE,
    HOT,
    NONE,
    STANDARD_RESPONDERS,
    responder_name,
)

HIGH_ACUITY, LOW_ACUITY = ("D", "E"), ("O", "A")
MODE_WORDS = {HOT: "hot", COLD: "cold", NONE: "not sent"}
# Fewer than this that agree are not yet a pattern.
PATTERN = 5

Answers = Mapping[str, Answer]


def check_answers(content: Content, zone: str) -> Iterator[Hit]:
    levels: dict[tuple[int, str], list[Code]] = defaultdict(list)
    for code in content.codes:
        answers = content.resolve(code, zone)
        if not code.is_override_code:
            yield from _gap(content, code, answers)
            if not code.local:
                levels[code.protocol, code.level].append(code)
        if code.level in HIGH_ACUITY:
            yield from _reduced(content, code, answers)
        if answers[AMBULANCE].covered:
            yield from _mismatched(code, answers)
            yield from _nobody(content, code, answers)
    if len(content.fallback) == len(STANDARD_RESPONDERS):
        yield from _nobody(content, ANY_OTHER, content.resolve(ANY_OTHER, zone))
    for codes in levels.values():
        yield from _odd_siblings(content, zone, codes)
    for code in _override_codes(content):
        yield from _override_code(content, zone, code, levels.get((code.protocol, code.level), []))


def _hit(check: str, code: Code, responder: str | None, message: str, *cells: Answer) -> Hit:
    # One rule for a whole level is one decision, however many protocols it reaches.
    rule = cells[0].rule
    family = None if rule and rule.cell.target.protocol is None else code.protocol
    return Hit(check, code, responder, message, basis_of(*cells), family)


def _said(answer: Answer) -> str:
    words, priority = MODE_WORDS[answer.mode], answer.response.priority
    if answer.mode != NONE and priority.casefold() != words:
        words += f" ({priority})"
    return f"{words} only if {answer.response.only_if}" if answer.response.only_if else words


def _gap(content: Content, code: Code, answers: Answers) -> Iterator[Hit]:
    missing = [name for name in STANDARD_RESPONDERS if not answers[name].covered]
    if missing:
        responder = missing[0] if len(missing) == 1 else None
        whose = f" for {responder_name(responder).lower()}" if responder else ""
        which = "this suffix" if code.suffix else "this code"
        which += " without a suffix" if code in content.split else ""
        message = f"No row covers {which}{whose}, so the fallback answers"
        if fallback := content.fallback.get(missing[0]):
            message += f": {responder_name(missing[0]).lower()} {fallback.label}"
        yield _hit("gap", code, responder, f"{message}.", *(answers[name] for name in missing))


def _reduced(content: Content, code: Code, answers: Answers) -> Iterator[Hit]:
    standard = answers[FIRST_RESPONSE]
    for responder, answer in answers.items():
        if answer.rule is None or answer.rule.cell.responder != responder:
            continue
        is_own = responder not in STANDARD_RESPONDERS
        is_below = is_own and standard.covered and direction(standard, answer, content) == DOWN
        if answer.mode == HOT and not is_below:
            continue
        said, usual = _said(answer), _said(standard)
        if said == usual:
            said, usual = answer.response.label if is_below else said, standard.response.label
        message = f"{responder_name(responder)} is {said} on {LEVELS[code.level]}"
        message += f", where the standard is {usual}." if is_below else "."
        cells = (answer, standard) if is_own else (answer,)
        yield _hit("high-acuity-reduced", code, responder, message, *cells)


def _mismatched(code: Code, answers: Answers) -> Iterator[Hit]:
    ambulance, first = answers[AMBULANCE], answers[FIRST_RESPONSE]
    if ambulance.mode == HOT and code.level in LOW_ACUITY:
        message = f"The ambulance is {_said(ambulance)} on {LEVELS[code.level]}."
        yield _hit("low-acuity-hot", code, AMBULANCE, message, ambulance)
    if not first.covered:
        return
    if first.mode == HOT and ambulance.mode != HOT:
        message = f"First response is {_said(first)}, and the ambulance is {_said(ambulance)}."
        yield _hit("first-response-hotter", code, FIRST_RESPONSE, message, first, ambulance)
    if first.mode == NONE and ambulance.mode == HOT:
        message = f"The ambulance is {_said(ambulance)}, and first response is not sent."
        yield _hit("hot-without-first-response", code, FIRST_RESPONSE, message, first, ambulance)


def _is_idle(answer: Answer) -> bool:
    return answer.mode == NONE and not answer.response.refer_to


def _nobody(content: Content, code: Code, answers: Answers) -> Iterator[Hit]:
    ambulance, first = answers[AMBULANCE], answers[FIRST_RESPONSE]
    if not _is_idle(ambulance):
        return
    if _is_idle(first):
        message = "Neither the ambulance nor first response is sent, and there is no referral."
        yield _hit("nobody-sent", code, None, message, ambulance, first)
        return
    for agency in content.agencies:
        if _is_idle(answers[agency]):
            message = f"Neither the ambulance nor {agency} is sent, and they refer to nobody."
            yield _hit("nobody-sent", code, agency, message, answers[agency], ambulance)


def _odd_siblings(content: Content, zone: str, codes: list[Code]) -> Iterator[Hit]:
    """Like is compared with like: the same suffix on each determinant of a protocol and level."""
    by_suffix: dict[str | None, list[Code]] = defaultdict(list)
    for code in codes:
        by_suffix[code.suffix if code.determinant in content.split else None].append(code)
    for siblings in by_suffix.values():
        for responder in STANDARD_RESPONDERS if len(siblings) > PATTERN else ():
            answers = {code: content.resolve(code, zone)[responder] for code in siblings}
            modes = Counter(answer.mode for answer in answers.values() if answer.covered)
            if len(modes) != 2:
                continue
            (usual, many), (odd, few) = modes.most_common()
            if few == 1 and many >= PATTERN:
                code = next(c for c, a in answers.items() if a.covered and a.mode == odd)
                message = (
                    f"{responder_name(responder)} is {MODE_WORDS[odd]}; on the other {many} "
                    f"{LEVELS[code.level]} determinants of protocol {code.protocol} it is "
                    f"{MODE_WORDS[usual]}."
                )
                hit = _hit("odd-sibling", code, responder, message, answers[code])
                yield hit._replace(family=code.determinant)


def _override_codes(content: Content) -> list[Code]:
    """An override raises a call's level, so a protocol's lowest has none unless it is listed."""
    codes = [code for code in content.flat_codes if code.is_override_code]
    lowest: dict[int, int] = {}
    for code in codes:
        lowest[code.protocol] = min(ACUITY[code.level], lowest.get(code.protocol, len(ACUITY)))
    listed = set(content.codes)
    return [c for c in codes if c in listed or ACUITY[c.level] > lowest[c.protocol]]


def _override_code(content: Content, zone: str, code: Code, level: list[Code]) -> Iterator[Hit]:
    answers = content.resolve(code, zone)
    if not all(answers[name].covered for name in STANDARD_RESPONDERS):
        message = "No row covers these override codes (determinant 0), so the fallback answers."
        cells = basis_of(*(answers[name] for name in STANDARD_RESPONDERS))
        yield Hit("no-override-codes", code, None, message, cells)
    for responder, answer in answers.items():
        is_own = answer.rule.cell.responder == responder if answer.rule else False
        if not is_own and (answer.covered or responder not in content.fallback):
            continue
        others = Counter(
            other._replace(rule=None, proposal=None)
            for each in level
            if (other := content.resolve(each, zone)[responder]).covered
        )
        stronger = [(n, other) for other, n in others.items() if _is_weaker(answer, other, content)]
        if stronger and 2 * sum(n for n, _ in stronger) >= others.total():
            usual = max(stronger, key=lambda pair: pair[0])[1].response.label
            how = "" if answer.covered else " from the fallback"
            message = (
                f"{responder_name(responder)} gets “{answer.response.label}”{how}, less than "
                f"“{usual}” on the determinants of its level."
            )
            yield _hit("weak-override-code", code, responder, message, answer)


def _is_weaker(answer: Answer, other: Answer, content: Content) -> bool:
    """Extras suit one condition, and an override code names none."""
    plain = other._replace(response=replace(other.response, extras=()))
    return other.mode != NONE and direction(plain, answer, content) == DOWN
