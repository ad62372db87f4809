"""Edits made in the table. Each says what its author saw, and stops if that is no longer so."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any, NamedTuple

from agencies.models import Membership, System
from agencies.roles import Permission
from plans.actions import drafts
from plans.actions.acting import Act, acting
from plans.actions.proposal_steps import own
from plans.domain.content import Content
from plans.domain.drafting.changes import RuleChange
from plans.domain.drafting.edit_tokens import Snapshots, setting_snapshot
from plans.domain.drafting.row_edits import RowEdit, starting_point
from plans.domain.errors import OutOfDate, RuncardError
from plans.domain.responses import Response, Value
from plans.domain.rules import Cell, cell_order
from plans.domain.settings import describe_setting, get_setting, setting_title
from plans.models import Proposal, Term
from plans.models.proposals import Status
from plans.queries.draft_content import base_content, proposal_contents

_QUOTED = 6
# Each list of a plan's words, and its kind in `retired_words`.
WORD_KINDS = {
    "priorities": "priority",
    "care": Term.Kind.CARE.value,
    "extras": Term.Kind.EXTRA.value,
    "referrals": Term.Kind.REFERRAL.value,
    "conditions": Term.Kind.CONDITION.value,
    "unit_types": Term.Kind.UNIT.value,
}


class SourcePage(NamedTuple):
    """The page that an edit comes from."""

    # None before the first change: the edit then goes to the person's current draft.
    proposal: Proposal | None
    status: str
    tokens: Collection[str]


class Edited(NamedTuple):
    proposal: Proposal | None
    # The draft's content on each side of this one edit.
    before: Content
    after: Content


def edit_rows(*, by: Membership, edit: RowEdit, page: SourcePage) -> Edited:
    with acting(by, Permission.DRAFT) as act:
        proposal, draft = _open(act, page)
        for zone in edit.zones:
            draft.read_zone(zone)
        zones = edit.zones or ("",)
        cells = [Cell(edit.responder, zone, target) for target in edit.targets for zone in zones]
        _require_unmoved(draft, cells, page)
        values = edit.values(draft)
        pairs = {(starting_point(draft, cell), value) for cell, value in values.items()}
        _refuse_retired(act.system, pairs)
        proposal = drafts.edit_cells(
            by=by, proposal=proposal, values=values, edit_tokens=page.tokens
        )
        return _edited(proposal, draft)


def put_back(*, by: Membership, values: Mapping[Cell, Value | None], page: SourcePage) -> Edited:
    """Take back the last edit: `values` are the rules that the draft had before it."""
    with acting(by, Permission.DRAFT) as act:
        proposal, draft = _open(act, page)
        _require_unmoved(draft, values, page)
        proposal = drafts.edit_cells(
            by=by, proposal=proposal, values=values, edit_tokens=page.tokens, reason="Undone"
        )
        return _edited(proposal, draft)


def undo(*, by: Membership, keys: Collection[str], page: SourcePage) -> Edited:
    """Drop drafted changes, so that the plan's own rules and settings hold again."""
    with acting(by, Permission.DRAFT) as act:
        proposal, draft = _open(act, page)
        wanted = set(keys)
        entries = proposal.entries() if proposal else []
        changes = [entry.change for entry in entries if entry.change.key in wanted]
        if proposal is None or not changes:
            raise OutOfDate("That change is no longer in the draft.")
        _require_unmoved(draft, [c.cell for c in changes if isinstance(c, RuleChange)], page)
        _require_settings(draft, [c.key for c in changes if not isinstance(c, RuleChange)], page)
        return _edited(drafts.undo_changes(by=by, proposal=proposal, keys=wanted), draft)


def edit_plan_settings(*, by: Membership, values: Mapping[str, Any], page: SourcePage) -> Edited:
    with acting(by, Permission.MANAGE) as act:
        proposal, draft = _open(act, page)
        _require_settings(draft, [n for n in values if values[n] != get_setting(draft, n)], page)
        fallbacks = [
            (draft.fallback.get(name.removeprefix("fallback:")), Response.from_json(value))
            for name, value in values.items()
            if name.startswith("fallback:")
        ]
        _refuse_retired(act.system, fallbacks)
        proposal = drafts.edit_settings(
            by=by, proposal=proposal, values=values, edit_tokens=page.tokens
        )
        return _edited(proposal, draft)


def retired_words(system: System) -> set[tuple[str, str]]:
    """Return (kind, name) of each word that rules may keep but not take up."""
    priorities = system.priorities.filter(active=False).values_list("name", flat=True)
    terms = system.terms.filter(active=False).values_list("kind", "name")
    return {*terms, *(("priority", name) for name in priorities)}


def _words(value: Value | None) -> set[tuple[str, str]]:
    if not isinstance(value, Response):
        return set()
    return {(WORD_KINDS[part.list_name], word) for part, word in value.words()}


def _refuse_retired(system: System, pairs: Iterable[tuple[Value | None, Value | None]]) -> None:
    taken_up = {word for old, new in pairs for word in _words(new) - _words(old)}
    if retired := sorted(name for _, name in taken_up & retired_words(system)):
        raise RuncardError(f"“{retired[0]}” has been retired, so nothing was saved.")


def _open(act: Act, page: SourcePage) -> tuple[Proposal | None, Content]:
    proposal = page.proposal or Proposal.objects.current_draft(act.member)
    if proposal is None:
        return None, base_content(act.system)
    proposal = own(act, proposal)
    if proposal.status in (Status.SUBMITTED, Status.APPROVED) and proposal.status != page.status:
        raise OutOfDate(
            f"Proposal {proposal.number} was {proposal.state.lower()} while this page was open, so "
            "nothing was saved. If you edit it now, it must be submitted again."
        )
    return proposal, proposal_contents(proposal)[1]


def _edited(proposal: Proposal | None, before: Content) -> Edited:
    if proposal is None:
        return Edited(None, before, before)
    proposal.refresh_from_db(fields=["status"])
    return Edited(proposal, before, proposal_contents(proposal)[1])


def _require_unmoved(draft: Content, cells: Collection[Cell], page: SourcePage) -> None:
    snapshots, tokens = Snapshots(draft), set(page.tokens)
    try:
        snapshots.require({cell.target for cell in cells}, tokens)
    except OutOfDate as error:
        moved = [cell for cell in cells if snapshots.token(cell.target) not in tokens]
        lines = [str(error)]
        for cell in sorted(moved, key=cell_order)[:_QUOTED]:
            now = starting_point(draft, cell._replace(zone=cell.zone or draft.default_zone))
            lines.append(f"{cell} now says: {now or 'nothing'}.")
        raise OutOfDate("\n".join(lines)) from None


def _require_settings(draft: Content, names: Iterable[str], page: SourcePage) -> None:
    lines = [
        f"{setting_title(name)} was changed while you were editing, so nothing was saved. "
        f"It now says: {describe_setting(name, get_setting(draft, name))}"
        for name in names
        if setting_snapshot(draft, name) not in page.tokens
    ]
    if lines:
        raise OutOfDate("\n".join(lines))
