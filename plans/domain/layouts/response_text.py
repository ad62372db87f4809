"""Reading a response back from the words that Runcard wrote for it."""

import re
from collections.abc import Iterable

from plans.domain.content import Content
from plans.domain.responses import Response
from plans.domain.units import Unit

# What an answer's label has after its response's, and before any note.
_OF_PRIORITY = re.compile(
    r"(?:, handed to (?P<handed_to>[^(]+?))?(?:, within (?P<minutes>[0-9]+(?:\.[0-9]+)?) min)?"
    r"(?= \(|$)"
)


def split_label(text: str) -> tuple[str, str | None, float | None]:
    """Return an answer's words as its response's, its priority's hand-off and its target."""
    found = next((each for each in _OF_PRIORITY.finditer(text) if each[0]), None)
    # Inside a note, they are someone's own words.
    if found is None or text[: found.start()].count("(") > text[: found.start()].count(")"):
        return text, None, None
    minutes = float(found["minutes"]) if found["minutes"] else None
    return text[: found.start()] + text[found.end() :], found["handed_to"], minutes


class _Names:
    def __init__(self, names: Iterable[str]) -> None:
        self._names = {name.casefold(): name for name in names}
        longest_first = sorted(self._names.values(), key=len, reverse=True)
        self.pattern = f"(?:{'|'.join(map(re.escape, longest_first)) or '(?!)'})"
        self.any_of = f"{self.pattern}(?: or {self.pattern})*"

    def find(self, text: str | None, gap: str = "") -> tuple[str, ...]:
        found = re.findall(f"(?:^|{gap})({self.pattern})(?={gap}|$)", text or "", re.IGNORECASE)
        return tuple(self._names.get(name.casefold(), name) for name in found)


class LabelReader:
    """Reads what `str(response)` wrote. A name may hold commas, so it takes the plan's words."""

    def __init__(
        self,
        *,
        priorities: Iterable[str],
        care: Iterable[str],
        extras: Iterable[str],
        referrals: Iterable[str],
        conditions: Iterable[str],
        unit_types: Iterable[str] = (),
    ) -> None:
        self._priorities, self._care, self._extras = (
            _Names(priorities),
            _Names(care),
            _Names(extras),
        )
        self._referrals, self._conditions = _Names(referrals), _Names(conditions)
        self._unit_types = _Names(unit_types)
        unit = rf"([0-9]{{1,2}}) ({self._unit_types.any_of})(?: running (hot|cold))?"
        self._unit = re.compile(rf"{unit}(?= \+ |$)", re.IGNORECASE)
        self._pattern = re.compile(
            rf"(?P<priority>{self._priorities.pattern})"
            rf"(?:, (?P<care>{self._care.any_of}))?"
            rf"(?:, (?P<units>{unit}(?: \+ {unit})*))?"
            rf"(?P<extras>(?:, \+{self._extras.pattern})*)"
            rf"(?:, only if (?P<only_if>{self._conditions.pattern}))?"
            rf"(?:, refer to (?P<refer_to>{self._referrals.any_of}))?"
            r"(?:, CAD plan “(?P<cad_plan>.+?)”)?"
            r"(?: \((?P<note>.*)\))?",
            re.IGNORECASE | re.DOTALL,
        )

    @classmethod
    def of(cls, content: Content) -> "LabelReader":
        return cls(
            priorities=content.priorities,
            care=content.care,
            extras=content.extras,
            referrals=content.referrals,
            conditions=content.conditions,
            unit_types=content.unit_types,
        )

    def read(self, text: str) -> Response | None:
        """Return the response that the text spells, or None."""
        found = self._pattern.fullmatch(text.strip())
        if found is None:
            return None
        return Response(
            priority=self._priorities.find(found["priority"])[0],
            care=self._care.find(found["care"], " or "),
            extras=self._extras.find(found["extras"], r", \+"),
            refer_to=self._referrals.find(found["refer_to"], " or "),
            only_if=next(iter(self._conditions.find(found["only_if"])), None),
            note=found["note"] or "",
            units=self._read_units(found["units"] or ""),
            cad_plan=found["cad_plan"],
        )

    def _read_units(self, text: str) -> tuple[Unit, ...]:
        return tuple(
            Unit(int(count), self._unit_types.find(names, " or "), mode.lower())
            for count, names, mode in self._unit.findall(text)
        )
