"""Accepting warnings."""

from collections.abc import Collection

from agencies.models import Membership
from agencies.roles import Permission
from plans.actions.acting import acting
from plans.domain.checks import CHECKS, ERROR, Finding
from plans.domain.codes import ANY_OTHER
from plans.domain.drafting.validation import clean_text
from plans.domain.errors import RuncardError
from plans.domain.responses import STANDARD_RESPONDERS
from plans.domain.targets import Target
from plans.models import Proposal
from plans.models.findings import Acceptance


def accept_findings(
    *, by: Membership, findings: Collection[Finding], reason: str, proposal: Proposal | None = None
) -> int:
    """Accept warnings until their cells change, and return how many were not yet accepted."""
    with acting(by, Permission.DECIDE) as act:
        if not findings:
            raise RuncardError("Check at least one warning to accept.")
        if any(finding.severity == ERROR for finding in findings):
            raise RuncardError("An error cannot be accepted: it has to be fixed.")
        reason = clean_text(reason, "A reason", limit=2000, required=True)
        held = {mark for each in act.system.acceptances.all() for mark in each.marks}
        fresh = [finding for finding in findings if not held.issuperset(finding.marks)]
        if not fresh:
            return 0
        signed = {"by": act.member, "name": str(act.member), "at": act.now, "reason": reason}
        Acceptance.objects.bulk_create(
            Acceptance(system=act.system, check_name=f.check, marks=f.marks, **signed)
            for f in fresh
        )
        titles = "; ".join(dict.fromkeys(CHECKS[finding.check].title for finding in fresh))
        codes = {code for finding in fresh for code in finding.codes} - {ANY_OTHER}
        act.record(
            "findings.accepted",
            f"Accepted {len(fresh):,} warning{'s' * (len(fresh) > 1)}: {titles}",
            reason=reason,
            proposal=proposal,
            targets={
                (Target.exactly if code.suffix else Target.of_determinant)(code).key
                for code in codes
            },
            agencies={f.responder for f in fresh if f.responder} - set(STANDARD_RESPONDERS),
            details={"findings": [finding.to_json() for finding in fresh]},
        )
        return len(fresh)
