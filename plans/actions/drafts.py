"""Drafting: changes gather in a proposal, each with the value that it replaces."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from hashlib import sha256
from pathlib import PureWindowsPath
from typing import Any

from django.db.models import Max

from agencies.models import Membership
from agencies.roles import Permission, Role
from plans.actions.acting import Act, acting
from plans.actions.proposal_steps import move, own, require_seen, sign, tell_about
from plans.actions.titles import drop_automatic_title
from plans.domain.content import Content, canonical_json
from plans.domain.document import content_to_json
from plans.domain.drafting.cell_edits import Editor
from plans.domain.drafting.changes import (
    Change,
    RuleChange,
    SettingChange,
    changes_between,
    rule_value,
)
from plans.domain.drafting.edit_tokens import Snapshots, setting_snapshot
from plans.domain.drafting.list_edits import additions_to, entries_in_use, with_additions
from plans.domain.drafting.validation import check_rules, clean_setting, clean_text
from plans.domain.errors import NotAllowed, OutOfDate, RuncardError
from plans.domain.responses import Value
from plans.domain.rules import Cell
from plans.domain.settings import EDITION, get_setting, setting_title
from plans.models import Assignment, Attachment, Decision, Override, Plan, Proposal, Setting
from plans.models.changes import stored_form
from plans.models.proposals import Basis, Source, Status
from plans.queries.draft_content import (
    base_content,
    code_lists_of,
    content_beneath,
    proposal_contents,
    with_needed_entries,
)
from plans.queries.periods import current_issue

ATTACHMENT_LIMIT = 10 * 1024 * 1024
# An event lists this many changes in full; the rows' own history always has them all.
_LISTED = 50


def start_proposal(
    *,
    by: Membership,
    title: str = "",
    rationale: str = "",
    basis: str = Basis.OTHER,
    source: str = Source.EDIT,
    urgent: bool = False,
    amends: Plan | None = None,
) -> Proposal:
    """Start an empty draft. With `amends` it is drafted against that temporary plan."""
    with acting(by, Permission.DRAFT) as act:
        system = act.system
        if amends:
            amends = _amendable(act, amends)
        edition = (amends.content if amends else base_content(system, urgent=urgent)).code_list.name
        last = system.proposals.aggregate(last=Max("number"))["last"] or 0
        proposal = Proposal(
            system=system,
            number=last + 1,
            source=source,
            author=act.member,
            contributors=[act.member.user_id],
            agency=act.member.district,
            edition=system.editions.get(name=edition),
            amends=amends,
            urgent=urgent,
            created_at=act.now,
            updated_at=act.now,
            **_description(title, rationale, basis),
        )
        act.save(proposal, "Draft started")
        act.record("proposal.started", f"Started proposal {proposal.number}", proposal=proposal)
        return proposal


def edit_cells(
    *,
    by: Membership,
    values: Mapping[Cell, Value | None],
    proposal: Proposal | None = None,
    seen: Collection[str] | None = None,
    reason: str = "",
) -> Proposal | None:
    """Make the cells say this, with the fewest rules. A value of None removes the cell's rule.

    Without `proposal` the edit goes to the person's current draft, which the first real change
    starts. `seen` holds the `Snapshots` tokens of the rows as the person saw them.
    """
    with acting(by, Permission.DRAFT) as act:
        _check_own_cells(act, values)
        proposal, base, draft = _open(act, proposal)
        check_rules(draft, values.items())
        if seen is not None:
            Snapshots(draft).require({cell.target for cell in values}, seen)
        editor = Editor(base, draft)
        editor.set_all(values)
        edits = editor.edits()
        changes = [RuleChange(cell, rule_value(base, cell), value) for cell, value in edits.items()]
        if proposal and proposal.urgent:
            as_they_are = {cell: value for cell, value in values.items() if cell not in edits}
            changes += _taking_back(proposal, base, as_they_are)
        return store_changes(act, proposal, changes, reason)


def _taking_back(
    proposal: Proposal, base: Content, values: Mapping[Cell, Value | None]
) -> list[RuleChange]:
    """Return a change for each cell that already says this, but is scheduled to say otherwise."""
    scheduled = _scheduled_content(proposal, base)
    held = {entry.change.key for entry in proposal.entries()}
    changes = []
    for cell, value in values.items():
        now, later = rule_value(base, cell), rule_value(scheduled, cell)
        if later not in (now, value) and cell.key not in held:
            changes.append(RuleChange(cell, later, now))
    return changes


def _scheduled_content(proposal: Proposal, base: Content) -> Content:
    """Return the last plan that an urgent proposal goes in front of; for any other, its base."""
    if proposal.amends or not proposal.urgent:
        return base
    scheduled = base_content(proposal.system)
    if scheduled.code_list.name != base.code_list.name:
        return base
    return scheduled


def edit_settings(
    *,
    by: Membership,
    values: Mapping[str, Any],
    proposal: Proposal | None = None,
    seen: Collection[str] | None = None,
    reason: str = "",
) -> Proposal | None:
    """Draft the fallback, standing rules and so on: plans.domain.settings names them."""
    with acting(by, Permission.MANAGE) as act:
        proposal, base, draft = _open(act, proposal)
        changes = []
        for name, given in values.items():
            value = clean_setting(draft, name, given)
            if value == get_setting(draft, name):
                continue
            if seen is not None and setting_snapshot(draft, name) not in seen:
                raise OutOfDate(
                    f"{setting_title(name)} was changed while you were editing, so nothing was "
                    "saved. Look at it again."
                )
            if name == EDITION and base.rules:
                raise RuncardError(
                    "A new edition reuses numbers for other meanings. Change it through an "
                    "edition upgrade, which carries each rule over."
                )
            changes.append(SettingChange(name, get_setting(base, name), value))
        return store_changes(act, proposal, changes, reason)


def propose_content(
    *,
    by: Membership,
    wanted: Content,
    title: str,
    rationale: str = "",
    source: str,
    additions: Content | None = None,
) -> Proposal:
    """Start a draft that turns the last regular plan into `wanted`, rule for rule.

    It carries the list entries of `additions` that the system lacks.
    """
    with acting(by, Permission.MANAGE) as act:
        base = base_content(act.system)
        brought = additions_to(base, additions) if additions else None
        known = with_needed_entries(
            act.system, with_additions(base, brought), entries_in_use(wanted)
        )
        check_rules(
            replace(known, code_list=wanted.code_list),
            ((cell, rule.value) for cell, rule in wanted.rules.items()),
        )
        changes = changes_between(base, wanted)
        if not (changes or brought):
            raise RuncardError(
                "The plan already says exactly this, so there is nothing to propose."
            )
        proposal = start_proposal(by=by, title=title, rationale=rationale, source=source)
        if brought:
            proposal.additions = canonical_json(content_to_json(brought))
            act.save(proposal, "Brings new entries for the lists")
        store_changes(act, proposal, changes, title)
        return proposal


def restore_plan(*, by: Membership, plan: Plan) -> Proposal:
    """Start a draft that makes the last regular plan say what this one says."""
    if plan.system_id != by.system_id:
        raise NotAllowed("This plan belongs to another system.")
    title = f"Restore plan {plan.number}"
    return propose_content(by=by, wanted=plan.content, title=title, source=Source.RESTORE)


def undo_changes(*, by: Membership, proposal: Proposal, keys: Collection[str]) -> Proposal:
    """Take these changes out of an open proposal."""
    with acting(by, Permission.DRAFT) as act:
        proposal = own(act, proposal)
        wanted = set(keys)
        changes = [entry.change for entry in proposal.entries() if entry.change.key in wanted]
        if proposal.rules_seen and proposal.source in (Source.UPGRADE, Source.RESTORE):
            raise RuncardError(
                "These changes carry the plan into another edition, where a code's old response "
                "may be meant for another condition. Edit the cell, or withdraw the proposal."
            )
        store_changes(act, proposal, [c._replace(after=c.before) for c in changes], "Undone")
        return proposal


def bring_up_to_date(*, by: Membership, proposal: Proposal, urgent: bool | None = None) -> Proposal:
    """Keep what the proposal asks for, and take each "before" from the plan as it is now."""
    with acting(by, Permission.DRAFT) as act:
        proposal = own(act, proposal)
        urgent = proposal.urgent if urgent is None else urgent
        was_urgent, proposal.urgent = proposal.urgent, urgent
        base = content_beneath(proposal)
        batch = proposal.batch(entry._replace(struck="") for entry in proposal.entries())
        if not batch.fits_edition_of(base) or (
            batch.changes_edition and batch.rules_seen != base.rules_digest
        ):
            raise RuncardError(
                f"Proposal {proposal.number} cannot be carried across a change of edition. "
                "Withdraw it and draft it again."
            )
        if urgent != was_urgent:
            against = "the plan in force" if urgent else "the last plan scheduled"
            _edited(act, proposal, f"Now drafted against {against}")
        scheduled = _scheduled_content(proposal, base)
        changes = []
        for change in batch.changes:
            replaced = change.value_in(base)
            # What is true today may still take back a scheduled change, and must not be lost.
            if replaced == change.after:
                replaced = change.value_in(scheduled)
            if replaced != change.before:
                changes.append(change._replace(before=replaced))
        store_changes(act, proposal, changes, "Brought up to date", keep_strikes=True)
        return proposal


def describe_proposal(
    *,
    by: Membership,
    proposal: Proposal,
    title: str,
    rationale: str,
    basis: str = Basis.OTHER,
    seen: str | None = None,
) -> Proposal:
    with acting(by, Permission.DRAFT) as act:
        proposal = own(act, proposal)
        description = _description(title, rationale, basis)
        if any(getattr(proposal, name) != value for name, value in description.items()):
            if seen is not None:
                require_seen(proposal, seen, proposal.digest())
            for name, value in description.items():
                setattr(proposal, name, value)
            _edited(act, proposal, "Title, reason or basis edited", details=description)
        return proposal


def attach_letter(*, by: Membership, proposal: Proposal, name: str, content: bytes) -> Attachment:
    with acting(by, Permission.DRAFT) as act:
        proposal = own(act, proposal)
        name = "".join(c for c in PureWindowsPath(name).name if c.isprintable())[-200:] or "letter"
        if not content:
            raise RuncardError(f"{name} is empty.")
        if len(content) > ATTACHMENT_LIMIT:
            raise RuncardError(f"{name} is larger than {ATTACHMENT_LIMIT // 2**20} MB.")
        digest = sha256(content).hexdigest()
        attachment, is_new = proposal.attachments.get_or_create(
            name=name, digest=digest, removed=False, defaults={"content": content}
        )
        if is_new:
            _edited(act, proposal, f"Attached {name}", details={"digest": digest})
        return attachment


def remove_letter(*, by: Membership, attachment: Attachment) -> None:
    with acting(by, Permission.DRAFT) as act:
        proposal = own(act, attachment.proposal)
        if proposal.attachments.filter(pk=attachment.pk, removed=False).update(removed=True):
            _edited(act, proposal, f"Removed {attachment.name}")


def _description(title: str, rationale: str, basis: str) -> dict[str, str]:
    if basis not in Basis.values:
        raise RuncardError(f"The basis is one of: {', '.join(map(str, Basis.labels))}.")
    return {
        "title": " ".join(clean_text(title, "The title", limit=200).split()),
        "rationale": clean_text(rationale, "The reason"),
        "basis": basis,
    }


def _amendable(act: Act, plan: Plan) -> Plan:
    if plan.system_id != act.system.pk:
        raise NotAllowed("This plan belongs to another system.")
    if not act.member.may(Permission.MANAGE):
        raise NotAllowed("Only the EMS agency amends a temporary plan.")
    issue = current_issue(plan, act.now)
    if issue is None:
        raise OutOfDate(f"{plan} is not a running or scheduled temporary plan.")
    return issue


def _check_own_cells(act: Act, cells: Iterable[Cell]) -> None:
    district = act.member.district
    if district is None:
        return
    for cell in cells:
        if cell.responder != district.code:
            raise NotAllowed(
                f"{cell} is not yours to change: you propose for {district.code} only."
            )


def _open(act: Act, proposal: Proposal | None) -> tuple[Proposal | None, Content, Content]:
    """Return the proposal to edit, if there is one yet, and the plan without and with it."""
    proposal = proposal or Proposal.objects.current_draft(act.member)
    if proposal is None:
        base = base_content(act.system)
        return None, base, base
    proposal = own(act, proposal)
    base, draft = proposal_contents(proposal)
    if proposal.edition.name != base.code_list.name:
        raise OutOfDate(
            f"Proposal {proposal.number} was drafted for edition {proposal.edition}, and the plan "
            f"now uses {base.code_list.name}. Withdraw it and start another."
        )
    return proposal, base, draft


def store_changes(
    act: Act,
    proposal: Proposal | None,
    changes: Collection[Change],
    reason: str,
    *,
    keep_strikes: bool = False,
) -> Proposal | None:
    """Write changes into a draft. One whose `after` is its `before` undoes what the draft held.

    A struck change stays struck through every edit but one of that very change.
    """
    if not changes:
        return proposal
    proposal = proposal or start_proposal(by=act.member)
    reason = clean_text(reason, "The reason") or f"Drafted in proposal {proposal.number}"
    by_model: dict[Any, list[tuple[str, str, str]]] = {Setting: [], Assignment: [], Override: []}
    for c in changes:
        if isinstance(c, RuleChange):
            by_model[Override if c.cell.is_override else Assignment].append(stored_form(c))
        else:
            by_model[Setting].append(stored_form(c))
            if c.key == EDITION:
                code_lists_of(act.system)(c.after)
                proposal.rules_seen = content_beneath(proposal).rules_digest
    for model, rows in by_model.items():
        _write_rows(act, proposal, model, rows, reason, keep_strikes)
    what = _in_words(next(iter(changes))) if len(changes) == 1 else f"{len(changes):,} changes"
    listed = [change.to_json() for change in list(changes)[:_LISTED]]
    drop_automatic_title(proposal)
    _edited(act, proposal, what, reason=reason, changes=changes, details={"changes": listed})
    return proposal


def _in_words(change: Change) -> str:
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
    held = {row.key: row for row in model.objects.filter(proposal=proposal)} if rows else {}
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


def _edited(act: Act, proposal: Proposal, what: str, **event: Any) -> None:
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
