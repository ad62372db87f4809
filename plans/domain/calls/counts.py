"""Call history as Runcard keeps it: counts by code, zone and month, and nothing else."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import date
from typing import NamedTuple

from plans.domain.codes import Code


class Tally(NamedTuple):
    calls: int = 0
    # Of the calls for which the file says either way, those with a time-critical intervention.
    interventions: int = 0
    interventions_known: int = 0
    # The same for a critical outcome in hospital.
    outcomes: int = 0
    outcomes_known: int = 0


def total(tallies: Iterable[Tally]) -> Tally:
    return Tally(*map(sum, zip(*tallies, strict=True)))


class Slot(NamedTuple):
    # The month's first day; None where the file gives no date.
    month: date | None
    # "" where the file gives none: such calls follow the plan's default zone.
    zone: str


# The code None holds the calls that have none.
Counts = Mapping[Slot, Mapping[Code | None, Tally]]
Volumes = Mapping[tuple[Code | None, str], Tally]


def over_all_months(parts: Iterable[tuple[Slot, Mapping[Code | None, Tally]]]) -> Volumes:
    held: dict[tuple[Code | None, str], list[Tally]] = defaultdict(list)
    for slot, tallies in parts:
        for code, tally in tallies.items():
            held[code, slot.zone].append(tally)
    return {key: total(tallies) for key, tallies in held.items()}


def add_months(month: date, count: int) -> date:
    year, index = divmod(month.year * 12 + month.month - 1 + count, 12)
    return date(year, index + 1, 1)


def months_from(first: date, last: date) -> list[date]:
    count = (last.year - first.year) * 12 + last.month - first.month + 1
    return [add_months(first, step) for step in range(count)]


def describe_period(months: Iterable[date]) -> str:
    ends = sorted(months)
    return " to ".join(dict.fromkeys(f"{month:%b %Y}" for month in ends[:1] + ends[-1:]))
