"""Where each plan stands now, in the words of the pages."""

from datetime import date, datetime
from typing import NamedTuple

from django.utils import timezone

from agencies.models import System
from plans.domain.timeline import Period, periods, precedence
from plans.domain.times import show_instant
from plans.models import Plan
from plans.models.plans import REVIEW_NEAR


class State(NamedTuple):
    label: str
    # A class of `.badge`.
    tone: str
    detail: str


class ReviewDate(NamedTuple):
    plan: Plan
    due: date
    days_left: int

    @property
    def is_past(self) -> bool:
        return self.days_left < 0

    @property
    def is_due(self) -> bool:
        return self.days_left <= REVIEW_NEAR.days


class Timeline:
    """All of a system's plans, read with one query at one instant."""

    def __init__(self, system: System) -> None:
        self.system, self.now = system, timezone.now()
        self.plans = list(Plan.objects.of(system))
        self.by_key = {plan.pk: plan for plan in self.plans}
        self.live = sorted((p for p in self.plans if not p.withdrawn_at), key=precedence)
        self.periods = periods(self.live)
        self.coming = [period for period in self.periods if period.starts > self.now]
        started = [period for period in self.periods if period.starts <= self.now]
        self.current: Period[Plan] | None = next(reversed(started), None)

    @property
    def regular(self) -> Plan | None:
        """Return the regular plan that holds now, if only beneath a temporary one."""
        started = [p for p in self.live if not p.is_temporary and p.effective_from <= self.now]
        return next(reversed(started), None)

    def review_date(self) -> ReviewDate | None:
        if (plan := self.regular) is None:
            return None
        due = plan.next_review()
        return ReviewDate(plan, due, (due - self.now.astimezone(self.system.tz).date()).days)

    @property
    def withdrawable(self) -> list[Plan]:
        """Return those that have not started. A temporary plan's first issue stands for all."""
        first: dict[int, Plan] = {}
        for plan in self.live:
            first.setdefault(plan.original_key, plan)
        return [plan for plan in first.values() if plan.effective_from > self.now]

    @property
    def unfinished_temporary(self) -> list[Plan]:
        """Return the issues of temporary plans that are in force or still to come."""
        ahead = [period for period in self.periods if period.is_open(self.now)]
        return [period.plan for period in ahead if period.plan.is_temporary]

    def state(self, plan: Plan) -> State:
        """Return where a plan stands, over all its periods."""
        if plan.replaced_by_id:
            successor = self.by_key[plan.replaced_by_id].number
            detail = f"It never started. Plan {successor} took its place."
            return State("Reissued", "", detail)
        if plan.withdrawn_at:
            detail = f"It never started: withdrawn {self._when(plan.withdrawn_at)}."
            return State("Withdrawn", "", detail)
        return self._live_state(plan)

    def state_of(self, period: Period[Plan]) -> State:
        """Return where one stretch of the timeline stands."""
        if period == self.current:
            since = "From" if period.ends else "Since"
            return State("In force", "good", f"{since} {self._span(period)}.")
        if period.starts <= self.now:
            return State("Over", "", f"In force from {self._span(period)}.")
        if period.plan.effective_from <= self.now:
            return State("Paused", "warning", f"In force again from {self._span(period)}.")
        return State("Scheduled", "info", f"In force from {self._span(period)}.")

    @property
    def superseded(self) -> list[Plan]:
        """Return the plans that dispatch never used and never will, latest first."""
        used = {period.plan for period in self.periods}
        return [plan for plan in self.plans if plan not in used]

    def _live_state(self, plan: Plan) -> State:
        own = [period for period in self.periods if period.plan == plan]
        ahead = next((period for period in own if period.starts > self.now), None)
        if self.current and self.current.plan == plan:
            return self.state_of(self.current)
        if plan.effective_from > self.now:
            return self._scheduled_state(plan, ahead)
        if ahead:
            detail = f"A temporary plan lies over it. In force from {self._span(ahead)}."
            return State("Paused", "warning", detail)
        if not own:
            return State("Over", "", "Another plan took its place before it could hold.")
        return State("Over", "", f"In force from {' and from '.join(map(self._span, own))}.")

    def _scheduled_state(self, plan: Plan, first: Period[Plan] | None) -> State:
        if first is None:
            return State("Scheduled", "", "A later plan takes its place before it can hold.")
        detail = f"In force from {self._span(first)}."
        if first.is_return:
            detail = f"Starts {self._when(plan.effective_from)}, beneath a temporary plan. {detail}"
        return State("Scheduled", "info", detail)

    def _when(self, instant: datetime) -> str:
        return show_instant(instant, self.system.tz)

    def _span(self, period: Period[Plan]) -> str:
        if period.ends:
            return f"{self._when(period.starts)} until {self._when(period.ends)}"
        return self._when(period.starts)
