"""Runcard's own workbook is read as the flat table that it stands for."""

from collections import defaultdict

from plans.domain.codes import ANY_SUFFIX, match_code
from plans.domain.layouts.flat import FLAT_COLUMNS, OPTIONAL_COLUMNS
from plans.domain.layouts.workbook import TABLE
from plans.domain.layouts.workbook_reading import workbook_as_flat
from plans.importing.choices import Answers
from plans.importing.columns.header_row import Row, Table, corrected_rows, row_of
from plans.importing.grid import Grid
from plans.importing.result import ERROR, HEADING, READ, SKIPPED, Place, Reading, RowOutcome


class OwnWorkbook:
    def __init__(self, rows: list[Row], flat: list[tuple[int, list[str]]]) -> None:
        self._rows = rows
        body = [row_of(rows[index].place, cells) for index, cells in _rejoined(flat)]
        width = len(flat[0][1]) if flat else len(FLAT_COLUMNS)
        self.table = Table(TABLE, "", [*FLAT_COLUMNS, *OPTIONAL_COLUMNS][:width], [], [], body)

    @classmethod
    def find(cls, grid: Grid, answers: Answers) -> "OwnWorkbook | None":
        """Return the workbook, or None for any other file. Raise if a cell cannot be read."""
        sheet = next((sheet for sheet in grid.sheets if sheet.name == TABLE), None)
        if sheet is None or len(grid.sheets) == 1:
            return None
        rows = corrected_rows(sheet, "", answers)
        sheets = {each.name: each.rows for each in grid.sheets}
        flat = workbook_as_flat(sheets | {TABLE: [row.given for row in rows]})
        return None if flat is None else cls(rows, flat)

    def restate(self, reading: Reading) -> None:
        """Speak of the workbook's rows, which the person can see, and not of the flat ones."""
        weight = {SKIPPED: 0, READ: 1, ERROR: 2}
        outcomes: dict[Place, RowOutcome] = {}
        for outcome in sorted(reading.rows, key=lambda row: weight.get(row.kind, 0)):
            outcomes[outcome.place] = outcome
        reading.rows = []
        for row in self._rows:
            kind, detail = (HEADING, "a heading") if any(row.cells) else (SKIPPED, "blank row")
            outcome = outcomes.get(row.place, RowOutcome(row.place, kind, detail, []))
            reading.rows.append(outcome._replace(cells=row.cells))
        reading.columns = []
        reading.findings = [f._replace(place=f.place.at(None)) for f in reading.findings]


def _rejoined(flat: list[tuple[int, list[str]]]) -> list[tuple[int, list[str]]]:
    """Let the bare code speak for its whole determinant, where only wording splits that."""
    answers: dict[str, dict[str, list[list[str]]]] = defaultdict(lambda: defaultdict(list))
    for _, (text, _, *answer) in flat:
        if code := match_code(text.removesuffix(ANY_SUFFIX)):
            answers[str(code.determinant)][text].append(answer)
    whole = {
        bare
        for bare, by_code in answers.items()
        if len(by_code) > 1 and bare + ANY_SUFFIX not in by_code
        if all(each == by_code.get(bare) for each in by_code.values())
    }
    return [
        (index, [code + ANY_SUFFIX if code in whole else code, *rest])
        for index, (code, *rest) in flat
    ]
