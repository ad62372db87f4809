"""Districts' deviations that the standard has caught up with, or moved away from."""

from collections.abc import Iterable, Iterator

from plans.domain.checks.bases import beneath_key, value_key
from plans.domain.checks.findings import Hit
from plans.domain.codes import Code
from plans.domain.content import Content
from plans.domain.responses import FOLLOW, Response
from plans.domain.rules import Rule, narrowest
from plans.domain.targets import Target


def redundant_deviations(content: Content) -> Iterator[Hit]:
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
        if not _is_redundant(content, rule):
            now = content.beneath(rule.cell)
            was, new = _either(rule.beneath), _either(now)
            change = "has changed" if was == new else f"was {was} and is now {new}"
            message = f"{rule.cell.responder} has “{_label(rule)}”. The standard {change}."
            yield from _hits(content, "deviation-base-changed", rule, message, beneath_key(now))


def _is_redundant(content: Content, rule: Rule) -> bool:
    cell = rule.cell
    if content.beneath(cell) != (rule.value,):
        return False
    # An exception to the district's own broader deviation still does something.
    broader = (
        narrowest(content.rules, cell.responder, zone, cell.target, skip=cell)
        for zone in ([cell.zone] if cell.zone else content.zones)
    )
    return all(other is None or other.value in (FOLLOW, rule.value) for other in broader)


def _label(rule: Rule) -> str:
    return rule.value.label if isinstance(rule.value, Response) else rule.value


def _either(responses: Iterable[Response]) -> str:
    return " or ".join(dict.fromkeys(f"“{response.label}”" for response in responses)) or "not set"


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
