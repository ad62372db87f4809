"""Who is told what when the timeline changes."""

from collections import defaultdict

from django.urls import reverse

from agencies.models import Membership
from agencies.roles import Role
from plans.actions.acting import Act
from plans.actions.notices import notify
from plans.actions.proposal_steps import others
from plans.actions.scheduling import Issue, Schedule
from plans.domain.comparing.deviations import moved_beneath
from plans.domain.targets import Target, describe_targets
from plans.domain.times import show_instant
from plans.models import Plan
from plans.queries.periods import open_periods


def announce_publication(
    act: Act, plan: Plan, issue: Issue, schedule: Schedule, withdrawn: list[Plan]
) -> None:
    when = show_instant(plan.effective_from, act.system.tz)
    lines = [str(proposal) for proposal in issue.proposals]
    body = "\n".join([*lines, *_consequences(act, schedule, withdrawn)])
    notify(
        act, others(act), f"{plan} is published, effective {when}", body, plan.get_absolute_url()
    )
    _tell_of_moved_ground(act, issue, plan)


def announce_withdrawal(act: Act, withdrawn: list[Plan], schedule: Schedule, reason: str) -> None:
    plan = withdrawn[0]
    body = "\n".join([reason, *_consequences(act, schedule, withdrawn)])
    notify(act, others(act), f"{plan} is withdrawn", body, plan.get_absolute_url())


def _consequences(act: Act, schedule: Schedule, withdrawn: list[Plan]) -> list[str]:
    """Every coming change of plan, a return from a temporary one included."""
    lines = [f"{plan} will not start: do not load it." for plan in [*withdrawn, *schedule.replaced]]
    for period in open_periods(act.system, act.now):
        if period.starts > act.now:
            verb = "holds again" if period.is_return else "starts"
            lines.append(f"{show_instant(period.starts, act.system.tz)}: {period.plan} {verb}.")
    return lines


def _tell_of_moved_ground(act: Act, issue: Issue, plan: Plan) -> None:
    """Where first response changes beneath a deviation, its district and the directors hear."""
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
            f"{'; '.join(describe_targets(targets))}. The deviation still holds. "
            f"{agency} should keep or drop it."
        )
        subject = f"First response changes beneath a deviation of {agency}"
        notify(act, told, subject, body, reverse("district", args=[act.system.slug, agency]))
