"""Whether a plan does what an order says, and where it does not."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from plans.domain.codes import Code
from plans.domain.content import Content
from plans.domain.orders.order import (
    AT_MOST,
    CARE_VERBS,
    DO_NOT_SEND,
    FOLLOW_COUNTY,
    LIGHTS,
    NO_LIGHTS,
    Order,
)
from plans.domain.resolution import Answer
from plans.domain.responses import COLD, FIRST_RESPONSE, HOT, STANDARD_RESPONDERS, Response

# Why an answer does not comply.
DEVIATION, COUNTY, GAP, STANDING, UNITS = "deviation", "county", "gap", "standing", "units"


class Shortfall(NamedTuple):
    """The codes on which one responder does not comply, for one cause."""

    responder: str
    cause: str
    codes: tuple[Code, ...]
    # Empty where it holds in all of the order's zones.
    zones: tuple[str, ...]


def allowed_care(order: Order, response: Response, content: Content) -> tuple[str, ...]:
    """Return those of the response's levels of care that the order allows."""
    limit = content.care.get(order.care, 0)
    if order.verb == AT_MOST:
        return tuple(name for name in response.care if content.care.get(name, 0) <= limit)
    return tuple(name for name in response.care if content.care.get(name, 0) >= limit)


def complies(order: Order, answer: Answer, content: Content) -> bool:
    """Return whether an answer obeys the order's verb. Whoever is not sent obeys nearly all."""
    if order.verb == DO_NOT_SEND:
        return not (answer.is_sent or answer.handed_to)
    if order.verb == NO_LIGHTS:
        return answer.mode != HOT
    if order.verb == LIGHTS:
        return answer.mode != COLD
    response = answer.response
    if not answer.is_sent:
        return True
    if not response.care:
        return order.verb == AT_MOST
    return allowed_care(order, response, content) == response.care


def shortfalls(order: Order, content: Content) -> list[Shortfall]:
    """Return what does not comply. A district that merely follows the county is not named too."""
    bound, zones = order.bound(content), order.zones_in(content)
    codes: dict[tuple[str, str], dict[Code, None]] = defaultdict(dict)
    places: dict[tuple[str, str], set[str]] = defaultdict(set)
    for code in order.codes(content):
        for zone in zones:
            for key in _failing(order, bound, content.resolve(code, zone), content):
                codes[key][code] = None
                places[key].add(zone)
    found = []
    for key in sorted(codes, key=lambda key: (bound.index(key[0]), key[1])):
        where = tuple(zone for zone in zones if zone in places[key])
        found.append(Shortfall(*key, tuple(codes[key]), where if len(where) < len(zones) else ()))
    return found


def _failing(
    order: Order, bound: list[str], answers: Mapping[str, Answer], content: Content
) -> Iterator[tuple[str, str]]:
    """Yield each responder who does not comply on one call, with the cause."""
    county = answers[FIRST_RESPONSE]
    for responder in bound:
        answer = answers[responder]
        if order.verb == FOLLOW_COUNTY:
            if answer.dispatched != county.dispatched:
                yield responder, DEVIATION
            continue
        is_follower = responder not in STANDARD_RESPONDERS and answer is county
        if not (is_follower and FIRST_RESPONSE in bound) and not complies(order, answer, content):
            yield responder, _cause(order, answer, content)


def _cause(order: Order, answer: Answer, content: Content) -> str:
    if order.verb in CARE_VERBS and answer.response.units:
        return UNITS
    stated = answer.rule.value if answer.rule else content.fallback.get(FIRST_RESPONSE)
    would_comply = isinstance(stated, Response) and complies(
        order, content.answer_of(stated), content
    )
    if answer.source == "standing" and would_comply:
        return STANDING
    if answer.rule is None:
        return GAP
    return DEVIATION if answer.rule.cell.is_override else COUNTY
