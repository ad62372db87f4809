"""Reading what was signed: a proposal's changes, and the answers that its signer saw."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from agencies.models import System
from plans.domain.drafting.changes import Batch, reverse
from plans.domain.errors import RuncardError
from plans.domain.signing.signatures import (
    Signature,
    read_signature,
    signature_for,
    with_confirmations,
)
from plans.domain.timeline import in_force, precedence
from plans.models import AuditEvent, Plan, Proposal
from plans.models.proposals import load_entries
from plans.models.signatures import SignedAnswers
from plans.queries.draft_content import brought_up_to_date, with_proposal

APPROVALS = ("proposal.approved", "proposal.acknowledged")


def signed_batches(proposals: Sequence[Proposal]) -> list[Batch]:
    """Return each proposal's changes, once they are shown to be exactly what was signed."""
    entries = load_entries(proposals)
    for proposal in proposals:
        if proposal.approval is None or proposal.approval.digest != proposal.digest():
            raise RuncardError(
                f"Proposal {proposal.number} is not what was approved, so it cannot be published."
            )
    return [proposal.batch(entries[proposal.pk]) for proposal in proposals]


def signature_on(plan: Plan | None, proposal: Proposal, batch: Batch) -> Signature:
    """Return the answers that a reader of the proposal is shown while it lies on this plan."""
    before = brought_up_to_date(proposal.system, plan.content if plan else None)
    after = with_proposal(proposal.system, before, batch)
    signature = signature_for(before, after, batch.changes)
    # An urgent proposal that takes back a scheduled change signs for the answers as they are now.
    taken_back = [change for change in batch.changes if change.value_in(before) == change.after]
    if not (proposal.urgent and taken_back):
        return signature
    otherwise = with_proposal(proposal.system, after, Batch(0, batch.edition, reverse(taken_back)))
    return with_confirmations(signature, after, otherwise)


class SignatureReader:
    """Reads a system's signatures and signed changes, each once."""

    def __init__(self, system: System) -> None:
        self._system = system
        self._signatures: dict[int, Signature] = {}
        self._batches: dict[int, Batch] = {}

    def batches(self, proposals: Sequence[Proposal]) -> list[Batch]:
        unread = [proposal for proposal in proposals if proposal.number not in self._batches]
        self._batches |= {batch.number: batch for batch in signed_batches(unread)}
        return [self._batches[proposal.number] for proposal in proposals]

    def of_proposal(self, proposal: Proposal) -> Signature:
        """Return the signature of an approved or published proposal."""
        if proposal.number not in self._signatures:
            stored = SignedAnswers.objects.filter(decision=proposal.approval_id or 0).first()
            if stored:
                signature = replace(read_signature(stored.text), sequence=stored.sequence)
            else:
                signature = self._reconstructed(proposal)
            self._signatures[proposal.number] = replace(signature, proposal=proposal.number)
        return self._signatures[proposal.number]

    def at_stops(self, original: int | None) -> list[Signature]:
        """Return what was signed at stops for the plan with this first issue."""
        return [
            replace(read_signature(row.text), sequence=row.sequence)
            for row in self._stop_rows
            if row.plan_id == original
        ]

    @cached_property
    def _stop_rows(self) -> list[SignedAnswers]:
        return list(SignedAnswers.objects.filter(plan__system=self._system))

    def _reconstructed(self, proposal: Proposal) -> Signature:
        """Return the answers of an approval from before they were stored.

        Plans never change, and the audit log says which of them was beneath the proposal then.
        """
        events = self._system.events
        approved = events.filter(action__in=APPROVALS, proposal_number=proposal.number).last()
        if approved is None:
            raise RuncardError(f"The audit log holds no approval of proposal {proposal.number}.")
        regular = self._regular_plans_before(approved)
        beneath = max(regular, key=precedence, default=None)
        if proposal.urgent:
            beneath = in_force(regular, approved.at) or beneath
        signature = signature_on(beneath, proposal, proposal.batch())
        return replace(signature, sequence=approved.sequence)

    def _regular_plans_before(self, event: AuditEvent) -> list[Plan]:
        earlier = self._system.events.filter(sequence__lt=event.sequence).order_by()
        published = earlier.filter(action="plan.published").values("plan_number")
        withdrawn = earlier.filter(action="plan.withdrawn").values("plan_number")
        plans = Plan.objects.of(self._system).regular().filter(number__in=published)
        return list(plans.exclude(number__in=withdrawn))
