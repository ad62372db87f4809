"""The title of a proposal whose author gave it none."""

from collections.abc import Sequence

from plans.domain.comparing.diff import Difference, diff
from plans.domain.content import Content
from plans.domain.drafting.changes import Batch, RuleChange
from plans.domain.orders.titles import title_of_edits, title_of_order
from plans.domain.orders.wording import calls_in_words, counted
from plans.domain.text import join_truncated
from plans.models import Proposal
from plans.models.orders import AutomaticTitle, order_of
from plans.queries.draft_content import proposal_contents

TITLE_LIMIT = 200


def has_typed_title(proposal: Proposal) -> bool:
    automatic = AutomaticTitle.objects.filter(proposal=proposal, text=proposal.title)
    return bool(proposal.title) and not automatic.exists()


def title_for(proposal: Proposal, batch: Batch) -> str:
    """Return a title that is true of these changes."""
    before, after = proposal_contents(proposal, batch)
    return title_from(proposal, batch, after, diff(before, after) if before.fallback else None)


def title_from(
    proposal: Proposal, batch: Batch, after: Content, differences: Sequence[Difference] | None
) -> str:
    """Return `title_for`, where the differences are known. A first plan has None."""
    if differences is None:
        return f"The first plan, with {counted(len(after.rules), 'rule')}"
    settings = [c.title for c in batch.changes if not isinstance(c, RuleChange)]
    parts = [
        _title_of_rules(proposal, batch, after, differences),
        join_truncated(settings, 3, "; "),
    ]
    title = "; ".join(filter(None, parts)) or "New entries for the lists"
    return title if len(title) <= TITLE_LIMIT else f"{title[: TITLE_LIMIT - 1]}…"


def _title_of_rules(
    proposal: Proposal, batch: Batch, after: Content, differences: Sequence[Difference]
) -> str:
    targets = {c.cell.target for c in batch.changes if isinstance(c, RuleChange)}
    if not targets:
        return ""
    if stored := order_of(proposal):
        title = title_of_order(stored.order, differences, after)
        return f"Surge. {title}" if stored.is_surge else title
    quiet = f"Rules that alter no answer today, on {calls_in_words(targets, after.code_list)}"
    return title_of_edits(differences, after) or quiet
