"""Any table that the importer reads, by its answers against a plan's."""

from collections.abc import Iterator
from dataclasses import replace

from agencies.models import System
from plans.domain.codes import ANY_OTHER, Code, code_order
from plans.domain.comparing.diff import OTHER, answer_for, direction
from plans.domain.content import Content
from plans.domain.layouts.flat import ANSWER_COLUMNS, answer_cells
from plans.domain.resolution import Answer
from plans.domain.responses import Response, standard_of
from plans.domain.rules import Rule
from plans.exporting.reconciling.entries import DIFFERENT, EXTRA, NO_FALLBACK, Comparison, Entry
from plans.exporting.reconciling.reading import loose
from plans.importing.choices import Answers
from plans.importing.grid import FileError, Grid
from plans.importing.reader import read_table
from plans.importing.result import Reading
from plans.models.imports import Import

# Many tables have no place for these at all. Any other part of a response is always compared.
_OPTIONAL = {"care": "levels of care", "note": "notes"}


def as_last_imported(system: System, grid: Grid) -> Answers:
    """What the EMS agency last told the import about words, and about this file's headings."""
    imports = system.imports.filter(kind=Import.Kind.PLAN).exclude(confirmed_at=None)
    last = imports.order_by("-confirmed_at").values_list("answers", flat=True).first()
    answers = Answers.from_json(Answers.from_json(last or {}).remembered())
    cells = {loose(cell) for sheet in grid.sheets for row in sheet.rows[:100] for cell in row}
    return replace(answers, columns={k: v for k, v in answers.columns.items() if loose(k) in cells})


def compare_in_table(approved: Content, grid: Grid, answers: Answers, usual: Answers) -> Comparison:
    """`usual` is tried where `answers` leave the table unclear."""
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
    return Comparison(entries, table.compared, warnings=remarks)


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
        )
        # Without a column for them, a note is only a stray word that the reader kept.
        has_notes = any(column.role == "note" for column in reading.columns)
        stated = (_stated(self.held) - {"note"}) | ({"note"} if has_notes else set())
        self.unstated = [name for name in _OPTIONAL if name not in stated]

    def entries(self) -> Iterator[Entry]:
        approved, held = self.approved, self.held
        known = {*approved.flat_codes, *approved.codes_with_every_suffix}
        for code in sorted({*approved.flat_codes, *held.codes}, key=code_order):
            for zone in held.zones:
                planned = approved.resolve(code, zone)
                for responder, found in held.resolve(code, zone).items():
                    expected, place = answer_for(planned, responder), (str(code), zone, responder)
                    is_known = code in known and zone in approved.zones and responder in planned
                    if not _states(held, code, responder, found):
                        if is_known and expected.covered and not code.is_override_code:
                            yield Entry.missing(*place, self._cells(expected), expected)
                    elif is_known:
                        yield from self._different(place, expected, found)
                    elif _is_own(found, zone, responder, approved):
                        yield Entry(
                            *place, EXTRA, None, self._cells(found), OTHER, self._row(found)
                        )

    def _different(
        self, place: tuple[str, str, str], expected: Answer, found: Answer
    ) -> Iterator[Entry]:
        self.compared += 1
        sides = self._cells(expected), self._cells(found)
        if sides[0] != sides[1]:
            way = direction(expected, found, self.approved)
            yield Entry(*place, DIFFERENT, *sides, way, self._row(found))

    def _cells(self, answer: Answer) -> dict[str, str]:
        named = zip(ANSWER_COLUMNS, answer_cells(answer), strict=True)
        return {name: text for name, text in named if name not in ("source", *self.unstated)}

    def _row(self, answer: Answer) -> int | None:
        return self.statements[answer.rule.cell].place.row if answer.rule else None


def _stated(content: Content) -> set[str]:
    values = {rule.value for rule in content.rules.values()} | set(content.fallback.values())
    responses = [value for value in values if isinstance(value, Response)]
    return {name for name in _OPTIONAL if any(getattr(each, name) for each in responses)}


def _states(held: Content, code: Code, responder: str, found: Answer) -> bool:
    return found.covered or (code == ANY_OTHER and standard_of(responder) in held.fallback)


def _is_own(found: Answer, zone: str, responder: str, approved: Content) -> bool:
    """An extra entry is one that the file states, not one that follows from another."""
    cell = found.rule.cell if found.rule else None
    return bool(cell and cell.responder == responder and (zone in approved.zones or cell.zone))
