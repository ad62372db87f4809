"""Collects the cells of any format into sheets, with one set of limits and one way to trim."""

import re
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from functools import lru_cache

from plans.importing.files import limits
from plans.importing.files.garbling import first_garbled
from plans.importing.files.symbols import check_box
from plans.importing.grid import FileError, Grid, Sheet

# Every Unicode space, and the marks of no width that come along with copied text.
BLANKS = (
    " \t\n\r\v\f\x1c\x1d\x1e\x1f\x85\xa0\xad\u1680\u180e\u2028\u2029\u202f\u205f\u2060\u3000\ufeff"
    + "".join(map(chr, [*range(0x2000, 0x2010), *range(0x202A, 0x202F)]))
)
CONTROLS = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")

CONTROL = "Invisible control characters were replaced by a space"
HIDDEN = "Hidden rows or columns were read like the others"
STRUCK = "Struck-out text was read as if it still applied"
NO_VALUE = "The spreadsheet holds an error or an uncalculated formula"
DISGUISED = "A number format hides the value or adds words to it, and the bare value was read"
PICTURE = "Pictures and drawings were not read"
CONTROLS_UNREAD = "Lists and other form controls were not read"
COLOR_ALONE = "Empty cells are colored, and colors were not read"
_TEXT_BOXES_QUOTED = 10
# Programs color whole rows, far beyond the table.
_COLORED_COLUMNS = 40


def number_text(value: float) -> str:
    """Return a number to a spreadsheet's 15 digits, with no `.0`."""
    return "0" if value == 0 else f"{value:.15g}".upper()


def iso_date_text(value: str) -> str:
    return value[:19].removesuffix("T00:00:00").replace("T", " ")


def serial_date_text(days: float, *, from_1904: bool) -> str:
    """Return the date or time that Excel stores as a number; blank if no calendar has it."""
    if not 0 <= days < 2_950_000:
        return ""
    # Excel counts a 29 February 1900 that never was.
    start = date(1904, 1, 1) if from_1904 else date(1899, 12, 31 if days < 60 else 30)
    moment = datetime.combine(start, time()) + timedelta(seconds=round(days * 86_400))
    return moment.time().isoformat() if days < 1 else iso_date_text(moment.isoformat())


def column_name(index: int) -> str:
    return (column_name(index // 26 - 1) if index >= 26 else "") + chr(65 + index % 26)


@lru_cache(maxsize=1024)
def _column_index(letters: str) -> int:
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError(letters)
    return sum((ord(c) - 64) * 26**power for power, c in enumerate(reversed(letters))) - 1


def cell_place(reference: str) -> tuple[int, int]:
    """Return the row and column of a reference such as `C4`, counted from 0."""
    letters = reference.rstrip("0123456789")
    return int(reference[len(letters) :]) - 1, _column_index(letters)


def list_places(places: Iterable[object], total: int | None = None) -> str:
    """Join the first few of a list, for a message."""
    names = [str(place) for place in places]
    more = (len(names) if total is None else total) - 5
    return ", ".join(names[:5]) + (f" and {more:,} more" if more > 0 else "")


class GridBuilder:
    def __init__(self, format: str) -> None:
        self.grid = Grid(format, [])
        self.sheets: list[SheetBuilder] = []
        self.cells = 0
        self.characters = 0

    def sheet(self, name: str, *, hidden: bool = False) -> "SheetBuilder":
        limits.check_count(len(self.sheets) + 1, limits.MAX_SHEETS, "sheets or tables")
        self.sheets.append(SheetBuilder(self, name, hidden))
        return self.sheets[-1]

    def finish(self) -> Grid:
        """Return the grid, without its empty sheets."""
        self.grid.sheets = [sheet.finish() for sheet in self.sheets if sheet.rows]
        if not self.grid.sheets:
            raise FileError("The file is empty: none of its cells holds anything.")
        self.grid.garbled = first_garbled(self.grid.sheets)
        if self.grid.garbled:
            self.grid.warnings.append(self.grid.garbled)
        return self.grid


class SheetBuilder:
    """Takes cells in any order. Only those that hold something make the sheet larger."""

    def __init__(self, book: GridBuilder, name: str, hidden: bool) -> None:
        self.book = book
        self.rows: list[list[str]] = []
        name = CONTROLS.sub(" ", name)[:200].strip(BLANKS)
        self.sheet = Sheet(name, self.rows, [], hidden=hidden)
        self.width = 0
        self._merges: list[tuple[int, int, int, int]] = []
        self._hidden_rows: list[int] = []
        self._hidden_columns: list[int] = []
        self._notes: dict[str, set[tuple[int, int]]] = {}
        self._check_boxes: list[tuple[int, int, str]] = []
        self._colors: dict[int, dict[int, str]] = {}
        self._text_boxes = 0

    def put(
        self, row: int, column: int, text: str, *, kind: str = "", struck: bool = False
    ) -> None:
        """Add a cell. `kind` is `number`, `date`, `error`, `formula` (with no result) or blank."""
        text = self._clean(row, column, text)
        if not text:
            return
        if not (0 <= row < len(self.rows) and 0 <= column < self.width):
            self._grow(row, column)
        self._count(len(text))
        cells = self.rows[row]
        cells.extend([""] * (column + 1 - len(cells)))
        if cells[column]:
            raise FileError(
                f"{self._where()}Cell {column_name(column)}{row + 1} is stored twice: "
                "the file is damaged."
            )
        cells[column] = text
        if kind == "number":
            self.sheet.numeric.add((row, column))
        elif kind == "date":
            self.sheet.dates.add((row, column))
        elif kind:
            self.sheet.errors[row, column] = (
                f"The cell shows the spreadsheet error {text}."
                if kind == "error"
                else "The cell is a formula with no saved result. "
                "Open the file in a spreadsheet program and save it again."
            )
            self.note(NO_VALUE, row, column)
        if struck:
            self.note(STRUCK, row, column)

    def put_row(self, row: int, texts: list[str]) -> None:
        """Add a whole row of text, faster than cell by cell."""
        joined = "".join(texts)
        if not joined:
            return
        if len(joined) > limits.MAX_CELL_CHARACTERS or CONTROLS.search(joined):
            texts = [self._clean(row, column, text) for column, text in enumerate(texts)]
        else:
            texts = [text.strip(BLANKS) for text in texts]
        while texts and not texts[-1]:
            texts.pop()
        if texts:
            self._grow(row, len(texts) - 1)
            self._count(len(joined))
            self.rows[row] = texts

    def merge(self, top: int, left: int, bottom: int, right: int) -> None:
        """Add a merged range, both ends included."""
        if (bottom, right) != (top, left):
            if min(top, left) < 0:
                raise FileError(f"{self._where()}A merged range is damaged.")
            limits.check_count(len(self._merges), limits.MAX_CELLS // 4, "merged ranges")
            self._merges.append((top, left, bottom, right))

    def note(self, message: str, row: int, column: int) -> None:
        self._notes.setdefault(message, set()).add((row, column))

    def annotate(self, row: int, column: int, text: str) -> None:
        """Keep a footnote or a comment beside its cell."""
        if text := " ".join(self._clean(row, column, text).split()):
            self._count(len(text))
            self._grow(row, column)
            earlier = self.sheet.notes.get((row, column))
            self.sheet.notes[row, column] = f"{earlier} {text}" if earlier else text

    def put_check_box(self, row: int, column: int, checked: bool, label: str = "") -> None:
        """Read a check box that floats over a cell as part of that cell."""
        self._grow(row, column)
        # An unchecked "AED" must not leave the word in the cell.
        label = " ".join(self._clean(row, column, label).split()) if checked else ""
        self._count(len(label) + 1)
        self._check_boxes.append((row, column, f"{check_box(checked)} {label}".strip()))

    def color(self, row: int, column: int, color: str) -> None:
        """Record a cell's background, to notice where it is all that the cell says."""
        if color and row < limits.MAX_ROWS and column < _COLORED_COLUMNS:
            self._colors.setdefault(row, {})[column] = color

    def report_text_box(self, row: int, column: int, text: str) -> None:
        self._text_boxes += 1
        if self._text_boxes > _TEXT_BOXES_QUOTED:
            self.note("More text boxes were not read", row, column)
            return
        words = " ".join(CONTROLS.sub(" ", text[:300]).split())
        self.warn(f"A text box at cell {column_name(column)}{row + 1} was not read: “{words}”.")

    def warn(self, message: str) -> None:
        self.book.grid.warnings.append(self._where() + message)

    def hide(self, *, rows: range = range(0), columns: range = range(0)) -> None:
        # Ranges come in order, so starting after the last bounds the work.
        for hidden, span, limit in (
            (self._hidden_rows, rows, limits.MAX_ROWS),
            (self._hidden_columns, columns, limits.MAX_COLUMNS),
        ):
            hidden.extend(
                range(max(span.start, hidden[-1] + 1 if hidden else 0), min(span.stop, limit))
            )

    def finish(self) -> Sheet:
        hidden = [f"row {r + 1}" for r in self._hidden_rows if any(self.rows[r : r + 1])]
        hidden += [f"column {column_name(c)}" for c in self._hidden_columns if c < self.width]
        if hidden:
            self.warn(f"{HIDDEN}: {list_places(hidden)}.")
        for cells in self.rows:
            cells.extend([""] * (self.width - len(cells)))
        self.sheet.numbers = list(range(1, len(self.rows) + 1))
        for row, column, box in self._check_boxes:
            self.rows[row][column] = f"{self.rows[row][column]} {box}".strip()
        self._fill_merges()
        self._note_colors()
        for message, places in self._notes.items():
            first = (f"{column_name(c)}{r + 1}" for r, c in sorted(places)[:5])
            self.warn(f"{message}: cell {list_places(first, len(places))}.")
        return self.sheet

    def _note_colors(self) -> None:
        """Note each empty cell whose color sets it apart from both its row and its column."""
        for row, colors in self._colors.items():
            cells = self.rows[row] if row < len(self.rows) else []
            of_text = {colors.get(column) for column, text in enumerate(cells) if text}
            for column, color in colors.items():
                is_empty = column < len(cells) and not cells[column]
                if is_empty and of_text - {color} and not self._is_band(row, column, color):
                    self.note(COLOR_ALONE, row, column)

    def _is_band(self, row: int, column: int, color: str) -> bool:
        """Tell whether the cell's color runs on from a cell above or beside it that has text."""
        beside = [(row - 1, column), (row + 1, column), (row, column - 1)]
        return any(
            self._colors.get(r, {}).get(c) == color and r < len(self.rows) and self.rows[r][c]
            for r, c in beside
        )

    def _fill_merges(self) -> None:
        sheet, room = self.sheet, len(self.rows) * self.width
        for top, left, bottom, right in self._merges:
            rows = range(top, min(bottom + 1, len(self.rows)))
            columns = range(left, min(right + 1, self.width))
            if not rows or not columns:
                continue
            room -= len(rows) * len(columns)
            if room < 0:
                raise FileError(f"{self._where()}Merged cells overlap: the file is damaged.")
            first, text = (top, left), self.rows[top][left]
            self._count(len(text) * len(rows) * len(columns))
            for place in [(r, c) for r in rows for c in columns][1:]:
                self.rows[place[0]][place[1]] = text
                sheet.merged.add(place)
                # A value left over under a merged cell is not what the person sees.
                for marked in (sheet.numeric, sheet.dates):
                    (marked.add if first in marked else marked.discard)(place)
                sheet.errors.pop(place, None)
                if first in sheet.notes:
                    sheet.notes.setdefault(place, sheet.notes[first])
                if first in sheet.errors:
                    sheet.errors[place] = sheet.errors[first]

    def _clean(self, row: int, column: int, text: str) -> str:
        if len(text) > limits.MAX_CELL_CHARACTERS:
            raise FileError(
                f"{self._where()}Cell {column_name(column)}{row + 1} holds more than "
                f"{limits.MAX_CELL_CHARACTERS:,} characters."
            )
        text = text.strip(BLANKS)
        if CONTROLS.search(text):
            # Word and Access write a line break inside a cell as a vertical tab.
            text, replaced = CONTROLS.subn(" ", text.replace("\v", "\n"))
            if replaced:
                self.note(CONTROL, row, column)
        return text.strip(BLANKS)

    def _grow(self, row: int, column: int) -> None:
        if row < 0 or column < 0:
            raise FileError(f"{self._where()}A cell lies outside the sheet: the file is damaged.")
        height, width = max(row + 1, len(self.rows)), max(column + 1, self.width)
        self.book.cells += height * width - len(self.rows) * self.width
        for size, limit, unit in (
            (height, limits.MAX_ROWS, "rows"),
            (width, limits.MAX_COLUMNS, "columns"),
            (self.book.cells, limits.MAX_CELLS, "cells"),
        ):
            if size > limit:
                raise FileError(
                    f"{self._where()}Cell {column_name(column)}{row + 1} takes the file over the "
                    f"limit of {limit:,} {unit}. Delete whatever lies outside the table."
                )
        self.rows.extend([] for _ in range(height - len(self.rows)))
        self.width = width

    def _count(self, characters: int) -> None:
        self.book.characters += characters
        limits.check_count(self.book.characters, limits.MAX_CHARACTERS, "characters")

    def _where(self) -> str:
        named = self.sheet.name and self.book.grid.format not in ("csv", "pasted")
        return f"Sheet “{self.sheet.name}”: " if named else ""
