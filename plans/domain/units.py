"""Units: the vehicles and teams of a response, all of which go."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from plans.domain.codes import shorten
from plans.domain.errors import RuncardError
from plans.domain.modes import COLD, HOT

MOST_OF_ONE_UNIT = 99
_UNIT_TEXT = re.compile(rf"([0-9]{{1,3}}) (.+?)(?: \(({HOT}|{COLD})\))?", re.IGNORECASE)
_OR = re.compile(" or ", re.IGNORECASE)
_READS_AS_SYNTAX = re.compile(
    rf"(?:^| )(?:or|\+)(?: |$)|(?:\(|running )(?:{HOT}|{COLD})\)?$", re.IGNORECASE
)


class UnitType(NamedTuple):
    # "ambulance" or "first-response".
    responder: str
    # The level of care that it gives, or "".
    care: str = ""


@dataclass(frozen=True, slots=True)
class Unit:
    """So many vehicles or teams, each of any one of these types."""

    count: int
    any_of: tuple[str, ...]
    # None where it goes in the mode of its response's priority.
    mode: str | None = None

    def __post_init__(self) -> None:
        names = [self.any_of] if isinstance(self.any_of, str) else self.any_of
        object.__setattr__(self, "any_of", tuple(sorted(set(names))))
        object.__setattr__(self, "mode", self.mode or None)

    def __str__(self) -> str:
        """Return the unit as the flat table writes it: `1 Engine or Truck (cold)`."""
        if self.mode:
            return f"{self._counted} ({self.mode})"
        return self._counted

    @property
    def label(self) -> str:
        """The unit in a sentence, where brackets would read as the response's note."""
        if self.mode:
            return f"{self._counted} running {self.mode}"
        return self._counted

    @property
    def _counted(self) -> str:
        return f"{self.count} {' or '.join(self.any_of)}"

    def to_json(self) -> dict[str, Any]:
        return {"count": self.count, "any_of": list(self.any_of), "mode": self.mode}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "Unit":
        return cls(data["count"], data["any_of"], data.get("mode"))


def merge_units(units: Iterable[Unit]) -> tuple[Unit, ...]:
    """Return the units with like ones added up, in one order however they were typed."""
    counts: Counter[tuple[tuple[str, ...], str | None]] = Counter()
    for unit in units:
        counts[unit.any_of, unit.mode] += unit.count
    merged = (Unit(count, any_of, mode) for (any_of, mode), count in counts.items())
    return tuple(sorted(merged, key=lambda unit: (unit.mode or "", -unit.count, unit.any_of)))


def units_text(units: Iterable[Unit]) -> str:
    """Return the flat table's cell: `2 Medic|1 Engine or Truck|1 Supervisor (cold)`."""
    return "|".join(map(str, units))


def units_label(units: Iterable[Unit]) -> str:
    """Return the units for people: `2 Medic + 1 Supervisor running cold`."""
    return " + ".join(unit.label for unit in units)


def parse_units(text: str) -> tuple[Unit, ...]:
    """Return the units in a cell that `units_text` wrote."""
    units = []
    for part in text.split("|"):
        if not part.strip():
            continue
        found = _UNIT_TEXT.fullmatch(part.strip())
        if found is None or not 1 <= int(found[1]) <= MOST_OF_ONE_UNIT:
            raise RuncardError(
                f"“{shorten(part)}” is not a unit. Write a count from 1 to {MOST_OF_ONE_UNIT} "
                "and a type, such as “2 Medic”, “1 Engine or Truck” or “1 Supervisor (cold)”."
            )
        names = tuple(name.strip() for name in _OR.split(found[2]))
        units.append(Unit(int(found[1]), names, (found[3] or "").lower()))
    return merge_units(units)


def check_unit_type_name(name: str) -> None:
    """Refuse a name that would be read back as two types, or as a type and its mode."""
    if _READS_AS_SYNTAX.search(name.strip()):
        raise RuncardError(
            f"“{shorten(name)}” cannot name a unit type. List each type by itself, without "
            "“or”, “+” or a mode: a response combines them."
        )


def with_modes(units: Iterable[Unit], mode: str) -> tuple[Unit, ...]:
    """Return the units, each with its mode spelled out. `mode` is their response's."""
    return tuple(replace(unit, mode=unit.mode or mode) for unit in units)


def without_mode(units: Iterable[Unit], mode: str) -> tuple[Unit, ...]:
    """Return the units, with a mode only where it differs from this one."""
    return merge_units(replace(unit, mode=None) if unit.mode == mode else unit for unit in units)


def care_of(unit: Unit, types: Mapping[str, UnitType]) -> tuple[str, ...]:
    """Return the levels of care of which this unit gives one; none if a choice gives no care."""
    levels = [types[name].care if name in types else "" for name in unit.any_of]
    if all(levels):
        return tuple(sorted(set(levels)))
    return ()


def lowest_rank(care: Iterable[str], ranks: Mapping[str, int]) -> int:
    """Return the rank of the least capable of these levels of care."""
    return min((ranks.get(name, 0) for name in care), default=0)


def highest_care(
    units: Iterable[Unit], types: Mapping[str, UnitType], ranks: Mapping[str, int]
) -> tuple[str, ...]:
    """Return the highest care that any of these units must give, or none."""
    given = [care for unit in units if (care := care_of(unit, types))]
    return max(given, key=lambda care: (lowest_rank(care, ranks), -len(care), care), default=())


def with_at_least(units: Iterable[Unit], needed: Iterable[Unit]) -> tuple[Unit, ...]:
    """Return the units, and whichever of the needed ones they are not sure to include."""
    units = list(units)
    spare = {unit: unit.count for unit in units}
    for need in sorted(needed, key=lambda unit: len(unit.any_of)):
        lacking = need.count
        for unit, count in spare.items():
            if set(unit.any_of) <= set(need.any_of):
                taken = min(lacking, count)
                spare[unit] -= taken
                lacking -= taken
        if lacking:
            units.append(replace(need, count=lacking))
    return merge_units(units)
