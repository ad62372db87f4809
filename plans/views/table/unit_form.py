"""The rows that say which units go: a count, a type or a choice of types, and a mode."""

import json
from collections import Counter
from collections.abc import Collection, Iterable
from itertools import zip_longest
from typing import Any, NamedTuple

from django.http import QueryDict

from plans.domain.codes import shorten
from plans.domain.content import Content
from plans.domain.errors import RuncardError
from plans.domain.parts import UNITS
from plans.domain.responses import Response, standard_of
from plans.domain.units import MOST_OF_ONE_UNIT, Unit, merge_units, units_label
from plans.models import Term

# (kind, name) of each retired word.
Retired = Collection[tuple[str, str]]
# All rows post their types under one name. This value starts a row, and no type can hold a bar.
_NEW_ROW = "|"


class UnitSet(NamedTuple):
    """Units that the plan sends somewhere, which the editor offers to fill in."""

    label: str
    cad_plan: str
    # As JSON, for the page's script.
    units: str


def unit_fields(
    content: Content, units: Iterable[Unit], retired: Retired, responder: str | None
) -> dict[str, Any] | None:
    """Return what table/units.html shows, or None where the responder has no unit types."""
    rows = list(units)
    held = {name for unit in rows for name in unit.any_of}
    types = [
        name
        for name, unit_type in content.unit_types.items()
        if responder is None or unit_type.responder == standard_of(responder)
        if (Term.Kind.UNIT, name) not in retired
    ]
    # A type that the response holds is always shown, or saving would drop it unseen.
    types += sorted(held.difference(types))
    if not types:
        return None
    return {"types": types, "rows": [*rows, Unit(1, ())], "most": MOST_OF_ONE_UNIT}


def sets_in_use(content: Content, responder: str | None) -> list[UnitSet]:
    """Return the sets of units in this responder's rules, with CAD's names, commonest first."""
    values = [(cell.responder, rule.value) for cell, rule in content.rules.items()]
    counts = Counter(
        (value.cad_plan or "", value.units)
        for owner, value in (*values, *content.fallback.items())
        if isinstance(value, Response) and (value.units or value.cad_plan)
        if responder is None or standard_of(owner) == standard_of(responder)
    )
    return [
        UnitSet(
            ": ".join(filter(None, (name, units_label(units)))),
            name,
            json.dumps(UNITS.to_json(units)),
        )
        for (name, units), _ in counts.most_common()
    ]


def read_units(data: QueryDict, prefix: str) -> tuple[Unit, ...]:
    """Return the units that the form's rows name. A row without a type names none."""
    types: list[list[str]] = []
    for value in data.getlist(f"{prefix}unit_type"):
        if value == _NEW_ROW or not types:
            types.append([])
        if value not in (_NEW_ROW, ""):
            types[-1].append(value)
    counts, modes = data.getlist(f"{prefix}unit_count"), data.getlist(f"{prefix}unit_mode")
    rows = zip_longest(counts, types, modes)
    return merge_units(
        Unit(_read_count(count or "", names), tuple(names), mode)
        for count, names, mode in rows
        if names
    )


def _read_count(text: str, names: list[str]) -> int:
    text = text.strip()
    is_number = text.isascii() and text.isdigit() and len(text) < 4
    if not (is_number and 1 <= int(text) <= MOST_OF_ONE_UNIT):
        raise RuncardError(
            f"Say how many of {shorten(' or '.join(names))} go: a whole number from 1 to "
            f"{MOST_OF_ONE_UNIT}. To send none, choose “No unit” in its row."
        )
    return int(text)
