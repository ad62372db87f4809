"""Taking a retired fire district out of the plan."""

from agencies.models import Membership
from agencies.roles import Permission
from plans.actions import drafts
from plans.actions.acting import acting
from plans.domain.codes import shorten
from plans.domain.errors import RuncardError
from plans.models import Proposal
from plans.queries.draft_content import base_content
from plans.queries.retired_districts import retired_district_codes


def draft_district_removal(*, by: Membership, code: str) -> Proposal:
    """Draft the removal of a retired district's deviations, which alone keep it in the plan."""
    with acting(by, Permission.MANAGE) as act:
        if code not in retired_district_codes(act.system):
            raise RuncardError(f"“{shorten(code)}” is not a retired fire district.")
        cells = [cell for cell in base_content(act.system).rules if cell.responder == code]
        if not cells:
            raise RuncardError(
                f"{code} has no deviations to remove. It leaves with the next plan that is "
                "published."
            )
        proposal = drafts.start_proposal(
            by=by,
            title=f"Remove {code} from the plan",
            rationale=f"{code} is retired, but dispatch is still told to send it.",
        )
        drafts.edit_cells(
            by=by, proposal=proposal, values=dict.fromkeys(cells), reason=f"{code} is retired"
        )
        proposal.refresh_from_db()
        return proposal
