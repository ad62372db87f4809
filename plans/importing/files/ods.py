"""OpenDocument spreadsheets. They repeat rows and cells by a count, which is never trusted."""

import re
from bisect import bisect
from collections.abc import Callable
from xml.etree.ElementTree import Element

from plans.importing.files import limits
from plans.importing.files.archive import Archive, attributes
from plans.importing.files.cells import (
    BLANKS,
    CONTROLS,
    CONTROLS_UNREAD,
    DISGUISED,
    PICTURE,
    GridBuilder,
    SheetBuilder,
    iso_date_text,
    number_text,
)
from plans.importing.files.formats import PASSWORD
from plans.importing.files.symbols import from_font, raised
from plans.importing.grid import FileError, Grid

_ERROR = re.compile(r"#[A-Z/0]+[!?]?|Err:\d+")
_DRAWINGS = {"frame", "custom-shape", "rect", "ellipse", "g"}
_CHECK_BOXES = {"checkbox", "radio"}
_DEEPEST_STYLE = 20
# A color that repeats further than this belongs to the whole row or column.
_COLORED_REPEATS = 10


class _Styles:
    """Each style's properties, with those that it inherits."""

    def __init__(self) -> None:
        self._own: dict[str, dict[str, str]] = {}
        self._resolved: dict[str, dict[str, str]] = {}

    def add(self, style: Element) -> None:
        limits.check_count(len(self._own), limits.MAX_STYLES, "cell styles")
        given = attributes(style)
        properties = {key: value for child in style for key, value in attributes(child).items()}
        self._own[given.get("name", "")] = {**properties, **given}

    def __getitem__(self, name: str) -> dict[str, str]:
        if name not in self._resolved:
            found: dict[str, str] = {}
            ancestor = name
            for _ in range(_DEEPEST_STYLE):
                own = self._own.get(ancestor, {})
                found, ancestor = own | found, own.get("parent-style-name", "")
            self._resolved[name] = found
        return self._resolved[name]


def _is_struck(style: dict[str, str]) -> bool:
    return style.get("text-line-through-style", "none") != "none"


def _as_shown(text: str, style: dict[str, str]) -> str:
    # LibreOffice tells two uses of one font apart by a number.
    text = from_font(re.sub(r"(?<=[a-z])\d+$", "", style.get("font-name", "")), text)
    return raised(text) if re.match("super|[1-9]", style.get("text-position", "")) else text


def read_ods(archive: Archive) -> Grid:
    if b"encryption-data" in archive.head("META-INF/manifest.xml"):
        raise FileError(PASSWORD)
    book, styles = GridBuilder("ods"), _Styles()
    if "styles.xml" in archive:
        for style in archive.walk("styles.xml", {"style"}):
            styles.add(style)
    tables: list[_Table] = []
    wanted = {"style", *_Table.READERS}
    for element in archive.walk(
        "content.xml", wanted, starts={"table"}, skip={"tracked-changes", "dde-links"}
    ):
        if element.tag == "style":
            styles.add(element)
        elif element.tag == "table":
            given = attributes(element)
            hidden = styles[given.get("style-name", "")].get("display") == "false"
            tables.append(_Table(book.sheet(given.get("name", ""), hidden=hidden), styles))
        else:
            _Table.READERS[element.tag](tables[-1], element)
    return book.finish()


def _count(given: dict[str, str], name: str) -> int:
    return max(int(given.get(f"number-{name}", 1)), 1)


def _is_hidden(given: dict[str, str]) -> bool:
    return given.get("visibility", "visible") != "visible"


class _Table:
    """Reads one sheet's elements, in their order."""

    def __init__(self, sheet: SheetBuilder, styles: _Styles) -> None:
        self._sheet, self._styles = sheet, styles
        self._next_row = 0
        # Where each run of columns ends, and the style of its cells that name none.
        self._column_ends: list[int] = []
        self._column_styles: list[str] = []
        self._check_boxes: dict[str, dict[str, str]] = {}

    def _add_columns(self, element: Element) -> None:
        given = attributes(element)
        start = self._column_ends[-1] if self._column_ends else 0
        columns = range(start, start + _count(given, "columns-repeated"))
        if start < limits.MAX_COLUMNS:
            self._column_ends.append(columns.stop)
            self._column_styles.append(given.get("default-cell-style-name", ""))
        if _is_hidden(given):
            self._sheet.hide(columns=columns)

    def _add_check_box(self, element: Element) -> None:
        limits.check_count(len(self._check_boxes), limits.MAX_ROWS, "check boxes")
        given = attributes(element)
        self._check_boxes[given.get("id", "")] = given

    def _add_floating(self, element: Element) -> None:
        """Report what is anchored to the page, and so belongs to no cell."""
        if len(element):
            words = " ".join(_words(element).split())[:300]
            quoted = f": “{CONTROLS.sub(' ', words)}”" if words else ""
            self._sheet.warn(f"Drawings or controls that lie over the sheet were not read{quoted}.")

    def _add_rows(self, element: Element) -> None:
        given = attributes(element)
        rows = range(self._next_row, self._next_row + _count(given, "rows-repeated"))
        self._next_row = rows.stop
        if _is_hidden(given):
            self._sheet.hide(rows=rows)
        columns = range(0)
        for cell in element:
            repeats = _count(attributes(cell), "columns-repeated")
            columns = range(columns.stop, columns.stop + repeats)
            if cell.tag == "table-cell":
                self._add_cells(cell, rows, columns, given.get("default-cell-style-name", ""))

    READERS: dict[str, Callable[["_Table", Element], None]] = {
        "table-column": _add_columns,
        "table-row": _add_rows,
        "shapes": _add_floating,
        **dict.fromkeys(_CHECK_BOXES, _add_check_box),
    }

    def _style_at(self, column: int, named: str) -> dict[str, str]:
        index = bisect(self._column_ends, column)
        if not named and index < len(self._column_styles):
            named = self._column_styles[index]
        return self._styles[named]

    def _add_cells(self, cell: Element, rows: range, columns: range, row_style: str) -> None:
        """Add one stored cell, which stands for every cell in these rows and columns."""
        sheet, given = self._sheet, attributes(cell)
        named = given.get("style-name") or row_style
        down, across = _count(given, "rows-spanned") - 1, _count(given, "columns-spanned") - 1
        style = self._style_at(columns[0], named)
        for overlay in cell:
            self._add_overlay(overlay, rows[0], columns[0])
        color = style.get("background-color", "transparent").lower()
        if color not in ("transparent", "#ffffff"):
            for column in columns[:_COLORED_REPEATS]:
                sheet.color(rows[0], column, color)
        shown = self._text(cell, style).removeprefix("\n")
        text, kind = _value(cell, given, shown)
        if not CONTROLS.sub("", text).strip(BLANKS):
            sheet.merge(rows[0], columns[0], rows[0] + down, columns[0] + across)
            return
        if kind == "number" and re.search("[A-DF-Za-z]", shown):
            sheet.note(DISGUISED, rows[0], columns[0])
        spans = (attributes(span).get("style-name", "") for span in cell.iterfind("./p//span"))
        partly_struck = any(_is_struck(self._styles[name]) for name in spans)
        # From the far corner, so that a count over the limit is refused before any work.
        for row in reversed(rows):
            for column in reversed(columns):
                struck = partly_struck or _is_struck(self._style_at(column, named))
                sheet.put(row, column, text, kind=kind, struck=struck)
                sheet.merge(row, column, row + down, column + across)

    def _add_overlay(self, element: Element, row: int, column: int) -> None:
        sheet = self._sheet
        if element.tag == "annotation":
            sheet.annotate(row, column, _words(element))
        elif element.tag == "control":
            box = self._check_boxes.get(attributes(element).get("control", ""))
            if box is None:
                sheet.note(CONTROLS_UNREAD, row, column)
            else:
                state = box.get("current-state", box.get("current-selected"))
                sheet.put_check_box(row, column, state in ("checked", "true"), box.get("label", ""))
        elif element.tag in _DRAWINGS and _words(element).strip():
            sheet.report_text_box(row, column, _words(element))
        elif element.tag in _DRAWINGS:
            sheet.note(PICTURE, row, column)

    def _text(self, element: Element, style: dict[str, str]) -> str:
        if element.tag == "table-cell":
            return "".join("\n" + self._text(p, style) for p in element if p.tag in ("p", "h"))
        text = _as_shown(element.text or "", style)
        for child in element:
            text += self._inline(child, style) + _as_shown(child.tail or "", style)
            limits.check_count(len(text), limits.MAX_CELL_CHARACTERS, "characters in one cell")
        return text

    def _inline(self, element: Element, style: dict[str, str]) -> str:
        given = attributes(element)
        if element.tag == "s":
            return " " * min(int(given.get("c", 1)), limits.MAX_CELL_CHARACTERS)
        if element.tag == "tab":
            return "\t"
        if element.tag == "line-break":
            return "\n"
        if element.tag == "annotation":
            return ""
        return self._text(element, style | self._styles[given.get("style-name", "")])


def _words(element: Element) -> str:
    return " ".join("".join(paragraph.itertext()) for paragraph in element.iter("p"))


def _value(cell: Element, given: dict[str, str], shown: str) -> tuple[str, str]:
    """Return a cell's text, and its kind as `SheetBuilder.put` takes it."""
    stored = given.get("value-type", "")
    is_formula = "formula" in given
    if stored == "error" or (is_formula and _ERROR.fullmatch(shown)):
        return shown or "#ERROR", "error"
    if stored in ("float", "percentage", "currency") and "value" in given:
        return number_text(float(given["value"])), "number"
    if stored == "date" and "date-value" in given:
        return iso_date_text(given["date-value"]), "date"
    if stored == "boolean":
        return given.get("boolean-value", shown).upper(), ""
    if is_formula and not len(cell) and stored != "string":
        return "=" + given["formula"].partition("=")[2], "formula"
    return given.get("string-value") or shown, "date" if stored == "time" else ""
