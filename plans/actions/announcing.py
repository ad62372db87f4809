"""Who is told what when the timeline changes."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from django.db.models import Q
from django.urls import reverse

from agencies.models import Agency, Membership
from agencies.roles import Role
from plans.actions.acting import Act
from plans.actions.notices import notify
from plans.actions.proposal_steps import others
from plans.domain.comparing.deviations import moved_beneath
from plans.domain.comparing.diff import Difference, DifferenceGroup, diff, group_differences
from plans.domain.responses import AMBULANCE
from plans.domain.targets import Target, describe_targets
from plans.domain.times import show_instant
from plans.models import Plan
from plans.queries.periods import open_periods
from plans.queries.plan_issues import Issue
from plans.queries.publication import WaitingFiling
from plans.queries.same_answers import same_table
from plans.queries.schedule import Schedule

# A notice spells out this many lines of what changes for its reader.
_LINES = 20


def announce_publication(
    act: Act,
    plan: Plan,
    issue: Issue,
    schedule: Schedule,
    withdrawn: list[Plan],
    waiting: Sequence[WaitingFiling] = (),
) -> None:
    """Tell everyone. A district and an ambulance provider also read what changes for them."""
    subject = f"{plan} is published, effective {show_instant(plan.effective_from, act.system.tz)}"
    titles = [str(proposal) for proposal in issue.proposals]
    consequences = _consequences(act, schedule, withdrawn)
    changes = _changes_of(act, plan)
    for responder, readers in _by_responder(act).items():
        own = _lines_for(responder, changes, plan.content.zones)
        body = "\n".join([*titles, *own, *consequences])
        notify(act, readers, subject, body, plan.get_absolute_url())
    _tell_of_moved_ground(act, issue, plan)
    for filing in waiting:
        _tell_of_waiting(act, filing, plan)


def announce_withdrawal(act: Act, withdrawn: list[Plan], schedule: Schedule, reason: str) -> None:
    """Tell everyone. A district and an ambulance provider also read what holds instead."""
    plan = withdrawn[0]
    consequences = _consequences(act, schedule, withdrawn)
    instead = Plan.objects.of(act.system).at(plan.effective_from)
    changes = None
    if instead:
        changes = diff(plan.content, instead.content)
    for responder, readers in _by_responder(act).items():
        own = _lines_for(responder, changes, plan.content.zones)
        body = "\n".join([reason, *own, *consequences])
        notify(act, readers, f"{plan} is withdrawn", body, plan.get_absolute_url())


def _by_responder(act: Act) -> dict[str, list[Membership]]:
    """Return the readers by whose answers are theirs; "" for those who send no unit."""
    readers = defaultdict(list)
    for member in others(act).select_related("agency"):
        responder = ""
        if member.agency and member.agency.kind == Agency.Kind.FIRE:
            responder = member.agency.code
        elif member.agency and member.agency.kind == Agency.Kind.AMBULANCE:
            responder = AMBULANCE
        readers[responder].append(member)
    return readers


def _changes_of(act: Act, plan: Plan) -> list[Difference] | None:
    """Return the answers that a plan changes, or None for a first plan.

    One that ends or amends a temporary plan is compared with that plan.
    """
    before = plan.base
    earlier = plan.ends_id or plan.original_id
    if earlier:
        same_plan = Plan.objects.of(act.system).filter(Q(pk=earlier) | Q(original=earlier))
        issues = same_plan.filter(effective_from__lte=plan.effective_from).exclude(pk=plan.pk)
        stood = issues.filter(Q(withdrawn_at=None) | Q(replaced_by=plan))
        before = stood.order_by("effective_from", "number").last() or before
    if before is None:
        return None
    return diff(before.content, plan.content)


def _lines_for(
    responder: str, changes: list[Difference] | None, zones: Mapping[str, str]
) -> list[str]:
    """Return what changes in one responder's column, if there is an earlier plan."""
    if not responder or changes is None:
        return []
    name = "the ambulance" if responder == AMBULANCE else responder
    groups = group_differences(each for each in changes if each.responder == responder)
    if not groups:
        return [f"Nothing changes for {name}."]
    lines = [f"What changes for {name}:"]
    for group in groups[:_LINES]:
        where = group.label
        if not set(group.zones) >= set(zones):
            where += f" in {', '.join(zones.get(zone, zone) for zone in group.zones)}"
        lines.append(f"{where}: {_move(group)}.")
    if len(groups) > _LINES:
        lines.append(f"And {len(groups) - _LINES:,} more, on the plan's page.")
    return lines


def _move(group: DifferenceGroup) -> str:
    before, after = (f"{each.label} ({each.mode_words})" for each in (group.before, group.after))
    return f"{before} becomes {after}"


def _tell_of_waiting(act: Act, filing: WaitingFiling, plan: Plan) -> None:
    proposal = filing.proposal
    concerned = Q(role=Role.DIRECTOR) | Q(role=Role.DISTRICT, agency=proposal.agency)
    readers = Membership.objects.current().filter(concerned, system=act.system)
    subject = (
        f"Proposal {proposal.number}, a district's filing, waits: it is not in plan {plan.number}"
    )
    body = "\n".join([*filing.reasons, "It joins a later plan once that is settled."])
    notify(act, readers, subject, body, proposal.get_absolute_url())


def _consequences(act: Act, schedule: Schedule, withdrawn: list[Plan]) -> list[str]:
    """Return what becomes of other plans, then every coming change of plan."""
    lines = [f"{plan} will not start: do not load it." for plan in withdrawn]
    for plan, issue in schedule.replaced.items():
        successor = Plan.objects.of(act.system).at(plan.effective_from)
        if issue and issue.plan:
            successor = issue.plan
        if successor and same_table(plan, successor):
            lines.append(
                f"{plan} goes on as plan {successor.number}, with the same answers: "
                "there is nothing to load again."
            )
        else:
            lines.append(f"{plan} will not start: do not load it.")
    for period in open_periods(act.system, act.now):
        if period.starts > act.now:
            verb = "holds again" if period.is_return else "starts"
            lines.append(f"{show_instant(period.starts, act.system.tz)}: {period.plan} {verb}.")
    return lines


def _tell_of_moved_ground(act: Act, issue: Issue, plan: Plan) -> None:
    """Tell a district and the directors where first response changes beneath a deviation."""
    if issue.base is None:
        return
    before, after = issue.base.content, issue.content
    moved: dict[str, list[Target]] = defaultdict(list)
    for rule, now in moved_beneath(after):
        if now != before.beneath(rule.cell):
            moved[rule.cell.responder].append(rule.cell.target)
    everyone = Membership.objects.current().filter(system=act.system)
    for agency, targets in moved.items():
        told = [
            *everyone.filter(role=Role.DISTRICT, agency__code=agency),
            *everyone.filter(role=Role.DIRECTOR),
        ]
        body = (
            f"{plan} changes first response where {agency} deviates: "
            f"{'; '.join(describe_targets(targets, after.code_list))}. The deviation still holds. "
            f"{agency} should keep or drop it."
        )
        subject = f"First response changes beneath a deviation of {agency}"
        notify(act, told, subject, body, reverse("district", args=[act.system.slug, agency]))
