"""Drafting: changes gather in a proposal, each with the value that it replaces."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from hashlib import sha256
from pathlib import PureWindowsPath
from typing import Any

from django.db.models import Max

from agencies.models import Membership
from agencies.roles import Permission
from plans.actions.acting import Act, acting
from plans.actions.proposal_rows import record_edit, write_changes
from plans.actions.proposal_steps import own, require_seen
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
from plans.models import Attachment, Plan, Proposal
from plans.models.proposals import Basis, Source
from plans.queries.draft_content import (
    base_content,
    content_beneath,
    proposal_contents,
    with_needed_entries,
)
from plans.queries.periods import current_issue

ATTACHMENT_LIMIT = 10 * 1024 * 1024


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
            edition = amends.content.code_list.name
        else:
            edition = base_content(system, urgent=urgent).code_list.name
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
    edit_tokens: Collection[str] | None = None,
    reason: str = "",
) -> Proposal | None:
    """Make the cells say this, with the fewest rules. A value of None removes the cell's rule.

    Without `proposal` the edit goes to the person's current draft, which the first real change
    starts. `edit_tokens` holds the `Snapshots` tokens of the rows as the person saw them.
    """
    with acting(by, Permission.DRAFT) as act:
        _check_own_cells(act, values)
        proposal, base, draft = _open(act, proposal)
        check_rules(draft, values.items())
        if edit_tokens is not None:
            Snapshots(draft).require({cell.target for cell in values}, edit_tokens)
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
    edit_tokens: Collection[str] | None = None,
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
            if edit_tokens is not None and setting_snapshot(draft, name) not in edit_tokens:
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
        was_urgent = proposal.urgent
        if urgent is not None:
            proposal.urgent = urgent
        base = content_beneath(proposal)
        batch = proposal.batch(entry._replace(struck="") for entry in proposal.entries())
        is_stale_upgrade = batch.changes_edition and batch.rules_seen != base.rules_digest
        if is_stale_upgrade or not batch.fits_edition_of(base):
            raise RuncardError(
                f"Proposal {proposal.number} cannot be carried across a change of edition. "
                "Withdraw it and draft it again."
            )
        if proposal.urgent and not was_urgent:
            record_edit(act, proposal, "Now drafted against the plan in force")
        elif was_urgent and not proposal.urgent:
            record_edit(act, proposal, "Now drafted against the last plan scheduled")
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
    expected_digest: str | None = None,
) -> Proposal:
    """Set the title, the reason and the basis. Saving the same ones again resets nothing."""
    with acting(by, Permission.DRAFT) as act:
        proposal = own(act, proposal)
        description = _description(title, rationale, basis)
        if any(getattr(proposal, name) != value for name, value in description.items()):
            if expected_digest is not None:
                require_seen(proposal, expected_digest, proposal.digest())
            for name, value in description.items():
                setattr(proposal, name, value)
            record_edit(act, proposal, "Title, reason or basis edited", details=description)
        return proposal


def attach_letter(*, by: Membership, proposal: Proposal, name: str, content: bytes) -> Attachment:
    """Attach a file, which the approver's signature then covers."""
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
            record_edit(act, proposal, f"Attached {name}", details={"digest": digest})
        return attachment


def remove_letter(*, by: Membership, attachment: Attachment) -> None:
    """Take a file off an open proposal. It stays stored, for the audit log."""
    with acting(by, Permission.DRAFT) as act:
        proposal = own(act, attachment.proposal)
        if proposal.attachments.filter(pk=attachment.pk, removed=False).update(removed=True):
            record_edit(act, proposal, f"Removed {attachment.name}")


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
    """Write changes into a draft, which is started if there are changes and none is given."""
    if changes:
        proposal = proposal or start_proposal(by=act.member)
        write_changes(act, proposal, changes, reason, keep_strikes=keep_strikes)
    return proposal
