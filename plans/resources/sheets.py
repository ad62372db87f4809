"""Finding a list's header and rows in a file, and writing a list out again."""

import io
import re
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
    """For matching words whatever their case, spacing and punctuation."""
    return re.sub(r"[\W_]+", "", text).casefold()


def find_list(
    grid: Grid, headings: Mapping[str, Sequence[str]], required: Collection[str]
) -> ListSheet:
    """`headings` gives each column the other names that it may have in a file."""
    names = {fold(name): column for column, more in headings.items() for name in (column, *more)}
    found = []
    for sheet in grid.sheets:
        for index, cells in enumerate(sheet.rows[:HEADER_WITHIN]):
            columns = [names.get(fold(cell)) for cell in cells]
            if all(column in columns for column in required):
                found.append((sheet, index, columns))
                break
    if not found:
        raise FileError(
            f"No row names the columns {' and '.join(f'“{name}”' for name in required)}. "
            f"The columns of this list are: {', '.join(headings)}."
        )
    if len(found) > 1:
        listed = ", ".join(f"“{shorten(sheet.name)}”" for sheet, _, _ in found)
        raise FileError(f"More than one sheet holds such a list: {listed}. Save one by itself.")
    sheet, header, columns = found[0]
    listing = _read(sheet, header, columns, names)
    others = [s for s in grid.sheets if s is not sheet]
    listing.notes += [f"The sheet “{shorten(s.name)}” is not read." for s in others]
    listing.notes += grid.warnings
    return listing


def _read(
    sheet: Sheet, header: int, columns: list[str | None], names: Mapping[str, str]
) -> ListSheet:
    places = {column: place for place, column in enumerate(columns) if column}
    for column in places:
        if columns.count(column) > 1:
            raise FileError(f"Row {sheet.numbers[header]} has two columns for “{column}”.")
    if len(sheet.rows) > MAX_ROWS:
        raise FileError(f"The list has more than the limit of {MAX_ROWS:,} rows.")
    listing = ListSheet(list(places))
    for place, title in enumerate(sheet.rows[header]):
        if columns[place] is None and any(row[place].strip() for row in sheet.rows[header:]):
            name = f"“{shorten(title)}”" if title.strip() else place + 1
            listing.notes.append(f"Column {name} is not read.")
    skipped: dict[str, list[int]] = {}
    for index, (number, row) in enumerate(zip(sheet.numbers, sheet.rows, strict=True)):
        if index == header:
            continue
        cells = {column: _tidy(row[place]) for column, place in places.items()}
        if not any(cell.strip() for cell in row):
            skipped.setdefault("blank", []).append(number)
        elif index < header:
            skipped.setdefault("above the header", []).append(number)
        elif not any(cells.values()):
            skipped.setdefault("blank in every column that is read", []).append(number)
        elif all(names.get(fold(text)) == column for column, text in cells.items()):
            skipped.setdefault("the header again", []).append(number)
        else:
            numeric = {column for column, at in places.items() if (index, at) in sheet.numeric}
            faults = {
                column: sheet.errors.get((index, at), "the spreadsheet turned it into a date")
                for column, at in places.items()
                if (index, at) in sheet.errors or (index, at) in sheet.dates
            }
            listing.rows.append(ListRow(number, cells, numeric, faults))
    for why, numbers in skipped.items():
        listed = shorten(", ".join(map(str, numbers)), 100)
        listing.notes.append(f"Skipped as {why}: row{'s' * (len(numbers) > 1)} {listed}.")
    if not listing.rows:
        raise FileError(f"There is nothing under the header in row {sheet.numbers[header]}.")
    return listing


def _tidy(cell: str) -> str:
    text = unescape_formula(cell.strip().strip("\u200b\ufeff"))
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ").strip()


def write_csv(rows: Sequence[Sequence[str]]) -> bytes:
    # Without the byte-order mark, Excel reads UTF-8 as its own code page.
    return csv_text(rows).encode("utf-8-sig")


def write_xlsx(rows: Sequence[Sequence[str]]) -> bytes:
    """Every column is formatted as text, so that 9E1 survives being typed into it."""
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
