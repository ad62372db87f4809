"""The cells that raise or lower the response to some codes, and change nothing else."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable
from dataclasses import replace

from plans.domain.calls.evidence import row_of
from plans.domain.calls.verdicts import CareLevels
from plans.domain.codes import Code
from plans.domain.content import Content
from plans.domain.errors import RuncardError
from plans.domain.resolution import Answer
from plans.domain.responses import AMBULANCE, HOT, Response, Value
from plans.domain.rules import EVERY_ZONE, Cell
from plans.domain.targets import Target

Cells = dict[Cell, Value | None]


def exact_targets(content: Content, codes: Iterable[Code], called: Iterable[Code]) -> list[Target]:
    """Return targets that reach these codes, and no suffix that is listed or has had a call."""
    with_suffix = {code.determinant for code in called if code.suffix}
    found = []
    for code in codes:
        found += [Target.exactly(code)] if code in with_suffix else row_of(content, code).targets
    return found


def raised_cells(content: Content, targets: Iterable[Target], priorities: Collection[str]) -> Cells:
    """Send a hot ALS ambulance wherever it is less. `priorities` are those not retired."""
    care, hot = CareLevels.of(content), _usual_hot_priority(content, priorities)

    def raised(answer: Answer) -> Response | None:
        if not care.could_send_more(answer):
            return None
        response = replace(answer.response, only_if=None)
        if not answer.is_sent:
            response = replace(response, refer_to=())
        if answer.mode != HOT:
            response = _in_priority(response, hot)
        lacks_care = not answer.is_sent or care.is_basic_only(response.care)
        if lacks_care and care.advanced:
            response = _with_care(content, response, care.advanced)
        return _named(content, response)

    return _cells(content, targets, AMBULANCE, raised)


def lowered_cells(
    content: Content, targets: Iterable[Target], responder: str, priority: str, care: str
) -> Cells:
    """Give a hot response this cold `priority`, and an ALS-only one this `care`; "" leaves it."""
    levels = CareLevels.of(content)

    def lowered(answer: Answer) -> Response | None:
        # A standing rule follows the ambulance by itself.
        if answer.source == "standing":
            answer = _beneath_standing_rule(content, answer, responder)
        response = answer.response
        if priority and answer.mode == HOT:
            response = _in_priority(response, priority)
        if care and answer.is_sent and levels.is_advanced_only(response.care):
            response = _with_care(content, response, care)
        return None if response == answer.response else _named(content, response)

    return _cells(content, targets, responder, lowered)


def _beneath_standing_rule(content: Content, answer: Answer, responder: str) -> Answer:
    own = answer.rule.value if answer.rule else content.fallback.get(responder)
    return content.answer_of(own) if isinstance(own, Response) else answer


def _cells(
    content: Content,
    targets: Iterable[Target],
    responder: str,
    change: Callable[[Answer], Response | None],
) -> Cells:
    """Return one cell for all zones where they change alike, and otherwise one for each."""
    cells: Cells = {}
    for target in targets:
        if target.code is None:
            continue
        changed = {z: change(content.resolve(target.code, z)[responder]) for z in content.zones}
        if len(set(changed.values())) == 1:
            changed = {EVERY_ZONE: changed[content.default_zone]}
        cells |= {Cell(responder, zone, target): new for zone, new in changed.items() if new}
    return cells


def _ambulances(content: Content) -> list[Response]:
    """Return the plan's ambulance responses, the most used first."""
    values = [rule.value for cell, rule in content.rules.items() if cell.responder == AMBULANCE]
    used = Counter(value for value in values if isinstance(value, Response))
    return sorted(used, key=lambda response: (-used[response], str(response)))


def _usual_hot_priority(content: Content, priorities: Collection[str]) -> str:
    hot = [name for name in priorities if content.priorities[name].mode == HOT]
    if not hot:
        raise RuncardError("Add a priority with lights and siren in the settings first.")
    return next((each.priority for each in _ambulances(content) if each.priority in hot), hot[0])


def _in_priority(response: Response, priority: str) -> Response:
    units = tuple(replace(unit, mode=None) for unit in response.units)
    return replace(response, priority=priority, units=units)


def _with_care(content: Content, response: Response, care: str) -> Response:
    """Return the response at this level of care. Where units give the care, they change too."""
    usual = [each.units for each in _ambulances(content) if each.care == (care,) and each.units]
    fewest = min(usual, key=lambda units: sum(unit.count for unit in units), default=())
    return _in_priority(replace(response, care=(care,), units=fewest), response.priority)


def _named(content: Content, response: Response) -> Response:
    """Return the response with CAD's name for its new set of units, if the plan has one."""

    def what_goes(each: Response) -> object:
        return (each.priority, each.care, each.units)

    alike = (each for each in content.responses if what_goes(each) == what_goes(response))
    names = {each.cad_plan for each in alike if each.cad_plan}
    if response.cad_plan in names:
        return response
    return replace(response, cad_plan=names.pop() if len(names) == 1 else None)
