"""Writing changes into a proposal's rows, and recording that it was edited."""

from collections.abc import Collection
from typing import Any

from agencies.roles import Role
from plans.actions.acting import Act
from plans.actions.proposal_steps import move, sign, tell_about
from plans.actions.titles import drop_automatic_title
from plans.domain.drafting.changes import (
    Change,
    SettingChange,
)
from plans.domain.drafting.validation import clean_text
from plans.domain.settings import EDITION
from plans.models import Assignment, Decision, Override, Proposal, Setting
from plans.models.changes import stored_form
from plans.models.proposals import Status
from plans.queries.draft_content import (
    code_lists_of,
    content_beneath,
)

# An event lists this many changes in full; the rows' own history always has them all.
_LISTED = 50


def write_changes(
    act: Act,
    proposal: Proposal,
    changes: Collection[Change],
    reason: str,
    *,
    keep_strikes: bool = False,
) -> None:
    """Write changes into a draft. One whose `after` is its `before` undoes what the draft held.

    A struck change stays struck through every edit but one of that very change.
    """
    reason = clean_text(reason, "The reason") or f"Drafted in proposal {proposal.number}"
    by_model: dict[Any, list[tuple[str, str, str]]] = {Setting: [], Assignment: [], Override: []}
    for change in changes:
        by_model[_model_for(change)].append(stored_form(change))
        if isinstance(change, SettingChange) and change.key == EDITION:
            # Raises where the system has no such edition.
            code_lists_of(act.system)(change.after)
            proposal.rules_seen = content_beneath(proposal).rules_digest
    for model, rows in by_model.items():
        if rows:
            _write_rows(act, proposal, model, rows, reason, keep_strikes)
    what = _in_words(changes)
    listed = [change.to_json() for change in list(changes)[:_LISTED]]
    drop_automatic_title(proposal)
    record_edit(act, proposal, what, reason=reason, changes=changes, details={"changes": listed})


def _model_for(change: Change) -> Any:
    if isinstance(change, SettingChange):
        return Setting
    if change.cell.is_override:
        return Override
    return Assignment


def _in_words(changes: Collection[Change]) -> str:
    if len(changes) > 1:
        return f"{len(changes):,} changes"
    (change,) = changes
    if change.before == change.after:
        return f"{change.title}: undone"
    return f"{change.title}: {change.describe(change.before)} → {change.describe(change.after)}"


def _write_rows(
    act: Act,
    proposal: Proposal,
    model: Any,
    rows: list[tuple[str, str, str]],
    reason: str,
    keep_strikes: bool,
) -> None:
    held = {row.key: row for row in model.objects.filter(proposal=proposal)}
    new, changed = [], []
    for key, before, after in rows:
        row = held.get(key)
        if row is not None:
            row.undone = before == after
            if not row.undone:
                row.before, row.after = before, after
            if not keep_strikes:
                row.struck = ""
            changed.append(row)
        elif before != after:
            new.append(model(proposal_id=proposal.pk, key=key, before=before, after=after))
    act.create_all(new, reason)
    act.update_all(changed, ["before", "after", "undone", "struck"], reason)


def record_edit(act: Act, proposal: Proposal, what: str, **event: Any) -> None:
    """Record an edit. After submission it takes the proposal back to draft, approval and all."""
    status = proposal.status
    if status in (Status.SUBMITTED, Status.APPROVED):
        status = Status.DRAFT
        sign(act, proposal, Decision.Kind.REOPENED, comment=what)
        tell_about(act, proposal, "reopened", "It must be submitted again.", Role.DIRECTOR)
    proposal.contributors = sorted({*proposal.contributors, act.member.user_id})
    move(act, proposal, status, what)
    summary = f"Edited proposal {proposal.number}: {what}"
    act.record("proposal.edited", summary, proposal=proposal, **event)
