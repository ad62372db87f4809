"""What a set of changed answers amounts to: a title that is true of it, and an implied order."""

from collections.abc import Iterable, Sequence

from plans.domain.codes import ANY_OTHER, Code
from plans.domain.comparing.diff import DOWN, OTHER, UP, Difference
from plans.domain.content import Content
from plans.domain.orders.compliance import complies, shortfalls
from plans.domain.orders.order import DO_NOT_SEND, FOLLOW_COUNTY, NO_LIGHTS, Order
from plans.domain.orders.wording import calls_in_words, joined, sentence, zones_in_words
from plans.domain.responses import COLD, FIRST_RESPONSE, HOT, NONE, responder_name
from plans.domain.targets import Target, chain, targets_of

_BY_MODES = {
    (HOT, COLD): "no lights and siren on",
    (COLD, HOT): "lights and siren on",
    (HOT, NONE): "do not send to",
    (COLD, NONE): "do not send to",
    (NONE, COLD): "send cold to",
    (NONE, HOT): "send hot to",
}
_BY_DIRECTION = {DOWN: "less is sent to", UP: "more is sent to", OTHER: "changes on"}


def targets_for(codes: Iterable[Code], content: Content) -> list[Target]:
    """Return the codes as few targets: a whole determinant or level where all of it is there."""
    given = {code for code in codes if code != ANY_OTHER}
    whole = {
        bare
        for bare in {code.determinant for code in given}
        if bare not in content.split or given.issuperset(content.spelled_out(bare))
    }
    targets = {Target.of_determinant(bare) for bare in whole}
    targets |= {Target.exactly(code) for code in given if code.determinant not in whole}
    return [target for target in targets if targets.isdisjoint(chain(target)[1:])]


def _widened(slowed: Sequence[Difference], after: Content) -> set[Target]:
    """Return each code's determinant or level, as far as no rule there keeps the slowed hot."""
    places = {(d.responder, d.zone) for d in slowed}
    touched = {d.code for d in slowed if d.code != ANY_OTHER}
    protocols = {code.protocol for code in touched}
    still_hot = {
        target
        for code in after.codes
        if code.protocol in protocols and code not in touched
        for responder, zone in places
        if (answer := after.resolve(code, zone)[responder]).covered and answer.mode == HOT
        for target in targets_of(code)
    }
    found = set()
    for code in touched:
        own, *broader = targets_of(code)
        found.add([own, *(t for t in broader if t.protocol and t not in still_hot)][-1])
    return {target for target in found if found.isdisjoint(chain(target)[1:])}


def implied_order(differences: Sequence[Difference], after: Content) -> Order | None:
    """Return "no lights and siren" for the calls on which an edit slows the county down."""
    slowed = [d for d in differences if (d.before.mode, d.after.mode) == (HOT, COLD)]
    slowed = [d for d in slowed if d.responder not in after.agencies]
    targets = _widened(slowed, after)
    if not targets:
        return None
    zones = {d.zone for d in slowed}
    some_zones = tuple(zone for zone in after.zones if zone in zones)
    is_everywhere = len(some_zones) == len(after.zones)
    return Order(verb=NO_LIGHTS, targets=tuple(targets), zones=() if is_everywhere else some_zones)


def beyond(order: Order, differences: Sequence[Difference], after: Content) -> list[Difference]:
    """Return the changed answers that the order does not account for."""
    bound, zones = set(order.bound(after)), set(order.zones_in(after))

    def is_ordered(d: Difference) -> bool:
        if d.zone not in zones or d.code == ANY_OTHER or not order.reaches(Target.exactly(d.code)):
            return False
        if "standing" in (d.before.source, d.after.source):
            return True
        if d.responder not in bound:
            return False
        if order.verb == FOLLOW_COUNTY:
            return d.after.dispatched == after.resolve(d.code, d.zone)[FIRST_RESPONSE].dispatched
        is_sent_alike = order.verb == DO_NOT_SEND or d.before.is_sent == d.after.is_sent
        return is_sent_alike and complies(order, d.after, after)

    return [d for d in differences if not is_ordered(d)]


def title_of_order(order: Order, differences: Sequence[Difference], after: Content) -> str:
    """Return the order's sentence, with whatever keeps it from being the whole truth."""
    title = sentence(order, after)
    failing = list(dict.fromkeys(each.responder for each in shortfalls(order, after)))
    if failing:
        title += f", with exceptions for {joined([responder_name(name) for name in failing])}"
    if beyond(order, differences, after):
        title += ", and other changes"
    return title


def title_of_edits(differences: Sequence[Difference], after: Content) -> str:
    """Return who changes, how and on which calls. It claims no more than every answer bears out."""
    own = [d for d in differences if not d.follows and d.code != ANY_OTHER]
    if not own:
        return ""
    changed = {d.responder for d in own}
    who = joined([responder_name(name) for name in after.responders if name in changed], 3)
    codes = {d.code for d in own}
    targets = targets_for(codes, after)
    calls = calls_in_words(targets, after.code_list)
    zones = {d.zone for d in own}
    is_everyone_alike = len(own) == len(codes) * len(zones) * len(changed)
    what = _what(own) if is_everyone_alike else _loosely(own)
    return f"{who}: {what} {calls}{zones_in_words(sorted(zones), after)}"


def _what(differences: list[Difference]) -> str:
    by_modes = {_BY_MODES.get((d.before.mode, d.after.mode), "") for d in differences}
    is_handed_off = any(d.after.handed_to for d in differences)
    if len(by_modes) == 1 and "" not in by_modes and not is_handed_off:
        return by_modes.pop()
    labels = {d.after.response.label for d in differences}
    if len(labels) == 1 and any(d.before.label != d.after.label for d in differences):
        return f"{labels.pop()} on"
    return _loosely(differences)


def _loosely(differences: list[Difference]) -> str:
    directions = {d.direction for d in differences}
    return _BY_DIRECTION[directions.pop() if len(directions) == 1 else OTHER]
