"""Excel workbooks.

Read from their XML, because no library gives merged ranges, error cells and uncalculated
formulas in one pass without first building a sheet's whole rectangle.
"""

import re
from dataclasses import dataclass
from xml.etree.ElementTree import Element

from plans.importing.files import limits
from plans.importing.files.archive import Archive, attributes, is_on
from plans.importing.files.cells import (
    DISGUISED,
    GridBuilder,
    SheetBuilder,
    cell_place,
    iso_date_text,
    number_text,
    serial_date_text,
)
from plans.importing.files.xlsx_overlays import read_overlays
from plans.importing.files.xlsx_styles import CellStyle, Font, Styles, read_styles
from plans.importing.grid import FileError, Grid

_ESCAPE = re.compile("(?:_x[0-9A-Fa-f]{4}_)+")


# A string's pieces, each with its own font if it has one.
_RichText = list[tuple[str, Font | None]]


@dataclass
class _Workbook:
    strings: list[_RichText]
    styles: Styles
    from_1904: bool
    # Programs that write formulas without working them out store 0 and ask for this.
    uncalculated: bool


def read_xlsx(archive: Archive, main: str) -> Grid:
    related = archive.related(main)
    parts = dict(related.values())
    sheets = []
    properties: dict[str, str] = {}
    for element in archive.walk(main, {"sheet", "workbookPr", "calcPr"}, skip={"extLst"}):
        if element.tag == "sheet":
            sheets.append(attributes(element))
            limits.check_count(len(sheets), limits.MAX_SHEETS, "sheets")
        else:
            properties |= element.attrib
    workbook = _Workbook(
        strings=_strings(archive, parts.get("sharedStrings", "")),
        styles=read_styles(archive, parts.get("styles", "")),
        from_1904=is_on(properties.get("date1904")),
        uncalculated=is_on(properties.get("fullCalcOnLoad")),
    )
    book = GridBuilder("xlsx")
    for entry in sheets:
        kind, part = related[entry["id"]]
        if kind == "worksheet":
            sheet = book.sheet(entry["name"], hidden=entry.get("state", "visible") != "visible")
            _read_sheet(archive, part, sheet, workbook)
            read_overlays(archive, part, sheet)
    return book.finish()


def _strings(archive: Archive, part: str) -> list[_RichText]:
    strings = []
    for item in archive.walk(part, {"si"}) if part in archive else ():
        strings.append(_rich_text(item))
        limits.check_count(len(strings), limits.MAX_CELLS, "cells")
    return strings


def _rich_text(item: Element) -> _RichText:
    pieces: _RichText = []
    for child in item:
        if child.tag == "t":
            pieces.append((_unescaped(child.text or ""), None))
        elif child.tag == "r":
            properties = child.find("rPr")
            font = None if properties is None else Font.of(properties)
            pieces.append((_unescaped(child.findtext("t", "")), font))
    return pieces


def _unescaped(text: str) -> str:
    def characters(match: re.Match[str]) -> str:
        return bytes.fromhex(re.sub("[_x]", "", match[0])).decode("utf-16-be", "replace")

    return _ESCAPE.sub(characters, text) if "_x" in text else text


def _read_sheet(archive: Archive, part: str, sheet: SheetBuilder, workbook: _Workbook) -> None:
    row = -1
    wanted = {"row", "mergeCell", "col", "conditionalFormatting"}
    for element in archive.walk(part, wanted, skip={"extLst", "anchor"}):
        hidden = is_on(element.get("hidden"))
        if element.tag == "row":
            row = int(element.get("r") or row + 2) - 1
            if hidden:
                sheet.hide(rows=range(row, row + 1))
            row = _read_row(element, row, sheet, workbook)
        elif element.tag == "mergeCell":
            first, _, last = element.get("ref", "").partition(":")
            sheet.merge(*cell_place(first), *cell_place(last or first))
        elif element.tag == "conditionalFormatting":
            _report_conditional(element, sheet, workbook.styles)
        elif hidden:
            sheet.hide(columns=range(int(element.get("min", 1)) - 1, int(element.get("max", 0))))


def _report_conditional(formatting: Element, sheet: SheetBuilder, styles: Styles) -> None:
    used = (int(rule.get("dxfId") or -1) for rule in formatting)
    if any(0 <= index < len(styles.conditional) and styles.conditional[index] for index in used):
        first = re.split("[: ]", formatting.get("sqref", "").replace("$", ""))[0]
        message = "Conditional formatting may strike out or hide text, and was not applied, from"
        sheet.note(message, *cell_place(first if first[-1].isdigit() else f"{first}1"))


def _read_row(element: Element, row: int, sheet: SheetBuilder, workbook: _Workbook) -> int:
    """Read a row's cells, and return the row that the last one says it is in."""
    column = -1
    for cell in element:
        reference = cell.get("r")
        row, column = cell_place(reference) if reference else (row, column + 1)
        style = workbook.styles.of(cell)
        if style.color:
            sheet.color(row, column, style.color)
        if len(cell):
            _read_cell(cell, row, column, style, sheet, workbook)
    return row


def _read_cell(
    cell: Element, row: int, column: int, style: CellStyle, sheet: SheetBuilder, workbook: _Workbook
) -> None:
    pieces, kind = _value(cell, style, workbook)
    text, struck = "", False
    for piece, own_font in pieces:
        font = own_font or style.font
        text += piece if kind else font.show(piece)
        struck |= font.struck or style.font.struck
    sheet.put(row, column, text, kind=kind, struck=struck)
    if style.disguised and text:
        sheet.note(DISGUISED, row, column)


def _value(cell: Element, style: CellStyle, workbook: _Workbook) -> tuple[_RichText, str]:
    """Return a cell's text, and its kind as `SheetBuilder.put` takes it."""
    stored, value, formula = cell.get("t") or "n", cell.findtext("v"), cell.findtext("f")
    if (inline := cell.find("is")) is not None:
        return _rich_text(inline), ""
    if formula is not None and _lacks_result(stored, value, workbook):
        return [(f"={formula}", None)], "formula"
    if not value:
        return [], ""
    if stored == "s":
        if not 0 <= int(value) < len(workbook.strings):
            raise FileError("The workbook is damaged: the text of some cells is missing.")
        return workbook.strings[int(value)], ""
    text, kind = _plain_value(stored, value, style, workbook)
    return [(text, None)], kind


def _lacks_result(stored: str, value: str | None, workbook: _Workbook) -> bool:
    if value is None:
        return True
    return stored == "n" and (not value or (value == "0" and workbook.uncalculated))


def _plain_value(stored: str, value: str, style: CellStyle, workbook: _Workbook) -> tuple[str, str]:
    if stored == "n":
        if style.date and (date := serial_date_text(float(value), from_1904=workbook.from_1904)):
            return date, "date"
        return number_text(float(value)), "number"
    if stored == "b":
        return ("TRUE" if is_on(value) else "FALSE"), ""
    if stored == "d":
        return iso_date_text(value), "date"
    return _unescaped(value), "error" if stored == "e" else ""
