"""From a grid of cells to what it states. Pure: no database, and nothing is written."""

import re
from dataclasses import replace

from plans.domain.codes import match_code, shorten
from plans.domain.content import Content
from plans.domain.errors import RuncardError
from plans.domain.rules import Cell
from plans.domain.targets import describe_targets
from plans.domain.text import some
from plans.importing.cells.responses import Phrases
from plans.importing.choices import ALL_SHEETS, Answers
from plans.importing.columns.header_row import open_table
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
    Question,
    Reading,
    RowOutcome,
)
from plans.importing.rows.code_list import Listing
from plans.importing.rows.codes import MAX_ANSWERS, Line, RowCodes
from plans.importing.rows.flat import FlatRows
from plans.importing.rows.responses import RowResponses
from plans.importing.text import column_letter, has_mark, spans

NO_SYSTEM = Content(zones={}, default_zone="")
_NOTE_LETTER = re.compile(r"\(?([A-Za-z])\)")
_BRACKETED_LETTER = re.compile(r"\(([A-Za-z])\)$")


def read_table(
    grid: Grid,
    answers: Answers | None = None,
    known: Content | None = None,
    *,
    assume: bool = False,
    district: str = "",
    codes_only: bool = False,
) -> Reading:
    """Bad input never raises: it is in the reading's `findings` and `questions`.

    `known` gives the system's words, agencies, zones and code list. With `assume`, conventional
    meanings are taken and reported instead of asked about. `district` reads that fire agency's
    column alone, and `codes_only` reads no responses.
    """
    context = Context(known or NO_SYSTEM, answers or Answers(), assume, district, codes_only)
    reading = context.reading
    for warning in grid.warnings:
        reading.report(WARNING, Place(), warning)
    reader = _Reader(context)
    try:
        workbook = None if context.answers.sheet else OwnWorkbook.find(grid, context.answers)
    except RuncardError as error:
        for problem in str(error).splitlines():
            reading.report(ERROR, Place(), problem)
    else:
        for layout in [Layout(workbook.table, context)] if workbook else _chosen(grid, context):
            reader.read(layout)
        if workbook:
            workbook.restate(reading)
    reading.code_list = reader.listing.code_list(reader.exported)
    names = context.names
    if (
        not names.known.zones
        and len(names.zones) < 2
        and (not names.zones or any(not cell.zone for cell in reading.statements))
    ):
        names.zones = {"general": "General", **names.zones}
    reading.vocabulary = replace(
        context.words.content(),
        agencies=dict(names.known.agencies) if district else names.agencies,
        zones=names.zones,
        default_zone=context.known.default_zone or next(iter(names.zones)),
    )
    _finish(context)
    return reading


def _chosen(grid: Grid, context: Context) -> list[Layout]:
    """The sheet with the codes, and any that explain suffixes."""
    reading, wanted = context.reading, context.answers.sheet.strip()
    several = len(grid.sheets) > 1
    layouts = [
        Layout(open_table(sheet, sheet.name if several else "", context.answers), context)
        for sheet in grid.sheets
    ]
    usable = [layout for layout in layouts if layout.has_codes]
    suffixes = [layout for layout in layouts if layout.lists_suffixes]
    named = [each for each in layouts if each.table.name.casefold() == wanted.casefold()]
    named = named or [each for number, each in enumerate(layouts, 1) if str(number) == wanted]
    if wanted == ALL_SHEETS:
        chosen = usable
    elif named:
        chosen = named[:1]
    elif wanted:
        listed = some([f"“{layout.table.name}”" for layout in layouts], 20)
        reading.report(
            ERROR, Place(), f"There is no sheet “{shorten(wanted)}”. There is: {listed}."
        )
        return []
    else:
        visible = [layout for layout in usable if not layout.table.hidden]
        chosen = [layout for layout in usable if layout.is_flat] or visible or usable
    if len(usable) > 1:
        options = {layout.table.name: layout.table.name for layout in usable}
        question = Question(
            "sheet", "", "Which sheet holds the table?", options | {ALL_SHEETS: "All of them"}
        )
        if len(chosen) > 1 and not wanted:
            reading.questions.append(question)
            return []
        picked = ALL_SHEETS if wanted == ALL_SHEETS else chosen[0].table.name
        reading.settled.append(question._replace(suggested=picked))
    chosen = [*chosen, *(each for each in suffixes if each not in chosen)] or layouts[:1]
    reading.sheets = [layout.table.name for layout in chosen]
    reading.other_sheets = [each.table.name for each in layouts if each not in chosen]
    if reading.other_sheets:
        listed = some([f"“{name}”" for name in reading.other_sheets], 20)
        reading.report(WARNING, Place(), f"These sheets are not read: {listed}.")
    return chosen


class _Reader:
    def __init__(self, context: Context) -> None:
        self.context, self.reading = context, context.reading
        self.listing, self.phrases = Listing(context), Phrases(context)
        self.exported: set[Place] = set()

    def read(self, layout: Layout) -> None:
        table, reading = layout.table, self.reading
        find_responders(layout)
        reading.columns += layout.columns
        for row in table.above:
            detail = "above the headings" if any(row.cells) else "blank row"
            reading.rows.append(RowOutcome(row.place, SKIPPED, detail, row.cells))
            if any(match_code(cell) for cell in row.cells):
                reading.report(
                    WARNING,
                    row.place,
                    "This row holds a code, but stands above the headings and is not read.",
                )
        reading.rows += [
            RowOutcome(r.place, HEADING, "the headings", r.cells) for r in table.header
        ]
        for row in (row for row in (*table.header, *table.body) if row.replaced):
            for column, was in row.replaced.items():
                message = f"“{shorten(was)}” is corrected to “{shorten(row.cells[column])}”."
                reading.report(WARNING, row.place.at(column), message)
        if layout.lists_suffixes:
            self.listing.read_suffixes(layout)
        elif layout.has_codes:
            self._read_codes(layout)
        else:
            message = (
                "No column of codes was found. A table needs codes such as 17B01, or columns for "
                "protocol, level and number, or levels such as ALPHA."
            )
            reading.report(ERROR, Place(table.label), message)
            reading.rows += [
                RowOutcome(r.place, SKIPPED, "no column of codes", r.cells) for r in table.body
            ]

    def _read_codes(self, layout: Layout) -> None:
        codes = RowCodes(layout)
        lines = codes.lines()
        stating = [line for line in lines if line.selector or line.is_fallback]
        named = codes.spelled_out
        if named * max(1, sum(len(c.responders) or 2 for c in layout.responding)) > MAX_ANSWERS:
            message = (
                f"Spelled out, the table gives more than {MAX_ANSWERS:,} responses, the limit."
            )
            self.reading.report(ERROR, Place(layout.table.label), message)
            return
        if layout.is_flat and not self.context.codes_only:
            FlatRows(layout, self.phrases).read(stating)
        elif layout.responding:
            RowResponses(layout, self.phrases).read(stating)
        entries = self._entries(layout, lines, codes.column)
        self.reading.entries += entries
        if layout.is_export:
            self.exported.update(entry.place for entry in entries)
        else:
            zoned = layout.first("zone") is not None or any(line.zone for line in lines)
            if not zoned:
                self.listing.report_doubles(entries, codes.column, is_list=not layout.responding)
            if not layout.responding:
                self.listing.report_same_wording(entries)
            self._warn_of_marks(layout, stating)
            self._warn_of_lettered_notes(lines, codes.column)
            self._warn_of_zone_headings(lines)
        self._warn_of_breadth(stating, codes.column)
        self._check_every_suffix(stating)
        described: dict[object, str] = {}
        for line in lines:
            if line.kind == READ and line.selector:
                targets = line.selector.targets
                line.detail = described.get(targets) or described.setdefault(
                    targets, ", ".join(describe_targets(targets))
                )
            elif line.kind == READ:
                line.detail = "the fallback"
            self.reading.rows.append(
                RowOutcome(line.row.place, line.kind, line.detail, line.row.cells)
            )

    def _entries(self, layout: Layout, lines: list[Line], column: int) -> list[Entry]:
        at, title_at = layout.first("descriptor"), layout.first("title")
        entries, seen = [], set()
        for line in lines:
            if line.selector is None or (layout.is_export and line.selector.targets in seen):
                continue
            seen.add(line.selector.targets)
            row = line.row
            for warning in line.selector.warnings:
                self.reading.report(WARNING, row.place.at(column), warning)
            descriptor = "" if at is None else self.listing.wording(row.cells[at], row.place.at(at))
            title = line.title if title_at is None else row.cells[title_at] or line.title
            title = self.listing.wording(title, row.place.at(title_at))
            entries.append(Entry(row.place, line.selector.targets, descriptor, title))
        return entries

    def _warn_of_marks(self, layout: Layout, lines: list[Line]) -> None:
        read = [
            c.index
            for c in layout.columns
            if c.role not in ("ignore", "descriptor", "title", "note")
        ]
        rows = [
            line.row.place.row
            for line in lines
            if has_mark("\n".join(line.row.cells[c] for c in read))
        ]
        if rows:
            message = f"Footnote marks ({spans(rows)}) are not read, and nor are their footnotes."
            self.reading.report(WARNING, Place(layout.table.label), message)

    def _warn_of_lettered_notes(self, lines: list[Line], column: int) -> None:
        """`1A2 (a)` is a suffix, but may be meant as a footnote where one starts with `(a)`."""
        starts = (next(filter(None, line.row.cells), "") for line in lines if not line.selector)
        letters = {found[1].lower() for text in starts if (found := _NOTE_LETTER.match(text))}
        for line in (line for line in lines if line.selector) if letters else ():
            found = _BRACKETED_LETTER.search(line.row.cells[column])
            if found and found[1].lower() in letters:
                message = (
                    f"“{found[0]}” is read as suffix {found[1].upper()}, but a note has the same "
                    "letter. If it marks that note, remove it from the code."
                )
                self.reading.report(WARNING, line.row.place.at(column), message)

    def _warn_of_zone_headings(self, lines: list[Line]) -> None:
        for line in lines:
            if line.kind == HEADING and line.title and not line.protocol:
                zone = self.context.names.split_zone(line.title)[1]
                if zone:
                    message = (
                        f"“{shorten(line.title)}” is read as a heading, and does not limit the "
                        f"rows under it to {zone}. For that, give the table a column headed Zone."
                    )
                    self.reading.report(WARNING, line.row.place, message)

    def _warn_of_breadth(self, lines: list[Line], column: int) -> None:
        """Among determinants, a whole level or a new call type may be a slip of the hand."""
        named = [(line, line.selector.targets[0]) for line in lines if line.selector]
        listed = self.context.known.code_list.determinants
        if sum(target.number is not None for _, target in named) * 2 > len(named):
            for line, target in named:
                if target.number is None and not target.local:
                    message = f"This row is read as a rule for {target} as a whole."
                    self.reading.report(WARNING, line.row.place.at(column), message)
        new = [t.local for _, t in named if t.local and t.code not in listed]
        if new:
            message = f"These are read as local call types: {some(list(dict.fromkeys(new)), 30)}."
            self.reading.report(WARNING, lines[0].row.place._replace(row=0), message)

    def _check_every_suffix(self, lines: list[Line]) -> None:
        """A row that says "all suffixes" disagrees with a row that excepts one."""
        whole = {
            t
            for line in lines
            if line.selector and line.selector.every_suffix
            for t in line.selector.targets
        }
        statements = self.reading.statements
        for cell, said in statements.items() if whole else ():
            determinant = cell.target._replace(suffix=None)
            if cell.target.suffix is not None and determinant in whole:
                broad = statements.get(Cell(cell.responder, cell.zone, determinant))
                if broad and broad.value != said.value:
                    self.context.disagree(cell, broad, said.value, said.place)


def _report_stray_corrections(context: Context) -> None:
    """A correction that lands nowhere must not pass for one that was made."""
    reading, answers = context.reading, context.answers
    if not (answers.cells or answers.skip) or not reading.rows:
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


def _finish(context: Context) -> None:
    reading = context.reading
    if context.assume:
        _report_stray_corrections(context)
    for name in context.answers.columns.keys() - context.used_columns if context.assume else ():
        headings = some([f"“{c.heading}”" for c in reading.columns if c.heading], 40)
        if reading.columns:
            message = (
                f"There is no column “{shorten(name)}”. The columns are: {headings or 'unnamed'}."
            )
            reading.report(ERROR, Place(), message)
    if reading.is_complete and not (
        reading.entries or reading.fallback or reading.code_list.suffixes
    ):
        reading.report(ERROR, Place(), "The table has no row with a code.")
    reading.findings = sorted(
        dict.fromkeys(reading.findings),
        key=lambda f: (
            f.place.sheet,
            f.place.row,
            -1 if f.place.column is None else f.place.column,
        ),
    )
    failed = {finding.place.at(None): finding.message for finding in reversed(reading.errors)}
    reading.rows = [
        row._replace(kind=ERROR, detail=failed[row.place]) if row.place in failed else row
        for row in reading.rows
    ]
