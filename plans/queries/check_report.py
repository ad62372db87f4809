"""The checks on one system's plan or draft, and the warnings that its director has accepted."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from django.utils import timezone

from agencies.models import System
from plans.domain.checks import (
    ERROR,
    Finding,
    Hit,
    changed_bases,
    check_content,
    gather,
    retired_districts,
)
from plans.domain.code_lists import CodeList
from plans.domain.content import Content
from plans.domain.drafting.changes import collisions, stale_changes
from plans.domain.errors import OutOfDate
from plans.domain.rules import Cell
from plans.domain.times import show_date
from plans.models.deviations import moved_deviations
from plans.models.findings import Acceptance
from plans.models.orders import is_surge
from plans.models.plans import Plan
from plans.models.proposals import OPEN, Proposal, Status, load_entries
from plans.queries.evidence import downgrade_hits, under_triage_hits
from plans.queries.retired_districts import retired_district_codes
from plans.queries.upgrade_worksheet import require_decided


@dataclass(frozen=True)
class Report:
    errors: list[Finding]
    # Warnings that nobody has accepted: those that the change brings, and those from before it.
    new: list[Finding]
    standing: list[Finding]
    accepted: list[tuple[Finding, Acceptance]]
    # What the change fixes.
    cleared: list[Finding]
    code_list: CodeList

    @property
    def open(self) -> list[Finding]:
        return [*self.errors, *self.new, *self.standing]


def report_on(
    system: System,
    content: Content,
    before: Content | None = None,
    proposal: Proposal | None = None,
) -> Report:
    """Return the checks' findings on a plan. Without `before`, none is told apart as new."""
    hits = _hits_on(system, content)
    if before is None:
        return _report(system, content, hits, earlier=hits)
    hits += downgrade_hits(system, before, content)
    if proposal and proposal.status in OPEN and before.code_list.name:
        hits += _obstacles(proposal, before)
    return _report(system, content, hits, earlier=_hits_on(system, before))


def _hits_on(system: System, content: Content) -> list[Hit]:
    """Return what the checks find in one plan, whatever came before it."""
    moved = [moved.rule for moved in moved_deviations(system, content)]
    return [
        *under_triage_hits(system, content),
        *check_content(content),
        *changed_bases(content, moved),
        *retired_districts(content, retired_district_codes(system)),
    ]


def _report(system: System, content: Content, hits: list[Hit], earlier: list[Hit]) -> Report:
    """Sort hits into accepted, new and old, and find the earlier ones that are gone."""
    accepted_by = {mark: each for each in system.acceptances.all() for mark in each.marks}
    known = {hit.mark for hit in earlier}
    new, old = [], []
    accepted: dict[Acceptance, list[Hit]] = defaultdict(list)
    for hit in hits:
        mark = hit.mark
        if mark in accepted_by:
            accepted[accepted_by[mark]].append(hit)
        elif mark in known:
            old.append(hit)
        else:
            new.append(hit)
    codes = content.code_list
    new_errors, new_warnings = _by_severity(gather(new, codes))
    old_errors, old_warnings = _by_severity(gather(old, codes))
    remaining = {hit.place for hit in hits}
    return Report(
        errors=new_errors + old_errors,
        new=new_warnings,
        standing=old_warnings,
        accepted=[(found, by) for by, held in accepted.items() for found in gather(held, codes)],
        cleared=gather((hit for hit in earlier if hit.place not in remaining), codes),
        code_list=codes,
    )


def _by_severity(findings: list[Finding]) -> tuple[list[Finding], list[Finding]]:
    errors = [finding for finding in findings if finding.severity == ERROR]
    return errors, [finding for finding in findings if finding.severity != ERROR]


def report_on_plan(system: System, plan: Plan) -> Report:
    """Return the findings on a published plan, whose review date counts too."""
    report = report_on(system, plan.content)
    regular = plan.base if plan.is_temporary and plan.base else plan
    due = regular.next_review()
    if due < timezone.localdate(timezone=system.tz):
        message = f"{regular} was due for review on {show_date(due)}."
        [overdue] = gather([Hit("review-overdue", None, None, message, f"{regular.number} {due}")])
        acceptances = system.acceptances.filter(check_name=overdue.check)
        if by := next((each for each in acceptances if each.marks == overdue.marks), None):
            report.accepted.append((overdue, by))
        else:
            report.standing.append(overdue)
    return report


def _obstacles(proposal: Proposal, base: Content) -> Iterator[Hit]:
    try:
        require_decided(proposal)
    except OutOfDate as error:
        yield Hit("undecided-upgrade", None, None, str(error), "")
    approved = proposal.system.proposals.filter(status=Status.APPROVED).exclude(pk=proposal.pk)
    # A prepared surge never shares a plan with another proposal.
    others = []
    if not is_surge(proposal):
        others = list(approved.exclude(order__is_surge=True).select_related("edition"))
    entries = load_entries([proposal, *others])
    batch = proposal.batch(entries[proposal.pk])
    found = [(conflict, "") for conflict in stale_changes(base, batch)]
    for other in others:
        pair = [other.batch(entries[other.pk]), batch]
        found += [(each, " They cannot go into one plan.") for each in collisions(pair)]
    for conflict, more in found:
        cell = Cell.from_key(conflict.key) if conflict.key.count("|") == 2 else None
        code, responder = (cell.target.code, cell.responder) if cell else (None, None)
        yield Hit("collision", code, responder, conflict.message + more, conflict.message)
