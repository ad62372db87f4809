"""Whether a rule or a setting makes sense in a plan's own vocabulary."""

import re
from collections.abc import Iterable
from typing import Any

from plans.domain.codes import shorten
from plans.domain.content import Content, Policy
from plans.domain.errors import RuncardError
from plans.domain.responses import FOLLOW, MODES, NONE, STANDARD_RESPONDERS, Response, Value
from plans.domain.rules import Cell
from plans.domain.settings import DEFAULT_ZONE, EDITION, POLICY, setting_names

NOTE_LIMIT = 1000
TEXT_LIMIT = 20_000
# PostgreSQL cannot store NUL, and XML cannot carry the others.
_UNWRITABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def clean_text(text: str, what: str, *, limit: int = TEXT_LIMIT, required: bool = False) -> str:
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


def check_response(content: Content, response: Response) -> None:
    _check_known("priority", [response.priority], content.priorities)
    _check_known("level of care", response.care, content.care)
    _check_known("extra", response.extras, content.extras)
    _check_known("referral", response.refer_to, content.referrals)
    _check_known("condition", [response.only_if] if response.only_if else [], content.conditions)
    clean_text(response.note, "The note", limit=NOTE_LIMIT)
    if response.only_if and content.priorities[response.priority].mode == NONE:
        raise RuncardError(
            f"“{response.priority}” sends nobody, so it cannot depend on “{response.only_if}”."
        )


def check_rules(content: Content, values: Iterable[tuple[Cell, Value | None]]) -> None:
    """Removing a rule is always in order."""
    checked: set[Value] = set()
    responders = set(content.responders)
    for cell, value in values:
        if value is None:
            continue
        try:
            if cell.responder not in responders:
                _check_known("responder", [cell.responder], content.responders)
            if cell.zone:
                _check_known("zone", [cell.zone], content.zones)
            if cell.target.local and cell.target.code not in content.code_list.determinants:
                raise RuncardError("This local call type is not in the code list.")
            if value == FOLLOW and not cell.is_override:
                raise RuncardError("Only a fire agency can follow first response.")
            if isinstance(value, Response) and value not in checked:
                check_response(content, value)
                checked.add(value)
        except RuncardError as error:
            raise RuncardError(f"{cell}: {error}") from None


def clean_setting(content: Content, name: str, value: Any) -> Any:
    """The setting's value as it is stored. A fallback or a policy may be given as its object."""
    _check_known("setting", [name], setting_names(content))
    kind = name.partition(":")[0]
    if kind == POLICY:
        policy = value if isinstance(value, Policy) else Policy(**value)
        return Policy(
            clean_text(policy.title, "The policy's title", limit=200),
            clean_text(policy.number, "The policy's number", limit=50),
            clean_text(policy.text, "The policy text"),
        )._asdict()
    if kind == "fallback":
        if value is None:
            raise RuncardError("Every plan has a fallback: change it rather than remove it.")
        response = value if isinstance(value, Response) else Response.from_json(value)
        check_response(content, response)
        return response.to_json()
    if kind == "standing":
        return True if value else None
    if kind != EDITION:
        is_zone = kind == DEFAULT_ZONE
        _check_known("zone" if is_zone else "mode", [value], content.zones if is_zone else MODES)
    return value


def check_structure(content: Content) -> None:
    """What must hold of a whole plan before it is published."""
    for responder in STANDARD_RESPONDERS:
        if responder not in content.fallback:
            raise RuncardError(
                f"The plan has no fallback for {responder.replace('-', ' ')}. "
                "Say what is sent for a code that the table does not cover."
            )
        check_response(content, content.fallback[responder])
    _check_known("zone", [content.default_zone, *sorted(content.standing)], content.zones)
    check_rules(content, ((cell, rule.value) for cell, rule in content.rules.items()))
