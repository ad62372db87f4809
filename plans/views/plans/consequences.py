"""What a publication or a withdrawal does to other plans: what plans/consequences.html shows."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any, NamedTuple

from plans.domain.timeline import periods, plan_name
from plans.models import Plan, Proposal
from plans.models.plans import next_plan_number
from plans.queries.schedule import Schedule
from plans.views.plans.states import Timeline
from plans.views.plans.stops import stop_rows


class Unsaved(NamedTuple):
    """A plan that would be made, under the number that it would get."""

    number: int
    effective_from: datetime
    effective_until: datetime | None

    def __str__(self) -> str:
        return plan_name(self)


class Consequences:
    """The plans that would be made, replaced and withdrawn, and the timeline that results."""

    def __init__(
        self,
        schedule: Schedule,
        withdrawn: Sequence[Plan],
        timeline: Timeline,
        left_out: Sequence[Proposal],
    ) -> None:
        self.withdrawn, self.left_out = withdrawn, left_out
        self.made = {
            issue: Unsaved(number, issue.starts, issue.until)
            for number, issue in enumerate(schedule.issues, next_plan_number(schedule.system))
        }
        # Each replaced plan, with its reissue if it has one.
        self.reissued = [
            (plan, issue and self.made[issue]) for plan, issue in schedule.replaced.items()
        ]
        self.continued = [
            plan
            for issue, plan in self.made.items()
            if issue is not schedule.new and issue not in schedule.replaced.values()
        ]
        gone = {*withdrawn, *schedule.replaced}
        left: list[Any] = [plan for plan in timeline.live if plan not in gone]
        after = periods([*left, *self.made.values()])
        self.periods = [period for period in after if period.is_open(timeline.now)]
        self.signed = [(self.made[stop.issue], stop_rows(stop)) for stop in schedule.signed]

    @property
    def touches_other_plans(self) -> bool:
        return bool(self.withdrawn or self.reissued or self.continued)
