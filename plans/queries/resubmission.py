"""What a proposal's author has changed since the director returned it."""

import json
from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple

from plans.domain.drafting.changes import Change, RuleChange, SettingChange, in_order
from plans.domain.rules import Cell
from plans.models import Assignment, Decision, Override, Proposal, Setting
from plans.models.changes import read_value
from plans.queries.signatures import earlier_strikes

_DESCRIBED = {"rationale": "The reason is reworded", "basis": "The basis is another"}


class SinceReturned(NamedTuple):
    decision: Decision
    # Empty where it came back as it was.
    lines: list[str]


def since_returned(proposal: Proposal) -> SinceReturned | None:
    """Return what differs from the version last returned, if one was."""
    returned = proposal.decisions.filter(kind=Decision.Kind.RETURNED).last()
    if returned is None:
        return None
    was = _changes_at(proposal, returned.at)
    now = {entry.change.key: entry.change for entry in proposal.entries()}
    lines = [
        *_change_lines(was, now),
        *(
            f"Struck before: {now[key].title}. {why}"
            for key, why in earlier_strikes(proposal).items()
        ),
        *_description_lines(proposal, returned.at),
    ]
    return SinceReturned(returned, lines)


def _changes_at(proposal: Proposal, instant: datetime) -> dict[str, Change]:
    found: dict[str, Change] = {}
    for model in (Setting, Assignment, Override):
        rows = model.history.filter(proposal=proposal, history_date__lte=instant)
        columns = rows.order_by("history_id").values_list("key", "before", "after", "undone")
        for key, before, after, is_undone in columns:
            if is_undone:
                found.pop(key, None)
            elif model is Setting:
                found[key] = SettingChange(key, json.loads(before), json.loads(after))
            else:
                found[key] = RuleChange(Cell.from_key(key), read_value(before), read_value(after))
    return found


def _change_lines(was: dict[str, Change], now: dict[str, Change]) -> Iterator[str]:
    for change in in_order((was | now).values()):
        old, asked = was.get(change.key), change.describe(change.after)
        if change.key not in now:
            yield f"Taken out: {change.title}, {asked}"
        elif old is None:
            yield f"Added: {change.title}, {asked}"
        elif old.after != change.after:
            yield f"{change.title}: now {asked}, not {change.describe(old.after)}"


def _description_lines(proposal: Proposal, instant: datetime) -> Iterator[str]:
    # The return wrote the proposal's first version with that status after the decision.
    then = (
        proposal.history.filter(status="returned", updated_at=instant)
        .order_by("history_id")
        .first()
    )
    for name, words in _DESCRIBED.items():
        if then and getattr(then, name) != getattr(proposal, name):
            yield words
    letters = proposal.system.events.filter(
        action="proposal.edited", proposal_number=proposal.number, at__gt=instant
    )
    for summary in letters.values_list("summary", flat=True):
        what = summary.partition(": ")[2]
        if what.startswith(("Attached ", "Removed ")):
            yield what
