"""Which plan is in force when. Nothing schedules anything: the answer follows from the clock."""

from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

# "At once" is this far ahead, so that the plan is stored before its first instant passes.
AT_ONCE = timedelta(seconds=5)


class Dated(Protocol):
    """A number and two instants. Any, because mypy meets a model's fields before their types."""

    @property
    def number(self) -> Any: ...
    @property
    def effective_from(self) -> Any: ...
    @property
    def effective_until(self) -> Any: ...


P = TypeVar("P", bound=Dated)


class Period(NamedTuple, Generic[P]):
    """A stretch of time with one plan in force."""

    plan: P
    starts: datetime
    ends: datetime | None

    @property
    def is_return(self) -> bool:
        """Tell whether the regular plan holds again because a temporary one has ended."""
        return self.starts != self.plan.effective_from

    def is_open(self, now: datetime) -> bool:
        """Tell whether it is in force or still to come."""
        return self.ends is None or self.ends > now


def plan_name(plan: Dated) -> str:
    if plan.effective_until:
        return f"Temporary plan {plan.number}"
    return f"Plan {plan.number}"


def precedence(plan: Dated) -> tuple[datetime, bool, int]:
    """Return a sort key: the later start wins, then a temporary plan, then the later number."""
    return (plan.effective_from, plan.effective_until is not None, plan.number)


def in_force(plans: Iterable[P], instant: datetime) -> P | None:
    """Return the plan in force, of `plans` that have not been withdrawn."""
    running = (
        plan
        for plan in plans
        if plan.effective_from <= instant
        and (plan.effective_until is None or instant < plan.effective_until)
    )
    return max(running, key=precedence, default=None)


def periods(plans: Sequence[P]) -> list[Period[P]]:
    """Return the whole timeline, past and future, in order."""
    starts = {plan.effective_from for plan in plans}
    ends = {plan.effective_until for plan in plans if plan.effective_until}
    found: list[Period[P]] = []
    for instant in sorted(starts | ends):
        plan = in_force(plans, instant)
        if plan is None or (found and found[-1].plan is plan):
            continue
        if found:
            found[-1] = found[-1]._replace(ends=instant)
        found.append(Period(plan, instant, None))
    return found
