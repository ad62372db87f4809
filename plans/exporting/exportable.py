"""What an export is made from: a plan's document and its base's, or a draft."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import datetime
from zoneinfo import ZoneInfo

from plans.domain.code_lists import CodeList
from plans.domain.content import Content
from plans.domain.document import Approval, PlanDocument
from plans.domain.errors import RuncardError
from plans.domain.times import show_date, show_instant
from plans.models import Plan, Proposal
from plans.queries.draft_content import proposal_contents
from plans.queries.earlier_plans import earlier_plans
from plans.queries.masthead import Masthead, masthead_of
from plans.queries.same_answers import latest_reissue, same_table


class WithdrawnError(RuncardError):
    """The plan will never be in force."""


@dataclass(frozen=True)
class Exportable:
    """A plan or a draft, ready to be written. Two are equal where they give the same files."""

    # Such as "Plan 4" or "DRAFT: proposal 7".
    name: str
    file_stem: str
    system_name: str
    # The files' only date.
    made_at: datetime
    content: Content = field(compare=False)
    # What the changes are counted from.
    before: Content | None = field(compare=False)
    before_name: str
    # None for a draft.
    document: PlanDocument | None = field(default=None, compare=False)
    digest: str = ""
    # For a visitor: nothing from the proposals but who approved them.
    public: bool = False
    descriptors: bool = True
    masthead: Masthead = field(default_factory=Masthead)
    # The plan's own row, which has the bytes that were signed.
    stored: Plan | None = field(default=None, compare=False)
    # The plans that CAD may have held before this one.
    earlier: tuple[Plan, ...] = ()

    @property
    def earlier_contents(self) -> Iterator[Content]:
        return (plan.content for plan in self.earlier)

    @property
    def is_draft(self) -> bool:
        return self.document is None

    @property
    def title(self) -> str:
        return self.content.policy.title or "Response plan"

    @property
    def facts(self) -> list[tuple[str, str]]:
        """What heads the appendix."""
        facts = [
            ("EMS system", self.system_name),
            ("Policy number", self.content.policy.number),
            ("MPDS edition", self.content.code_list.name),
            ("Plan", self.name),
        ]
        plan = self.document
        if plan is None:
            facts.append(("Effective", "Not published. Do not dispatch from this draft."))
        else:
            zone = ZoneInfo(plan.time_zone)
            until = plan.effective_until and show_instant(plan.effective_until, zone)
            signed = (plan.approvals[number] for number in plan.proposals or plan.approvals)
            approvers = {signer(each): None for each in signed if not each.filed}
            facts += [
                ("Effective", show_instant(plan.effective_from, zone)),
                ("Ends", until or ""),
                ("Review by", show_date(plan.review_date)),
                ("Approved by", "; ".join(approvers)),
                ("Published by", f"{plan.published_by}, {show_instant(plan.published_at, zone)}"),
                ("SHA-256 digest", self.digest),
            ]
        return [(name, value) for name, value in facts if value]


def signer(approval: Approval) -> str:
    name, role = approval.approved_by, approval.approver_role
    return name if name == role else f"{name} ({role})"


def without_descriptors(content: Content) -> Content:
    codes = content.code_list
    bare = CodeList(
        codes.name,
        dict.fromkeys(codes.protocols, ""),
        dict.fromkeys(codes.determinants, ""),
        {owner: dict.fromkeys(letters, "") for owner, letters in codes.suffixes.items()},
    )
    return replace(content, code_list=bare)


def require_live(plan: Plan) -> None:
    if plan.withdrawn_at:
        successor = latest_reissue(plan)
        if successor and same_table(plan, successor):
            raise WithdrawnError(
                f"{plan} was reissued as plan {successor.number}, with the same answers. "
                f"If CAD has it, there is nothing to do; if not, load plan {successor.number}."
            )
        instead = f" It was reissued as plan {successor.number}." if successor else ""
        raise WithdrawnError(f"{plan} was withdrawn, and must not be loaded.{instead}")


def of_plan(plan: Plan, *, public: bool = False, descriptors: bool = True) -> Exportable:
    require_live(plan)
    document = plan.read()
    before = plan.base.content if plan.base else None
    content = document.content
    if not descriptors:
        content, before = without_descriptors(content), before and without_descriptors(before)
    return Exportable(
        name=str(plan),
        file_stem=f"{document.system}-plan-{document.number}",
        system_name=document.system_name,
        made_at=document.published_at,
        content=content,
        before=before,
        before_name=f"plan {document.base}",
        document=document,
        digest=plan.digest,
        public=public,
        descriptors=descriptors,
        masthead=masthead_of(plan.system),
        stored=plan,
        earlier=earlier_plans(plan),
    )


def of_draft(proposal: Proposal) -> Exportable:
    before, after = proposal_contents(proposal)
    return Exportable(
        name=f"DRAFT: proposal {proposal.number}",
        file_stem=f"DRAFT-{proposal.system.slug}-proposal-{proposal.number}",
        system_name=proposal.system.name,
        made_at=proposal.updated_at,
        content=after,
        before=before if before.fallback else None,
        before_name="the plan that this draft starts from",
        masthead=masthead_of(proposal.system),
    )
