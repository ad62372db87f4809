"""How each column of one table is read. A text is read once, however often it comes."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any

from plans.domain.calls.details import INTERVENTION, OUTCOME
from plans.importing.calls.code_columns import join_parts
from plans.importing.calls.columns import Sample
from plans.importing.calls.counting import Counting
from plans.importing.calls.dates import Dates
from plans.importing.calls.headings import words_of
from plans.importing.calls.layout import Layout, measure_words
from plans.importing.calls.options import BadCell
from plans.importing.calls.reading import CodeReader
from plans.importing.calls.values import (
    Remembered,
    plain,
    read_clock,
    read_count,
    read_duration,
    read_incident,
    read_mark,
)

# Column → the cells of one batch.
Cells = Mapping[int, Sequence[str]]


class CellReaders:
    def __init__(
        self,
        sample: Sample,
        layout: Layout,
        counting: Counting,
        dates: Dates,
        places: Mapping[str, Callable[[str], str]],
    ) -> None:
        self.sample, self.layout, self.dates = sample, layout, dates
        self._options = counting.options
        self._unread: set[str] = set()
        self._code_reader = CodeReader(counting.content)
        is_whole = len(layout.code_columns) == 1
        self._codes = Remembered(self._code_reader if is_whole else self._joined_code)
        readers: dict[str, Callable[[str], Any]] = {
            **places,
            "count": read_count,
            "date": dates.read_day,
            "incident": read_incident,
            "unit": lambda text: plain(text).upper(),
            "started": read_clock,
            "arrived": read_clock,
            "minutes": self._duration,
        }
        for measure in layout.measures:
            words = measure_words(measure, counting.content)
            readers[measure] = partial(self._mark, measure, words)
        self.by_role = {role: Remembered(readers[role]) for role in layout.roles}

    def codes(self, cells: Cells) -> Iterator[str]:
        columns = [cells[index] for index in self.layout.code_columns]
        texts = columns[0] if len(columns) == 1 else zip(*columns, strict=True)
        return map(self._codes.__getitem__, texts)

    def column(self, role: str, cells: Cells) -> Iterator[Any]:
        return map(self.by_role[role].__getitem__, cells[self.layout.roles[role]])

    def label(self, role: str) -> str:
        return self.sample.label(self.layout.roles[role])

    def warnings(self) -> list[str]:
        return [
            f"Some cells in {self.label(role)} cannot be read, and count as not known."
            for role in sorted(self._unread)
        ]

    def _joined_code(self, cells: tuple[str, ...]) -> str:
        count = len(self.layout.code)
        text = cells[0] if count == 1 else join_parts(cells[:count])
        return self._code_reader(text, "".join(cells[count:]))

    def _mark(self, measure: str, words: Mapping[str, str], text: str) -> int | str | None:
        numbers = "count" in self.layout.roles and self._options.ones != "flags"
        text = words.get(plain(text).casefold(), text)
        try:
            return read_mark(text, numbers=numbers, blank_is_no=self._options.blanks == "no")
        except BadCell:
            # The other measures have many local words, which should not stop a file.
            if measure in (INTERVENTION, OUTCOME):
                raise
            self._unread.add(measure)
            return None

    def _duration(self, text: str) -> int | None:
        heading = words_of(self.sample.heading(self.layout.roles["minutes"]))
        try:
            return read_duration(text, in_seconds="sec" in heading)
        except BadCell:
            self._unread.add("minutes")
            return None
