"""Workbooks: the appendix, or a profile's table. Every cell is stored as text."""

import io
import textwrap
from collections.abc import Mapping, Sequence
from datetime import UTC
from functools import lru_cache
from math import ceil
from typing import Any

import xlsxwriter

from plans.domain.content import Content
from plans.domain.layouts import workbook
from plans.domain.layouts.formula_escaping import escape_formula
from plans.domain.resolution import Answer
from plans.domain.responses import STANDARD_RESPONDERS, responder_name
from plans.exporting import appendix
from plans.exporting.appendix import BAND, DRAFT_INK, LINE, NAVY, QUIET, Heading
from plans.exporting.exportable import Exportable
from plans.exporting.front_matter import appendix_facts

Style = dict[str, Any]
_CELL: Style = {"border": 1, "border_color": LINE, "text_wrap": True}
_HEADER: Style = _CELL | {"bold": True, "font_color": "#ffffff", "bg_color": NAVY}
_BOLD: Style = {"bold": True}
_LETTER = 1
# What fits across a page in type of about 7 points.
_PAGE_CHARACTERS = 210


class _Book:
    def __init__(self, plan: Exportable) -> None:
        self.plan = plan
        self._file = io.BytesIO()
        self.book = xlsxwriter.Workbook(self._file, {"in_memory": True})
        created = plan.made_at.astimezone(UTC)
        self.book.set_properties({"title": f"{plan.title}, {plan.name}", "created": created})
        self._formats: dict[object, Any] = {}

    def format(self, style: Style) -> Any:
        key = tuple(style.items())
        if key not in self._formats:
            self._formats[key] = self.book.add_format({"num_format": "@", "valign": "top"} | style)
        return self._formats[key]

    def close(self) -> bytes:
        self.book.close()
        return self._file.getvalue()


@lru_cache(maxsize=4096)
def _count_lines(text: str, width: int) -> int:
    # Capitals and bold type are wider than the digit that widths are counted in.
    room = max(int(width * (0.8 if text.isupper() else 0.95)), 1)
    return sum(len(textwrap.wrap(part, room)) or 1 for part in text.split("\n"))


class _Sheet:
    def __init__(self, book: _Book, name: str, widths: Sequence[int]) -> None:
        self._book, self._widths, self.row = book, widths, 0
        self._header_row = 0
        self.sheet = sheet = book.book.add_worksheet(name)
        for column, width in enumerate(widths):
            # As text, so that a spreadsheet does not turn a typed 9E1 into 90.
            sheet.set_column(column, column, width, book.format({}))
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        sheet.set_landscape()
        sheet.set_paper(_LETTER)
        sheet.set_margins(left=0.3, right=0.3, top=0.6, bottom=0.6)
        # Rather a second page across than type too small to read.
        sheet.fit_to_pages(ceil(sum(widths) / _PAGE_CHARACTERS), 0)
        sheet.set_header(f"&C&B{book.plan.name}")
        sheet.set_footer("&RPage &P of &N")

    def add(self, cells: Sequence[str], styles: Style | Sequence[Style] = _CELL) -> None:
        lines = 1
        for column, text in enumerate(map(escape_formula, cells)):
            style = styles if isinstance(styles, dict) else styles[column]
            format = self._book.format(style)
            if text:
                self.sheet.write_string(self.row, column, text, format)
            else:
                self.sheet.write_blank(self.row, column, None, format)
            if style.get("text_wrap"):
                lines = max(lines, _count_lines(text, self._widths[column]))
        if lines > 1:
            self.sheet.set_row(self.row, min(15 * lines, 409))
        self.row += 1

    def add_title(self, text: str) -> None:
        plan = self._book.plan
        color = DRAFT_INK if plan.is_draft else NAVY
        self.add([f"{plan.name}. {text}"], _BOLD | {"font_size": 13, "font_color": color})

    def add_header(self, cells: Sequence[str], *, frozen_columns: int = 1) -> None:
        self.add(cells, _HEADER)
        self.sheet.freeze_panes(self.row, frozen_columns)
        self.sheet.repeat_rows(self.row - 1)
        self._header_row = self.row - 1
        if frozen_columns:
            self.sheet.repeat_columns(0, frozen_columns - 1)

    def add_filters(self) -> None:
        """Put a filter on each heading, over the rows added so far."""
        self.sheet.autofilter(self._header_row, 0, self.row - 1, len(self._widths) - 1)


def table_xlsx(plan: Exportable, lines: list[list[str]], *, has_headings: bool) -> bytes:
    return tables_xlsx(plan, {plan.name: lines}, has_headings=has_headings)


def tables_xlsx(
    plan: Exportable, tables: Mapping[str, list[list[str]]], *, has_headings: bool
) -> bytes:
    """Return a workbook with a sheet for each table, named by its title."""
    book = _Book(plan)
    for title, lines in tables.items():
        widths = [min(max(map(len, column)) + 3, 60) for column in zip(*lines, strict=True)]
        sheet = _Sheet(book, title, widths)
        if has_headings:
            sheet.add_header(lines[0])
        for line in lines[has_headings:]:
            sheet.add(line, [{"text_wrap": True} if "\n" in text else {} for text in line])
        if has_headings:
            sheet.add_filters()
    return book.close()


def appendix_xlsx(plan: Exportable) -> bytes:
    book = _Book(plan)
    _table(book)
    _changes(book)
    _legend(book)
    return book.close()


def _answer_style(responder: str, answer: Answer) -> Style:
    ink, ground = appendix.colors_of(answer)
    if responder not in STANDARD_RESPONDERS and answer.source != "override":
        return _CELL | {"font_color": QUIET}
    return _CELL | {"font_color": ink, "bg_color": ground, "bold": answer.source == "override"}


def _override_codes(content: Content) -> list[Heading]:
    unlisted = set(content.flat_codes) - set(content.codes)
    return [
        Heading(code, str(code))
        for code in unlisted
        if code.is_override_code and appendix.is_covered(content, code)
    ]


def _widths(content: Content, zoned: bool) -> list[int]:
    """Return the columns' widths. With few fire agencies, each response has more room."""
    is_crowded = len(content.agencies) > 4
    standard, agency = (19, 13) if is_crowded else (26, 20)
    return [11, 12, 44, *[12] * zoned, standard, standard, *[agency] * len(content.agencies)]


def _table(book: _Book) -> None:
    plan, content = book.plan, book.plan.content
    zoned = len(content.zones) > 1
    left = [*workbook.CODE_HEADINGS, *[workbook.ZONE_HEADING] * zoned]
    widths = _widths(content, zoned)
    sheet = _Sheet(book, workbook.TABLE, widths)
    sheet.add_title(f"{plan.system_name}: {plan.title}. Effective: {dict(plan.facts)['Effective']}")
    sheet.add_header([*left, *map(responder_name, content.responders)], frozen_columns=2)
    headings = [*appendix.listed_codes(content), *_override_codes(content)]
    headings += appendix.unlisted_codes(content)
    for title, lines in appendix.sections(content, headings):
        sheet.add([title, *[""] * (len(widths) - 1)], _BOLD | {"bg_color": BAND})
        for heading, zones, answers in lines:
            where = workbook.ALL_ZONES if len(zones) == len(content.zones) else ", ".join(zones)
            cells = [heading.label, heading.suffixes, heading.descriptor, *[where] * zoned]
            styles = [_CELL | _BOLD, *[_CELL] * (len(left) - 1)]
            sheet.add(
                [*cells, *map(workbook.cell_text, answers.values())],
                [*styles, *(_answer_style(*each) for each in answers.items())],
            )
    sheet.add_filters()


def _changes(book: _Book) -> None:
    plan = book.plan
    sheet = _Sheet(book, workbook.CHANGES, [20, 46, 14, 30, 30, 30, 15])
    if plan.before is None:
        sheet.add_title("There is no earlier plan to compare with")
        return
    sheet.add_title(f"Changes from {plan.before_name}")
    sheet.add_header(appendix.CHANGE_HEADINGS)
    rows = appendix.change_rows(plan.before, plan.content)
    for row in rows:
        sheet.add(row)
    if rows:
        sheet.add_filters()
    for line in [
        *["No answer changes."] * (not rows),
        *appendix.other_changes(plan.before, plan.content),
    ]:
        sheet.add([line], {})


def _legend(book: _Book) -> None:
    plan = book.plan
    sheet = _Sheet(book, workbook.LEGEND, [16, 26, 100])
    sheet.add_title("Legend")
    sheet.add_header(workbook.LEGEND_HEADINGS, frozen_columns=0)
    facts = (["This plan", *fact] for fact in appendix_facts(plan))
    for row in [*appendix.legend(plan.content), *appendix.suffix_letters(plan.content), *facts]:
        sheet.add(row)
