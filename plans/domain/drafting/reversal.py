"""Taking a published proposal back out of a plan, and leaving later work alone."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from plans.domain.content import Content
from plans.domain.drafting.changes import Batch, Change, RuleChange, reverse
from plans.domain.responses import Response
from plans.domain.rules import EVERY_ZONE, Cell, Rule
from plans.domain.signing.signatures import (
    THE_REST,
    Sent,
    Signature,
    answers_at,
    targets_reached,
    value_at,
)
from plans.domain.targets import chain


class LaterWork(NamedTuple):
    """A proposal that was signed after the one being undone."""

    batch: Batch
    signature: Signature

    def decided(self, place: Cell, today: Sent) -> bool:
        """Tell whether its own rules chose this response. A setting that colors it does not."""
        move = self.signature.at(place)
        if move is None or move.after.response != today.response:
            return False
        cells = (change.cell for change in self.batch.changes if isinstance(change, RuleChange))
        return any(_reaches(cell, place) for cell in cells)


def _reaches(cell: Cell, place: Cell) -> bool:
    is_in_zone = cell.zone in (EVERY_ZONE, place.zone)
    return cell.responder == place.responder and is_in_zone and cell.target in chain(place.target)


def reversal_of(batch: Batch, base: Content) -> list[Change]:
    """Return the reverse of the changes that are still the proposal's own in this plan."""
    return reverse(change for change in batch.changes if _still_holds(change, base, batch.number))


def _still_holds(change: Change, base: Content, number: int) -> bool:
    if change.value_in(base) != change.after:
        return False
    if isinstance(change, RuleChange):
        rule = base.rules.get(change.cell)
        return rule is None or rule.proposal == number
    # Every plan has a fallback, so the first one stays.
    is_first_fallback = change.key.startswith("fallback:") and change.before is None
    return base.origins.get(change.key) == number and not is_first_fallback


def with_later_answers(
    base: Content, undone: Content, reversal: Sequence[Change], later: Sequence[LaterWork]
) -> Content:
    """Return `undone`, with a rule for each response that later work chose and would lose.

    A district that asked for what the county then had, say, follows the county without a rule.
    """
    targets = targets_reached(reversal, [base, undone], [work.signature for work in later])
    places = [
        place
        for place, today, _ in answers_at(targets, base.zones, base, undone)
        # What a standing rule adds goes on following the ambulance.
        if place.target != THE_REST and today.source != "standing"
    ]
    # Broadest first, and first response before its followers: one rule may keep many answers.
    for place in sorted(places, key=lambda cell: (cell.is_override, len(chain(cell.target)))):
        today = value_at(base, place)
        is_lost = value_at(undone, place).response != today.response
        if is_lost and any(work.decided(place, today) for work in later):
            kept = _keeping_cell(base, undone, place, today.response)
            undone = replace(undone, rules={**undone.rules, kept: Rule(kept, today.response)})
    return undone


def _keeping_cell(base: Content, undone: Content, place: Cell, response: Response) -> Cell:
    """Return the cell that keeps an answer: for every zone where that is right and enough."""
    in_zones = [place._replace(zone=zone) for zone in base.zones]
    is_alike = all(value_at(base, cell).response == response for cell in in_zones)
    if is_alike and not any(cell in undone.rules for cell in in_zones):
        return place._replace(zone=EVERY_ZONE)
    return place
