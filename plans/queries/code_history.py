"""One code's answers through time, each change with the proposals that made it."""

from collections import defaultdict
from collections.abc import Container, Iterable, Mapping
from itertools import groupby
from typing import NamedTuple

from agencies.models import System
from plans.domain.codes import Code
from plans.domain.comparing.diff import DifferenceGroup, diff, group_differences
from plans.domain.document import Approval, PlanDocument
from plans.domain.resolution import Answer
from plans.domain.responses import AMBULANCE, FIRST_RESPONSE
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

    @property
    def alike(self) -> list[tuple[list[str], Answer]]:
        """Return each different answer once, with the responders that give it."""
        found: dict[object, tuple[list[str], Answer]] = {}
        for responder, answer in self.answers.items():
            key = (responder == AMBULANCE, answer.outcome)
            found.setdefault(key, ([], answer))[0].append(responder)
        return list(found.values())


def proposals_touching(system: System, code: Code, zone: str) -> dict[int, set[str]]:
    """Return, by proposal number, whose rules for this code it changes; "" for a setting."""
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
    """Return the code's answers, oldest first, scheduled changes included.

    Only the plans that may differ are read.
    """
    plans = list(Plan.objects.of(system).live().order_by("number"))
    own = _proposals_by_plan(system, touching)
    # With those of its bases. A base always has the lower number.
    held: dict[int | None, set[int]] = defaultdict(set)
    for plan in plans:
        held[plan.pk] = held[plan.base_id] | own[plan.pk]
    turns = [next(same) for _, same in groupby(periods(plans), lambda each: held[each.plan.pk])]
    needed = {turn.plan for turn in turns} | {plan for plan in plans if own[plan.pk]}
    documents = dict(zip(needed, read_plans(needed), strict=True))
    signed = _approvals(documents.values())

    steps: list[Step] = []
    earlier: Plan | None = None
    for turn in turns:
        document = documents[turn.plan]
        changes, numbers = [], held[turn.plan.pk]
        if earlier:
            changes = _changes(documents[earlier], document, code, zone)
            numbers = _behind(changes, numbers - held[earlier.pk], touching)
        descriptor = document.content.code_list.descriptor(code)
        if changes or not steps or descriptor != steps[-1].descriptor:
            answers = document.content.resolve(code, zone)
            approvals = [signed[number] for number in sorted(numbers)]
            steps.append(Step(turn, descriptor, answers, changes, approvals))
        earlier = turn.plan
    return steps


def _proposals_by_plan(system: System, numbers: Container[int]) -> dict[int, set[int]]:
    links = Plan.proposals.through.objects.filter(plan__system=system)
    found: dict[int, set[int]] = defaultdict(set)
    for plan_id, number in links.values_list("plan", "proposal__number"):
        if number in numbers:
            found[plan_id].add(number)
    return found


def _approvals(documents: Iterable[PlanDocument]) -> dict[int, Approval]:
    return {number: signed for each in documents for number, signed in each.approvals.items()}


def _behind(
    changes: list[DifferenceGroup], numbers: set[int], touching: Mapping[int, set[str]]
) -> set[int]:
    """Return those of the proposals that touch a responder whose answer changed, or a setting."""
    concerned = {"", *(name for group in changes for name in group.responders)}
    if any(group.followers for group in changes):
        concerned.add(FIRST_RESPONSE)
    return {number for number in numbers if touching[number] & concerned}


def _changes(old: PlanDocument, new: PlanDocument, code: Code, zone: str) -> list[DifferenceGroup]:
    return group_differences(d for d in diff(old.content, new.content, [code]) if d.zone == zone)
