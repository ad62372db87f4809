"""One sheet with the person's corrections made and its heading row found."""

import re
from dataclasses import dataclass
from typing import NamedTuple

from plans.domain.codes import LEVELS
from plans.domain.layouts.formula_escaping import unescape_formula
from plans.importing.choices import Answers
from plans.importing.columns.headings import role_of, says_something
from plans.importing.grid import Sheet
from plans.importing.result import Place
from plans.importing.text import column_letter, fold, tidy, unmarked

CODE_START = re.compile(
    r"(?i)[0-9]{1,3}[ .\-]{0,3}(?:[A-EOΩ?][ .\-(]{0,3}[0-9]|[A-EΩ]$|alpha|bravo|charlie|delta"
    r"|echo|omega)|\*[A-EO]?$"
)
_LOOKED_AT = 100


class Row(NamedTuple):
    place: Place
    cells: list[str]
    # As the file has them, line breaks included: a note is kept to the letter.
    given: list[str]
    # By column, why a cell has no usable value.
    unusable: dict[int, str]
    # By column, the text that a person's correction has replaced.
    replaced: dict[int, str]

    def literal(self, column: int) -> str:
        return unescape_formula(self.given[column])


def row_of(
    place: Place,
    given: list[str],
    unusable: dict[int, str] | None = None,
    replaced: dict[int, str] | None = None,
) -> Row:
    cells = [tidy(unescape_formula(cell)) if cell else "" for cell in given]
    return Row(place, cells, given, unusable or {}, replaced or {})


@dataclass
class Table:
    name: str
    # Empty where the file has one table.
    label: str
    headings: list[str]
    above: list[Row]
    header: list[Row]
    body: list[Row]
    hidden: bool = False


def open_table(sheet: Sheet, label: str, answers: Answers) -> Table:
    rows = corrected_rows(sheet, label, answers)
    if answers.header_row is None:
        span = _find_header(rows)
    else:
        at = [i for i, row in enumerate(rows) if row.place.row == answers.header_row]
        span = range(at[0], at[0] + 1) if at else range(0)
    header = rows[span.start : span.stop]
    width = len(rows[0].cells) if rows else 0
    lines = [[unmarked(cell) for cell in row.cells] for row in header]
    if len(lines) == 2:
        # Saved as text, a merged heading stands over the first of its columns only.
        for c in range(1, width):
            if not lines[0][c] and lines[1][c] and lines[1][c - 1]:
                is_part = role_of(lines[1][c]) in ("response", "level")
                if is_part or lines[1].count(lines[1][c]) > 1:
                    lines[0][c] = lines[0][c - 1]
    headings = [
        " ".join(dict.fromkeys(filter(None, (line[c] for line in lines)))) for c in range(width)
    ]
    return Table(
        sheet.name, label, headings, rows[: span.start], header, rows[span.stop :], sheet.hidden
    )


def corrected_rows(sheet: Sheet, label: str, answers: Answers) -> list[Row]:
    fixes = {address.upper(): text for address, text in answers.cells.items()}
    unusable: dict[int, dict[int, str]] = {}
    for r, c in sheet.dates:
        unusable.setdefault(r, {})[c] = "the spreadsheet has turned it into a date"
    for (r, c), reason in sheet.errors.items():
        unusable.setdefault(r, {})[c] = reason
    fixed_rows = {re.sub(r".*?([0-9]*)$", r"\1", address) for address in fixes}
    rows = []
    for r, given in enumerate(sheet.rows):
        place = Place(label, sheet.numbers[r])
        raw = list(given)
        if sheet.merged and len(set(filter(None, raw))) == 1:
            # A title or a heading merged across the table is one cell.
            first = next(c for c, cell in enumerate(raw) if cell)
            raw = ["" if c > first and (r, c) in sheet.merged else x for c, x in enumerate(raw)]
        bad, replaced = unusable.get(r, {}), {}
        for c in range(len(raw)) if str(place.row) in fixed_rows else ():
            for address in (f"{column_letter(c)}{place.row}", place.at(c).address.upper()):
                if address in fixes:
                    replaced[c], raw[c] = given[c], fixes[address]
                    bad.pop(c, None)
        rows.append(row_of(place, raw, bad, replaced))
    return rows


def _holds_code(row: Row) -> bool:
    return any(CODE_START.match(unmarked(cell)) for cell in row.cells)


def _find_header(rows: list[Row]) -> range:
    """The row with the most headings above the first code, and its second line if it has one."""
    best, most = None, 0.0
    for index, row in enumerate(rows[:_LOOKED_AT]):
        if _holds_code(row):
            break
        filled = {cell for cell in row.cells if cell}
        if any(fold(cell).upper() in LEVELS.values() for cell in filled):
            if most >= 2:
                break
            continue
        score = sum(says_something(cell) for cell in filled) + (len(filled) > 1) / 2
        if score < 1 and _recurs(row, rows[index + 1 : _LOOKED_AT]):
            continue
        if score > most and (len(filled) > 1 or len(row.cells) == 1) and not _has_number(row):
            best, most = index, score
    if best is None:
        return range(0)
    if best + 1 < len(rows) and _continues(rows[best], rows[best + 1]):
        return range(best, best + 2)
    if best and _continues(rows[best - 1], rows[best]):
        return range(best - 1, best + 1)
    return range(best, best + 1)


def _recurs(row: Row, below: list[Row]) -> bool:
    """A row with no known heading is data where one of its cells comes again further down."""
    others = (other for other in below if other.cells != row.cells)
    return any(a and a == b for o in others for a, b in zip(row.cells, o.cells, strict=True))


def _has_number(row: Row) -> bool:
    return any(re.fullmatch(r"[0-9][0-9.,E+]*", cell) for cell in row.cells[:1])


def _continues(upper: Row, lower: Row) -> bool:
    """Two lines of one header: each has several headings, and one of them spans the other."""
    if _holds_code(lower) or _has_number(lower) or upper.cells == lower.cells:
        return False
    if min(len(set(filter(None, row.cells))) for row in (upper, lower)) < 2:
        return False
    first = next(c for c, cell in enumerate(upper.cells) if cell)
    spans = lower.cells[first] in ("", upper.cells[first]) or first > 0
    return spans and all(any(map(says_something, row.cells)) for row in (upper, lower))
