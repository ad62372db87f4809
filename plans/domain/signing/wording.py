"""Departures from what was signed, in few and plain words."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

from plans.domain.code_lists import CodeList
from plans.domain.content import Content
from plans.domain.responses import FIRST_RESPONSE, responder_name
from plans.domain.rules import Cell
from plans.domain.settings import describe_setting, setting_title
from plans.domain.signing.check import Departure, Kind
from plans.domain.signing.signatures import THE_REST, Sent
from plans.domain.targets import Target, describe_targets
from plans.domain.text import join_truncated


class DepartureGroup(NamedTuple):
    """Places that depart alike. `first` speaks for them all."""

    first: Departure
    targets: tuple[Target, ...] = ()
    responders: tuple[str, ...] = ()
    # Their names; empty for every zone.
    zones: tuple[str, ...] = ()
    code_list: CodeList | None = None

    @property
    def codes(self) -> list[str]:
        named = describe_targets(set(self.targets) - {THE_REST}, self.code_list)
        if THE_REST in self.targets:
            named.append("codes without a rule")
        return named

    @property
    def who(self) -> str:
        return ", ".join(responder_name(responder) for responder in self.responders)

    @property
    def title(self) -> str:
        if isinstance(self.first.place, str):
            return setting_title(self.first.place)
        title = f"{self.who} on {join_truncated(self.codes, 6, '; ')}"
        if self.zones:
            title += f" in {', '.join(self.zones)}"
        return title

    @property
    def sentence(self) -> str:
        """Return what was signed and what would happen, as the end of a sentence."""
        departure = self.first
        was, will_be = map(self.describe, departure.actual)
        if departure.signed is None:
            return f"it would change from “{was}” to “{will_be}”, which nobody has signed."
        saw, signed = map(self.describe, departure.signed)
        signer, rival = _signer(departure.proposal), _signer(departure.rival)
        if departure.kind == Kind.REPLACES_ANOTHER and saw == signed:
            return f"{signer} keeps “{signed}”, but the plan now says “{was}”."
        if departure.kind == Kind.REPLACES_ANOTHER:
            return f"{signer} replaces “{saw}” with “{signed}”, but the plan now says “{was}”."
        if departure.kind == Kind.UNDOES_A_LATER_ONE:
            return f"{signer}, signed last, says “{signed}”, but {rival} would make it “{will_be}”."
        if departure.rival and departure.rival != departure.proposal:
            return f"{signer} says “{signed}” and {rival} says “{will_be}”."
        return f"{signer} was signed as “{signed}”, but it would be “{will_be}”."

    def describe(self, value: Any) -> str:
        """Return a value in words, with its mode where the priority's name does not tell it."""
        departure = self.first
        if isinstance(departure.place, str):
            return describe_setting(departure.place, value)
        others: list[Sent] = [*departure.actual, *(departure.signed or ())]
        if any(other.response == value.response and other.mode != value.mode for other in others):
            return f"{value.response}: {value.meaning}"
        return ", ".join([str(value.response), *value.terms])

    def __str__(self) -> str:
        return f"{self.title}: {self.sentence}"


def group_departures(departures: Iterable[Departure], content: Content) -> list[DepartureGroup]:
    """Return few groups that say the same as the departures, settings first."""
    settings = []
    first: dict[object, Departure] = {}
    responders: dict[tuple[object, Target, str], list[str]] = defaultdict(list)
    for departure in departures:
        place = departure.place
        if isinstance(place, Cell):
            story = departure[1:]
            first.setdefault(story, departure)
            responders[story, place.target, place.zone].append(place.responder)
        else:
            settings.append(DepartureGroup(departure))
    zones: dict[tuple[object, Target, tuple[str, ...]], list[str]] = defaultdict(list)
    for (alike, target, zone), who in responders.items():
        zones[alike, target, _without_followers(who, content)].append(content.zones[zone])
    targets: dict[tuple[object, tuple[str, ...], tuple[str, ...]], list[Target]] = defaultdict(list)
    for (alike, target, named), where in zones.items():
        if len(where) == len(content.zones):
            where.clear()
        targets[alike, named, tuple(where)].append(target)
    return settings + [
        DepartureGroup(first[alike], tuple(held), named, names, content.code_list)
        for (alike, named, names), held in targets.items()
    ]


def _without_followers(responders: list[str], content: Content) -> tuple[str, ...]:
    """Return the responders, letting first response stand for all the fire agencies."""
    if {FIRST_RESPONSE, *content.agencies} <= set(responders):
        return tuple(name for name in responders if name not in content.agencies)
    return tuple(responders)


def _signer(proposal: int | None) -> str:
    if proposal:
        return f"proposal {proposal}"
    return "the director's own decision"
