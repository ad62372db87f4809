"""An order: which calls, who, and what to do."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from plans.domain.codes import ANY_SUFFIX, Code, appendix_order
from plans.domain.content import Content
from plans.domain.drafting.row_edits import code_for
from plans.domain.errors import RuncardError
from plans.domain.responses import AMBULANCE, COLD, FIRST_RESPONSE, HOT, NONE, STANDARD_RESPONDERS
from plans.domain.targets import Target, chain, parse_target, target_order, targets_of

NO_LIGHTS, LIGHTS, DO_NOT_SEND = "no-lights", "lights", "do-not-send"
AT_MOST, AT_LEAST, FOLLOW_COUNTY = "at-most", "at-least", "follow"
VERBS = {
    NO_LIGHTS: "No lights and siren",
    LIGHTS: "Lights and siren",
    AT_MOST: "At most",
    AT_LEAST: "At least",
    DO_NOT_SEND: "Do not send",
    FOLLOW_COUNTY: "Follow the county",
}
CARE_VERBS = (AT_MOST, AT_LEAST)
# The mode that each of these verbs moves an answer to.
MODE_OF = {NO_LIGHTS: COLD, LIGHTS: HOT, DO_NOT_SEND: NONE}


@dataclass(frozen=True, kw_only=True)
class Order:
    verb: str
    targets: tuple[Target, ...]
    # Empty for everyone. `first-response` stands for every fire agency too.
    responders: tuple[str, ...] = ()
    # Empty for every zone.
    zones: tuple[str, ...] = ()
    # The level of care of "at most" and "at least".
    care: str = ""
    # The priority to move to. Empty for the nearest that the responder already uses.
    priority: str = ""
    # Whether it also changes the deviations of districts that it does not name.
    with_deviations: bool = False

    def __post_init__(self) -> None:
        ordered = tuple(sorted(set(self.targets), key=target_order))
        object.__setattr__(self, "targets", ordered)

    def to_json(self) -> dict[str, Any]:
        return {**vars(self), "targets": [target.key for target in self.targets]}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "Order":
        return cls(
            verb=data["verb"],
            targets=tuple(map(parse_target, data["targets"])),
            responders=tuple(data["responders"]),
            zones=tuple(data["zones"]),
            care=data["care"],
            priority=data["priority"],
            with_deviations=data["with_deviations"],
        )

    def for_district(self, district: str) -> "Order":
        """Return the same order as one district would give it."""
        return replace(self, responders=(district,), with_deviations=False)

    def bound(self, content: Content) -> list[str]:
        """Return the responders who must comply, in the order of the table."""
        named = set(self.responders or STANDARD_RESPONDERS)
        if FIRST_RESPONSE in named:
            named |= set(content.agencies)
        if self.verb == FOLLOW_COUNTY:
            named -= set(STANDARD_RESPONDERS)
        return [name for name in content.responders if name in named]

    def edited(self, content: Content) -> list[str]:
        """Return the responders whose cells it may change."""
        bound = self.bound(content)
        if self.with_deviations:
            return bound
        return [name for name in bound if name in (*STANDARD_RESPONDERS, *self.responders)]

    def zones_in(self, content: Content) -> list[str]:
        return [zone for zone in content.zones if not self.zones or zone in self.zones]

    def reaches(self, target: Target) -> bool:
        """Return whether the target lies wholly within the order's calls."""
        return any(broader in self.targets for broader in chain(target))

    def codes(self, content: Content) -> list[Code]:
        """Return codes and patterns that between them get every answer within the order."""
        wanted = set(self.targets)
        others = (bare.with_suffix(ANY_SUFFIX) for bare in content.split)
        known = (*content.flat_codes, *content.level_codes, *others)
        found = {code for code in known if not wanted.isdisjoint(targets_of(code))}
        found -= {
            code
            for code in found
            if code.suffix == ANY_SUFFIX and content.answers_alike(code, code.determinant)
        }
        return sorted(found | set(map(code_for, wanted)), key=appendix_order)

    def check(self, content: Content) -> None:
        """Refuse an order that names what the plan lacks, or that can mean nothing."""
        if self.verb not in VERBS:
            raise RuncardError(f"Choose what to do: {', '.join(VERBS.values())}.")
        if not self.targets:
            raise RuncardError("Say which calls: a protocol, a level or a code.")
        _require_known("responder", self.responders, content.responders)
        _require_known("zone", self.zones, tuple(content.zones))
        if self.verb in CARE_VERBS:
            _require_known("level of care", (self.care,), tuple(content.care))
        if self.priority:
            _require_known(
                "priority for this", (self.priority,), priorities_for(self.verb, content)
            )
        if self.verb == FOLLOW_COUNTY and self.responders == (AMBULANCE,):
            raise RuncardError("Only a fire district can follow the county. Choose who.")


def priorities_for(verb: str, content: Content) -> tuple[str, ...]:
    """Return the priorities that a verb could move an answer to, nearest first."""
    mode = MODE_OF.get(verb)
    found = [p for p in content.priorities.values() if p.mode == mode]
    ranked = sorted(found, key=lambda priority: priority.rank, reverse=mode == COLD)
    return tuple(priority.name for priority in ranked if priority.name not in content.hand_offs)


def _require_known(what: str, given: tuple[str, ...], known: tuple[str, ...]) -> None:
    for name in given:
        if name not in known:
            choices = ", ".join(known) or "none"
            raise RuncardError(f"“{name}” is not a {what}. The plan has: {choices}.")
