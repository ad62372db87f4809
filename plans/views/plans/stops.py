"""A stop as the director reads it: both answers side by side. plans/stop_rows.html shows it."""

from typing import Any, NamedTuple

from plans.domain.rules import Cell
from plans.domain.signing.wording import DepartureGroup
from plans.queries.plan_issues import Stop
from plans.views.chips import response_chip


class Value(NamedTuple):
    """An answer as a chip and what the chip leaves out, or a setting's value in words alone."""

    chip: str
    words: str


class StopRow(NamedTuple):
    group: DepartureGroup
    descriptor: str
    # Each before and after. Nothing is signed for an answer that nobody was shown.
    signed: list[Value]
    actual: list[Value]


def stop_rows(stop: Stop) -> list[StopRow]:
    """Return a row for each group of places that depart alike."""
    rows = []
    for group in stop.groups:
        departure = group.first
        descriptor = ""
        if len(group.targets) == 1 and (code := group.targets[0].code):
            descriptor = stop.issue.content.code_list.descriptor(code)
        signed = [_value(group, value) for value in departure.signed or ()]
        rows.append(
            StopRow(group, descriptor, signed, [_value(group, v) for v in departure.actual])
        )
    return rows


def _value(group: DepartureGroup, value: Any) -> Value:
    if isinstance(group.first.place, Cell):
        words = "; ".join(part for part in (value.meaning, value.response.note) if part)
        return Value(response_chip(value.response, value.mode), words)
    return Value("", group.describe(value))
