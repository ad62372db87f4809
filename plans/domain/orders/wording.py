"""Orders, and what falls short of them, in a director's words."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import NamedTuple

from plans.domain.code_lists import CodeList
from plans.domain.codes import ACUITY, LEVELS, Code, appendix_order, shorten
from plans.domain.comparing.diff import codes_label
from plans.domain.content import Content
from plans.domain.orders import compliance
from plans.domain.orders.compliance import Shortfall
from plans.domain.orders.order import (
    AT_LEAST,
    AT_MOST,
    DO_NOT_SEND,
    FOLLOW_COUNTY,
    LIGHTS,
    NO_LIGHTS,
    Order,
)
from plans.domain.responses import FIRST_RESPONSE, responder_name
from plans.domain.targets import Target, describe_targets
from plans.domain.text import join_truncated

_NAMED = 3
_WHAT = {
    NO_LIGHTS: "no lights and siren on",
    LIGHTS: "lights and siren on",
    AT_MOST: "at most {care} on",
    AT_LEAST: "at least {care} on",
    DO_NOT_SEND: "do not send to",
    FOLLOW_COUNTY: "follow the county on",
}
_STILL = {
    NO_LIGHTS: "Still hot",
    LIGHTS: "Still cold",
    AT_MOST: "Still above {care}",
    AT_LEAST: "Still below {care}",
    DO_NOT_SEND: "Still sent",
    FOLLOW_COUNTY: "Still deviating",
}
_BECAUSE = {
    compliance.DEVIATION: "by the district's own plan",
    compliance.COUNTY: "by the county's table",
    compliance.GAP: "by the fallback, as no rule covers them",
    compliance.STANDING: "by the standing rule that sends first response with the ambulance",
    compliance.UNITS: "by named units, which must be changed in the table",
}


def joined(words: Sequence[str], limit: int = _NAMED + 2) -> str:
    """Return `A, B and C`, or the first few and a count."""
    if len(words) > limit + 1 or len(words) < 2:
        return join_truncated(words, limit)
    return f"{', '.join(words[:-1])} and {words[-1]}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def sentence(order: Order, content: Content) -> str:
    """Return the order as one sentence, without a period."""
    what = _WHAT[order.verb].format(care=order.care)
    calls = calls_in_words(order.targets, content.code_list)
    return f"{_who(order)}: {what} {calls}{zones_in_words(order.zones, content)}"


def _who(order: Order) -> str:
    if order.verb == FOLLOW_COUNTY and order.responders in ((), (FIRST_RESPONSE,)):
        return "All fire districts"
    if not order.responders:
        return "All responders"
    return joined([responder_name(name) for name in order.responders])


def zones_in_words(zones: Sequence[str], content: Content) -> str:
    """Return ` in Rural`, or nothing for every zone."""
    if not zones or set(zones) >= set(content.zones):
        return ""
    return f" in {joined([content.zones.get(zone, zone) for zone in zones])}"


def levels_of(protocol: int, code_list: CodeList) -> set[str]:
    return {code.level for code in code_list.determinants if code.protocol == protocol}


def calls_in_words(targets: Iterable[Target], code_list: CodeList) -> str:
    """Return `BRAVO Falls (17) calls`, `ALPHA calls` or `17A02 (Not dangerous)`."""
    levels: dict[int | None, set[str]] = defaultdict(set)
    codes = []
    for target in targets:
        if target.code:
            codes.append(target)
        else:
            levels[target.protocol].add(target.level)
    protocols: dict[str, list[str]] = defaultdict(list)
    for protocol, held in levels.items():
        protocols[_levels(protocol, held, code_list)].append(_protocol(protocol, code_list))
    parts = [
        " ".join(filter(None, [named, joined(list(filter(None, names)), _NAMED), "calls"]))
        for named, names in protocols.items()
    ]
    if codes:
        parts.append(_codes(codes, code_list))
    return join_truncated(parts, _NAMED, "; ")


def _levels(protocol: int | None, held: set[str], code_list: CodeList) -> str:
    possible = levels_of(protocol, code_list) if protocol else set()
    if held >= (possible or set(LEVELS)) and len(held) > 1:
        return "all"
    return joined([LEVELS[level] for level in sorted(held, key=ACUITY.__getitem__)])


def _protocol_name(protocol: int, code_list: CodeList) -> str:
    """Return a protocol's name without its asides, as the sentence has brackets of its own."""
    name = code_list.protocols.get(protocol, "")
    return re.sub(r" *\([^)]*\)", "", name).strip() or name


def _protocol(protocol: int | None, code_list: CodeList) -> str:
    if protocol is None:
        return ""
    name = _protocol_name(protocol, code_list)
    return f"{shorten(name, 40)} ({protocol})" if name else f"protocol {protocol}"


def _codes(targets: list[Target], code_list: CodeList) -> str:
    """Return codes with what they are for: one's descriptor, or the protocol that they share."""
    listed = join_truncated(describe_targets(targets, code_list), _NAMED, "; ")
    codes = [target.code for target in targets if target.code]
    about = ""
    if len({code.protocol for code in codes}) == 1:
        about = _protocol_name(codes[0].protocol, code_list)
    if len({code.determinant for code in codes}) == 1:
        named = codes[0] if len(codes) == 1 else codes[0].determinant
        about = code_list.descriptor(named) or about
    return f"{listed} ({shorten(about, 50)})" if about else listed


class Family(NamedTuple):
    """Codes that one short label names: a determinant's, or a whole level of a protocol."""

    label: str
    codes: tuple[Code, ...]


def families(codes: Iterable[Code], content: Content) -> list[Family]:
    """Return the codes under few labels, in the order of the table."""
    given = set(codes)
    found = []
    for level in sorted(
        (code for code in given if code.is_level), key=appendix_order, reverse=True
    ):
        inside = {code for code in content.codes if Target.of_determinant(level).matches(code)}
        name = f"{LEVELS[level.level]} code"
        if level.protocol:
            name += f" of protocol {level.protocol}"
        if level.protocol and inside <= given:
            given -= {code for code in given if Target.of_determinant(level).matches(code)}
            found.append(Family(f"every {name}", (level,)))
        else:
            given.discard(level)
            found.append(Family(f"any {name} without its own rule", (level,)))
    for _, held in groupby(sorted(given, key=appendix_order), key=lambda code: code.determinant):
        family = tuple(held)
        found.append(Family(codes_label(family, content.code_list), family))
    return sorted(found, key=lambda f: (f.label.startswith("any"), appendix_order(f.codes[0])))


def codes_in_words(codes: Iterable[Code], content: Content, limit: int = _NAMED) -> str:
    """Return the first few labels of these codes, with suffixes in short form."""
    return join_truncated([family.label for family in families(codes, content)], limit, "; ")


def still(order: Order) -> str:
    """Return what to call those who do not comply: "Still hot"."""
    return _STILL[order.verb].format(care=order.care)


def shortfall_lines(found: Iterable[Shortfall], content: Content) -> list[str]:
    """Return a line for each group of responders that falls short alike."""
    alike: dict[Shortfall, list[str]] = defaultdict(list)
    for each in found:
        alike[each._replace(responder="")].append(responder_name(each.responder))
    return [
        f"{', '.join(names)} on {counted(len(each.codes), 'code')}"
        f"{zones_in_words(each.zones, content)}, {_BECAUSE[each.cause]}: "
        f"{codes_in_words(each.codes, content)}"
        for each, names in alike.items()
    ]
