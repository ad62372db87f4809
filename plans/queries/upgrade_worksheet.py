"""An edition upgrade's questions and answers, against the plan that it starts from."""

from plans.domain.editions.upgrade import Worksheet
from plans.domain.errors import OutOfDate
from plans.models import Proposal
from plans.models.upgrades import Upgrade
from plans.queries.draft_content import base_content


def worksheet_of(upgrade: Upgrade) -> Worksheet:
    """Return the worksheet against today's plan or, once published, the plans as they were."""
    choices = dict(upgrade.choices.values_list("key", "choice"))
    if upgrade.proposal and upgrade.is_published:
        plan = upgrade.proposal.plans.filter(withdrawn_at=None).order_by("number").first()
        if plan and plan.base:
            return Worksheet(plan.base.content, plan.content.code_list, choices)
    base = base_content(upgrade.system)
    if base.code_list.name != upgrade.old.name:
        raise OutOfDate(
            f"This upgrade starts from {upgrade.old}, but the plan now uses {base.code_list.name}."
        )
    return Worksheet(base, upgrade.new.code_list(), choices)


def require_decided(proposal: Proposal) -> None:
    """Refuse an upgrade's proposal if its code lists were edited after it was drafted."""
    upgrade = Upgrade.objects.filter(proposal=proposal).first()
    if upgrade is None or not upgrade.is_proposed:
        return
    sheet = worksheet_of(upgrade)
    if sheet.digest != upgrade.drafted_from:
        message = f"The codes have changed since proposal {proposal.number} was drafted"
        if sheet.undecided:
            names = ", ".join(question.title for question in sheet.undecided[:5])
            message += f", and {len(sheet.undecided):,} must be decided ({names})"
        raise OutOfDate(f"{message}. Reopen the edition upgrade and draft it again.")
