"""Excel workbooks from before 2007, and the other files that share their container."""

import io

import xlrd

from plans.importing.files.cells import (
    DISGUISED,
    GridBuilder,
    SheetBuilder,
    number_text,
    serial_date_text,
)
from plans.importing.files.formats import PASSWORD, USE_INSTEAD
from plans.importing.files.xlsx_styles import Font, disguises
from plans.importing.grid import FileError, Grid


def read_xls(data: bytes) -> Grid:
    try:
        workbook = xlrd.open_workbook(
            file_contents=data,
            logfile=io.StringIO(),
            formatting_info=True,
            ragged_rows=True,
            on_demand=True,
        )
    except Exception as error:
        # A password turns XLSX and DOCX files into this container too.
        if "encrypted" in str(error) or "EncryptedPackage".encode("utf-16-le") in data:
            raise FileError(PASSWORD) from None
        if "WordDocument".encode("utf-16-le") in data:
            raise FileError(
                f"The file is a Word 97-2003 document (DOC), which cannot be read. {USE_INSTEAD}"
            ) from None
        raise
    book = GridBuilder("xls")
    for index in range(workbook.nsheets):
        source = workbook.sheet_by_index(index)
        _read_sheet(workbook, source, book.sheet(source.name, hidden=bool(source.visibility)))
        workbook.unload_sheet(index)
    return book.finish()


def _read_sheet(workbook: xlrd.Book, source: xlrd.sheet.Sheet, sheet: SheetBuilder) -> None:
    for row in range(source.nrows):
        for column, cell in enumerate(source.row(row)):
            if cell.value != "":
                _read_cell(workbook, source, sheet, row, column)
    for (row, column), comment in source.cell_note_map.items():
        sheet.annotate(row, column, comment.text)
    for top, bottom, left, right in source.merged_cells:
        sheet.merge(top, left, bottom - 1, right - 1)
    for row in sorted(r for r, info in source.rowinfo_map.items() if info.hidden):
        sheet.hide(rows=range(row, row + 1))
    for column in sorted(c for c, info in source.colinfo_map.items() if info.hidden):
        sheet.hide(columns=range(column, column + 1))


def _read_cell(
    workbook: xlrd.Book, source: xlrd.sheet.Sheet, sheet: SheetBuilder, row: int, column: int
) -> None:
    cell = source.cell(row, column)
    style = workbook.xf_list[cell.xf_index]
    text, kind = _value(cell, from_1904=bool(workbook.datemode))
    runs = [(0, style.font_index), *source.rich_text_runlist_map.get((row, column), [])]
    ends = [start for start, _ in runs[1:]] + [len(text)]
    shown, struck = "", False
    for (start, index), end in zip(runs, ends, strict=True):
        stored = workbook.font_list[index]
        font = Font(stored.name, bool(stored.struck_out), stored.escapement == 1)
        shown += text[start:end] if kind else font.show(text[start:end])
        struck |= font.struck
    sheet.put(row, column, shown, kind=kind, struck=struck)
    number_format = workbook.format_map.get(style.format_key)
    if number_format and disguises(number_format.format_str or ""):
        sheet.note(DISGUISED, row, column)


def _value(cell: xlrd.sheet.Cell, *, from_1904: bool) -> tuple[str, str]:
    if cell.ctype == xlrd.XL_CELL_DATE and (
        date := serial_date_text(cell.value, from_1904=from_1904)
    ):
        return date, "date"
    if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
        return number_text(cell.value), "number"
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return "TRUE" if cell.value else "FALSE", ""
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code.get(cell.value, "#ERROR"), "error"
    return cell.value, ""
