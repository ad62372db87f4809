"""Any table that the importer reads, by its answers against a plan's."""

from collections.abc import Iterator
from dataclasses import replace

from agencies.models import System
from plans.domain.codes import ANY_OTHER, Code, code_order
from plans.domain.comparing.diff import OTHER, answer_for, direction
from plans.domain.content import Content
from plans.domain.layouts.flat import answer_cell
from plans.domain.parts import PARTS
from plans.domain.resolution import Answer
from plans.domain.responses import Response, standard_of
from plans.domain.rules import Rule
from plans.exporting.layout import Place
from plans.exporting.reconciling.coverage import EVERY_DETAIL, Coverage, Post
from plans.exporting.reconciling.entries import DIFFERENT, EXTRA, NO_FALLBACK, Comparison, Entry
from plans.exporting.reconciling.reading import loose
from plans.importing.choices import Answers
from plans.importing.grid import FileError, Grid
from plans.importing.reader import read_table
from plans.importing.result import Reading
from plans.models.imports import Import

# Many tables have no place for these at all. Any other part of a response is always compared.
_OPTIONAL = {"care": "levels of care", "note": "notes", "units": "units", "cad_plan": "CAD plans"}


def as_last_imported(system: System, grid: Grid) -> Answers:
    """Return what the EMS agency last told the import about words and this file's headings."""
    imports = system.imports.filter(kind=Import.Kind.PLAN).exclude(confirmed_at=None)
    last = imports.order_by("-confirmed_at").values_list("answers", flat=True).first()
    answers = Answers.from_json(Answers.from_json(last or {}).remembered())
    cells = {loose(cell) for sheet in grid.sheets for row in sheet.rows[:100] for cell in row}
    return replace(answers, columns={k: v for k, v in answers.columns.items() if loose(k) in cells})


def compare_in_table(approved: Content, grid: Grid, answers: Answers, usual: Answers) -> Comparison:
    """Compare a table with the plan. `usual` is tried where `answers` leave it unclear."""
    reading, remarks = read_table(grid, answers, approved, assume=True), []
    if not reading.is_complete and usual != Answers() == answers:
        second = read_table(grid, usual, approved, assume=True)
        if second.is_complete:
            reading, remarks = second, ["Its words were read as in this system's latest import."]
    reading.require_complete()
    table = _Table(approved, reading)
    entries = list(table.entries())
    remarks += [str(each) for each in reading.warnings if each.message not in grid.warnings]
    if silent := [_OPTIONAL[name] for name in table.unstated if name in _stated(approved)]:
        remarks.insert(0, f"The file states no {' or '.join(silent)}: they were not compared.")
    if not reading.fallback:
        remarks.insert(0, NO_FALLBACK)
    return Comparison(entries, table.compared, warnings=remarks, coverage=table.coverage)


class _Table:
    def __init__(self, approved: Content, reading: Reading) -> None:
        self.approved, self.compared = approved, 0
        self.statements = {**reading.uncovered, **reading.statements}
        if not self.statements:
            raise FileError(
                "The file lists codes, but no column says what is sent for them. "
                "If it is in a profile's layout, name the profile."
            )
        # CAD has to hold what a standing rule adds, so none is applied to its table.
        self.held = replace(
            reading.vocabulary,
            code_list=approved.code_list,
            rules={cell: Rule(cell, said.value) for cell, said in self.statements.items()},
            fallback=reading.fallback,
            standing=frozenset(),
            standing_units={},
        )
        # Without a column for them, a note is only a stray word that the reader kept.
        has_notes = any(column.role == "note" for column in reading.columns)
        stated = (_stated(self.held) - {"note"}) | ({"note"} if has_notes else set())
        self.unstated = [name for name in _OPTIONAL if name not in stated]
        self.coverage = Coverage(tells_from=self._tells_from)
        details = EVERY_DETAIL - _stated(approved).intersection(self.unstated)
        self.coverage.details = dict.fromkeys(approved.responders, details)

    def entries(self) -> Iterator[Entry]:
        approved, held = self.approved, self.held
        levels = {*approved.level_codes, *held.level_codes}
        known = {*approved.flat_codes, *approved.codes_with_every_suffix, *levels}
        needed = {*approved.table_codes, ANY_OTHER}
        for code in sorted({*approved.flat_codes, *held.codes, *levels}, key=code_order):
            for zone in held.zones:
                planned = approved.resolve(code, zone)
                for responder, found in held.resolve(code, zone).items():
                    expected, place = answer_for(planned, responder), Place(code, zone, responder)
                    is_known = code in known and zone in approved.zones and responder in planned
                    if not _states(held, code, responder, found):
                        if is_known and expected.covered and code in needed:
                            yield self._missing(place, expected)
                    elif is_known:
                        yield from self._different(place, expected, found)
                    elif _is_own(found, zone, responder, approved):
                        cells, row = self._cells(found), self._row(found)
                        yield Entry(str(code), zone, responder, EXTRA, None, cells, OTHER, row)

    def _missing(self, place: Place, expected: Answer) -> Entry:
        cells = self._cells(expected)
        entry = Entry.missing(str(place.code), place.zone, place.responder, cells, expected)
        return entry._replace(place=place)

    def _different(self, place: Place, expected: Answer, found: Answer) -> Iterator[Entry]:
        code, zone, responder, _ = place
        self.compared += 1
        self.coverage.codes[zone, responder].add(code)
        sides = self._cells(expected), self._cells(found)
        if sides[0] != sides[1]:
            way, row = direction(expected, found, self.approved), self._row(found)
            yield Entry(str(code), zone, responder, DIFFERENT, *sides, way, row, place=place)

    def _tells_from(self, code: Code, post: Post, other: Answer) -> bool:
        zone, responder = post
        return self._cells(other) != self._cells(self.approved.resolve(code, zone)[responder])

    def _cells(self, answer: Answer) -> dict[str, str]:
        names = (name for name in ("mode", *PARTS) if name not in self.unstated)
        return {name: answer_cell(answer, name) for name in names}

    def _row(self, answer: Answer) -> int | None:
        return self.statements[answer.rule.cell].place.row if answer.rule else None


def _stated(content: Content) -> set[str]:
    values = {rule.value for rule in content.rules.values()} | set(content.fallback.values())
    responses = [value for value in values if isinstance(value, Response)]
    return {name for name in _OPTIONAL if any(getattr(each, name) for each in responses)}


def _states(held: Content, code: Code, responder: str, found: Answer) -> bool:
    return found.covered or (code == ANY_OTHER and standard_of(responder) in held.fallback)


def _is_own(found: Answer, zone: str, responder: str, approved: Content) -> bool:
    """Return whether the file states an entry, and it does not only follow from another."""
    cell = found.rule.cell if found.rule else None
    return bool(cell and cell.responder == responder and (zone in approved.zones or cell.zone))
