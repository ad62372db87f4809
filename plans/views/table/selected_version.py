"""Which version of the plan a page shows, and whether this person may edit it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, NamedTuple

from django.http import Http404, QueryDict
from django.urls import reverse
from django.utils import timezone
from django.utils.http import urlencode

from agencies.models import Membership
from agencies.roles import Permission
from plans.actions.table_edits import SourcePage
from plans.domain.checks import Finding
from plans.domain.codes import Code
from plans.domain.content import Content
from plans.domain.drafting.changes import Change, stale_changes
from plans.domain.errors import NoPlanError
from plans.domain.timeline import in_force
from plans.domain.times import parse_instant, show_instant
from plans.models import Plan, Proposal
from plans.models.proposals import OPEN, Status
from plans.queries.draft_content import base_content, base_plan, plan_beneath, proposal_contents
from plans.queries.periods import current_issue
from plans.views.advice.marks import findings_by_code, volumes_by_code
from plans.views.plan_shown import plan_shown

# The query parameters that choose a version; the first one given decides.
VERSION_PARAMETERS = ("at", "plan", "draft")
NEW_DRAFT = "new"
_LISTED_PROPOSALS = 12


class Version(NamedTuple):
    label: str
    parameter: str
    value: int


@dataclass(frozen=True)
class Showing:
    member: Membership
    content: Content
    # "in-force", "scheduled", "past", "withdrawn" or "draft".
    kind: str
    # The plan shown, or the one that the draft starts from.
    plan: Plan | None
    proposal: Proposal | None = None
    # A draft's content without its changes.
    base: Content | None = None
    changes: list[Change] = field(default_factory=list)
    is_stale: bool = False
    editable: bool = False
    at: datetime | None = None

    @property
    def title(self) -> str:
        proposal = self.proposal
        if proposal is None:
            if self.kind == "draft":
                return "New draft"
            return str(self.plan)
        if proposal.status == Status.DRAFT:
            return f"Draft {proposal.number}"
        return f"Proposal {proposal.number}"

    @property
    def before(self) -> Content | None:
        """Return what to mark changes against: nothing in a first plan or a new edition."""
        base = self.base
        if base is None or not base.rules or not self.changes:
            return None
        if base.code_list.name == self.content.code_list.name:
            return base
        return None

    @property
    def own_column(self) -> str:
        if not self.member.district:
            return ""
        return self.member.district.code

    def may_edit(self, responder: str) -> bool:
        return self.editable and self.own_column in ("", responder)

    @property
    def needs_resubmitting(self) -> bool:
        """Return whether an edit would take the proposal back to draft."""
        if not self.editable or self.proposal is None:
            return False
        return self.proposal.status in (Status.SUBMITTED, Status.APPROVED)

    def findings(self) -> Mapping[Code, Sequence[Finding]]:
        if not self.member.may(Permission.READ_PROPOSALS):
            return {}
        return findings_by_code(self.member.system, self.content)

    def volumes(self, zone: str) -> Mapping[Code, float]:
        if not self.member.may(Permission.READ_PROPOSALS):
            return {}
        return volumes_by_code(self.member.system, zone)

    def code_url(self, code: str, zone: str) -> str:
        """Return the address of a code's page, at a time when the plan shown holds."""
        return self._page_url("code", code, zone)

    def level_url(self, key: str, zone: str) -> str:
        """Return the same for a level, or a protocol's level, by its target's key."""
        return self._page_url("level", key, zone)

    def _page_url(self, route: str, name: str, zone: str) -> str:
        at = self.at
        if at is None and self.plan and self.kind in ("scheduled", "past"):
            at = self.plan.effective_from
        query = {}
        if zone and zone != self.content.default_zone:
            query["zone"] = zone
        if at:
            query["at"] = at.isoformat()
        return reverse(route, args=[self.member.system.slug, name], query=query)


def _number(text: str) -> int:
    if not (text.isascii() and text.isdigit() and len(text) < 10):
        raise Http404
    return int(text)


def _proposal(member: Membership, text: str) -> Proposal:
    visible = Proposal.objects.visible_to(member).select_related("system", "edition", "agency")
    proposal = visible.filter(number=_number(text)).first()
    if proposal is None:
        raise Http404
    return proposal


def read_source_page(member: Membership, data: QueryDict) -> SourcePage:
    draft = data.get("draft", "")
    proposal = None
    if draft not in ("", NEW_DRAFT):
        proposal = _proposal(member, draft)
    tokens = set(" ".join(data.getlist("seen")).split())
    return SourcePage(proposal, data.get("status", ""), tokens)


def read_showing(member: Membership, query: QueryDict) -> Showing:
    """Return the version that the address names.

    If it names none, that is the person's own draft if it holds changes, else the plan in force.
    """
    system = member.system
    plans = Plan.objects.of(system)
    now = plans.at(timezone.now())
    if query.get("at"):
        at = parse_instant(query.get("at", ""), system.tz)
        return _published(member, Plan.objects.in_force(system, at), now, at)
    if query.get("plan"):
        plan = plans.filter(number=_number(query.get("plan", ""))).first()
        if plan is None:
            raise Http404
        return _published(member, plan, now)
    draft = query.get("draft", "")
    if draft and draft != NEW_DRAFT:
        return _drafted(member, _proposal(member, draft))
    if showing := _to_edit(member, now, wants_draft=bool(draft)):
        return showing
    plan = now or plan_shown(system)
    if plan is None:
        raise NoPlanError(f"{system.name} has not published a plan yet.")
    return _published(member, plan, now)


def _to_edit(member: Membership, now: Plan | None, *, wants_draft: bool) -> Showing | None:
    """Return where the person's next edit would go, unless a scheduled plan makes that unclear."""
    if not member.may(Permission.DRAFT):
        return None
    if current := Proposal.objects.current_draft(member):
        showing = _drafted(member, current)
        if wants_draft or showing.changes:
            return showing
    base = base_plan(member.system)
    if wants_draft or base is None:
        return Showing(member, base_content(member.system), "draft", base, editable=True)
    if base == now:
        return Showing(member, base_content(member.system), "in-force", base, editable=True)
    return None


def _published(
    member: Membership, plan: Plan, now: Plan | None, at: datetime | None = None
) -> Showing:
    if plan.withdrawn_at:
        kind = "withdrawn"
    elif plan == now:
        kind = "in-force"
    elif plan.effective_from > timezone.now():
        kind = "scheduled"
    else:
        kind = "past"
    return Showing(member, plan.content, kind, plan, at=at)


def _drafted(member: Membership, proposal: Proposal) -> Showing:
    batch = proposal.batch()
    base, content = proposal_contents(proposal, batch)
    is_open = proposal.status in OPEN
    is_own = member.may(Permission.DRAFT) and proposal.agency == member.district
    return Showing(
        member,
        content,
        "draft",
        plan_beneath(proposal) if is_open else None,
        proposal,
        base,
        list(batch.changes),
        is_stale=is_open and bool(stale_changes(base, batch)),
        editable=is_open and is_own and batch.edition == base.code_list.name,
    )


def versions(member: Membership) -> list[Version]:
    """Return the plan in force, those to come, and the proposals that this person could edit."""
    instant, zone = timezone.now(), member.system.tz
    plans = list(Plan.objects.of(member.system).live().order_by("effective_from", "number"))
    now = in_force(plans, instant)
    found = []
    if now:
        found.append(Version(f"{now}: in force", "plan", now.number))
    found += [
        Version(f"{plan}: from {show_instant(plan.effective_from, zone)}", "plan", plan.number)
        for plan in plans
        if plan.effective_from > instant
    ]
    return found + [
        Version(f"{proposal} ({proposal.state.lower()})", "draft", proposal.number)
        for proposal in Proposal.objects.editable_by(member)[:_LISTED_PROPOSALS]
    ]


def _amendable(showing: Showing) -> Plan | None:
    """Return the temporary plan shown, if this person can still amend it."""
    plan = showing.plan
    if plan is None or not plan.is_temporary or showing.kind not in ("in-force", "scheduled"):
        return None
    if not showing.member.may(Permission.MANAGE):
        return None
    return current_issue(plan, timezone.now())


def _temporary_over(showing: Showing) -> Plan | None:
    """Return the temporary plan in force, where the draft being edited would not change it."""
    if not showing.editable or showing.kind != "draft" or not showing.member.may(Permission.MANAGE):
        return None
    if showing.plan and showing.plan.is_temporary:
        return None
    now = Plan.objects.of(showing.member.system).at(timezone.now())
    if now and now.is_temporary:
        return now
    return None


def version_context(query: QueryDict, showing: Showing) -> dict[str, Any]:
    """Return the context of the bar that says which version of the plan a page shows."""
    member = showing.member
    unversioned = query.copy()
    for name in (*VERSION_PARAMETERS, "changed"):
        unversioned.pop(name, None)
    offers_draft = showing.kind != "draft" and not showing.editable and member.may(Permission.DRAFT)
    scheduled_base, draft_label = None, ""
    if offers_draft:
        base = base_plan(member.system)
        if _is_ahead(base):
            scheduled_base = base
        draft_label = _draft_label(showing, scheduled_base)
    version = {name: query.get(name, "") for name in VERSION_PARAMETERS if query.get(name)}
    return {
        "showing": showing,
        "versions": versions(member),
        "unversioned": unversioned,
        "version": version,
        "version_query": urlencode(version),
        "offers_draft": offers_draft,
        "draft_label": draft_label,
        "amendable": _amendable(showing),
        "temporary_now": _temporary_over(showing),
        "scheduled_base": scheduled_base,
        "from_scheduled": _is_ahead(showing.plan),
    }


def _is_ahead(plan: Plan | None) -> bool:
    return plan is not None and plan.effective_from > timezone.now()


def _draft_label(showing: Showing, scheduled_base: Plan | None) -> str:
    if Proposal.objects.current_draft(showing.member):
        return "Go to your draft"
    if scheduled_base and scheduled_base != showing.plan:
        return f"Draft changes to plan {scheduled_base.number}"
    if showing.plan and showing.plan.is_temporary:
        return "Draft changes to the regular plan"
    return "Draft changes"
