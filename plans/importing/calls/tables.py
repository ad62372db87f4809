"""Counting a table of calls, in one pass and without keeping its rows."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import tzinfo
from functools import partial
from itertools import chain, pairwise
from operator import itemgetter
from typing import Any

from plans.domain.calls.counts import Tally
from plans.domain.content import Content
from plans.domain.errors import RuncardError
from plans.importing.calls import columns, headings
from plans.importing.calls.batches import Batch, Lines, Row
from plans.importing.calls.columns import Columns, Sample, is_footer
from plans.importing.calls.dates import Dates
from plans.importing.calls.options import BadCell, Options
from plans.importing.calls.reading import CodeReader, Reading, calls_in_words
from plans.importing.calls.values import Remembered, read_count, read_mark
from plans.importing.calls.zones import Zones

SAMPLE_ROWS = 500
_ROLES = {
    "code": "codes",
    "count": "numbers of calls",
    "zone": "zones",
    "date": "dates",
    "intervention": "time-critical interventions",
    "outcome": "critical outcomes",
}


class TableCounter:
    """With a `time_zone`, months and outcomes are read too."""

    def __init__(self, content: Content, options: Options, time_zone: tzinfo | None) -> None:
        self._content, self._options = content, options
        self._zones = Zones(content, options)
        self._dates = Dates(time_zone, options.date_order) if time_zone else None
        self._reading = Reading()
        self._counted: Counter[tuple[Any, ...]] = Counter()
        self._skipped = self._overlong = 0

    def count(self, batches: Iterator[Batch]) -> Reading:
        top: list[Row] = []
        while len(top) < SAMPLE_ROWS and (batch := next(batches, None)):
            top += batch.rows() if isinstance(batch, Lines) else batch
        self._sample = sample = Sample(top[:SAMPLE_ROWS])
        if not any(sample.cells):
            raise RuncardError("The file holds no calls.")
        self._columns = self._find_columns()
        self._readers = self._make_readers()
        counted = self._counted
        done = sample.start
        for batch, following in pairwise(chain([top[sample.start :]], batches, [[]])):
            try:
                done += self._count_batch(batch, is_last=_is_the_end(following))
            except BadCell as error:
                rows = batch.rows() if isinstance(batch, Lines) else batch
                raise self._located(error, rows, done) from None
        if self._columns.zone is not None:
            self._zones.require_known(sample.label(self._columns.zone))
        while counted:
            self._add(*counted.popitem())
        self._explain()
        return self._reading

    def _find_columns(self) -> Columns:
        sample, options, notes = self._sample, self._options, self._reading.notes
        found = Columns(columns.code_column(sample, options, notes))
        if len(self._content.zones) > 1 or options.zone_column:
            found.zone = columns.zone_column(sample, options, self._zones.find)
        elif unused := sample.of_kind(headings.ZONE):
            notes.append(f"The plan has one zone, so {sample.label(unused[0])} is not used.")
        found.count = columns.count_column(sample, options, found)
        if self._dates:
            found.date = columns.date_column(sample, options, self._dates)
            counted = found.count is not None
            for kind in (headings.INTERVENTION, headings.OUTCOME):
                named = getattr(options, f"{kind}_column")
                index = columns.mark_column(sample, kind, named, counted=counted, notes=notes)
                if index is not None:
                    columns.check_marks(sample, index, options, counted=counted)
                    setattr(found, kind, index)
        for index, uses in Counter(vars(found).values()).items():
            if index is not None and uses > 1:
                raise RuncardError(f"Two things cannot both be read from {sample.label(index)}.")
        return found

    def _make_readers(self) -> dict[str, tuple[int, Remembered]]:
        numbers = self._columns.count is not None and self._options.ones != "flags"
        mark = partial(read_mark, numbers=numbers, blank_is_no=self._options.blanks == "no")
        readers: dict[str, Callable[[str], Any]] = {
            "code": CodeReader(self._content),
            "count": read_count,
            "zone": self._zones.read,
            "intervention": mark,
            "outcome": mark,
            **({"date": self._dates.read} if self._dates else {}),
        }
        return {
            role: (index, Remembered(readers[role]))
            for role, index in vars(self._columns).items()
            if index is not None
        }

    def _count_batch(self, batch: Batch, *, is_last: bool) -> int:
        """Returns its number of rows. For an ordinary batch no Python runs row by row."""
        sample, wanted = self._sample, [index for index, _ in self._readers.values()]
        # Totals and notes stand at the end, or anywhere in a list of counts.
        thorough = is_last or self._columns.count is not None
        if isinstance(batch, Lines):
            cells = None if thorough else batch.columns(sample.width, wanted)
            if cells and not (sample.headings and self._holds_headings(batch)):
                self._count_columns(cells)
                return len(cells[0])
            batch = batch.rows()
        rows = list(filter(any, batch))
        if thorough or set(map(len, rows)) != {sample.width} or sample.headings in rows:
            rows = list(self._tidied(rows, thorough=thorough))
        self._count_columns([map(itemgetter(index), rows) for index in wanted])
        return len(batch)

    def _holds_headings(self, lines: Lines) -> bool:
        return max(self._sample.headings, key=len) in lines.text

    def _count_columns(self, cells: Sequence[Iterable[str]]) -> None:
        pairs = zip(self._readers.values(), cells, strict=True)
        values = (map(read.__getitem__, column) for (_, read), column in pairs)
        self._counted.update(zip(*values, strict=True))

    def _tidied(self, rows: list[Row], *, thorough: bool) -> Iterator[Row]:
        width, heads = self._sample.width, self._sample.headings
        for row in rows:
            is_odd = thorough or len(row) <= min(2, width - 1)
            if row == heads or (is_odd and is_footer(row)):
                self._skipped += bool("".join(row).strip())
            elif len(row) < width:
                yield row + [""] * (width - len(row))
            else:
                self._overlong += any(row[width:])
                if any(row[width:]) and self._columns.count is not None:
                    raise BadCell("has more cells than the headings. Is a comma not in quotes?")
                yield row

    def _located(self, error: BadCell, chunk: list[Row], done: int) -> RuncardError:
        for number, row in enumerate(chunk, done + 1):
            place = f"Row {number:,}"
            try:
                for cells in self._tidied([row], thorough=True):
                    for index, read in self._readers.values():
                        place = f"Row {number:,}, {self._sample.label(index)},"
                        read[cells[index]]
            except BadCell as found:
                return RuncardError(f"{place} {str(found).rstrip('.')}.".replace("?.", "?"))
        return RuncardError(f"A cell after row {done:,} {error}.")

    def _add(self, key: tuple[Any, ...], rows: int) -> None:
        said = dict(zip(self._readers, key, strict=True))
        each = said.get("count", 1)
        numbers = [each]
        for kind in (headings.INTERVENTION, headings.OUTCOME):
            mark = each if said.get(kind) == "all" else said.get(kind)
            if mark is not None and mark > each:
                label = self._sample.label(self._readers[kind][0])
                whose = f" for {said['code']}" if said["code"][:1].isalnum() else ""
                raise RuncardError(f"A row{whose} has a greater number in {label} than of calls.")
            numbers += [0, 0] if mark is None else [mark, each]
        month = self._dates.settle(said.get("date")) if self._dates else None
        tally = Tally(*(number * rows for number in numbers))
        self._reading.add(said["code"], said.get("zone", ""), month, tally)

    def _explain(self) -> None:
        reading, sample, found = self._reading, self._sample, self._columns
        used = [f"{_ROLES[role]} from {sample.label(i)}" for role, (i, _) in self._readers.items()]
        each = " Each row is one call." if found.count is None else ""
        reading.notes.insert(0, f"Read {', '.join(used)}.{each}")
        if sample.guessed_headings:
            reading.notes.append(f"Row {sample.start} was taken for headings, and not counted.")
        if self._skipped:
            reading.notes.append(f"Rows of totals, notes or headings left out: {self._skipped:,}.")
        if self._overlong:
            reading.warnings.append(
                f"Rows with more cells than the headings: {self._overlong:,}. Their columns may "
                "have shifted."
            )
        if found.date is not None and (undated := reading.calls_without("month")):
            reading.warnings.append(
                f"{calls_in_words(undated)} with an empty, unreadable or future date in "
                f"{sample.label(found.date)}: counted, but in no month."
            )
        for index in sample.suffixes():
            reading.warnings.append(
                f"The suffixes in {sample.label(index)} are not read, so those calls count as "
                "codes without one. To count them, join each to its code, as in 17B01G."
            )
        for index in sample.call_numbers() if found.count is None else ():
            numbers = [cell for cell in sample.cells[index] if cell]
            if len(set(numbers)) < len(numbers):
                reading.warnings.append(
                    f"Numbers repeat in {sample.label(index)}. If the file has a row per unit and "
                    "not per call, these counts are too high."
                )


def _is_the_end(following: Batch) -> bool:
    """Whether too little follows a batch for the table's last lines all to be there."""
    if isinstance(following, Lines):
        return len(following.text) < 10_000
    return len(following) < 50 or not any(following[-1])
