"""Counting a table of calls, in one pass and without keeping its rows."""

from collections.abc import Iterator
from datetime import UTC, tzinfo
from itertools import chain, pairwise
from operator import itemgetter

from plans.domain.calls.details import MEASURES
from plans.domain.content import Content
from plans.domain.errors import RuncardError
from plans.importing.calls.batches import Batch, Lines, Row
from plans.importing.calls.columns import Sample, is_footer
from plans.importing.calls.counters import ColumnCounter, RowCounter
from plans.importing.calls.counting import Counting
from plans.importing.calls.dates import Dates
from plans.importing.calls.layout import LayoutFinder
from plans.importing.calls.options import BadCell, NoCalls, Options, Unclear
from plans.importing.calls.readers import CellReaders
from plans.importing.calls.reading import Reading
from plans.importing.calls.zones import Districts, Zones

SAMPLE_ROWS = 500
_ROLES = {
    "count": "numbers of calls",
    "agency": "fire agencies' areas",
    "zone": "zones",
    "date": "dates",
    **{name: f"“{title}”" for name, title in MEASURES.items()},
    "intervention": "time-critical interventions",
    "outcome": "critical outcomes",
    "incident": "incident numbers",
    "started": "times of dispatch",
    "arrived": "times of arrival",
    "minutes": "times to arrive",
}


class TableCounter:
    """Counts one table. With a `time_zone`, months and outcomes are read too."""

    def __init__(
        self,
        content: Content,
        options: Options,
        time_zone: tzinfo | None,
        counting: Counting | None = None,
    ) -> None:
        self._counting = counting or Counting(content, options, time_zone, time_zone is not None)
        self._dates = Dates(time_zone or UTC, options.date_order, strict=time_zone is not None)
        self._zones, self._districts = Zones(content, options), Districts(content, options)
        self._skipped = self._overlong = 0

    def count(self, batches: Iterator[Batch]) -> Reading:
        """Count a table alone."""
        self.add(batches)
        return self._counting.finish()

    def add(self, batches: Iterator[Batch], *, expect_no_repeats: bool = False) -> None:
        """Add a table to the counting.

        `expect_no_repeats` is several times faster. If an incident number then does repeat,
        `NumbersRepeat` is raised before anything has been added.
        """
        top: list[Row] = []
        while len(top) < SAMPLE_ROWS and (batch := next(batches, None)):
            top += batch.rows() if isinstance(batch, Lines) else batch
        self._sample = sample = Sample(top[:SAMPLE_ROWS])
        if not any(sample.cells):
            raise NoCalls
        notes = self._prepare(expect_no_repeats)
        done = sample.start
        for batch, following in pairwise(chain([top[sample.start :]], batches, [[]])):
            try:
                done += self._count_batch(batch, is_last=_is_the_end(following))
            except BadCell as error:
                rows = batch.rows() if isinstance(batch, Lines) else batch
                raise self._located(error, rows, done) from None
        for role, places in (("zone", self._zones), ("agency", self._districts)):
            if role in self._layout.roles:
                places.require_known(sample.label(self._layout.roles[role]))
        self._counter.finish()
        self._explain(notes)

    def _prepare(self, expect_no_repeats: bool) -> list[str]:
        """Find the columns and choose how to count them. Return notes on what was passed over."""
        sample, counting = self._sample, self._counting
        options, ending = counting.options_for(sample.headings)
        finder = LayoutFinder(sample, options, counting, self._dates)
        try:
            self._layout = finder.find(self._zones, self._districts)
        except Unclear as unclear:
            raise unclear.about_layout(ending) from None
        roles = self._layout.roles
        places = {"zone": self._zones.read, "agency": self._districts.read}
        self._readers = CellReaders(sample, self._layout, counting, self._dates, places)
        may_repeat = "unit" in roles or ("incident" in roles and not expect_no_repeats)
        self._counter: ColumnCounter | RowCounter
        if may_repeat or "arrived" in roles or "minutes" in roles:
            self._counter = RowCounter(self._readers, counting)
        else:
            self._counter = ColumnCounter(self._readers, counting)
        return finder.notes

    def _count_batch(self, batch: Batch, *, is_last: bool) -> int:
        """Count a batch and return its number of rows."""
        sample, wanted = self._sample, self._counter.wanted
        # Totals and notes stand at the end, or anywhere in a list of counts.
        thorough = is_last or "count" in self._layout.roles
        if isinstance(batch, Lines):
            cells = None if thorough else batch.columns(sample.width, wanted)
            if cells and not self._holds_headings(batch):
                self._counter.add(dict(zip(wanted, cells, strict=True)))
                return len(cells[0])
            batch = batch.rows()
        rows = list(filter(any, batch))
        if thorough or set(map(len, rows)) != {sample.width} or sample.headings in rows:
            rows = list(self._tidied(rows, thorough=thorough))
        self._counter.add({index: list(map(itemgetter(index), rows)) for index in wanted})
        return len(batch)

    def _holds_headings(self, lines: Lines) -> bool:
        headings = self._sample.headings
        return bool(headings) and max(headings, key=len) in lines.text

    def _tidied(self, rows: list[Row], *, thorough: bool) -> Iterator[Row]:
        """Yield the rows that are calls, each at least as wide as the headings."""
        width, headings = self._sample.width, self._sample.headings
        for row in rows:
            is_odd = thorough or len(row) <= min(2, width - 1)
            if row == headings or (is_odd and is_footer(row)):
                self._skipped += bool("".join(row).strip())
                continue
            if any(row[width:]):
                self._overlong += 1
                if "count" in self._layout.roles:
                    raise BadCell("has more cells than the headings. Is a comma not in quotes?")
            yield row + [""] * (width - len(row))

    def _located(self, error: BadCell, chunk: list[Row], done: int) -> RuncardError:
        """Return the error with the row and the column of the first bad cell."""
        for number, row in enumerate(chunk, done + 1):
            place = f"Row {number:,}"
            try:
                for cells in self._tidied([row], thorough=True):
                    for role, read in self._readers.by_role.items():
                        index = self._layout.roles[role]
                        place = f"Row {number:,}, {self._sample.label(index)},"
                        read[cells[index]]
            except BadCell as found:
                return RuncardError(f"{place} {str(found).rstrip('.')}.".replace("?.", "?"))
        return RuncardError(f"A cell after row {done:,} {error}.")

    def _explain(self, notes: list[str]) -> None:
        reading, sample, roles = self._counting.reading, self._sample, self._layout.roles
        reading.measures |= set(self._layout.measures)
        if "date" in roles and self._counting.time_zone:
            reading.date_sources[sample.label(roles["date"])] = None
        notes = [self._columns_in_words(), *notes]
        if sample.guessed_headings:
            notes.append(f"Row {sample.start} was taken for headings, and not counted.")
        for note in notes:
            reading.note_once(note)
        if self._skipped:
            reading.notes.append(f"Rows of totals, notes or headings left out: {self._skipped:,}.")
        if self._overlong:
            reading.warnings.append(
                f"Rows with more cells than the headings: {self._overlong:,}. Their columns may "
                "have shifted."
            )
        reading.warnings += [*self._readers.warnings(), *self._districts.warnings()]

    def _columns_in_words(self) -> str:
        layout, label = self._layout, self._sample.label
        unsaid = {"unit", "started"} - {"started" if "arrived" in layout.roles else ""}
        if self._counting.time_zone is None:
            unsaid.add("date")
        used = [f"codes from {' and '.join(map(label, layout.code_columns))}"]
        used += [
            f"{_ROLES[role]} from {label(index)}"
            for role, index in layout.roles.items()
            if role not in unsaid
        ]
        is_row_per_call = not {"count", "incident", "unit"} & layout.roles.keys()
        return f"Read {', '.join(used)}.{' Each row is one call.' * is_row_per_call}"


def _is_the_end(following: Batch) -> bool:
    """Tell whether too little follows a batch for the table's last lines all to be there."""
    if isinstance(following, Lines):
        return len(following.text) < 10_000
    return len(following) < 50 or not any(following[-1])
