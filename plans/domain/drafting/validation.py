"""Whether a rule or a setting makes sense in a plan's own vocabulary."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping
from typing import Any

from plans.domain.codes import shorten
from plans.domain.content import Content, Policy
from plans.domain.errors import RuncardError
from plans.domain.modes import COLD, HOT, MODES, NONE
from plans.domain.parts import UNITS
from plans.domain.responses import (
    FIRST_RESPONSE,
    FOLLOW,
    STANDARD_RESPONDERS,
    Response,
    Value,
    responder_name,
    standard_of,
)
from plans.domain.rules import EVERY_ZONE, Cell
from plans.domain.settings import (
    DEFAULT_ZONE,
    HANDED_TO,
    POLICY,
    STANDING_UNITS,
    TARGET_MINUTES,
    setting_names,
)
from plans.domain.units import MOST_OF_ONE_UNIT, Unit, merge_units, parse_units

NAME_LIMIT = 80
LONGEST_TARGET = 24 * 60
NOTE_LIMIT = 1000
TEXT_LIMIT = 20_000
# PostgreSQL cannot store NUL, and XML cannot carry the others.
_UNWRITABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def clean_text(text: str, what: str, *, limit: int = TEXT_LIMIT, required: bool = False) -> str:
    """Return typed text as it is stored, or refuse it. `what` names it in the error."""
    text = text.replace("\r\n", "\n").replace("\r", "\n").strip()
    if required and not text:
        raise RuncardError(f"{what} is needed.")
    if len(text) > limit:
        raise RuncardError(f"{what} has {len(text):,} characters; the limit is {limit:,}.")
    if found := _UNWRITABLE.search(text):
        raise RuncardError(f"{what} holds a control character (U+{ord(found[0]):04X}).")
    return text


def _check_known(what: str, given: Iterable[str], known: Iterable[str]) -> None:
    names = list(known)
    for name in given:
        if name not in names:
            listed = ", ".join(names) or "none yet"
            raise RuncardError(f"Unknown {what} “{shorten(str(name))}”. This system has: {listed}.")


def clean_name(text: str, what: str) -> str:
    """Return a name that fits one cell of the flat table."""
    text = clean_text(text, what, limit=NAME_LIMIT)
    if "\n" in text or "\t" in text:
        raise RuncardError(f"{what} must be on one line.")
    return text


def check_response(content: Content, response: Response, responder: str | None = None) -> None:
    """Refuse a response that the plan's words cannot say, or that contradicts itself."""
    for part, word in response.words():
        _check_known(part.noun, [word], getattr(content, part.list_name))
    clean_text(response.note, "The note", limit=NOTE_LIMIT)
    if response.cad_plan and clean_name(response.cad_plan, "The CAD plan") != response.cad_plan:
        raise RuncardError("The CAD plan's name starts or ends with a space.")
    mode = content.priorities[response.priority].mode
    if mode == NONE:
        _check_sends_nothing(content, response)
    elif response.units:
        _check_units(content, response.units, responder)
        hottest = content.answer_of(response).mode
        if hottest != mode:
            raise RuncardError(
                f"“{response.priority}” is {mode}, but its hottest unit is {hottest}. "
                "Give the response the priority of its hottest unit."
            )


def _check_sends_nothing(content: Content, response: Response) -> None:
    meaning = "sends nobody"
    if handed_to := content.hand_offs.get(response.priority):
        meaning = f"leaves the decision to {handed_to}"
    if response.only_if:
        raise RuncardError(
            f"“{response.priority}” {meaning}, so it cannot depend on “{response.only_if}”."
        )
    if response.units:
        raise RuncardError(f"“{response.priority}” {meaning}, so it cannot name units.")


def _check_units(content: Content, units: Iterable[Unit], responder: str | None) -> None:
    for unit in units:
        if not unit.any_of:
            raise RuncardError("A unit needs a type.")
        if type(unit.count) is not int or not 1 <= unit.count <= MOST_OF_ONE_UNIT:
            raise RuncardError(f"A unit's count is a whole number from 1 to {MOST_OF_ONE_UNIT}.")
        if unit.mode not in (None, HOT, COLD):
            raise RuncardError(f"A unit goes hot or cold, not “{shorten(str(unit.mode))}”.")
        _check_known("unit type", unit.any_of, content.unit_types)
        for name in unit.any_of:
            owner = content.unit_types[name].responder
            if responder and owner != standard_of(responder):
                raise RuncardError(
                    f"“{name}” is a unit type of {responder_name(owner).lower()}, "
                    f"not of {responder_name(standard_of(responder)).lower()}."
                )


def check_rules(content: Content, values: Iterable[tuple[Cell, Value | None]]) -> None:
    """Refuse rules that make no sense in the plan. Removing a rule is always in order."""
    checked: set[tuple[Response, str]] = set()
    for cell, value in values:
        if value is None:
            continue
        try:
            _check_cell(content, cell, value)
            standard = standard_of(cell.responder)
            if isinstance(value, Response) and (value, standard) not in checked:
                check_response(content, value, standard)
                checked.add((value, standard))
        except RuncardError as error:
            raise RuncardError(f"{cell}: {error}") from None


def _check_cell(content: Content, cell: Cell, value: Value) -> None:
    if cell.is_override and cell.responder not in content.agencies:
        _check_known("responder", [cell.responder], content.responders)
    if cell.zone:
        _check_known("zone", [cell.zone], content.zones)
    if cell.target.local and cell.target.code not in content.code_list.determinants:
        raise RuncardError("This local call type is not in the code list.")
    if value == FOLLOW and not cell.is_override:
        raise RuncardError("Only a fire agency can follow first response.")


def clean_setting(content: Content, name: str, value: Any) -> Any:
    """Return a setting's value as it is stored. Responses, units and a policy may be objects."""
    _check_known("setting", [name], setting_names(content))
    kind, _, which = name.partition(":")
    if kind in _SETTING_CLEANERS:
        return _SETTING_CLEANERS[kind](content, which, value)
    return value


def _clean_policy(content: Content, which: str, value: Any) -> Any:
    policy = value if isinstance(value, Policy) else Policy.from_json(value)
    return Policy(
        clean_text(policy.title, "The policy's title", limit=200),
        clean_text(policy.number, "The policy's number", limit=50),
        clean_text(policy.text, "The policy text"),
    )._asdict()


def _clean_fallback(content: Content, responder: str, value: Any) -> Any:
    if value is None:
        raise RuncardError("Every plan has a fallback: change it rather than remove it.")
    response = value if isinstance(value, Response) else Response.from_json(value)
    check_response(content, response, responder)
    return content.normalized(response).to_json()


def _clean_default_zone(content: Content, which: str, zone: Any) -> Any:
    _check_known("zone", [zone], content.zones)
    return zone


def _clean_mode(content: Content, which: str, mode: Any) -> Any:
    _check_known("mode", [mode], MODES)
    return mode


def _clean_standing_units(content: Content, zone: str, value: Any) -> Any:
    given = value or ()
    if isinstance(given, str):
        given = parse_units(given)
    units = [each if isinstance(each, Unit) else Unit.from_json(each) for each in given]
    _check_units(content, units, FIRST_RESPONSE)
    if any(unit.mode for unit in units):
        raise RuncardError("A standing rule's units take each call's mode, so give them none.")
    return UNITS.to_json(merge_units(units)) or None


def clean_hand_off(value: str | None) -> str | None:
    """Return the name of the plan that a priority hands the decision to, or None."""
    return clean_name(value or "", "The plan that decides") or None


def clean_target_minutes(value: Any, zones: Collection[str]) -> dict[str, float] | None:
    """Return a priority's targets by zone, given those or one number for every zone."""
    by_zone = value if isinstance(value, Mapping) else {EVERY_ZONE: value}
    _check_known("zone", filter(None, by_zone), zones)
    given = {zone: minutes for zone, minutes in by_zone.items() if minutes not in (None, "")}
    return {zone: _clean_minutes(given[zone]) for zone in sorted(given)} or None


def _clean_minutes(value: Any) -> float:
    try:
        minutes = round(float(value), 2)
    except (TypeError, ValueError):
        minutes = 0
    if not 0 < minutes <= LONGEST_TARGET:
        raise RuncardError(
            f"“{shorten(str(value))}” is not a time target, which is a number of minutes "
            f"above 0 and up to {LONGEST_TARGET:,}."
        )
    # 8 and 8.0 must be stored, and so signed, alike.
    if minutes == int(minutes):
        return int(minutes)
    return minutes


_SETTING_CLEANERS: dict[str, Callable[[Content, str, Any], Any]] = {
    POLICY: _clean_policy,
    DEFAULT_ZONE: _clean_default_zone,
    "fallback": _clean_fallback,
    "standing": lambda content, zone, value: bool(value) or None,
    STANDING_UNITS: _clean_standing_units,
    "priority": _clean_mode,
    HANDED_TO: lambda content, name, value: clean_hand_off(value),
    TARGET_MINUTES: lambda content, name, value: clean_target_minutes(value, content.zones),
}


def check_structure(content: Content) -> None:
    """Refuse a whole plan that cannot be published."""
    for responder in STANDARD_RESPONDERS:
        if responder not in content.fallback:
            raise RuncardError(
                f"The plan has no fallback for {responder.replace('-', ' ')}. "
                "Say what is sent for a code that the table does not cover."
            )
        check_response(content, content.fallback[responder], responder)
    for units in content.standing_units.values():
        _check_units(content, units, FIRST_RESPONSE)
    _check_known("zone", [content.default_zone, *sorted(content.standing)], content.zones)
    check_rules(content, ((cell, rule.value) for cell, rule in content.rules.items()))
