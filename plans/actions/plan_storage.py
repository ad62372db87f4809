"""Writing a worked-out schedule: its plans, their signatures and their audit events."""

from plans.actions.acting import Act
from plans.actions.additions import take_from_lists
from plans.actions.proposal_steps import move
from plans.domain.content import digest_of
from plans.domain.document import Approval, PlanDocument, write_document
from plans.domain.errors import RuncardError
from plans.domain.rules import Cell
from plans.domain.signing.signatures import write_signature
from plans.domain.times import show_instant
from plans.models import AuditHead, Plan, Proposal
from plans.models.plans import next_plan_number
from plans.models.proposals import Status
from plans.models.signatures import SignedAnswers
from plans.queries.plan_issues import Issue, Stop
from plans.queries.schedule import Schedule

# An event lists this many answers in words; the signature itself always has them all.
_LISTED = 50


def release_proposals(act: Act, retired: list[Plan]) -> None:
    """Make the proposals that no plan carries any longer approved again."""
    released = []
    for plan in retired:
        for proposal in plan.proposals.filter(status=Status.PUBLISHED):
            if not proposal.plans.filter(withdrawn_at=None).exists():
                move(act, proposal, Status.APPROVED, f"Plan {plan.number} was withdrawn")
                released.append(proposal)
    take_from_lists(act, released)


def retire_plan(act: Act, plan: Plan, reason: str, successor: Plan | None = None) -> None:
    """Mark a plan that has not started as withdrawn, or as reissued by `successor`."""
    plan.withdrawn_at, plan.withdrawn_reason, plan.replaced_by = act.now, reason, successor
    plan.save(update_fields=["withdrawn_at", "withdrawn_reason", "replaced_by"])
    fate = "withdrawn"
    if successor:
        fate = f"reissued as plan {successor.number}"
    act.record(
        "plan.withdrawn",
        f"{plan} was {fate}",
        reason=reason,
        plan=plan,
        changes=[change for each in plan.proposals.all() for change in each.batch().changes],
    )


def store_schedule(act: Act, schedule: Schedule, reason: str) -> dict[Issue, Plan]:
    """Store the schedule's issues and signed stops, and retire the plans that they replace."""
    stored: dict[Issue, Plan] = {}
    for issue in schedule.issues:
        issue.plan = stored[issue] = _freeze(act, issue)
        act.record(
            "plan.published",
            f"{issue.plan} was published, effective {show_instant(issue.starts, act.system.tz)}",
            reason=reason,
            plan=issue.plan,
            changes=[change for batch in issue.batches for change in batch.changes],
            details={"digest": issue.plan.digest, "proposals": [b.number for b in issue.batches]},
        )
    for stop in schedule.signed:
        _sign(act, stop, stored[stop.issue], reason)
    for plan, successor in schedule.replaced.items():
        why = reason or "The plan beneath it changed"
        retire_plan(act, plan, why, stored[successor] if successor else None)
    return stored


def _sign(act: Act, stop: Stop, plan: Plan, reason: str) -> None:
    """Record that the director signed a stop's answers as they will be."""
    text = write_signature(stop.signature())
    cells = [each.place for each in stop.departures if isinstance(each.place, Cell)]
    event = act.record(
        "plan.answers_signed",
        f"Signed answers of {str(plan).lower()} as they will be: {stop.groups[0].title}",
        reason=reason,
        plan=plan,
        targets={cell.target.key for cell in cells},
        agencies={cell.responder for cell in cells if cell.is_override},
        details={"answers": digest_of(text), "lines": [str(g) for g in stop.groups[:_LISTED]]},
    )
    SignedAnswers.objects.create(plan_id=plan.original_key, sequence=event.sequence, text=text)


def _freeze(act: Act, issue: Issue) -> Plan:
    """Write an issue's document, and store it under the next number."""
    system, content = act.system, issue.content
    base = issue.base_plan
    cited = {rule.proposal for rule in content.rules.values()} | set(content.origins.values())
    approvals = {}
    if base:
        approvals = {n: each for n, each in base.read().approvals.items() if n in cited}
    approvals |= {proposal.number: _approval(proposal) for proposal in issue.proposals}
    number = next_plan_number(system)
    text = write_document(
        PlanDocument(
            system=system.slug,
            system_name=system.name,
            time_zone=system.time_zone,
            number=number,
            base=base.number if base else None,
            effective_from=issue.starts,
            effective_until=issue.until,
            review_date=issue.review_date,
            published_at=act.now,
            published_by=str(act.member),
            audit_head=AuditHead.objects.get(system=system).digest,
            proposals=tuple(proposal.number for proposal in issue.proposals),
            approvals=approvals,
            content=content,
        )
    )
    plan = Plan.objects.create(
        system=system,
        number=number,
        base=base,
        original_id=issue.original,
        ends_id=issue.ends,
        effective_from=issue.starts,
        effective_until=issue.until,
        review_date=issue.review_date,
        published_at=act.now,
        published_by=act.member,
        document=text,
        digest=digest_of(text),
    )
    plan.proposals.set(issue.proposals)
    return plan


def _approval(proposal: Proposal) -> Approval:
    signature = proposal.approval
    if signature is None:
        raise RuncardError(f"Proposal {proposal.number} has not been approved.")
    return Approval(
        number=proposal.number,
        title=proposal.title,
        rationale=proposal.rationale,
        basis=proposal.get_basis_display(),
        author=str(proposal.author),
        agency=proposal.agency.code if proposal.agency else "",
        approved_by=signature.name,
        approver_role=signature.role,
        approved_at=signature.at,
        digest=signature.digest,
        self_approved=signature.self_approved,
        filed=proposal.filed,
    )
