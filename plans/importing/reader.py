"""From a grid of cells to what it states. Pure: no database, and nothing is written."""

import re
from dataclasses import replace

from plans.domain.codes import match_code, shorten
from plans.domain.content import Content
from plans.domain.errors import RuncardError
from plans.domain.targets import describe_targets
from plans.domain.text import join_truncated
from plans.importing.cells.legend import learn_legend
from plans.importing.cells.phrases import kinds_in
from plans.importing.cells.responses import Phrases
from plans.importing.choices import Answers
from plans.importing.columns.responders import find_responders
from plans.importing.columns.roles import Layout
from plans.importing.context import Context
from plans.importing.grid import Grid
from plans.importing.own_workbook import OwnWorkbook
from plans.importing.result import (
    ERROR,
    HEADING,
    READ,
    SKIPPED,
    WARNING,
    Entry,
    Place,
    Reading,
    RowOutcome,
)
from plans.importing.rows import cautions
from plans.importing.rows.code_list import Listing
from plans.importing.rows.coded_row import CodedRow
from plans.importing.rows.codes import MAX_ANSWERS, RowCodes
from plans.importing.rows.flat import FlatRows
from plans.importing.rows.footnotes import kept_footnotes
from plans.importing.rows.modes import note_unusual_numbers
from plans.importing.rows.responses import RowResponses
from plans.importing.rows.sections import give_zones
from plans.importing.sense import check_sense
from plans.importing.sheets import chosen_layouts
from plans.importing.text import column_letter

NO_SYSTEM = Content(zones={}, default_zone="")


def read_table(
    grid: Grid,
    answers: Answers | None = None,
    known: Content | None = None,
    *,
    assume: bool = False,
    district: str = "",
    codes_only: bool = False,
    others_aside: bool | None = None,
) -> Reading:
    """Return what the table states. Bad input is in its `findings` and `questions`, never raised.

    `known` gives the system's words, agencies, zones and code list. With `assume`, conventional
    meanings are taken and reported instead of asked about. `district` reads that fire agency's
    column alone, and `codes_only` reads no responses. With `others_aside`, a column that is not
    read is not asked about; by default that is so where `assume` goes with a named responder.
    """
    context = Context(known or NO_SYSTEM, answers or Answers(), assume, district, codes_only)
    reading = context.reading
    reading.garbled = grid.garbled
    for warning in grid.warnings:
        reading.report(WARNING, Place(), warning)
    reader = _Reader(context)
    try:
        workbook = None if context.answers.sheet else OwnWorkbook.find(grid, context.answers)
    except RuncardError as error:
        for problem in str(error).splitlines():
            reading.report(ERROR, Place(), problem)
    else:
        layouts = [Layout(workbook.table, context)] if workbook else chosen_layouts(grid, context)
        if others_aside is None:
            others_aside = assume and any(layout.names_responses for layout in layouts)
        context.others_aside = others_aside
        reader.read(layouts)
        if workbook:
            workbook.restate(reading)
    reading.code_list = reader.listing.code_list(reader.exported)
    reading.vocabulary = _vocabulary(context)
    _finish(context)
    return reading


def _vocabulary(context: Context) -> Content:
    """Return the system's lists with what the table adds. A table on its own gets a zone."""
    names = context.names
    has_general_rules = any(not cell.zone for cell in context.reading.statements)
    if not names.zones or (not names.known.zones and len(names.zones) < 2 and has_general_rules):
        names.zones = {"general": "General", **names.zones}
    return replace(
        context.words.content(),
        agencies=dict(names.known.agencies) if context.district else names.agencies,
        zones=names.zones,
        default_zone=context.known.default_zone or next(iter(names.zones)),
    )


class _Reader:
    def __init__(self, context: Context) -> None:
        self.context, self.reading = context, context.reading
        self.listing, self.phrases = Listing(context), Phrases(context)
        self.exported: set[Place] = set()

    def read(self, layouts: list[Layout]) -> None:
        among_others = sum(layout.has_codes for layout in layouts) > 1
        for layout in layouts:
            self._read_top(layout)
            table = layout.table
            if layout.lists_suffixes:
                self.listing.read_suffixes(layout)
            elif layout.has_codes:
                self._read_codes(layout, among_others)
            else:
                message = (
                    "No column of codes was found. A table needs codes such as 17B01, or columns "
                    "for protocol, level and number, or levels such as ALPHA. If a column holds "
                    "call types, say that it is the code."
                )
                self.reading.report(ERROR, Place(table.label), message)
                for row in table.body:
                    self._account(row.place, SKIPPED, "no column of codes", row.cells)
        self.reading.rows = _one_for_each_row(self.reading.rows)

    def _account(self, place: Place, kind: str, detail: str, cells: list[str]) -> None:
        self.reading.rows.append(RowOutcome(place, kind, detail, cells))

    def _read_top(self, layout: Layout) -> None:
        """Find the columns' roles, and account for the rows down to the headings."""
        table, reading = layout.table, self.reading
        find_responders(layout)
        reading.columns += [
            c for c in layout.columns if c.heading or c.samples or not table.is_part
        ]
        for row in table.above:
            detail = "above the headings" if any(row.cells) else "blank row"
            self._account(row.place, SKIPPED, detail, row.cells)
            if any(match_code(cell) for cell in row.cells):
                message = "This row holds a code, but stands above the headings and is not read."
                reading.report(WARNING, row.place, message)
        for row in table.header:
            self._account(row.place, HEADING, "the headings", row.cells)
        for row in (*table.header, *table.body):
            for column, was in row.replaced.items():
                message = f"“{shorten(was)}” is corrected to “{shorten(row.cells[column])}”."
                reading.report(WARNING, row.place.at(column), message)

    def _read_codes(self, layout: Layout, among_others: bool) -> None:
        codes = RowCodes(layout)
        lines = codes.lines()
        responders = sum(len(column.responders) or 2 for column in layout.responding)
        if codes.spelled_out * max(1, responders) > MAX_ANSWERS:
            message = (
                f"Spelled out, the table gives more than {MAX_ANSWERS:,} responses, the limit."
            )
            self.reading.report(ERROR, Place(layout.table.label), message)
            return
        if layout.responding and not layout.is_export:
            give_zones(layout, lines, among_others=among_others)
        self._read_responses(layout, lines)
        entries = self._entries(layout, lines, codes.column)
        self.reading.entries += entries
        stating = [line for line in lines if line.selector or line.is_fallback]
        if layout.is_export:
            self.exported.update(entry.place for entry in entries)
        else:
            self._caution(layout, lines, entries, codes.column)
            cautions.warn_of_marks(layout, stating)
            cautions.warn_of_whole_levels(self.context, stating, codes.column)
        cautions.warn_of_call_types(layout, stating)
        cautions.check_every_suffix(self.context, stating)
        self._account_for_lines(lines)

    def _read_responses(self, layout: Layout, lines: list[CodedRow]) -> None:
        stating = [line for line in lines if line.selector or line.is_fallback]
        others = (line.row for line in lines if not (line.selector or line.is_fallback))
        learn_legend(self.context, (row.cells for row in (*layout.table.above, *others)))
        note_unusual_numbers(layout, stating)
        footnotes = kept_footnotes(layout, stating)
        if layout.is_flat and not self.context.codes_only:
            FlatRows(layout, self.phrases).read(stating)
        elif layout.responding:
            RowResponses(layout, self.phrases, footnotes).read(stating)

    def _caution(
        self, layout: Layout, lines: list[CodedRow], entries: list[Entry], column: int
    ) -> None:
        is_zoned = layout.first("zone") is not None or any(line.zone for line in lines)
        if not (is_zoned or layout.levels):
            self.listing.report_doubles(entries, column, is_list=not layout.responding)
        if not layout.responding:
            self.listing.report_same_wording(entries)
        cautions.warn_of_lettered_notes(self.context, lines, column)

    def _account_for_lines(self, lines: list[CodedRow]) -> None:
        described: dict[object, str] = {}
        for line in lines:
            if line.kind == READ and line.selector:
                targets = line.selector.targets
                if targets not in described:
                    described[targets] = ", ".join(describe_targets(targets))
                line.detail = described[targets]
            elif line.kind == READ:
                line.detail = "the fallback"
            self._account(line.row.place, line.kind, line.detail, line.row.cells)

    def _entries(self, layout: Layout, lines: list[CodedRow], column: int) -> list[Entry]:
        """Return the rows that name codes, each with its wording."""
        at, title_at, is_export = (
            layout.first("descriptor"),
            layout.first("title"),
            layout.is_export,
        )
        entries, named = [], set()
        for line in lines:
            row, selector = line.row, line.selector
            if selector is None or line.is_left_out or (is_export and selector.targets in named):
                continue
            named.add(selector.targets)
            for warning in selector.warnings:
                self.reading.report(WARNING, row.place.at(column), warning)
            descriptor = self.listing.wording(row.cell(at) or line.descriptor, row.place.at(at))
            title = self.listing.wording(row.cell(title_at) or line.title, row.place.at(title_at))
            entries.append(Entry(row.place, selector.targets, descriptor, title))
            self._mark(line, entries[-1], column)
        return entries

    def _mark(self, line: CodedRow, entry: Entry, column: int) -> None:
        """Keep the row's remark, and that its codes are not used."""
        codes = [target.code for target in entry.targets if target.code]
        if line.selector and line.selector.remark:
            remark = self.listing.wording(line.selector.remark, entry.place.at(column))
            self.reading.remarks |= dict.fromkeys(codes, remark)
        is_short = 0 < len(entry.descriptor) < 25
        if line.is_unused or (
            is_short and kinds_in(entry.descriptor, self.context.words) == {"unused"}
        ):
            self.reading.unused.update(codes)


def _one_for_each_row(outcomes: list[RowOutcome]) -> list[RowOutcome]:
    """Join what tables that stand side by side made of the same row."""
    weight = [SKIPPED, HEADING, READ, ERROR].index
    joined: dict[Place, RowOutcome] = {}
    for outcome in outcomes:
        first = joined.setdefault(outcome.place, outcome)
        if first is not outcome:
            lesser, main = sorted([outcome, first], key=lambda each: weight(each.kind))
            detail = f"{main.detail}; {lesser.detail}" if lesser.kind == READ else main.detail
            cells = [a or b for a, b in zip(first.cells, outcome.cells, strict=True)]
            joined[outcome.place] = main._replace(detail=detail, cells=cells)
    return list(joined.values())


def _report_stray_corrections(context: Context) -> None:
    """Report a correction that lands nowhere, which must not pass for one that was made."""
    reading, answers = context.reading, context.answers
    if not (answers.cells or answers.skip or answers.footnotes) or not reading.rows:
        return
    rows = {a.upper(): row for row in reading.rows for a in (row.place.address, str(row.place.row))}
    for address in answers.skip:
        if address.upper() not in rows:
            reading.report(ERROR, Place(), f"There is no row {shorten(address)} to leave out.")
    for address in answers.cells:
        found = re.fullmatch(r"(.*!|)([A-Z]{1,3})([0-9]+)", address.upper())
        row = rows.get(found[1] + found[3]) if found else None
        if not (found and row and found[2] in map(column_letter, range(len(row.cells)))):
            reading.report(ERROR, Place(), f"There is no cell {shorten(address)} to correct.")
    noted = {question.key.upper() for question in reading.settled if question.field == "footnotes"}
    for address in answers.footnotes:
        if address.upper() not in (*noted, "ALL") and not reading.questions:
            reading.report(ERROR, Place(), f"Cell {shorten(address)} has no footnote to keep.")


def _report_stray_columns(context: Context) -> None:
    reading = context.reading
    headings = (
        join_truncated([f"“{c.heading}”" for c in reading.columns if c.heading], 40) or "unnamed"
    )
    for name in context.answers.columns.keys() - context.used_columns if reading.columns else ():
        message = f"There is no column “{shorten(name)}”. The columns are: {headings}."
        reading.report(ERROR, Place(), message)


def _finish(context: Context) -> None:
    reading = context.reading
    if context.assume:
        _report_stray_corrections(context)
        _report_stray_columns(context)
    if any(question.field == "columns" for question in reading.questions):
        # The column in question may be the one that gives the modes.
        reading.questions[:] = [q for q in reading.questions if q.field != "modes"]
    if reading.is_complete and not (
        reading.entries or reading.fallback or reading.code_list.suffixes
    ):
        reading.report(ERROR, Place(), "The table has no row with a code.")
    if reading.is_complete:
        check_sense(context)
    reading.findings = sorted(
        dict.fromkeys(reading.findings), key=lambda finding: _order(finding.place)
    )
    failed = {finding.place.at(None): finding.message for finding in reversed(reading.errors)}
    reading.rows = [
        row._replace(kind=ERROR, detail=failed[row.place]) if row.place in failed else row
        for row in reading.rows
    ]


def _order(place: Place) -> tuple[str, int, int]:
    return place.sheet, place.row, -1 if place.column is None else place.column
