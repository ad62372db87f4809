"""A file in a profile's layout, cell by cell against what that profile exports."""

from collections.abc import Iterator

from plans.domain.codes import ANY_OTHER
from plans.domain.comparing.diff import DOWN, OTHER, direction
from plans.domain.layouts.formula_escaping import unescape_formula
from plans.domain.layouts.profiles import LABEL
from plans.exporting.layout import Layout, Place
from plans.exporting.reconciling.entries import DIFFERENT, EXTRA, NO_FALLBACK, Comparison, Entry
from plans.exporting.reconciling.reading import (
    Reader,
    check_headings,
    find_columns,
    lacking_columns,
    said_of,
)
from plans.importing.files.cells import some
from plans.importing.grid import FileError, Sheet


def compare_in_profile(layout: Layout, sheet: Sheet, *, covered_only: bool = False) -> Comparison:
    """With `covered_only`, the file needs no row for a code that no rule covers."""
    approved = layout.rows()
    layout.require_faithful()
    top, columns = find_columns(layout, sheet)
    lacking = lacking_columns(layout, columns, labels=False)
    comparer = _Comparer(layout, columns)
    if lacking or not any(map(comparer.is_in_file, comparer.groups)):
        raise FileError(
            f"The file is not in the layout of the profile {layout.profile.name}: "
            f"it has no column {some(f'“{name}”' for name in lacking or layout.headings)}."
        )
    result = Comparison(
        profile=layout.profile.name, scope=layout.scope, warnings=[*layout.warnings]
    )
    if others := check_headings(sheet, top, columns):
        result.warnings.append(
            f"These columns are not the profile's, and were not compared: {some(others)}."
        )
    seen: dict[Place, list[list[str]]] = {}
    repeated, spoiled = [], []
    for index, number, cells in _data_rows(layout, sheet, top, columns):
        place, names = comparer.reader.place(cells)
        if place is None:
            result.entries += comparer.extra(names, cells, number)
            if any((index, columns[key]) in sheet.numeric for key in layout.key_columns[:1]):
                spoiled.append(number)
            continue
        if place in seen:
            repeated.append(number)
        if cells not in seen.setdefault(place, []):
            seen[place].append(cells)
            expected = approved.get(place) or layout.row(place)
            result.entries += comparer.different(place, expected, cells, number)
    for place, expected in approved.items():
        if place in seen or not covered_only or comparer.is_covered(place):
            result.entries += comparer.missing(place, expected, has_row=place in seen)
    result.compared = len(seen) * sum(map(comparer.is_in_file, comparer.groups))
    if covered_only and not any(place.code == ANY_OTHER for place in seen):
        result.warnings.append(NO_FALLBACK)
    if repeated:
        result.warnings.append(f"These rows repeat an earlier row's code: {some(repeated)}.")
    if spoiled and "protocol" not in layout.profile.fields:
        result.warnings.append(
            f"The code is stored as a number on these rows: {some(spoiled)}. A spreadsheet turns "
            "an ECHO code such as 09E01 into 90: upload the file as CAD wrote it."
        )
    return result


def _data_rows(
    layout: Layout, sheet: Sheet, top: int, columns: dict[int, int]
) -> Iterator[tuple[int, int, list[str]]]:
    """Cells in the layout's order. A heading repeated for a new page is not data."""
    header = sheet.rows[top - 1] if top else None
    at = [columns.get(index) for index in range(len(layout.columns))]
    for index, row in enumerate(sheet.rows[top:], top):
        cells = ["" if column is None else unescape_formula(row[column]) for column in at]
        if any(cells) and row != header:
            yield index, sheet.numbers[index], cells


class _Comparer:
    def __init__(self, layout: Layout, columns: dict[int, int]) -> None:
        self.layout, self.columns, self.reader = layout, columns, Reader(layout)
        self.summaries = [i for i, c in enumerate(layout.columns) if c.field == "summary"]
        # Each entry's columns. A summary speaks for everyone, so its row is one entry.
        self.groups: dict[str, list[int]] = {}
        whole_row = layout.responders[0] if layout.profile.wide else ""
        for index, column in enumerate(layout.columns):
            if column.kind.role != LABEL and index not in layout.key_columns:
                whose = whole_row if self.summaries else column.responder or whole_row
                self.groups.setdefault(whose, []).append(index)

    def is_in_file(self, group: str) -> bool:
        return all(index in self.columns for index in self.groups[group])

    def is_covered(self, place: Place) -> bool:
        answers = self.layout.content.resolve(place.code, place.zone)
        return answers[place.responder].covered

    def _named(self, group: str, cells: list[str]) -> dict[str, str]:
        return {self.layout.headings[index]: cells[index] for index in self.groups[group]}

    def extra(self, names: tuple[str, str, str], cells: list[str], row: int) -> Iterator[Entry]:
        code, zone, responder = names
        for group in filter(self.is_in_file, self.groups):
            found = self._named(group, cells)
            yield Entry(code, zone, group or responder, EXTRA, None, found, OTHER, row)

    def missing(self, place: Place, expected: list[str], *, has_row: bool) -> Iterator[Entry]:
        for group in self.groups:
            if not (has_row and self.is_in_file(group)):
                responder = group or place.responder
                answer = self.layout.content.resolve(place.code, place.zone)[responder]
                named = self._named(group, expected)
                yield Entry.missing(str(place.code), place.zone, responder, named, answer)

    def different(
        self, place: Place, expected: list[str], cells: list[str], row: int
    ) -> Iterator[Entry]:
        for group in filter(self.is_in_file, self.groups):
            differing = {
                index: cells[index]
                for index in self.groups[group]
                if not self.reader.is_same(index, expected[index], cells[index])
            }
            if differing:
                whose = self._concerned(expected, differing) or [group or place.responder]
                ways = {
                    responder: self._direction(place, responder, differing) for responder in whose
                }
                responder = next((r for r in whose if ways[r] == DOWN), whose[0])
                sides = self._named(group, expected), self._named(group, cells)
                yield Entry(
                    str(place.code), place.zone, responder, DIFFERENT, *sides, ways[responder], row
                )

    def _concerned(self, expected: list[str], differing: dict[int, str]) -> list[str]:
        """Where one entry speaks for several responders: those that it is wrong about."""
        return [
            responder
            for responder in (self.layout.responders if self.summaries else ())
            for index, text in differing.items()
            if self.layout.columns[index].responder == responder
            or (
                index in self.summaries
                and said_of(expected[index], responder) != said_of(text, responder)
            )
        ]

    def _direction(self, place: Place, responder: str, differing: dict[int, str]) -> str:
        content, columns = self.layout.content, self.layout.columns
        approved = content.resolve(place.code, place.zone)[responder]
        own = {i: text for i, text in differing.items() if columns[i].responder in ("", responder)}
        return direction(approved, self.reader.answer(approved, own, responder), content)
