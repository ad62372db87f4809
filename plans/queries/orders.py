"""What an order would do today, and who may give it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from typing import Any, NamedTuple
from urllib.parse import urlencode

from django.urls import reverse

from agencies.models import Membership, System
from agencies.roles import Permission
from plans.domain.codes import LEVELS
from plans.domain.content import Content, canonical_json
from plans.domain.errors import NotAllowed, RuncardError
from plans.domain.orders.cells import cells_for, with_cells
from plans.domain.orders.compliance import DEVIATION, Shortfall, shortfalls
from plans.domain.orders.order import Order
from plans.domain.orders.wording import counted, shortfall_lines, still
from plans.domain.targets import Target
from plans.domain.times import show_instant
from plans.models import Notice, Proposal
from plans.models.orders import order_of
from plans.queries.draft_content import base_plan
from plans.queries.remembering import remembered

MOST_HOURS = 366 * 24
# The audit action of asking a district to file an order.
ASKED = "order.asked"


class Timing(NamedTuple):
    """When an order is asked to hold. A time without an offset is in the system's time zone."""

    # None for as soon as it is signed.
    starts: datetime | None = None
    # None for good.
    hours: int | None = None
    is_surge: bool = False


def timing_of(proposal: Proposal) -> Timing:
    stored = order_of(proposal)
    return Timing(stored.starts, stored.hours, stored.is_surge) if stored else Timing()


def length_in_words(hours: int) -> str:
    days, left = divmod(hours, 24)
    return counted(days, "day") if days > 1 and not left else counted(hours, "hour")


def timing_in_words(timing: Timing, system: System) -> str:
    """Return the end of the order's sentence: `from Feb 1, 2030, 09:00 PST, for 12 hours`."""
    words = "as soon as it is published"
    if timing.is_surge:
        words = "whenever it is started from Home"
    elif timing.starts:
        words = f"from {show_instant(timing.starts, system.tz)}"
    return f"{words}, for {length_in_words(timing.hours)}" if timing.hours else words


def is_urgent(member: Membership, timing: Timing, now: datetime) -> bool:
    """Return whether the order would start ahead of a scheduled plan.

    Without a date, only a director's or a temporary one does. Others take their turn.
    """
    last = base_plan(member.system)
    if last is None or not (timing.starts or timing.hours or member.may(Permission.DECIDE)):
        return False
    return (timing.starts or now) < last.effective_from


def districts_file(system: System) -> bool:
    return system.district_mode == "filing"


def require_orderable(member: Membership, order: Order, content: Content) -> None:
    """Refuse an order that would change cells which are not this person's to change."""
    order.check(content)
    if not content.fallback:
        raise RuncardError(
            "An order changes a plan. Import or fill in the first one, then come back."
        )
    edited, district = order.edited(content), member.district
    if district and edited != [district.code]:
        raise NotAllowed(f"You propose for {district.code} only.")
    theirs = [name for name in edited if name in content.agencies]
    if theirs and not district and districts_file(member.system):
        raise RuncardError("Districts file their own plans here, so ask them to make this change.")


@remembered(objects=1)
def with_order(content: Content, order: Order) -> Content:
    """Return the plan as the order would leave it: the same object if nothing would change."""
    return with_cells(content, cells_for(order, content))


@dataclass(frozen=True)
class Compliance:
    """How far a plan achieves an order, and what one side can do about the rest."""

    system: System
    order: Order
    content: Content
    # Set where the order is a district's own.
    district: str = ""

    @cached_property
    def shortfalls(self) -> list[Shortfall]:
        return shortfalls(self.order, self.content)

    @property
    def heading(self) -> str:
        return still(self.order)

    @cached_property
    def lines(self) -> list[str]:
        return shortfall_lines(self.shortfalls, self.content)

    @property
    def _must_ask(self) -> bool:
        return districts_file(self.system) and not self.district

    @cached_property
    def completed(self) -> Order | None:
        """The order that includes the rest, if there is any that this side may change."""
        names_district = not set(self.order.responders).isdisjoint(self.content.agencies)
        if not self.shortfalls or (self._must_ask and names_district):
            return None
        order = replace(self.order, with_deviations=not (self._must_ask or self.district))
        try:
            return order if with_order(self.content, order) is not self.content else None
        except RuncardError:
            return None

    @cached_property
    def to_ask(self) -> list[str]:
        """The districts that do not comply, where only they can change that."""
        if not self._must_ask:
            return []
        own = (
            s
            for s in self.shortfalls
            if s.cause == DEVIATION or s.responder in self.order.responders
        )
        return list(dict.fromkeys(s.responder for s in own if s.responder in self.content.agencies))

    @cached_property
    def asked(self) -> dict[str, datetime]:
        """When each of `to_ask` was last asked."""
        details = {
            canonical_json(self.order.for_district(name).to_json()): name for name in self.to_ask
        }
        events = self.system.events.filter(action=ASKED, details__in=list(details))
        found = events.order_by("sequence").values_list("details", "at")
        return {details[text]: at for text, at in found}


def asked_url(system: System, sequence: int) -> str:
    """Return a short address for the order that this audit event asked a district to file."""
    return reverse("order_asked", args=[system.slug, sequence])


def requests_to(member: Membership) -> list[Notice]:
    """Return the unread notices that ask this person's district to file an order."""
    if member.district is None:
        return []
    start = asked_url(member.system, 0).removesuffix("0/")
    return list(member.notices.filter(path__startswith=start, read_at=None))


def order_url(system: System, order: Order, timing: Timing | None = None) -> str:
    """Return the address of Make a change, with this order filled in."""
    query: dict[str, Any] = {
        **_calls_query(order.targets),
        "zones": order.zones,
        "who": order.responders[:1],
        "what": order.verb,
        "care": order.care,
        "priority": order.priority,
        "districts": order.with_deviations and "on",
    }
    if timing and timing.is_surge:
        query |= {"when": "surge", "length": timing.hours, "unit": "hours"}
    given = {name: value for name, value in query.items() if value}
    return f"{reverse('order', args=[system.slug])}?{urlencode(given, doseq=True)}"


def _calls_query(targets: Sequence[Target]) -> dict[str, Any]:
    """Return protocols and levels where the targets are every pairing of them, or else codes."""
    protocols = list(dict.fromkeys(target.protocol for target in targets))
    levels = list(dict.fromkeys(target.level for target in targets))
    is_every_pairing = set(targets) == {Target(level, p) for level in levels for p in protocols}
    if is_every_pairing and (None not in protocols or len(protocols) == 1):
        return {"protocols": ", ".join(map(str, filter(None, protocols))), "levels": levels}
    return {"codes": "; ".join(map(_typed, targets))}


def _typed(target: Target) -> str:
    if target.protocol is None and not target.local:
        return LEVELS[target.level]
    if target.suffix == "":
        return f"{target.code} no suffix"
    return target.local or target.key
