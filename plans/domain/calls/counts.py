"""Call history as Runcard keeps it: counts by code, zone and month, and nothing else."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import date
from typing import NamedTuple

from plans.domain.codes import Code, stored_code
from plans.domain.content import Content

# The fire system numbers its protocols from 51, and the police system from 100.
_FIRST_FIRE_PROTOCOL = 51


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


# The code None holds the calls that have none, and a pattern such as 17A those with no determinant.
Counts = Mapping[Slot, Mapping[Code | None, Tally]]
Volumes = Mapping[tuple[Code | None, str], Tally]


def is_medical(code: Code, content: Content) -> bool:
    """Tell medical codes from fire and police ones. A protocol that the plan lists is medical."""
    if code.protocol < _FIRST_FIRE_PROTOCOL or code.protocol in content.code_list.protocols:
        return True
    return any(each.protocol == code.protocol for each in content.determinants)


def code_key(code: Code | None) -> str:
    """Return the text under which a code's calls are stored."""
    return str(code or "")


def code_from_key(key: str) -> Code | None:
    return stored_code(key) if key else None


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
