"""The part of a plan that one dispatch center or CAD system dispatches."""

from typing import NamedTuple

from plans.domain.content import Content
from plans.domain.responses import responder_name


class Scope(NamedTuple):
    """Some responders in some zones. An empty list means all of them."""

    responders: tuple[str, ...] = ()
    zones: tuple[str, ...] = ()

    def includes(self, zone: str, responder: str) -> bool:
        has_zone = not self.zones or zone in self.zones
        return has_zone and (not self.responders or responder in self.responders)

    def within(self, content: Content) -> "Scope":
        """Return the scope in one plan. If the plan has none of those named, it means all."""
        return Scope(
            tuple(name for name in self.responders if name in content.responders),
            tuple(name for name in self.zones if name in content.zones),
        )

    def __str__(self) -> str:
        who = ", ".join(map(responder_name, self.responders)) or "Every responder"
        return f"{who} in {', '.join(self.zones) or 'every zone'}"
