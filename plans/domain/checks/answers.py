"""Checks on what a plan sends for each code, in one zone."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from plans.domain.checks.bases import basis_of
from plans.domain.checks.findings import MODE_WORDS as MODE_WORDS
from plans.domain.checks.findings import Hit, hit_on, short_mode
from plans.domain.checks.siblings import PATTERN as PATTERN
from plans.domain.checks.siblings import check_siblings
from plans.domain.codes import ANY_OTHER, LEVELS, Code
from plans.domain.comparing.diff import DOWN, direction
from plans.domain.content import Content
from plans.domain.resolution import Answer
from plans.domain.responses import (
    AMBULANCE,
    FIRST_RESPONSE,
    HOT,
    STANDARD_RESPONDERS,
    responder_name,
)
from plans.domain.targets import Target

HIGH_ACUITY, LOW_ACUITY = ("D", "E"), ("O", "A")

Answers = Mapping[str, Answer]


def check_answers(content: Content, zone: str) -> Iterator[Hit]:
    """Yield every hit that one zone's answers give."""
    hits: list[Hit] = []
    for code in content.codes:
        answers = content.resolve(code, zone)
        if not (code.is_override_code or content.code_list.is_unused(code)):
            hits += _gap(content, code, answers)
        hits += _check_code(content, code, answers)
    yield from hits
    yield from _check_patterns(content, zone, hits)
    if len(content.fallback) == len(STANDARD_RESPONDERS):
        yield from _nobody(content, ANY_OTHER, content.resolve(ANY_OTHER, zone))
    yield from check_siblings(content, zone)


def _check_code(content: Content, code: Code, answers: Answers) -> Iterator[Hit]:
    if code.level in HIGH_ACUITY:
        yield from _reduced(content, code, answers)
    if answers[AMBULANCE].covered:
        yield from _mismatched(code, answers)
        yield from _hot_districts(content, code, answers)
        yield from _nobody(content, code, answers)


def _check_patterns(content: Content, zone: str, on_codes: list[Hit]) -> Iterator[Hit]:
    """Yield what rules for whole levels do to unlisted codes, unless a listed one shows it."""
    shown: dict[object, list[Code]] = defaultdict(list)
    for hit in on_codes:
        if hit.code:
            shown[hit.check, hit.responder, hit.basis].append(hit.code)
    patterns = [code for code in content.flat_table_codes if code.is_pattern and code != ANY_OTHER]
    for pattern in patterns:
        target = Target.exactly(pattern)
        for hit in _check_code(content, pattern, content.resolve(pattern, zone)):
            if not any(map(target.matches, shown[hit.check, hit.responder, hit.basis])):
                yield hit
    for level in _levels_to_cover(content):
        yield from _gap(content, level, content.resolve(level, zone))


def _levels_to_cover(content: Content) -> list[Code]:
    """Return the levels that stand in for the code list, in a table by level that has none."""
    if any(not code.local for code in content.determinants):
        return []
    if any(not level.protocol for level in content.level_codes):
        return [Code.of_level(level) for level in LEVELS]
    return list(content.level_codes)


def _said(answer: Answer) -> str:
    """Return how a responder goes, in a few words: `cold (NRLS) only if extended ETA`."""
    words, priority = short_mode(answer), answer.response.priority
    if answer.is_sent and priority.casefold() != words:
        words += f" ({priority})"
    if answer.response.only_if:
        words += f" only if {answer.response.only_if}"
    return words


def _gap(content: Content, code: Code, answers: Answers) -> Iterator[Hit]:
    """Yield a hit if only the fallback answers the ambulance or first response."""
    missing = [name for name in STANDARD_RESPONDERS if not answers[name].covered]
    if not missing:
        return
    responder, whose = None, ""
    if len(missing) == 1:
        responder, whose = missing[0], f" for {responder_name(missing[0]).lower()}"
    message = f"No row covers {_this(content, code)}{whose}, so the fallback answers"
    if fallback := content.fallback.get(missing[0]):
        message += f": {responder_name(missing[0]).lower()} {fallback.label}"
    yield hit_on("gap", code, responder, f"{message}.", *(answers[name] for name in missing))


def _this(content: Content, code: Code) -> str:
    if code.is_level:
        return "this level"
    if code.suffix:
        return "this suffix"
    if code in content.split:
        return "this code without a suffix"
    return "this code"


def _reduced(content: Content, code: Code, answers: Answers) -> Iterator[Hit]:
    """Yield each responder whose own rule is not hot, or is less than the standard."""
    standard = answers[FIRST_RESPONSE]
    for responder, answer in answers.items():
        if not _has_own_rule(responder, answer):
            continue
        is_district = responder not in STANDARD_RESPONDERS
        name, level = responder_name(responder), LEVELS[code.level]
        if is_district and standard.covered and direction(standard, answer, content) == DOWN:
            said, usual = _said(answer), _said(standard)
            if said == usual:
                said, usual = answer.label, standard.label
            message = f"{name} is {said} on {level}, where the standard is {usual}."
        elif answer.mode != HOT:
            message = f"{name} is {_said(answer)} on {level}."
        else:
            continue
        cells = (answer, standard) if is_district else (answer,)
        yield hit_on("high-acuity-reduced", code, responder, message, *cells)


def _has_own_rule(responder: str, answer: Answer) -> bool:
    return answer.rule is not None and answer.rule.cell.responder == responder


def _mismatched(code: Code, answers: Answers) -> Iterator[Hit]:
    """Yield where the ambulance's mode does not fit the level, or first response's."""
    ambulance, first = answers[AMBULANCE], answers[FIRST_RESPONSE]
    if ambulance.mode == HOT and code.level in LOW_ACUITY:
        message = f"The ambulance is {_said(ambulance)} on {LEVELS[code.level]}."
        yield hit_on("low-acuity-hot", code, AMBULANCE, message, ambulance)
    if not first.covered:
        return
    if first.mode == HOT and ambulance.mode != HOT:
        message = f"First response is {_said(first)}, and the ambulance is {_said(ambulance)}."
        yield hit_on("first-response-hotter", code, FIRST_RESPONSE, message, first, ambulance)
    if ambulance.mode == HOT and not (first.is_sent or first.handed_to):
        message = f"The ambulance is {_said(ambulance)}, and first response is not sent."
        yield hit_on("hot-without-first-response", code, FIRST_RESPONSE, message, first, ambulance)


def _hot_districts(content: Content, code: Code, answers: Answers) -> Iterator[Hit]:
    """Yield each district whose deviation is hot where the ambulance is not."""
    ambulance = answers[AMBULANCE]
    if ambulance.mode == HOT:
        return
    for agency in content.agencies:
        own = answers[agency]
        if own.mode == HOT and _has_own_rule(agency, own):
            message = f"{agency} goes with lights and siren where the ambulance does not."
            # It is the district's practice, so one line says it for every protocol.
            yield Hit("district-hotter", code, agency, message, basis_of(own, ambulance))


def _is_idle(answer: Answer) -> bool:
    return not (answer.is_sent or answer.handed_to or answer.response.refer_to)


def _nobody(content: Content, code: Code, answers: Answers) -> Iterator[Hit]:
    """Yield where a caller gets no ambulance, no first response and no referral."""
    ambulance, first = answers[AMBULANCE], answers[FIRST_RESPONSE]
    if not _is_idle(ambulance):
        return
    if _is_idle(first):
        message = "Neither the ambulance nor first response is sent, and there is no referral."
        yield hit_on("nobody-sent", code, None, message, ambulance, first)
        return
    for agency in content.agencies:
        if _is_idle(answers[agency]):
            message = f"Neither the ambulance nor {agency} is sent, and they refer to nobody."
            yield hit_on("nobody-sent", code, agency, message, answers[agency], ambulance)
