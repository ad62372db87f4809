"""What crews really did, beside what the plan of each month told them to."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from plans.domain.calls.counts import Tally, Volumes, total
from plans.domain.calls.details import (
    HOT_RESPONSE,
    Details,
    DetailVolumes,
    Minutes,
    critical_patients,
    rates_of,
)
from plans.domain.calls.impact import CONDITIONAL, Runs, answers_to, is_covered, kind_of_run
from plans.domain.calls.rates import NOT_KNOWN, Rate
from plans.domain.codes import Code
from plans.domain.content import Content
from plans.domain.resolution import Answer
from plans.domain.responses import AMBULANCE, HOT

_NO_DETAILS = Details()
_FEWEST_FOR_A_HABIT = 5


class MonthCalls(NamedTuple):
    volumes: Volumes
    details: DetailVolumes


class MonthPlans(NamedTuple):
    """The plans of one month. The first was in force for longest."""

    numbers: Sequence[int]
    contents: Sequence[Content]
    # No plan had started yet, so the first one stands in.
    is_before_first: bool = False


@dataclass
class Month:
    month: date
    plans: MonthPlans
    planned: Runs = field(default_factory=Runs)
    actual: Rate = NOT_KNOWN
    minutes: Minutes = field(default_factory=Minutes)


class Departure(NamedTuple):
    """The calls of one code on which crews went in the other mode."""

    code: Code
    descriptor: str
    planned: str
    rate: Rate


class PriorityTimes(NamedTuple):
    priority: str
    zone: str
    target: float | None
    minutes: Minutes

    @property
    def in_time(self) -> Rate:
        return NOT_KNOWN if self.target is None else self.minutes.within(self.target)

    @property
    def is_over_target(self) -> bool:
        """Tell whether the 90th percentile is longer than the target."""
        return self.target is not None and (self.minutes.ninetieth or 0) > self.target


class PlannedAgainstActual:
    """The ambulance's figures, over the calls that each month's plan covers."""

    def __init__(self, months: Iterable[tuple[date, MonthPlans, MonthCalls]]) -> None:
        self.months: list[Month] = []
        self._departed: dict[tuple[Code, str], Rate] = defaultdict(lambda: NOT_KNOWN)
        self._descriptors: dict[Code, str] = {}
        self._minutes: dict[tuple[int, str, str, float | None], Minutes] = defaultdict(Minutes)
        for month, plans, calls in months:
            self.months.append(figures := Month(month, plans))
            for (code, zone), tally in calls.volumes.items():
                if code:
                    details = calls.details.get((code, zone), _NO_DETAILS)
                    self._add(figures, code, zone, tally.calls, details)

    def _add(self, month: Month, code: Code, zone: str, calls: int, details: Details) -> None:
        content, *others = month.plans.contents
        answers = answers_to(content, code, zone)
        if answers is None or not is_covered(answers):
            return
        answer, went_hot, minutes = answers[AMBULANCE], details.rate(HOT_RESPONSE), details.minutes
        month.planned.add(answer, calls)
        month.actual = month.actual.plus(went_hot)
        month.minutes.update(minutes)
        # Counts are by month, so they cannot say which of two priorities a call had.
        if not all(_has_priority(other, code, zone, answer) for other in others):
            return
        if minutes:
            priority = answer.response.priority
            place = content.zones.get(zone) or content.zones[content.default_zone]
            rank = content.priorities[priority].rank
            self._minutes[-rank, priority, place, answer.target_minutes].update(minutes)
        if went_hot.calls and kind_of_run(answer) != CONDITIONAL and not answer.handed_to:
            hot, known = went_hot
            departed = Rate(known - hot if answer.mode == HOT else hot, known)
            self._departed[code, answer.mode] = self._departed[code, answer.mode].plus(departed)
            self._descriptors[code] = content.code_list.descriptor(code)

    @property
    def planned(self) -> Rate:
        """Return the planned share of hot runs, in the months that say how crews went."""
        months = [month for month in self.months if month.actual.calls] or self.months
        return Rate(sum(m.planned.hot for m in months), sum(m.planned.sent for m in months))

    @property
    def actual(self) -> Rate:
        rates = [month.actual for month in self.months]
        return Rate(sum(rate.events for rate in rates), sum(rate.calls for rate in rates))

    @property
    def departures(self) -> list[Departure]:
        """Return each code with any: the most surely frequent first, and stray ones last."""
        found = [
            Departure(code, self._descriptors[code], planned, rate)
            for (code, planned), rate in self._departed.items()
            if rate.events
        ]
        found.sort(key=lambda each: (-each.rate.interval[0], each.code))
        return sorted(found, key=lambda each: each.rate.events < _FEWEST_FOR_A_HABIT)

    @property
    def times(self) -> list[PriorityTimes]:
        """Return the minutes of each priority, zone and target, the most urgent first."""
        keys = sorted(self._minutes, key=lambda key: (*key[:3], key[3] or 0))
        return [PriorityTimes(*key[1:], self._minutes[key]) for key in keys]


def _has_priority(content: Content, code: Code, zone: str, answer: Answer) -> bool:
    answers = answers_to(content, code, zone)
    if answers is None:
        return False
    other = answers[AMBULANCE]
    return (other.response.priority, other.mode) == (answer.response.priority, answer.mode)


class Results(NamedTuple):
    """What happened on some codes in some months."""

    months: list[date]
    tally: Tally
    details: Details

    @classmethod
    def of(
        cls, months: Iterable[tuple[date, MonthCalls]], fits: Callable[[Code, str], bool]
    ) -> "Results":
        """Add up the calls whose code and zone fit."""
        found, tallies, details = [], [], Details()
        for month, calls in months:
            found.append(month)
            for (code, zone), tally in calls.volumes.items():
                if code and fits(code, zone):
                    tallies.append(tally)
                    details.add(calls.details.get((code, zone), _NO_DETAILS))
        return cls(found, total(tallies), details)

    @property
    def critical(self) -> Rate:
        return critical_patients(self.tally, self.details)

    @property
    def rates(self) -> dict[str, Rate]:
        return rates_of(self.tally, self.details)
