"""One sheet with the person's corrections made and its heading row found."""

import re
from collections import defaultdict
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from plans.domain.codes import match_code
from plans.domain.layouts.formula_escaping import unescape_formula
from plans.domain.responses import MODES
from plans.importing.cells.phrases import scan
from plans.importing.choices import Answers
from plans.importing.columns.headings import role_of, says_something
from plans.importing.grid import Sheet
from plans.importing.levels import levels_in
from plans.importing.result import Place
from plans.importing.text import column_letter, fold, tidy, unmarked
from plans.importing.vocabulary import CONVENTIONAL

CODE_START = re.compile(
    r"(?i)[0-9]{1,3}[ .\-]{0,3}(?:[A-EOΩ?][ .\-(]{0,3}[0-9]|[A-EΩ]$|alpha|bravo|charlie|delta"
    r"|echo|omega)|\*[A-EO]?$"
)
_PREFIXED = re.compile(r"([A-Za-z]{1,8}[-_ :./#]{0,2}|#)([0-9].{2,12})")
LEGEND_TITLE = re.compile(r"(?:\w+ )?(?:legend|key|notes?|abbreviations|definitions|footnotes?)")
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

    def cell(self, column: int | None) -> str:
        """Return the cell, or "" where the table has no such column."""
        return "" if column is None else self.cells[column]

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
    # The line above it in a document.
    caption: str = ""
    # The footnotes and comments on its cells.
    notes: dict[Place, str] = field(default_factory=dict)
    # It stands beside another in the same rows.
    is_part: bool = False

    def only(self, columns: range) -> "Table":
        """Return the table in these columns. The others are emptied, so that addresses hold."""

        def kept(cells: list[str]) -> list[str]:
            return [cell if c in columns else "" for c, cell in enumerate(cells)]

        def narrowed(rows: list[Row]) -> list[Row]:
            return [row._replace(cells=kept(row.cells), given=kept(row.given)) for row in rows]

        return replace(
            self,
            is_part=True,
            headings=kept(self.headings),
            above=narrowed(self.above),
            header=narrowed(self.header),
            body=narrowed(self.body),
            notes={place: text for place, text in self.notes.items() if place.column in columns},
        )

    @property
    def above_legend(self) -> list[Row]:
        """Return the body without a titled legend under its last code."""
        end = len(self.body)
        for index in reversed(range(end)):
            filled = [cell for cell in self.body[index].cells if cell]
            if any(holds_code(cell) or levels_in(cell) for cell in filled[:2]):
                break
            if len(filled) == 1 and LEGEND_TITLE.fullmatch(fold(filled[0])):
                end = index
        return self.body[:end]

    @property
    def title(self) -> str:
        """Return the last line above the headings that is a single cell, or else the caption."""
        texts = [set(filter(None, row.cells)) for row in self.above]
        return next((text.pop() for text in reversed(texts) if len(text) == 1), self.caption)


def open_table(sheet: Sheet, label: str, answers: Answers) -> Table:
    """Return the sheet as a table: what stands above its headings, those, and its body."""
    rows = corrected_rows(sheet, label, answers)
    if answers.header_row is None:
        span = _find_header(rows)
    else:
        at = [i for i, row in enumerate(rows) if row.place.row == answers.header_row]
        span = range(at[0], at[0] + 1) if at else range(0)
    above, header, body = rows[: span.start], rows[span.start : span.stop], rows[span.stop :]
    headings = _headings(header, len(rows[0].cells) if rows else 0)
    table = Table(sheet.name, label, headings, above, header, body, sheet.hidden, sheet.caption)
    table.notes = {rows[r].place.at(c): text for (r, c), text in sheet.notes.items()}
    return table


def _headings(header: list[Row], width: int) -> list[str]:
    lines = [[unmarked(cell) for cell in row.cells] for row in header]
    if len(lines) == 2:
        upper, lower = lines
        # Saved as text, a merged heading stands over the first of its columns only.
        for c in range(1, width):
            is_part = role_of(lower[c]) in ("response", "level") or levels_in(lower[c])
            if (
                not upper[c]
                and lower[c]
                and lower[c - 1]
                and (is_part or lower.count(lower[c]) > 1)
            ):
                upper[c] = upper[c - 1]
    return [" ".join(dict.fromkeys(filter(None, (n[c] for n in lines)))) for c in range(width)]


def corrected_rows(sheet: Sheet, label: str, answers: Answers) -> list[Row]:
    """Return the sheet's rows, with the cells that the person corrected."""
    fixes = {address.upper(): text for address, text in answers.cells.items()}
    unusable: dict[int, dict[int, str]] = defaultdict(dict)
    for r, c in sheet.dates:
        unusable[r][c] = "the spreadsheet has turned it into a date"
    for (r, c), reason in sheet.errors.items():
        unusable[r][c] = reason
    fixed_rows = {re.sub(r".*?([0-9]*)$", r"\1", address) for address in fixes}
    rows = []
    for r, given in enumerate(sheet.rows):
        place = Place(label, sheet.numbers[r])
        cells, bad, replaced = _unmerged(sheet, r), unusable.get(r, {}), {}
        for c in range(len(cells)) if str(place.row) in fixed_rows else ():
            for address in (f"{column_letter(c)}{place.row}", place.at(c).address.upper()):
                if address in fixes:
                    replaced[c], cells[c] = given[c], fixes[address]
                    bad.pop(c, None)
        rows.append(row_of(place, cells, bad, replaced))
    return rows


def _unmerged(sheet: Sheet, r: int) -> list[str]:
    """Return the row's cells. A title or a heading merged across the table is one cell."""
    cells = list(sheet.rows[r])
    if sheet.merged and len(set(filter(None, cells))) == 1:
        first = next(c for c, cell in enumerate(cells) if cell)
        for c in range(first + 1, len(cells)):
            if (r, c) in sheet.merged:
                cells[c] = ""
    return cells


def holds_code(cell: str) -> bool:
    """Tell whether the cell starts with a code, or is one behind a prefix such as `EM-`."""
    return bool(CODE_START.match(cell) or prefix_of(cell))


def prefix_of(cell: str) -> str:
    """Return the letters before a code, as in `EM-1A1`, or ""."""
    found = _PREFIXED.fullmatch(cell)
    return found[1] if found and match_code(found[2]) else ""


def _holds_code(row: Row) -> bool:
    """Tell whether it is a row of data. A heading may quote a code: `Code (such as 1A1)`."""
    coded = [cell for cell in row.cells if holds_code(unmarked(cell))]
    first = next(filter(None, row.cells), "")
    # A unit may be named like a code, as `1E1` is, but then the codes' own heading comes first.
    return bool(coded) and not (role_of(first) == "code" and fold(first).endswith("code"))


def _find_header(rows: list[Row]) -> range:
    """Return the row with the most headings above the first code, with its second line if any."""
    best, most = None, 0.0
    for index, row in enumerate(rows[:_LOOKED_AT]):
        if _holds_code(row):
            break
        if _is_for_one_level(row):
            if most >= 2:
                break
            continue
        score = _score(row, rows[index + 1 : _LOOKED_AT])
        if score > most:
            best, most = index, score
    if best is None:
        return range(0)
    if best + 1 < len(rows) and _continues(rows[best], rows[best + 1]):
        return range(best, best + 2)
    if best and _continues(rows[best - 1], rows[best]):
        return range(best - 1, best + 1)
    return range(best, best + 1)


def _named_levels(row: Row) -> set[tuple[str, ...]]:
    return {levels_in(cell) for cell in row.cells if len(cell) > 1} - {()}


def _is_for_one_level(row: Row) -> bool:
    """Tell a level's row of data from headings, which name several levels or none."""
    first = next(filter(None, row.cells), "")
    return len(_named_levels(row)) == 1 and not says_something(first)


def _score(row: Row, below: list[Row]) -> float:
    """Return how much the row looks like headings: 0 where it is data or a title."""
    filled = {cell for cell in row.cells if cell}
    if _has_number(row) or (len(filled) < 2 and len(row.cells) > 1):
        return 0
    # `Ambulance` is a heading, unless it comes again further down its column among other data.
    others = [other for other in below if not set(other.cells) >= filled]
    recurring = {a for o in others for a, b in zip(row.cells, o.cells, strict=True) if a and a == b}
    first = next(filter(None, row.cells), "")
    known = sum(map(says_something, filled - recurring if first not in recurring else filled))
    if len(_named_levels(row)) > 1:
        known += len(_named_levels(row))
    if not known and (recurring or any(map(_is_response, filled))):
        return 0
    return known + (len(filled) > 1) / 2


def _is_response(cell: str) -> bool:
    """Tell whether the cell gives a mode in conventional words, as a heading seldom does."""
    kinds = {word.kind for word, _ in scan(cell[:200], CONVENTIONAL, 6)}
    return "unknown" not in kinds and bool(kinds & {*MODES, "numbered"})


def _has_number(row: Row) -> bool:
    return any(re.fullmatch(r"[0-9][0-9.,E+]*", cell) for cell in row.cells[:1])


def _continues(upper: Row, lower: Row) -> bool:
    """Tell whether these are one header: each has headings, and one spans the other."""
    if _holds_code(lower) or _has_number(lower) or upper.cells == lower.cells:
        return False
    if min(len(set(filter(None, row.cells))) for row in (upper, lower)) < 2:
        return False
    first = next(c for c, cell in enumerate(upper.cells) if cell)
    spans = lower.cells[first] in ("", upper.cells[first]) or first > 0
    return spans and all(
        any(map(says_something, row.cells)) or len(_named_levels(row)) > 1 for row in (upper, lower)
    )
