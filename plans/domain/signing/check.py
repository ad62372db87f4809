"""The one check behind every publication, withdrawal, reissue and temporary plan.

When a plan takes over, each answer must be the one that was signed for it last, and must replace
the one that its signer saw. A *departure* is a place where that would not hold.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from plans.domain.content import Content
from plans.domain.drafting.changes import Change
from plans.domain.modes import MODE_RANK
from plans.domain.resolution import UNDECIDED
from plans.domain.responses import FIRST_RESPONSE
from plans.domain.rules import Cell
from plans.domain.signing.signatures import (
    ABOUT_TO_BE_SIGNED,
    Move,
    Place,
    Sent,
    Signature,
    answers_at,
    targets_reached,
    value_at,
)


class Kind(StrEnum):
    """How a place departs from what was signed."""

    NOT_AS_SIGNED = "not-as-signed"
    REPLACES_ANOTHER = "replaces-another"
    UNDOES_A_LATER_ONE = "undoes-a-later-one"
    UNSIGNED = "unsigned"


class Departure(NamedTuple):
    place: Place
    kind: Kind
    # What would happen.
    actual: Move
    # What was signed, and in which proposal; no proposal where it was signed at a stop.
    signed: Move | None = None
    proposal: int | None = None
    # The proposal that has its way instead.
    rival: int | None = None


class _Signed(NamedTuple):
    signature: Signature
    move: Move


@dataclass(frozen=True, kw_only=True)
class Takeover:
    """One plan taking over from its base."""

    before: Content
    after: Content
    changes: Sequence[Change]
    # The plan's own signatures, and those of the plans beneath it. Each oldest first.
    own: Sequence[Signature]
    beneath: Sequence[Signature] = ()
    # For a reissue: the base and the content that it was published with.
    published: tuple[Content, Content] | None = None
    # The proposals that are being published now.
    new_proposals: Collection[int] = ()

    def departures(self) -> list[Departure]:
        """Return each place where the takeover would not keep to what was signed."""
        found = []
        for place, actual in self._moves():
            departure = self._judge(place, actual)
            if departure and not self._was_published(place, actual):
                found.append(departure)
        return found

    def _moves(self) -> Iterator[tuple[Place, Move]]:
        """Yield what happens to each setting and answer that the plan's changes can reach."""
        for name in dict.fromkeys(name for each in self.own for name in each.settings):
            yield name, Move(value_at(self.before, name), value_at(self.after, name))
        signatures = [*self.own, *self.beneath]
        targets = targets_reached(self.changes, [self.before, self.after], signatures)
        for place, was, will_be in answers_at(targets, self.after.zones, self.before, self.after):
            yield place, Move(Sent.of(was), Sent.of(will_be))

    def _judge(self, place: Place, actual: Move) -> Departure | None:
        """Return how what happens at one place departs from its signatures, if it does."""
        own = _signed_at(self.own, place)
        changes = actual.before != actual.after
        if not own:
            if changes and not _is_undecided(actual.before):
                return Departure(place, Kind.UNSIGNED, actual)
            return None
        last = own[-1]
        if not changes and _puts_back(last, place):
            return None
        for signature, move in _not_superseded(own):
            if move.after != actual.after and not _stays_hotter(last, signature, place, actual):
                rivals = (
                    each.signature.proposal for each in own if each.move.after == actual.after
                )
                kind = Kind.NOT_AS_SIGNED
                return Departure(place, kind, actual, move, signature.proposal, next(rivals, None))
        number = last.signature.proposal
        if changes and all(each.move.before != actual.before for each in own):
            return Departure(place, Kind.REPLACES_ANOTHER, actual, last.move, number)
        return self._undone(place, actual, last.signature)

    def _undone(self, place: Place, actual: Move, last: Signature) -> Departure | None:
        """Return the departure if a plan beneath holds a later signature that says otherwise."""
        later = _signed_at([each for each in self.beneath if each.sequence > last.sequence], place)
        if not later or later[-1].move.after == actual.after:
            return None
        signature, move = later[-1]
        kind = Kind.UNDOES_A_LATER_ONE
        return Departure(place, kind, actual, move, signature.proposal, last.proposal)

    def _was_published(self, place: Place, actual: Move) -> bool:
        """Tell whether a reissue only repeats itself here, so that this is nothing new."""
        if self.published is None:
            return False
        signed = _signed_at([*self.own, *self.beneath], place)
        if any(self._is_new(each.signature) for each in signed):
            return False
        return actual == tuple(value_at(content, place) for content in self.published)

    def _is_new(self, signature: Signature) -> bool:
        return signature.proposal in self.new_proposals or signature.sequence == ABOUT_TO_BE_SIGNED


def _is_undecided(value: object) -> bool:
    return isinstance(value, Sent) and value.response == UNDECIDED


def _signed_at(signatures: Sequence[Signature], place: Place) -> list[_Signed]:
    return [_Signed(each, move) for each in signatures if (move := each.at(place))]


def _not_superseded(signed: list[_Signed]) -> Iterator[_Signed]:
    """Yield the signatures that no later signer has seen and overruled."""
    for position, each in enumerate(signed, 1):
        if not any(
            later.signature.proposal is None or later.move.before == each.move.after
            for later in signed[position:]
        ):
            yield each


def _stays_hotter(last: _Signed, earlier: Signature, place: Place, actual: Move) -> bool:
    """Tell whether a district's later deviation holds, and only spares it a colder standard.

    The earlier signature then covered the district merely as one that follows first response.
    """
    if not (isinstance(place, Cell) and place.is_override) or last.move != actual:
        return False
    standard = place._replace(responder=FIRST_RESPONSE)
    followed = earlier.at(standard)
    if followed is None or followed != earlier.at(place) or last.signature.at(standard):
        return False
    return MODE_RANK[actual.after.mode] > MODE_RANK[followed.after.mode]


def _puts_back(signed: _Signed, place: Place) -> bool:
    """Tell whether an amendment gave the place back to the regular plan, whatever that says."""
    regular = signed.signature.regular
    return regular is not None and value_at(regular, place) == signed.move.after
