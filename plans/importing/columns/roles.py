"""What each column holds, from its heading, its cells and the person's answers."""

import re
from collections import Counter
from collections.abc import Callable

from plans.domain.codes import LEVELS
from plans.importing.columns import headings
from plans.importing.columns.header_row import Table, holds_code
from plans.importing.context import Context
from plans.importing.levels import levels_in, split_levels
from plans.importing.result import Column
from plans.importing.text import column_letter, fold, from_exponent, key, unmarked, whole_number

RESPONDERS = "responders"
ROLES = {
    "ignore": "Not read",
    "code": "The code",
    "protocol": "The protocol's number",
    "level": "The level",
    "number": "The determinant's number",
    "suffix": "The suffix",
    "descriptor": "The descriptor",
    "title": "The protocol's title",
    "applies-to": "What a suffix belongs to",
    "zone": "The zone",
    "packed": "Ambulance and first response in one cell",
    "units": "The units that go",
    "mode": "Hot or cold, for everyone who goes",
    "cad_plan": "CAD's name for the response",
    "target_minutes": "The ambulance's target, in minutes",
    "note": "A note on the response",
    "responder": "Who responds (a row for each)",
}
# The other columns of a table that has a row for each responder, as our exports do.
FLAT_FIELDS = (
    *("mode", "priority", "care", "extras", "refer_to", "only_if", "source", "response"),
    *("units", "cad_plan", "handed_to", "target_minutes"),
)
# The roles of columns that say what is sent.
RESPONSE_ROLES = (RESPONDERS, "packed", "units", "mode")
CODE_ROLES = ("code", "protocol", "level", "number", "suffix", "applies-to")
_LEVEL_AND_NUMBER = re.compile(r"(?i)[A-EOΩ][ .\-]?[0-9]")
_PROTOCOL = re.compile(r"(?i)(?:protocol |card )?[0-9]{1,3}\b")
_SAMPLED = 2000


def share(cells: Counter[str], test: Callable[[str], object]) -> float:
    """Return the part of a column's cells, from 0 to 1, that pass the test."""
    common = cells.most_common(300)
    return sum(n for cell, n in common if test(cell)) / max(1, sum(n for _, n in common))


def _is_level(cell: str) -> bool:
    return bool(levels_in(cell)) or re.split(r"\W", cell.upper())[0] in LEVELS.values()


def _is_number(cell: str) -> bool:
    return whole_number(from_exponent(cell)).isdigit()


def spec_of(column: Column) -> str:
    """Return the answer that would give the column this reading."""
    spec = "/".join(column.responders) if column.role == RESPONDERS else column.role
    return f"{spec}@{column.zone}" if column.zone else spec


class Layout:
    """Finds the columns of codes. `responders` finds the others, for a table that is read."""

    def __init__(self, table: Table, context: Context) -> None:
        self.table, self.context = table, context
        rows = table.above_legend[:_SAMPLED]
        self.cells = [
            Counter(unmarked(row.cells[c]) for row in rows if row.cells[c])
            for c in range(len(table.headings))
        ]
        self.columns = [
            Column(table.label, c, heading, samples=tuple(cell for cell, _ in cells.most_common(3)))
            for c, (heading, cells) in enumerate(zip(table.headings, self.cells, strict=True))
        ]
        self.specs: dict[int, str] = {}
        self._take_answers()
        self._find_codes()

    def first(self, role: str) -> int | None:
        return next((column.index for column in self.columns if column.role == role), None)

    @property
    def has_codes(self) -> bool:
        has_column = any(self.first(role) is not None for role in ("code", "level"))
        return has_column or bool(self.levels)

    @property
    def levels(self) -> list[str]:
        """Return the levels that have columns of their own."""
        return list(dict.fromkeys(level for column in self.columns for level in column.levels))

    @property
    def lists_suffixes(self) -> bool:
        return self.first("applies-to") is not None and self.first("suffix") is not None

    @property
    def is_flat(self) -> bool:
        return self.first("responder") is not None and not self.levels

    @property
    def is_wide(self) -> bool:
        """Tell whether it is Runcard's own export with a column for each responder."""
        named = [fold(heading) for heading in self.table.headings]
        return named[:5] == ["code", "descriptor", "zone", "ambulance", "first response"]

    @property
    def is_export(self) -> bool:
        return self.is_flat or self.is_wide

    @property
    def responding(self) -> list[Column]:
        if self.is_flat:
            return []
        return [column for column in self.columns if column.role in RESPONSE_ROLES]

    @property
    def names_responses(self) -> bool:
        """Tell whether the person has said of a column whose responses it holds."""
        return bool(self.specs) or any(
            c.answered and c.role in ("packed", "units") for c in self.columns
        )

    def unclaimed(self) -> list[Column]:
        return [c for c in self.columns if c.role == "ignore" and not c.answered]

    def _take_answers(self) -> None:
        given = {key(name): (name, spec) for name, spec in self.context.answers.columns.items()}
        doubled = Counter(key(column.heading) for column in self.columns)
        for column in self.columns:
            by_letter = f"column {column_letter(column.index)}"
            unique = column.heading and doubled[key(column.heading)] == 1
            column.key = column.heading if unique else by_letter
            found = given.get(key(by_letter)) or given.get(key(column.heading))
            is_elsewhere = self.table.is_part and not (column.heading or column.samples)
            if found and found[1] and not is_elsewhere:
                self.context.used_columns.add(found[0])
                column.answered = True
                spec = found[1].strip()
                if spec.lower() in (*ROLES, *FLAT_FIELDS):
                    column.role = spec.lower()
                else:
                    self.specs[column.index] = spec

    def _claim(self, role: str, columns: list[Column]) -> None:
        if columns and self.first(role) is None:
            columns[0].role = role

    def _headed(self, *roles: str) -> list[Column]:
        return [c for c in self.unclaimed() if headings.role_of(c.heading) in roles]

    def _holding(self, test: Callable[[str], object], among: list[Column]) -> list[Column]:
        shares = {c.index: share(self.cells[c.index], test) for c in among}
        return sorted((c for c in among if shares[c.index] >= 0.5), key=lambda c: -shares[c.index])

    def _find_codes(self) -> None:
        self._claim("applies-to", self._headed("applies-to"))
        if self.first("applies-to") is None and not self.has_codes:
            self._find_code_column()
        if self.first("code") is None and self.first("level") is not None:
            self._find_split()
        for role in ("suffix", "zone", "descriptor", "title"):
            self._claim(role, self._headed(role))
        if self._headed("response"):
            self._claim("responder", self._headed("responder"))

    def _find_code_column(self) -> None:
        """Try each place where codes may stand, the surest first."""
        self._claim("code", self._holding(holds_code, self._headed("code", "protocol", "number")))
        # Call types or a long legend can outnumber the codes.
        self._claim(
            "code", [c for c in self._headed("code") if any(map(holds_code, self.cells[c.index]))]
        )
        if not self.has_codes:
            self._find_split()
        if not self.has_codes and self._holding(_is_number, self._headed("protocol")):
            self._claim("level", self._holding(_LEVEL_AND_NUMBER.match, self.unclaimed()))
        if self.first("number") is None and self.first("code") is None:
            self._claim("code", self._holding(holds_code, self.unclaimed()))
        if not self.has_codes:
            self._find_level_columns()
        if not self.has_codes:
            self._claim("level", self._holding(_is_level, self.unclaimed()))
        if not self.has_codes and self._headed("suffix") and self._headed("protocol"):
            self._claim("applies-to", self._headed("protocol"))
        elif not self.has_codes:
            self._claim("code", self._headed("code", "protocol"))

    def _find_level_columns(self) -> None:
        """Find a column for each level. The rows are then protocols, zones or responders."""
        named = [split_levels(column.heading)[0] for column in self.columns]
        if len(set(named) - {()}) < 2:
            return
        for column, levels in zip(self.columns, named, strict=True):
            column.levels = levels
        others = [column for column in self.unclaimed() if not column.levels]
        self._claim("protocol", self._holding(_PROTOCOL.match, others))
        others = [column for column in others if column.role == "ignore"]
        self._claim("responder", self._holding(self._is_responder, others))

    def _is_responder(self, cell: str) -> bool:
        return bool(self.context.names.responder(cell) or headings.standard_responder(cell))

    def _find_split(self) -> None:
        """Find the columns of a code that is given as protocol, level and number."""
        self._claim("level", self._holding(_is_level, self._headed("level", "number", "response")))
        columns = self.columns
        for before, level, after in zip(columns, columns[1:], columns[2:], strict=False):
            is_between_numbers = len(self._holding(_is_number, [before, after])) == 2
            if is_between_numbers and not level.answered:
                self._claim("level", self._holding(_is_level, [level]))
        at = self.first("level")
        if at is None:
            return
        numbers = self._holding(_is_number, self.unclaimed())
        for role, index in (("protocol", at - 1), ("number", at + 1)):
            self._claim(role, self._headed(role) or [c for c in numbers if c.index == index])

    def find_wording(self) -> None:
        """Find the descriptors, once the responders have their columns."""
        if not self.table.header:
            self._claim("descriptor", self._holding(lambda cell: len(cell) > 8, self.unclaimed()))
        if self.first("descriptor") is None and (title := self.first("title")) is not None:
            self.columns[title].role = "descriptor"
