"""The tables of a Word document."""

import re
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element

from plans.importing.files import limits
from plans.importing.files.archive import Archive, attributes, settings
from plans.importing.files.cells import PICTURE, GridBuilder, SheetBuilder
from plans.importing.files.continued import has_own_header, repeated_rows
from plans.importing.files.docx_text import ShownText, TextReader, shown
from plans.importing.grid import FileError, Grid

_TRACKED = {"ins", "del", "moveFrom", "moveTo"}
_CONTINUED = re.compile(r"\(?\b(?:continued|cont\.|cont['’]d|page \d+(?: of \d+)?)\)?")


@dataclass(slots=True)
class _Cell:
    content: ShownText = field(default_factory=ShownText)
    color: str = ""
    # Part of the cell to its left, or of the one above it.
    from_left: bool = False
    from_above: bool = False


@dataclass
class _Table:
    # The last paragraph between the table before and this one.
    caption: str
    rows: list[list[_Cell]] = field(default_factory=list)
    tracked: bool = False
    style: str = ""

    def top(self) -> list[list[str]]:
        return [[cell.content.text.strip() for cell in row] for row in self.rows[:6]]


def read_docx(archive: Archive, main: str) -> Grid:
    tables: list[_Table] = []
    for piece in _Pieces(archive, main).tables:
        if not (tables and _continue(tables[-1], piece)):
            tables.append(piece)
    if not tables:
        raise FileError(
            "The Word document has no table. Text lined up with tabs or spaces, "
            "and a picture of a table, cannot be read."
        )
    book = GridBuilder("docx")
    for number, table in enumerate(tables, 1):
        caption = f": {table.caption}" if 0 < len(table.caption) <= 60 else ""
        sheet = book.sheet(f"Table {number}{caption}")
        sheet.sheet.caption = table.caption[:300]
        _fill(sheet, table)
    return book.finish()


class _Pieces:
    """A document's tables as Word stores them, where one table may be several."""

    def __init__(self, archive: Archive, main: str) -> None:
        self._text = TextReader(archive, main)
        self._nested: list[_Table] = []
        self._cells = 0
        outer: list[_Table] = []
        caption = ""
        for element in archive.walk(main, {"tr", "p", "tblPr"}, starts={"tbl"}, skip={"Fallback"}):
            if element.tag == "tbl":
                outer.append(_Table(caption))
                caption = ""
            elif element.tag == "tblPr":
                for style in element.iterfind("tblStyle"):
                    outer[-1].style = attributes(style).get("val", "")
            elif element.tag == "tr":
                self._add_row(outer[-1], element)
            else:
                caption = " ".join(self._text.read(element).text.split()) or caption
                self._add_nested(element)
            limits.check_count(len(outer) + len(self._nested), limits.MAX_ROWS, "tables")
        self.tables = [table for table in outer + self._nested if table.rows]

    def _add_row(self, table: _Table, row: Element) -> None:
        table.tracked |= any(part.tag in _TRACKED for part in row.iter())
        if "del" not in settings(row, "trPr") and (cells := self._read_row(row, table.style)):
            table.rows.append(cells)
            self._cells += len(cells)
            limits.check_count(len(table.rows), limits.MAX_ROWS, "rows")
            limits.check_count(self._cells, limits.MAX_CELLS, "cells")
        self._add_nested(row)

    def _add_nested(self, parent: Element) -> None:
        """Add each table inside a cell or a text box as a table of its own."""
        for inner in shown(parent, "tbl"):
            table = _Table("inside another table or a text box")
            self._nested.append(table)
            for row in shown(inner, "tr"):
                self._add_row(table, row)

    def _read_row(self, row: Element, table_style: str) -> list[_Cell]:
        cells: list[_Cell] = []

        def pad(count: int, *, from_left: bool) -> None:
            limits.check_count(len(cells) + count, limits.MAX_COLUMNS, "columns")
            cells.extend(_Cell(from_left=from_left) for _ in range(count))

        pad(int(settings(row, "trPr").get("gridBefore", 0)), from_left=False)
        for element in shown(row, "tc"):
            given = settings(element, "tcPr")
            cells.append(
                _Cell(
                    self._text.read(element, table_style),
                    color=_color(element),
                    from_left=given.get("hMerge", "restart") != "restart",
                    from_above=given.get("vMerge", "restart") != "restart",
                )
            )
            pad(int(given.get("gridSpan", 1)) - 1, from_left=True)
        return cells


def _color(cell: Element) -> str:
    shading = cell.find("tcPr/shd")
    color = "" if shading is None else attributes(shading).get("fill", "").upper()
    return "" if color in ("AUTO", "FFFFFF") else color


def _continue(table: _Table, piece: _Table) -> bool:
    """Add the piece to the table if it is the same table going on."""
    ours, theirs = table.top(), piece.top()
    repeated = repeated_rows(ours, theirs)
    if piece.caption:
        # Under a new caption it is another table: another zone's, say.
        is_same = _subject(piece.caption) in ("", _subject(table.caption))
        goes_on = is_same and repeated > 0 and not _starts_over(ours, theirs, repeated)
    else:
        fits = len(ours[-1]) == len(theirs[0]) and not has_own_header(ours, theirs)
        goes_on = repeated > 0 or fits
    if goes_on:
        table.rows += piece.rows[repeated:]
        table.tracked |= piece.tracked
    return goes_on


def _subject(caption: str) -> str:
    """Return a caption's words without those that only say that the table goes on."""
    return " ".join(re.findall(r"\w+", _CONTINUED.sub("", caption.casefold())))


def _starts_over(ours: list[list[str]], theirs: list[list[str]], repeated: int) -> bool:
    """Tell whether the piece repeats the table's first codes, and not only its header."""
    if any(row[0][:1].isdigit() for row in theirs[:repeated]):
        return True
    if repeated == len(theirs):
        return repeated > 1
    return any(row[0] and row[0] == theirs[repeated][0] for row in ours)


def _fill(sheet: SheetBuilder, table: _Table) -> None:
    # Each merged range, by its first cell; and the range that each cell of the row above is in.
    ends: dict[tuple[int, int], tuple[int, int]] = {}
    above: list[tuple[int, int]] = []
    for row, cells in enumerate(table.rows):
        firsts: list[tuple[int, int]] = []
        for column, cell in enumerate(cells):
            if cell.from_left and firsts:
                firsts.append(firsts[-1])
            elif cell.from_above and column < len(above):
                firsts.append(above[column])
            else:
                firsts.append((row, column))
                _put(sheet, row, column, cell)
                continue
            ends[firsts[-1]] = row, column
        above = firsts
    for first, last in ends.items():
        sheet.merge(*first, *last)
    if table.tracked:
        sheet.warn("The table has tracked changes. It was read as if all of them were accepted.")


def _put(sheet: SheetBuilder, row: int, column: int, cell: _Cell) -> None:
    content = cell.content
    sheet.put(row, column, content.text, struck=content.struck)
    sheet.color(row, column, cell.color)
    for note in content.notes:
        sheet.annotate(row, column, note)
    if content.numbered:
        sheet.note("Word's automatic numbers and bullets were not read", row, column)
    if content.has_picture:
        sheet.note(PICTURE, row, column)
