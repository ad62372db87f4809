"""The checks on a plan or a draft, and accepting their warnings."""

from typing import Any, NamedTuple

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from agencies.models import Membership
from agencies.roles import Permission
from plans.actions.findings import accept_findings
from plans.actions.retired_districts import draft_district_removal
from plans.domain.checks import CHECKS, ERROR
from plans.domain.code_lists import CodeList
from plans.domain.errors import NotAllowed, OutOfDate, RuncardError
from plans.models import Plan, Proposal
from plans.models.calls import call_history
from plans.queries.check_report import Report, report_on, report_on_plan
from plans.queries.draft_content import proposal_contents
from plans.views.access import reported, status_of, system_view
from plans.views.advice.groups import Group, report_context
from plans.views.plan_shown import plan_shown

_PAGE = 100
_NOTHING = Report([], [], [], [], [], CodeList())
# These compare a proposal with its plan.
_OF_PROPOSALS = {"collision", "undecided-upgrade", "evidence-downgrade"}


class Subject(NamedTuple):
    report: Report
    plan: Plan | None = None
    proposal: Proposal | None = None

    @property
    def query(self) -> str:
        if self.proposal:
            return f"draft={self.proposal.number}"
        return f"plan={self.plan.number}" if self.plan else ""


def _number(request: HttpRequest, name: str) -> int | None:
    text = request.GET.get(name, "")
    if text and not (text.isascii() and text.isdigit() and len(text) < 10):
        raise Http404
    return int(text) if text else None


def _subject(request: HttpRequest, member: Membership) -> Subject:
    system = member.system
    if (number := _number(request, "draft")) is not None:
        proposal = get_object_or_404(Proposal.objects.visible_to(member), number=number)
        before, after = proposal_contents(proposal)
        return Subject(report_on(system, after, before, proposal), proposal=proposal)
    plan: Plan | None
    if (number := _number(request, "plan")) is not None:
        plan = get_object_or_404(Plan.objects.of(system), number=number)
    else:
        plan = plan_shown(system)
    return Subject(report_on_plan(system, plan) if plan else _NOTHING, plan)


def _context(member: Membership, subject: Subject) -> dict[str, Any]:
    report = subject.report
    found = {finding.check for finding in (*report.open, *(pair[0] for pair in report.accepted))}
    # A check that did not run has not passed.
    found |= {"review-overdue", "evidence-downgrade"} if subject.proposal else _OF_PROPOSALS
    history = call_history(member.system)
    if not (history and history.has_outcomes and history.editions == {report.code_list.name}):
        found.add("under-triage")
    return {
        **report_context(report),
        "plan": subject.plan,
        "proposal": subject.proposal,
        "query": subject.query,
        "may_accept": member.may(Permission.DECIDE),
        "may_draft": member.may(Permission.MANAGE) and not subject.proposal,
        "passed": [check for check in CHECKS.values() if check.name not in found],
        "own_draft": Proposal.objects.current_draft(member),
    }


@system_view(Permission.READ_PROPOSALS)
def checks(request: HttpRequest, member: Membership) -> HttpResponse:
    return render(request, "advice/checks.html", _context(member, _subject(request, member)))


@system_view(Permission.READ_PROPOSALS)
def one_check(request: HttpRequest, member: Membership, name: str) -> HttpResponse:
    """Show all of one check's open findings, where they are too many for the Checks page."""
    if name not in CHECKS:
        raise Http404
    subject = _subject(request, member)
    findings = [finding for finding in subject.report.open if finding.check == name]
    page = Paginator(findings, _PAGE).get_page(request.GET.get("page"))
    context = _context(member, subject)
    context["may_accept"] &= CHECKS[name].severity != ERROR
    context |= {"groups": [Group(CHECKS[name], findings, list(page))], "page_obj": page}
    return render(request, "advice/one_check.html", context)


@system_view(Permission.DECIDE, "POST")
def accept(request: HttpRequest, member: Membership) -> HttpResponse:
    subject, reason = _subject(request, member), request.POST.get("reason", "")
    keys = set(request.POST.getlist("finding"))
    shown = [*subject.report.open, *(finding for finding, _ in subject.report.accepted)]
    picked = {finding.key: finding for finding in shown if finding.key in keys}
    try:
        if len(picked) < len(keys):
            raise OutOfDate(
                "Some of those cells changed after you opened the page, so nothing was accepted. "
                "Look at the warnings as they are now."
            )
        count = accept_findings(
            by=member, findings=list(picked.values()), reason=reason, proposal=subject.proposal
        )
    except NotAllowed:
        raise
    except RuncardError as error:
        messages.error(request, str(error))
        context = {**_context(member, subject), "reason": reason, "ticked": keys}
        return render(request, "advice/checks.html", context, status=status_of(error))
    said = f"Accepted {count:,} warning{'s' * (count > 1)}." if count else "Already accepted."
    messages.success(request, said)
    if subject.proposal and "from_review" in request.POST:
        return redirect(subject.proposal)
    return redirect(f"{reverse('checks', args=[member.system.slug])}?{subject.query}")


@system_view(Permission.MANAGE, "POST")
def draft_removal(request: HttpRequest, member: Membership) -> HttpResponse:
    with reported(request):
        proposal = draft_district_removal(by=member, code=request.POST.get("district", ""))
        messages.success(request, "Drafted. Nothing changes until it is approved and published.")
        return redirect(proposal)
    return redirect("checks", member.system.slug)
