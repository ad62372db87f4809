"""Publishing and withdrawing plans."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta

from django.utils import timezone

from agencies.models import Membership, System
from agencies.roles import Permission
from plans.actions.acting import Act, acting
from plans.actions.additions import add_to_lists
from plans.actions.announcing import announce_publication, announce_withdrawal
from plans.actions.deliveries import sync_deliveries
from plans.actions.proposal_steps import move, require_status
from plans.actions.scheduling import Issue, Schedule
from plans.domain.content import Content, canonical_json, digest_of
from plans.domain.document import Approval, PlanDocument, content_to_json, write_document
from plans.domain.drafting.changes import stale_changes
from plans.domain.drafting.validation import clean_text
from plans.domain.errors import NotAllowed, OutOfDate, RuncardError
from plans.domain.times import show_instant, to_instant
from plans.models import AuditHead, PeriodicReview, Plan, Proposal
from plans.models.plans import next_plan_number
from plans.models.proposals import Status
from plans.queries.draft_content import base_content, brought_up_to_date
from plans.queries.upgrade_worksheet import require_decided

# "At once" is this far ahead, so that the plan is stored before its first instant passes.
AT_ONCE = timedelta(seconds=5)


@dataclass(frozen=True, kw_only=True)
class Publication:
    """What the director asks for. A time without an offset is in the system's time zone."""

    proposals: Sequence[Proposal]
    # None means at once.
    effective_from: datetime | None
    review_date: date
    # Makes it a temporary plan.
    effective_until: datetime | None = None
    # Scheduled plans to withdraw rather than reissue.
    withdraw: Collection[Plan] = ()
    # End the temporary plan that is in force when this one starts.
    end_temporary: bool = False
    # Where a temporary and a regular plan disagree, the temporary one holds until it ends.
    temporary_wins: bool = False
    reason: str = ""


@dataclass(frozen=True)
class Preview:
    # The new plan: its `content`, `base`, `starts`, and `proposals` with the filings that join.
    issue: Issue
    schedule: Schedule
    withdrawn: list[Plan]

    @property
    def before(self) -> Content | None:
        return self.issue.base.content if self.issue.base else None

    @property
    def digest(self) -> str:
        """Changes if the base, a signature, the plans to be replaced or any wording does."""
        base = self.issue.base.plan if self.issue.base else None
        signed = [
            proposal.approval.digest for proposal in self.issue.proposals if proposal.approval
        ]
        replaced = sorted(plan.number for plan in [*self.schedule.replaced, *self.withdrawn])
        content = content_to_json(self.issue.content)
        return digest_of(canonical_json([base and base.digest, signed, replaced, content]))


def preview_publication(
    system: System, publication: Publication, now: datetime | None = None
) -> Preview:
    """What `publish` would do, or the error that it would stop with. Writes nothing."""
    now = now or timezone.now()
    withdrawn = [each for plan in publication.withdraw for each in _withdrawable(system, plan, now)]
    live = Plan.objects.of(system).live().exclude(pk__in=[plan.pk for plan in withdrawn])
    starts, until = _instants(system, publication, now, is_first=not live.exists())
    if publication.review_date < starts.astimezone(system.tz).date():
        raise RuncardError("The review date comes before the plan starts.")
    issue = Issue(starts, until, publication.review_date, proposals=_picked(system, publication))
    if until is None:
        base = live.regular().at(starts)
        issue.proposals += _filings(system, base, issue.proposals)
        issue.proposals.sort(key=lambda proposal: proposal.number)
    if publication.end_temporary:
        running = live.at(starts)
        if until or running is None or not running.is_temporary:
            raise RuncardError("Only a regular plan that starts during a temporary one can end it.")
        if (running.original or running).effective_from == starts:
            raise RuncardError(f"{running} would never start. Withdraw it instead.")
        issue.ends = running.original_id or running.pk
    schedule = Schedule(
        system, now, new=issue, withdrawn=withdrawn, temporary_wins=publication.temporary_wins
    )
    if until and any(batch.changes_edition for batch in issue.batches):
        raise RuncardError("A temporary plan cannot change the edition.")
    preview = Preview(issue, schedule, list(dict.fromkeys(withdrawn)))
    # Without proposals a plan can still carry a new agency or code list, or end a temporary plan.
    if not (issue.proposals or issue.ends) and (until or issue.content == preview.before):
        raise RuncardError("Pick at least one approved proposal to publish.")
    return preview


def publish(*, by: Membership, publication: Publication, seen: str | None = None) -> Plan:
    """`seen` is the digest of the preview that the director confirmed."""
    with acting(by, Permission.DECIDE) as act:
        reason = clean_text(publication.reason, "The reason")
        preview = preview_publication(act.system, publication, act.now)
        if seen is not None and seen != preview.digest:
            raise OutOfDate(
                "A proposal, a list or another plan changed after you opened this preview, so "
                "nothing was published. Look at it again."
            )
        _withdraw(act, preview.withdrawn, reason or "Withdrawn to make way for another plan")
        is_first = not Plan.objects.of(act.system).live().exists()
        stored = _store(act, preview.schedule, reason)
        plan = stored[preview.issue]
        for proposal in preview.issue.proposals:
            move(act, proposal, Status.PUBLISHED, f"Published in plan {plan.number}")
            add_to_lists(act, proposal)
        sync_deliveries(act)
        announce_publication(act, plan, preview.issue, preview.schedule, preview.withdrawn)
        _require_still_ahead(act, preview.withdrawn + ([] if is_first else [plan]))
        return plan


def withdraw_plan(*, by: Membership, plan: Plan, reason: str) -> None:
    """Its proposals are approved again, and later plans are reissued without it."""
    with acting(by, Permission.DECIDE) as act:
        reason = clean_text(reason, "A reason", required=True)
        withdrawn = _withdrawable(act.system, plan, act.now)
        schedule = Schedule(act.system, act.now, withdrawn=withdrawn)
        _withdraw(act, withdrawn, reason)
        _store(act, schedule, reason)
        sync_deliveries(act)
        announce_withdrawal(act, withdrawn, schedule, reason)
        _require_still_ahead(act, withdrawn)


def record_review(*, by: Membership, plan: Plan, next_review: date, note: str) -> PeriodicReview:
    """A periodic review of the regular plan in force that changes nothing."""
    with acting(by, Permission.DECIDE) as act:
        if plan != Plan.objects.of(act.system).regular().at(act.now):
            raise OutOfDate(f"{plan} is not the regular plan in force, so nothing was done.")
        if next_review <= act.now.astimezone(act.system.tz).date():
            raise RuncardError("The next review date must be in the future.")
        note = clean_text(note, "A note on what was reviewed", required=True)
        review = plan.reviews.create(by=act.member, at=act.now, note=note, next_review=next_review)
        summary = f"Reviewed plan {plan.number} with no change; next review {next_review}"
        act.record("plan.reviewed", summary, reason=note, plan=plan)
        return review


def _instants(
    system: System, publication: Publication, now: datetime, *, is_first: bool
) -> tuple[datetime, datetime | None]:
    if publication.effective_from:
        starts = to_instant(publication.effective_from, system.tz)
    else:
        starts = (now if is_first else now + AT_ONCE).astimezone(UTC).replace(microsecond=0)
    until = publication.effective_until and to_instant(publication.effective_until, system.tz)
    if starts <= now and not is_first:
        raise RuncardError(
            f"{show_instant(starts, system.tz)} has passed. Only a system's first plan, which "
            "records the table already in use, can start in the past."
        )
    if until and is_first:
        raise RuncardError("A temporary plan needs a regular plan beneath it.")
    if until and until <= starts:
        raise RuncardError("A temporary plan must end after it starts.")
    return starts, until


def _picked(system: System, publication: Publication) -> list[Proposal]:
    keys = {proposal.pk for proposal in publication.proposals}
    picked = list(system.proposals.filter(pk__in=keys).order_by("number"))
    if len(picked) != len(keys):
        raise NotAllowed("One of these proposals belongs to another system.")
    for proposal in picked:
        require_status(proposal, Status.APPROVED)
        require_decided(proposal)
        if proposal.filed and publication.effective_until:
            raise RuncardError(
                f"Proposal {proposal.number} is a district's filing, which would be lost when a "
                "temporary plan ends. It joins the next regular plan."
            )
    return picked


def _filings(system: System, base: Plan | None, picked: list[Proposal]) -> list[Proposal]:
    """The acknowledged filings that join. One that builds on a later plan waits for that."""
    waiting = system.proposals.filter(filed=True, status=Status.APPROVED)
    filings = [proposal for proposal in waiting if proposal not in picked]
    if not filings:
        return []
    here, last = brought_up_to_date(system, base.content if base else None), base_content(system)
    return [
        proposal
        for proposal in filings
        for batch in [proposal.batch()]
        if not stale_changes(here, batch) or stale_changes(last, batch)
    ]


def _withdrawable(system: System, plan: Plan, now: datetime) -> list[Plan]:
    """The plan as it is now, with the other issues of the same temporary plan."""
    live = Plan.objects.of(system).live().order_by("effective_from")
    if plan.system_id != system.pk:
        raise NotAllowed("This plan belongs to another system.")
    if not live.filter(pk=plan.pk).exists():
        raise OutOfDate(f"{plan} has already been withdrawn or reissued.")
    original = plan.original_id or plan.pk
    issues = [each for each in live if (each.original_id or each.pk) == original]
    if issues[0].effective_from <= now:
        way = "that ends it early" if plan.is_temporary else "to change it"
        raise RuncardError(
            f"{issues[0]} has started, so it cannot be withdrawn. Publish a regular plan {way}."
        )
    return issues


def _require_still_ahead(act: Act, plans: list[Plan]) -> None:
    """The work takes time, and no instant's answer may change once that instant has passed."""
    instant = min((plan.effective_from for plan in plans), default=None)
    if instant and instant <= timezone.now():
        when = show_instant(instant, act.system.tz)
        raise RuncardError(f"{when} passed while this was being saved, so nothing was done.")


def _withdraw(act: Act, plans: list[Plan], reason: str) -> None:
    for plan in plans:
        _retire(act, plan, reason)
        for proposal in plan.proposals.filter(status=Status.PUBLISHED):
            move(act, proposal, Status.APPROVED, f"Plan {plan.number} was withdrawn")


def _retire(act: Act, plan: Plan, reason: str, successor: Plan | None = None) -> None:
    plan.withdrawn_at, plan.withdrawn_reason, plan.replaced_by = act.now, reason, successor
    plan.save(update_fields=["withdrawn_at", "withdrawn_reason", "replaced_by"])
    act.record(
        "plan.withdrawn",
        f"{plan} was reissued as plan {successor.number}" if successor else f"{plan} was withdrawn",
        reason=reason,
        plan=plan,
        changes=[change for each in plan.proposals.all() for change in each.batch().changes],
    )


def _store(act: Act, schedule: Schedule, reason: str) -> dict[Issue, Plan]:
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
    for plan, successor in schedule.replaced.items():
        why = reason or "The plan beneath it changed"
        _retire(act, plan, why, stored[successor] if successor else None)
    return stored


def _freeze(act: Act, issue: Issue) -> Plan:
    system, content = act.system, issue.content
    base = issue.base.plan if issue.base else None
    cited = {rule.proposal for rule in content.rules.values()} | set(content.origins.values())
    inherited = base.read().approvals if base else {}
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
            approvals={n: approval for n, approval in inherited.items() if n in cited}
            | {proposal.number: _approval(proposal) for proposal in issue.proposals},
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
