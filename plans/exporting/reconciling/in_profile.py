"""A file in a profile's layout, cell by cell against what that profile exports."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from plans.domain.codes import ANY_OTHER, Code
from plans.domain.comparing.diff import DOWN, OTHER, answer_for, direction
from plans.domain.layouts.formula_escaping import unescape_formula
from plans.domain.layouts.profiles import LABEL, SUMMARIES, Profile
from plans.domain.resolution import OPTIONAL_KEYS, Answer
from plans.exporting.layout import Layout, Place
from plans.exporting.reconciling.coverage import Coverage, Post, details_in
from plans.exporting.reconciling.entries import DIFFERENT, EXTRA, NO_FALLBACK, Comparison, Entry
from plans.exporting.reconciling.reading import (
    Reader,
    check_headings,
    find_columns,
    heading_words,
    lacking_columns,
    said_of,
)
from plans.exporting.values import NOTES
from plans.importing.files.cells import list_places
from plans.importing.grid import FileError, Sheet


def fitted_to(profile: Profile, top_rows: list[list[str]]) -> Profile:
    """Return the profile with just those of its optional columns that a file has.

    So units that CAD holds are compared even where the plan has none.
    """
    if not profile.headings:
        return profile
    headings = {heading_words(cell) for row in top_rows for cell in row}
    columns = (
        replace(column, if_used=False) if heading_words(column.heading) in headings else column
        for column in profile.columns
    )
    kept = (column for column in columns if not column.if_used or column.responder)
    return replace(profile, columns=tuple(kept))


def compare_in_profile(layout: Layout, sheet: Sheet, *, covered_only: bool = False) -> Comparison:
    """Compare a sheet with the layout's rows.

    With `covered_only`, the file needs no row for a code that no rule covers.
    """
    approved = layout.rows(allow_losses=True)
    layout.require_faithful()
    top, columns = find_columns(layout, sheet)
    comparer = _Comparer(layout, columns, approved)
    comparer.require_columns()
    result = Comparison(profile=layout.profile.name, scope=layout.scope)
    if others := check_headings(sheet, top, columns):
        result.warnings.append(
            f"These columns are not the profile's, and were not compared: {list_places(others)}."
        )
    seen = _compare_rows(comparer, sheet, top, result)
    kept = set(layout.kept_places)
    for place, expected in approved.items():
        is_needed = place not in kept and (not covered_only or comparer.is_covered(place))
        if place in seen or is_needed:
            result.entries += comparer.missing(place, expected, has_row=place in seen)
    result.compared = len(seen) * len(comparer.groups_in_file)
    result.coverage = comparer.coverage(seen)
    if covered_only and not any(place.code == ANY_OTHER for place in seen):
        result.warnings.append(NO_FALLBACK)
    result.warnings += layout.warnings
    return result


def _compare_rows(comparer: "_Comparer", sheet: Sheet, top: int, result: Comparison) -> set[Place]:
    """Add the different and the extra rows to the result, and return the places that it has."""
    layout, columns = comparer.layout, comparer.columns
    seen: dict[Place, list[list[str]]] = {}
    repeated, spoiled, count = [], [], 0
    for index, number, cells in _data_rows(layout, sheet, top, columns):
        count += 1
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
            result.entries += comparer.different(place, cells, number)
    if repeated:
        result.warnings.append(f"These rows repeat an earlier row's code: {list_places(repeated)}.")
    if spoiled and "protocol" not in layout.profile.fields:
        result.warnings.append(
            f"The code is stored as a number on these rows: {list_places(spoiled)}. "
            "A spreadsheet turns an ECHO code such as 09E01 into 90: "
            "upload the file as CAD wrote it."
        )
    if count == layout.profile.row_limit:
        result.warnings.append(
            f"The file has exactly {count:,} rows, which is where this CAD's export stops. "
            "Rows that seem to be missing may only have been cut off."
        )
    return set(seen)


def _data_rows(
    layout: Layout, sheet: Sheet, top: int, columns: dict[int, int]
) -> Iterator[tuple[int, int, list[str]]]:
    """Yield each row's cells in the layout's order, skipping headings repeated for a new page."""
    header = sheet.rows[top - 1] if top else None
    at = [columns.get(index) for index in range(len(layout.columns))]
    for index, row in enumerate(sheet.rows[top:], top):
        cells = ["" if column is None else unescape_formula(row[column]) for column in at]
        if any(cells) and row != header:
            yield index, sheet.numbers[index], cells


class _Comparer:
    def __init__(
        self, layout: Layout, columns: dict[int, int], approved: dict[Place, list[str]]
    ) -> None:
        self.layout, self.columns, self.reader = layout, columns, Reader(layout)
        self.approved = approved
        # One mistake is made on hundreds of rows, and is worked out once.
        self._ways: dict[object, dict[str, str]] = {}
        self.summaries = [i for i, c in enumerate(layout.columns) if c.field in SUMMARIES]
        # Each entry's columns. A summary speaks for everyone, so its row is one entry.
        self.groups: dict[str, list[int]] = {}
        whole_row = layout.responders[0] if layout.profile.wide else ""
        for index, column in enumerate(layout.columns):
            if column.kind.role != LABEL and index not in layout.key_columns:
                whose = whole_row if self.summaries else column.responder or whole_row
                self.groups.setdefault(whose, []).append(index)
        self.groups_in_file = [
            group for group, own in self.groups.items() if all(index in columns for index in own)
        ]

    def require_columns(self) -> None:
        layout = self.layout
        lacking = lacking_columns(layout, self.columns, labels=False)
        if lacking or not self.groups_in_file:
            raise FileError(
                f"The file is not in the layout of the profile {layout.profile.name}: "
                "it has no column "
                f"{list_places(f'“{name}”' for name in lacking or layout.headings)}."
            )

    def is_covered(self, place: Place) -> bool:
        return self._answer(place, place.responder).covered

    def _answer(self, place: Place, responder: str) -> Answer:
        return answer_for(self.layout.answers(place), responder)

    def _named(self, group: str, cells: list[str]) -> dict[str, str]:
        return {self.layout.headings[index]: cells[index] for index in self.groups[group]}

    def _responders(self, group: str, responder: str) -> tuple[str, ...]:
        """Return those for whom one entry speaks."""
        return self.layout.responders if self.summaries else (group or responder,)

    def _zones(self, place: Place) -> list[str]:
        """Return the row's zone, and those that have no row of their own and so use it."""
        layout = self.layout
        if "zone" in layout.profile.fields or place.zone != layout.main_zone:
            return [place.zone]
        others = (zone for zone in layout.zones if zone != place.zone)
        return [place.zone, *(z for z in others if not self._has_own_row(place._replace(zone=z)))]

    def _has_own_row(self, place: Place) -> bool:
        layout = self.layout
        here, main = layout.answers(place), layout.content.resolve(place.code, layout.main_zone)
        return any(here[r].dispatched != main[r].dispatched for r in layout.responders)

    def _posts(self, place: Place, responders: Iterable[str]) -> tuple[Post, ...]:
        zones = self._zones(place)
        return tuple((zone, responder) for responder in responders for zone in zones)

    def extra(self, names: tuple[str, str, str], cells: list[str], row: int) -> Iterator[Entry]:
        code, zone, responder = names
        zones = [zone] if "zone" in self.layout.profile.fields else self.layout.zones
        for group in self.groups_in_file:
            found = self._named(group, cells)
            posts = tuple((z, r) for z in zones for r in self._responders(group, responder))
            entry = Entry(code, zone, group or responder, EXTRA, None, found, OTHER, row)
            yield entry._replace(speaks_for=posts)

    def missing(self, place: Place, expected: list[str], *, has_row: bool) -> Iterator[Entry]:
        for group in self.groups:
            if has_row and group in self.groups_in_file:
                continue
            responder = group or place.responder
            named, answer = self._named(group, expected), self._answer(place, responder)
            entry = Entry.missing(str(place.code), place.zone, responder, named, answer)
            posts = self._posts(place, self._responders(group, responder))
            cause = f"The file has no column for {responder}" if has_row else ""
            yield entry._replace(place=place, speaks_for=posts, cause=cause)

    def different(self, place: Place, cells: list[str], row: int) -> Iterator[Entry]:
        expected = self.approved.get(place) or self.layout.row(place)
        for group in self.groups_in_file if cells != expected else ():
            differing = {
                index: cells[index]
                for index in self.groups[group]
                if not self.reader.is_same(index, expected[index], cells[index])
            }
            if not differing:
                continue
            ways = self._directions(place, group, expected, differing)
            responder = next((r for r in ways if ways[r] == DOWN), next(iter(ways)))
            sides = self._named(group, expected), self._named(group, cells)
            entry = Entry(
                str(place.code), place.zone, responder, DIFFERENT, *sides, ways[responder], row
            )
            yield entry._replace(place=place, speaks_for=self._posts(place, ways))

    def _directions(
        self, place: Place, group: str, expected: list[str], differing: dict[int, str]
    ) -> dict[str, str]:
        """Return each responder that the cells are wrong about, and which way."""
        responders = self._responders(group, place.responder)
        approved = tuple(self._answer(place, responder).dispatched for responder in responders)
        key = (responders, approved, tuple(differing.items()))
        if key not in self._ways:
            whose = self._concerned(expected, differing) or responders
            self._ways[key] = {r: self._direction(place, r, differing) for r in whose}
        return self._ways[key]

    def _concerned(self, expected: list[str], differing: dict[int, str]) -> list[str]:
        """Return the responders that a summary's row is wrong about, if that can be told."""
        if not self.summaries:
            return []
        concerned: set[str] = set()
        for index, text in differing.items():
            own = {self.layout.columns[index].responder} - {""}
            if index in self.summaries and _notes(expected[index]) == _notes(text):
                responders = self.layout.responders
                own = {r for r in responders if said_of(expected[index], r) != said_of(text, r)}
            if not own:
                return []
            concerned |= own
        return [responder for responder in self.layout.responders if responder in concerned]

    def _direction(self, place: Place, responder: str, differing: dict[int, str]) -> str:
        approved, columns = self._answer(place, responder), self.layout.columns
        own = {i: text for i, text in differing.items() if columns[i].responder in ("", responder)}
        found = self.reader.answer(approved, own, responder)
        return direction(approved, found, self.layout.content)

    def coverage(self, seen: set[Place]) -> Coverage:
        layout = self.layout
        coverage = Coverage(tells_from=self._tells_from)
        for place in seen:
            whose = [r for g in self.groups_in_file for r in self._responders(g, place.responder)]
            for post in self._posts(place, whose):
                coverage.codes[post].add(place.code)
        # No file has to speak of what the plan does not use.
        unused = set(OPTIONAL_KEYS) - set(layout.content.optional_keys)
        for _, responder in coverage.codes:
            columns = (layout.columns[index] for index in layout.columns_of(responder))
            coverage.details[responder] = details_in(columns) | unused
        return coverage

    def _tells_from(self, code: Code, post: Post, other: Answer) -> bool:
        zone, responder = post
        layout = self.layout
        place = Place(code, zone, "" if layout.profile.wide else responder)
        right = layout.written(place, responder, self._answer(place, responder))
        wrong = layout.written(place, responder, other)
        pairs = zip(layout.columns_of(responder), right, wrong, strict=True)
        return not all(self.reader.is_same(*pair) for pair in pairs)


def _notes(summary: str) -> str:
    return summary.partition(NOTES)[2]
