"""Files of calls to counts. No cell of a column that is not used reaches a message."""

from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from datetime import tzinfo
from hashlib import sha256
from typing import IO

from plans.domain.calls.interventions import STARTING_LIST
from plans.domain.codes import shorten
from plans.domain.content import Content
from plans.domain.errors import RuncardError
from plans.importing.calls.batches import Batch, row_batches, text_batches
from plans.importing.calls.counters import NumbersRepeat
from plans.importing.calls.counting import Counting
from plans.importing.calls.dates import ORDERS
from plans.importing.calls.nemsis import ReportCounter, is_nemsis, root_is
from plans.importing.calls.options import NoCalls, Options, Question, Unclear
from plans.importing.calls.reading import Reading, calls_in_words
from plans.importing.calls.sources import ZIP_FAULTS, Source, rewindable, unpacked
from plans.importing.calls.tables import SAMPLE_ROWS, TableCounter
from plans.importing.calls.values import codes_in
from plans.importing.files import detect_format, limits, read_grid
from plans.importing.files.decoding import Decoder
from plans.importing.files.formats import refuse_other_content
from plans.importing.grid import FileError, Grid, Sheet

__all__ = ["Options", "Question", "Reading", "Unclear", "read_calls", "read_files"]

_HEAD = 8192


def read_calls(
    stream: IO[bytes], content: Content, options: Options, time_zone: tzinfo | None = None
) -> Reading:
    """Count one file. `content` gives zones and call types; months and outcomes need a zone."""
    return read_files([("", stream)], content, options, time_zone, with_measures=bool(time_zone))


def read_files(
    files: Iterable[tuple[str, IO[bytes]]],
    content: Content,
    options: Options,
    time_zone: tzinfo | None = None,
    *,
    with_measures: bool = True,
    listed: Collection[str] = frozenset(STARTING_LIST),
    progress: Callable[[int], object] | None = None,
) -> Reading:
    """Count files together, so that an incident in several of them is one call.

    Each comes with what to call it in a message, or with "" if it is the only one.
    """
    options.check(date_orders=ORDERS)
    counting = Counting(content, options, time_zone, with_measures, listed, progress)
    reader = _FileReader(counting)
    for label, stream in files:
        with ExitStack() as cleanup:
            reader.add_all(Source(label, rewindable(stream, cleanup)))
    reading = counting.finish()
    if not reading.counts and not counting.reports_left_out:
        raise NoCalls
    reading.explain_codes(content)
    # Where only outcomes are wanted, zones do not matter.
    is_zoned = len(content.zones) > 1 and (time_zone or not with_measures)
    if is_zoned and (calls := reading.calls_without("zone")):
        reading.warnings.append(
            f"{calls_in_words(calls)} with no zone: counted in the default zone, "
            f"{content.zones[content.default_zone]}."
        )
    return reading


class _FileReader:
    def __init__(self, counting: Counting) -> None:
        self._counting = counting
        self._reports = ReportCounter(counting)
        self._tables_read: set[bytes] = set()

    def add_all(self, given: Source) -> None:
        try:
            for source in unpacked(given):
                with _named(source.label):
                    self._add(source)
        except ZIP_FAULTS:
            raise FileError(f"{given.label or 'The ZIP'} is damaged or cut short.") from None

    def _add(self, source: Source) -> None:
        stream, reading = source.stream, self._counting.reading
        head = stream.read(_HEAD)
        stream.seek(0)
        if is_nemsis(head):
            self._reports.add_file(stream)
        elif not source.label:
            self._add_only_table(stream, head)
        elif source.is_in_zip and root_is(head, "DEMDataSet|StateDataSet"):
            reading.note_once("NEMSIS files about the agency, which hold no calls, left out.")
        elif not self._is_new(stream):
            reading.warnings.append(f"{source.label} is a copy of another, and was left out.")
        else:
            try:
                self._table_counter().add(self._batches(stream, head))
            except NoCalls:
                reading.warnings.append(f"{source.label} holds no calls.")

    def _add_only_table(self, stream: IO[bytes], head: bytes) -> None:
        try:
            self._table_counter().add(self._batches(stream, head), expect_no_repeats=True)
        except NumbersRepeat:
            pass
        else:
            return
        stream.seek(0)
        self._table_counter().add(self._batches(stream, head))

    def _table_counter(self) -> TableCounter:
        counting = self._counting
        return TableCounter(counting.content, counting.options, counting.time_zone, counting)

    def _is_new(self, stream: IO[bytes]) -> bool:
        digest = sha256()
        while piece := stream.read(limits.MB):
            digest.update(piece)
        stream.seek(0)
        is_new = digest.digest() not in self._tables_read
        self._tables_read.add(digest.digest())
        return is_new

    def _batches(self, stream: IO[bytes], head: bytes) -> Iterator[Batch]:
        options = self._counting.options
        if detect_format(head) != "text":
            grid = read_grid(stream.read(limits.MAX_BYTES + 1))
            yield from row_batches(_pick_sheet(grid, options.sheet).rows)
            return
        text = Decoder(stream, options.encoding)
        refuse_other_content(text.head.decode(text.encoding, "replace"))
        yield from text_batches(text)
        # The decoder's own warning quotes a character, which may be from a name.
        if text.warnings:
            note = f"The file is not plain UTF-8. It was read as {text.encoding}."
            self._counting.reading.note_once(note)


@contextmanager
def _named(label: str) -> Iterator[None]:
    """Say which of several files an error or a question is about."""
    try:
        yield
    except RuncardError as error:
        if not label:
            raise
        if isinstance(error, Unclear):
            asked = (each._replace(text=f"{label}: {each.text}") for each in error.questions)
            raise Unclear(*asked) from None
        raise FileError(f"{label}: {error}") from None


def _pick_sheet(grid: Grid, name: str) -> Sheet:
    if name:
        for sheet in grid.sheets:
            if sheet.name.casefold() == name.casefold():
                return sheet
        raise RuncardError(f"The file has no sheet “{shorten(name)}”.")
    if not grid.sheets:
        raise NoCalls
    coded = [sheet for sheet in grid.sheets if _has_codes(sheet)]
    if len(coded) > 1:
        choices = {sheet.name: sheet.name for sheet in coded}
        raise Unclear(Question("sheet", "Which sheet holds the calls?", choices))
    return (coded or grid.sheets)[0]


def _has_codes(sheet: Sheet) -> bool:
    return any(codes_in(cell[:300]) for row in sheet.rows[:SAMPLE_ROWS] for cell in row)
