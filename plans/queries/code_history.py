"""One code's answers through time, each change with the proposals that made it."""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from agencies.models import System
from plans.domain.codes import Code
from plans.domain.comparing.diff import DifferenceGroup, diff, group_differences
from plans.domain.document import Approval, PlanDocument
from plans.domain.resolution import Answer
from plans.domain.responses import FIRST_RESPONSE
from plans.domain.rules import EVERY_ZONE
from plans.domain.targets import targets_of
from plans.domain.timeline import Period, periods
from plans.models.changes import Assignment, Override, Setting
from plans.models.plans import Plan, read_plans


class Step(NamedTuple):
    period: Period[Plan]
    descriptor: str
    answers: Mapping[str, Answer]
    # Empty for the first plan.
    changes: list[DifferenceGroup]
    approvals: list[Approval]


def proposals_touching(system: System, code: Code, zone: str) -> dict[int, set[str]]:
    """Proposal number → the responders whose rules for this code it changes; "" for a setting."""
    found: dict[int, set[str]] = defaultdict(set)
    kept = {"proposal__system": system, "undone": False, "struck": ""}
    targets = [target.key for target in targets_of(code)]
    for model in (Assignment, Override):
        rows = model.objects.filter(target__in=targets, zone__in=(EVERY_ZONE, zone), **kept)
        for number, responder in rows.values_list("proposal__number", "responder"):
            found[number].add(responder)
    settings = Setting.objects.filter(**kept).exclude(key="policy")
    for number in settings.values_list("proposal__number", flat=True):
        found[number].add("")
    return found


def code_history(
    system: System, code: Code, zone: str, touching: Mapping[int, set[str]]
) -> list[Step]:
    """Oldest first, scheduled changes included. Only plans that may differ are read."""
    plans = list(Plan.objects.of(system).live().order_by("number"))
    links = Plan.proposals.through.objects.filter(plan__system=system)
    own: dict[int, set[int]] = defaultdict(set)
    for plan_id, number in links.values_list("plan", "proposal__number"):
        if number in touching:
            own[plan_id].add(number)
    # The relevant proposals that each plan holds. A base always has the lower number.
    held: dict[int | None, set[int]] = defaultdict(set)
    for plan in plans:
        held[plan.pk] = held[plan.base_id] | own[plan.pk]
    turns: list[Period[Plan]] = []
    for period in periods(plans):
        if not turns or held[period.plan.pk] != held[turns[-1].plan.pk]:
            turns.append(period)
    needed = list({*(turn.plan for turn in turns), *(plan for plan in plans if own[plan.pk])})
    documents = dict(zip(needed, read_plans(needed), strict=True))
    signed = {n: approval for each in documents.values() for n, approval in each.approvals.items()}

    steps: list[Step] = []
    earlier: Plan | None = None
    for turn in turns:
        document = documents[turn.plan]
        changes = _changes(documents[earlier], document, code, zone) if earlier else []
        descriptor = document.content.code_list.descriptor(code)
        new = held[turn.plan.pk] - held[earlier.pk if earlier else None]
        if earlier:
            concerned = {"", *(name for line in changes for name in line.responders)}
            concerned |= {FIRST_RESPONSE for line in changes if line.followers}
            new = {number for number in new if touching[number] & concerned}
        if changes or not steps or descriptor != steps[-1].descriptor:
            answers = document.content.resolve(code, zone)
            steps.append(Step(turn, descriptor, answers, changes, [signed[n] for n in sorted(new)]))
        earlier = turn.plan
    return steps


def _changes(old: PlanDocument, new: PlanDocument, code: Code, zone: str) -> list[DifferenceGroup]:
    return group_differences(d for d in diff(old.content, new.content, [code]) if d.zone == zone)
