"""The parts of a plan that are not rules, each under a name and with a JSON value.

edition                  the code list's name
default_zone             a zone
policy                   {"title", "number", "text"}
fallback:RESPONDER       a response, or None before the first plan
standing:ZONE            True or None
standing_units:ZONE      a list of units, or None
priority:NAME            a mode
handed_to:NAME           the plan that the priority hands the decision to, or None
target_minutes:NAME      {zone: minutes}, where the zone "" is all that are not named, or None
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

from plans.domain.code_lists import CodeList
from plans.domain.codes import shorten
from plans.domain.content import Content, Policy
from plans.domain.errors import RuncardError
from plans.domain.modes import MODES
from plans.domain.parts import UNITS
from plans.domain.responses import STANDARD_RESPONDERS, Response, responder_name, value_to_json
from plans.domain.rules import EVERY_ZONE
from plans.domain.units import merge_units, units_label

EDITION = "edition"
DEFAULT_ZONE = "default_zone"
POLICY = "policy"
HANDED_TO = "handed_to"
TARGET_MINUTES = "target_minutes"
STANDING_UNITS = "standing_units"

CodeLists = Callable[[str], CodeList]
T = TypeVar("T")


class _Kind(NamedTuple):
    """One kind of setting. `which` is what follows the colon in a setting's name."""

    title: Callable[[str], str]
    get: Callable[[Content, str], Any]
    # Returns the fields of the content that change.
    put: Callable[[Content, str, Any], dict[str, Any]]
    describe: Callable[[Any], str] = str
    # What a plan has one of these for. None where it has only one.
    each_of: Callable[[Content], Iterable[str]] | None = None


def _with(mapping: Mapping[str, T], key: str, value: T | None) -> dict[str, T]:
    """Return the mapping with this value, or without the key if the value is empty."""
    if value:
        return {**mapping, key: value}
    return {other: held for other, held in mapping.items() if other != key}


def _put_standing(content: Content, zone: str, value: Any) -> dict[str, Any]:
    if value:
        return {"standing": content.standing | {zone}}
    return {"standing": content.standing - {zone}}


def _put_standing_units(content: Content, zone: str, value: Any) -> dict[str, Any]:
    units = merge_units(UNITS.from_json(value or ()))
    return {"standing_units": _with(content.standing_units, zone, units)}


def _get_mode(content: Content, name: str) -> str | None:
    if name in content.priorities:
        return content.priorities[name].mode
    return None


def _put_mode(content: Content, name: str, mode: str) -> dict[str, Any]:
    priority = content.priorities[name]._replace(mode=mode)
    return {"priorities": {**content.priorities, name: priority}}


def describe_minutes(by_zone: Mapping[str, float]) -> str:
    """Return a priority's targets in words: `20 minutes in rural; 8 minutes elsewhere`."""
    words = [f"{by_zone[zone]:g} minutes in {zone}" for zone in sorted(by_zone) if zone]
    if EVERY_ZONE in by_zone:
        general = f"{by_zone[EVERY_ZONE]:g} minutes"
        words.append(f"{general} elsewhere" if words else general)
    return "; ".join(words)


_KINDS = {
    EDITION: _Kind(
        title=lambda _: "The MPDS edition",
        get=lambda content, _: content.code_list.name,
        put=lambda content, _, code_list: {"code_list": code_list},
    ),
    DEFAULT_ZONE: _Kind(
        title=lambda _: "The default zone",
        get=lambda content, _: content.default_zone,
        put=lambda content, _, zone: {"default_zone": zone},
    ),
    POLICY: _Kind(
        title=lambda _: "The policy text",
        get=lambda content, _: content.policy._asdict(),
        put=lambda content, _, value: {"policy": Policy.from_json(value)},
        describe=lambda value: "\n".join(filter(None, Policy.from_json(value))) or "none",
    ),
    "fallback": _Kind(
        title=lambda responder: f"The fallback for {responder_name(responder).lower()}",
        get=lambda content, responder: value_to_json(content.fallback.get(responder)),
        put=lambda content, responder, value: {
            "fallback": {**content.fallback, responder: Response.from_json(value)}
        },
        describe=lambda value: str(Response.from_json(value)),
        each_of=lambda content: STANDARD_RESPONDERS,
    ),
    "standing": _Kind(
        title="The standing rule in {}".format,
        get=lambda content, zone: zone in content.standing or None,
        put=_put_standing,
        describe=lambda _: "first response goes on every call that an ambulance goes on",
        each_of=lambda content: content.zones,
    ),
    STANDING_UNITS: _Kind(
        title="The units that the standing rule in {} sends".format,
        get=lambda content, zone: UNITS.to_json(content.standing_units.get(zone, ())) or None,
        put=_put_standing_units,
        describe=lambda value: units_label(UNITS.from_json(value)),
        each_of=lambda content: content.zones,
    ),
    "priority": _Kind(
        title="The meaning of {}".format,
        get=_get_mode,
        put=_put_mode,
        describe=MODES.__getitem__,
        each_of=lambda content: content.priorities,
    ),
    HANDED_TO: _Kind(
        title="The hand-off of {}".format,
        get=lambda content, name: content.hand_offs.get(name),
        put=lambda content, name, value: {"hand_offs": _with(content.hand_offs, name, value)},
        describe="handed to {}".format,
        each_of=lambda content: content.priorities,
    ),
    TARGET_MINUTES: _Kind(
        title="The time target of {}".format,
        get=lambda content, name: dict(content.target_minutes.get(name, {})) or None,
        put=lambda content, name, value: {
            "target_minutes": _with(content.target_minutes, name, value)
        },
        describe=describe_minutes,
        each_of=lambda content: content.priorities,
    ),
}


def _kind_of(name: str) -> tuple[_Kind, str]:
    kind, _, which = name.partition(":")
    if kind not in _KINDS:
        raise RuncardError(f"A plan has no setting “{shorten(name)}”.")
    return _KINDS[kind], which


def setting_names(content: Content) -> list[str]:
    """Return the name of every setting that this plan can have."""
    names = []
    for name, kind in _KINDS.items():
        if kind.each_of is None:
            names.append(name)
        else:
            names += [f"{name}:{which}" for which in kind.each_of(content)]
    return names


def get_setting(content: Content, name: str) -> Any:
    """Return a setting's value as JSON, or None where it is not set."""
    kind, which = _kind_of(name)
    return kind.get(content, which)


def with_setting(content: Content, name: str, value: Any, code_lists: CodeLists) -> Content:
    """Return the plan with one setting changed."""
    kind, which = _kind_of(name)
    if name == EDITION:
        value = code_lists(value)
    return replace(content, **kind.put(content, which, value))


def setting_title(name: str) -> str:
    """Return a setting's name for people."""
    kind, which = _kind_of(name)
    return kind.title(which)


def describe_setting(name: str, value: Any) -> str:
    """Return a setting's value in words."""
    kind, _ = _kind_of(name)
    if value is None:
        return "none"
    return kind.describe(value)


def priority_of_setting(name: str) -> str | None:
    """Return the priority whose mode, hand-off or target this setting is, if it is one."""
    kind, _, which = name.partition(":")
    if kind in ("priority", HANDED_TO, TARGET_MINUTES):
        return which
    return None


def with_entering_settings(content: Content, before: Content, source: Content) -> Content:
    """Return the plan with `source`'s hand-offs and targets for the priorities that `before` lacks.

    A priority enters a plan with these, as with its mode. Then only a proposal changes them.
    """

    def merged(held: Mapping[str, T], entering: Mapping[str, T]) -> dict[str, T]:
        new = {name: value for name, value in entering.items() if name not in before.priorities}
        both = {**held, **new}
        return {name: value for name, value in both.items() if name in content.priorities}

    return replace(
        content,
        hand_offs=merged(content.hand_offs, source.hand_offs),
        target_minutes=merged(content.target_minutes, source.target_minutes),
    )
