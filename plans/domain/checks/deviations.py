"""Districts' deviations that the standard has caught up with, or moved away from."""

from collections.abc import Iterable, Iterator

from plans.domain.checks.bases import beneath_key, value_key
from plans.domain.checks.findings import Hit
from plans.domain.codes import Code
from plans.domain.content import Content
from plans.domain.responses import FIRST_RESPONSE, FOLLOW, Response
from plans.domain.rules import EVERY_ZONE, Cell, Rule, narrowest
from plans.domain.targets import Target


def redundant_deviations(content: Content) -> Iterator[Hit]:
    """Yield hits for deviations that now say the same as first response."""
    for rule in content.rules.values():
        if rule.cell.is_override and _is_redundant(content, rule):
            message = (
                f"{rule.cell.responder}'s own “{_label(rule)}” is now also the standard. "
                "While it stays, the district will not follow a later change."
            )
            yield from _hits(content, "redundant-deviation", rule, message, "")


def changed_bases(content: Content, moved: Iterable[Rule]) -> Iterator[Hit]:
    """Yield hits for deviations whose base has changed, which nobody has chosen to keep."""
    for rule in moved:
        if _is_redundant(content, rule):
            continue
        now = content.beneath(rule.cell)
        gone = [response for response in rule.beneath if response not in now]
        new = [response for response in now if response not in rule.beneath]
        message = f"{rule.cell.responder} has “{_label(rule)}”. The standard {_change(gone, new)}."
        hits = list(_hits(content, "deviation-base-changed", rule, message, beneath_key(now)))
        # A deviation for a whole level is named only on the codes whose standard is new.
        yield from [hit for hit in hits if _has_standard(content, hit, new)] or hits


def _change(gone: list[Response], new: list[Response]) -> str:
    """Return what happened to the standard, to follow "The standard"."""
    if _either(gone) == _either(new):
        return "has changed"
    if not gone:
        return f"is now {_either(new)}"
    if not new:
        return f"is no longer {_either(gone)} anywhere beneath it"
    return f"was {_either(gone)} and is now {_either(new)}"


def _has_standard(content: Content, hit: Hit, responses: list[Response]) -> bool:
    """Return whether first response is one of these on the hit's code, in any of its zones."""
    if hit.code is None or hit.code.is_pattern:
        return False
    zone = hit.zones[0] if hit.zones else EVERY_ZONE
    cell = Cell(FIRST_RESPONSE, zone, Target.exactly(hit.code))
    return any(response in responses for response in content.beneath(cell))


def _is_redundant(content: Content, rule: Rule) -> bool:
    cell = rule.cell
    # One look rules out nearly every deviation.
    standard = narrowest(
        content.rules, FIRST_RESPONSE, cell.zone or content.default_zone, cell.target
    )
    if standard and standard.value != rule.value:
        return False
    if content.beneath(cell) != (rule.value,):
        return False
    # An exception to the district's own broader deviation still does something.
    broader = (
        narrowest(content.rules, cell.responder, zone, cell.target, skip=cell)
        for zone in ([cell.zone] if cell.zone else content.zones)
    )
    return all(other is None or other.value in (FOLLOW, rule.value) for other in broader)


def _label(rule: Rule) -> str:
    if isinstance(rule.value, Response):
        return rule.value.label
    return rule.value


def _either(responses: Iterable[Response]) -> str:
    return " or ".join(dict.fromkeys(f"“{response.label}”" for response in responses))


def _hits(content: Content, check: str, rule: Rule, message: str, basis: str) -> Iterator[Hit]:
    responder, zone, target = rule.cell
    basis = f"{target.key}/{value_key(rule.value)}/{rule.proposal}/{basis}"
    for code in _codes_of(content, target):
        yield Hit(check, code, responder, message, basis, target.protocol, (zone,) if zone else ())


def _codes_of(content: Content, target: Target) -> list[Code]:
    """Return the codes that a target reaches, or its level's pattern if the plan lists none."""
    if target.code:
        return [target.code]
    codes = [code for code in content.flat_codes if target.matches(code)]
    return codes or [Code.of_level(target.level, target.protocol)]


def retired_districts(content: Content, retired: Iterable[str]) -> Iterator[Hit]:
    """Yield a hit for each of these fire agencies that the plan still has CAD send."""
    deviating = {cell.responder for cell in content.rules}
    for agency in retired:
        if agency not in content.agencies:
            continue
        remedy = "It leaves with the next plan that is published."
        if agency in deviating:
            remedy = "It stays in every plan until its deviations are removed."
        message = f"{agency} is retired, but this plan still sends it. {remedy}"
        yield Hit("retired-district", None, agency, message, str(agency in deviating))
