"""What heads the appendix: the facts that make it a policy, and who signed it."""

from typing import NamedTuple

from plans.domain.times import show_date
from plans.exporting.exportable import Exportable, signer


class Signature(NamedTuple):
    name: str
    statement: str


def appendix_facts(plan: Exportable) -> list[tuple[str, str]]:
    """Return the plan's facts, with what it supersedes."""
    facts = list(plan.facts)
    earlier = _superseded(plan)
    if earlier:
        is_temporary = bool(plan.document and plan.document.effective_until)
        after = [name for name, _ in facts].index("Effective") + 1
        facts.insert(after, ("Suspends" if is_temporary else "Supersedes", earlier))
    return facts


def _superseded(plan: Exportable) -> str:
    if plan.before is None:
        return plan.masthead.replaces
    name, number = plan.before_name.capitalize(), plan.before.policy.number
    return f"{name} (policy {number})" if number else name


def signatures(plan: Exportable) -> list[Signature]:
    """Return each director who approved the plan's own changes, or else who published it."""
    document = plan.document
    if document is None:
        return []
    approvals = [document.approvals[number] for number in document.proposals]
    latest = {
        signer(approval): approval.approved_at
        for approval in sorted(approvals, key=lambda approval: approval.approved_at)
        if not approval.filed
    }
    if not latest:
        when = show_date(document.published_at)
        return [Signature(document.published_by, f"Published electronically on {when}")]
    return [
        Signature(name, f"Approved electronically on {show_date(at)}")
        for name, at in latest.items()
    ]
