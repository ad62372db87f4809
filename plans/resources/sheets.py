"""Finding a list's header and rows in a file, and writing a list out again."""

import io
import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from plans.domain.codes import shorten
from plans.domain.layouts.flat import csv_text
from plans.domain.layouts.formula_escaping import escape_formula, unescape_formula
from plans.importing.grid import FileError, Grid, Sheet

MAX_ROWS = 20_000
# How far down a header is looked for, under titles and notes.
HEADER_WITHIN = 30


@dataclass
class ListRow:
    number: int
    cells: dict[str, str]
    # The columns that a spreadsheet stored as numbers.
    numeric: set[str]
    # Column → why its cell cannot be used.
    faults: dict[str, str]


@dataclass
class ListSheet:
    columns: list[str]
    rows: list[ListRow] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def fold(text: str) -> str:
    """Return the text without case, spacing or punctuation, for matching."""
    return re.sub(r"[\W_]+", "", text).casefold()


def find_list(
    grid: Grid, headings: Mapping[str, Sequence[str]], required: Collection[str]
) -> ListSheet:
    """Return the one list in the file. `headings` gives each column's other possible names."""
    names = {fold(name): column for column, more in headings.items() for name in (column, *more)}
    headers = (_find_header(sheet, names, required) for sheet in grid.sheets)
    found = [header for header in headers if header]
    if not found:
        raise FileError(
            f"No row names the columns {' and '.join(f'“{name}”' for name in required)}. "
            f"The columns of this list are: {', '.join(headings)}."
        )
    if len(found) > 1:
        listed = ", ".join(f"“{shorten(sheet.name)}”" for sheet, _ in found)
        raise FileError(f"More than one sheet holds such a list: {listed}. Save one by itself.")
    sheet, header = found[0]
    listing = _read(sheet, header, names)
    for other in grid.sheets:
        if other is not sheet:
            listing.notes.append(f"The sheet “{shorten(other.name)}” is not read.")
    listing.notes += grid.warnings
    return listing


def _find_header(
    sheet: Sheet, names: Mapping[str, str], required: Collection[str]
) -> tuple[Sheet, int] | None:
    for index, cells in enumerate(sheet.rows[:HEADER_WITHIN]):
        if {names.get(fold(cell)) for cell in cells}.issuperset(required):
            return sheet, index
    return None


def _read(sheet: Sheet, header: int, names: Mapping[str, str]) -> ListSheet:
    places = _places(sheet, header, names)
    if len(sheet.rows) > MAX_ROWS:
        raise FileError(f"The list has more than the limit of {MAX_ROWS:,} rows.")
    listing = ListSheet(list(places), notes=_unread_columns(sheet, header, places.values()))
    skipped: dict[str, list[int]] = defaultdict(list)
    for index, (number, row) in enumerate(zip(sheet.numbers, sheet.rows, strict=True)):
        if index == header:
            continue
        cells = {column: _tidy(row[place]) for column, place in places.items()}
        if why := _why_skipped(row, cells, names, is_above=index < header):
            skipped[why].append(number)
        else:
            listing.rows.append(_list_row(sheet, index, cells, places))
    for why, numbers in skipped.items():
        noun = "rows" if len(numbers) > 1 else "row"
        listed = shorten(", ".join(map(str, numbers)), 100)
        listing.notes.append(f"Skipped as {why}: {noun} {listed}.")
    if not listing.rows:
        raise FileError(f"There is nothing under the header in row {sheet.numbers[header]}.")
    return listing


def _places(sheet: Sheet, header: int, names: Mapping[str, str]) -> dict[str, int]:
    """Return where in a row each of the list's columns stands."""
    places: dict[str, int] = {}
    for place, title in enumerate(sheet.rows[header]):
        column = names.get(fold(title))
        if column in places:
            raise FileError(f"Row {sheet.numbers[header]} has two columns for “{column}”.")
        if column:
            places[column] = place
    return places


def _unread_columns(sheet: Sheet, header: int, read: Collection[int]) -> list[str]:
    notes = []
    for place, title in enumerate(sheet.rows[header]):
        if place not in read and any(row[place].strip() for row in sheet.rows[header:]):
            name = f"“{shorten(title)}”" if title.strip() else place + 1
            notes.append(f"Column {name} is not read.")
    return notes


def _why_skipped(
    row: Sequence[str], cells: Mapping[str, str], names: Mapping[str, str], *, is_above: bool
) -> str:
    if not any(cell.strip() for cell in row):
        return "blank"
    if is_above:
        return "above the header"
    if not any(cells.values()):
        return "blank in every column that is read"
    if all(names.get(fold(text)) == column for column, text in cells.items()):
        return "the header again"
    return ""


def _list_row(
    sheet: Sheet, index: int, cells: dict[str, str], places: Mapping[str, int]
) -> ListRow:
    numeric = {column for column, at in places.items() if (index, at) in sheet.numeric}
    faults = {
        column: sheet.errors.get((index, at), "the spreadsheet turned it into a date")
        for column, at in places.items()
        if (index, at) in sheet.errors or (index, at) in sheet.dates
    }
    return ListRow(sheet.numbers[index], cells, numeric, faults)


def _tidy(cell: str) -> str:
    text = unescape_formula(cell.strip().strip("\u200b\ufeff"))
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ").strip()


def write_csv(rows: Sequence[Sequence[str]]) -> bytes:
    # Without the byte-order mark, Excel reads UTF-8 as its own code page.
    return csv_text(rows).encode("utf-8-sig")


def write_xlsx(rows: Sequence[Sequence[str]]) -> bytes:
    """Return a workbook whose columns are text, so that 9E1 survives being typed into it."""
    import xlsxwriter

    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        text, bold = book.add_format({"num_format": "@"}), book.add_format({"bold": True})
        sheet.freeze_panes(1, 0)
        for place, column in enumerate(zip(*rows, strict=True)):
            sheet.set_column(place, place, min(max(map(len, column)) + 4, 80), text)
            for number, cell in enumerate(column):
                sheet.write_string(number, place, escape_formula(cell), text if number else bold)
    return out.getvalue()
