"""The two ways of counting a table's cells: by whole columns, or row by row."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import repeat
from typing import Any

from plans.domain.errors import RuncardError
from plans.importing.calls.counting import Counting
from plans.importing.calls.incidents import DAY, Call
from plans.importing.calls.marks import SAID_NO, SAID_YES
from plans.importing.calls.options import ROWS_ARE_CALLS, ROWS_ARE_UNITS, Question, Unclear
from plans.importing.calls.readers import CellReaders, Cells
from plans.importing.calls.values import Remembered, plain, read_incident


class NumbersRepeat(Exception):
    """The table must be read again, row by row."""


class ColumnCounter:
    """For rows that stand alone. No Python runs for each row."""

    def __init__(self, readers: CellReaders, counting: Counting) -> None:
        self._readers, self._counting = readers, counting
        layout = readers.layout
        skipped = {"incident", "started"} if counting.time_zone else {"incident", "started", "date"}
        self._roles = [role for role in layout.roles if role not in skipped]
        self._incident = layout.roles.get("incident")
        used = [*layout.code_columns, *(layout.roles[role] for role in self._roles), self._incident]
        self.wanted = [index for index in dict.fromkeys(used) if index is not None]
        # Months, not days: there are far fewer of them to keep count of.
        self._months = Remembered(readers.dates.read)
        self._counted: Counter[tuple[Any, ...]] = Counter()
        self._numbers: set[int] = set()

    def add(self, cells: Cells) -> None:
        if self._incident is not None:
            self._require_new(cells[self._incident])
        columns = [self._column(role, cells) for role in self._roles]
        self._counted.update(zip(self._readers.codes(cells), *columns, strict=True))

    def finish(self) -> None:
        self._numbers.clear()
        while self._counted:
            (code, *values), rows = self._counted.popitem()
            self._add(code, dict(zip(self._roles, values, strict=True)), rows)

    def _column(self, role: str, cells: Cells) -> Iterator[Any]:
        if role == "date":
            return map(self._months.__getitem__, cells[self._readers.layout.roles[role]])
        return self._readers.column(role, cells)

    def _require_new(self, numbers: Iterable[str]) -> None:
        given = list(filter(None, map(str.strip, numbers)))
        expected = len(self._numbers) + len(given)
        self._numbers.update(map(hash, given))
        if len(self._numbers) < expected:
            raise NumbersRepeat

    def _add(self, code: str, said: dict[str, Any], rows: int) -> None:
        each = said.get("count", 1)
        measures = {}
        for measure in self._readers.layout.measures:
            yes = each if said[measure] == "all" else said[measure]
            if yes is None:
                continue
            if yes > each:
                whose = f" for {code}" if code[:1].isalnum() else ""
                label = self._readers.label(measure)
                raise RuncardError(f"A row{whose} has a greater number in {label} than of calls.")
            measures[measure] = (yes * rows, each * rows)
        month = self._readers.dates.settle(said.get("date"))
        zone, district = said.get("zone", ""), said.get("agency")
        self._counting.reading.add_calls(code, zone, month, each * rows, measures, district)


class RowCounter:
    """For rows that may be of one call, or that have times."""

    def __init__(self, readers: CellReaders, counting: Counting) -> None:
        self._readers, self._counting = readers, counting
        self._roles = readers.layout.roles
        self.wanted = list(dict.fromkeys([*readers.layout.code_columns, *self._roles.values()]))

    def add(self, cells: Cells) -> None:
        calls, incidents = self._calls(cells), self._counting.incidents
        if "unit" in self._roles:
            self._add_units(calls, cells)
            return
        numbers = cells[self._roles["incident"]] if "incident" in self._roles else repeat("")
        for call, number in zip(calls, numbers, strict=False):
            incidents.add(call, read_incident(number))

    def finish(self) -> None:
        """Leave the calls with the counting, since another file may speak of them too."""

    def _add_units(self, calls: Iterator[Call], cells: Cells) -> None:
        incidents, is_answered = self._counting.incidents, bool(self._counting.options.rows)
        texts = cells[self._readers.layout.code[0]]
        units = self._readers.column("unit", cells)
        for call, unit, text in zip(calls, units, texts, strict=True):
            has_joined = incidents.add_unit(call, unit, call.code or plain(text))
            if has_joined and not is_answered:
                raise self._ask_about_rows()

    def _ask_about_rows(self) -> Unclear:
        text = (
            f"The file names units in {self._readers.label('unit')} and has no incident number. "
            "Is each row a call, or one of the units sent to a call?"
        )
        choices = {
            ROWS_ARE_UNITS: "A unit: those sent to one code at about one time are one call",
            ROWS_ARE_CALLS: "Each row is one call",
        }
        return Unclear(Question("rows", text, choices))

    def _calls(self, cells: Cells) -> Iterator[Call]:
        started = list(self._column("started", cells, None))
        took: Iterator[int | None]
        if "arrived" in self._roles:
            took = map(_seconds_between, started, self._readers.column("arrived", cells))
        else:
            took = self._column("minutes", cells, None)
        return map(
            Call,
            self._readers.codes(cells),
            self._column("zone", cells, ""),
            self._column("agency", cells, None),
            self._column("date", cells, None),
            started,
            took,
            self._marks(cells),
        )

    def _column(self, role: str, cells: Cells, otherwise: str | None) -> Iterator[Any]:
        if role in self._roles:
            return self._readers.column(role, cells)
        return repeat(otherwise, len(cells[self.wanted[0]]))

    def _marks(self, cells: Cells) -> Iterator[int]:
        columns = []
        for measure in self._readers.layout.measures:
            bits = {"all": SAID_YES[measure], 0: SAID_NO[measure], None: 0}
            columns.append(map(bits.__getitem__, self._readers.column(measure, cells)))
        return map(sum, zip(repeat(0), *columns, strict=False))


def _seconds_between(started: int | None, arrived: int | None) -> int | None:
    if started is None or arrived is None:
        return None
    return (arrived - started) % DAY
