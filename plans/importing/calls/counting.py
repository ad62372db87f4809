"""What the files of one upload or command share while they are counted."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field, fields, replace
from datetime import tzinfo
from typing import Any

from plans.domain.calls.interventions import STARTING_LIST
from plans.domain.content import Content
from plans.importing.calls.headings import words_of
from plans.importing.calls.incidents import Incidents
from plans.importing.calls.options import NO_COLUMN, OF_LAYOUT, Options
from plans.importing.calls.reading import Reading, calls_in_words

_VENDOR_REQUEST = (
    "Ask your ePCR vendor to fill eDispatch.03 from CAD with the whole determinant code, such as "
    "17B01G, and to include it in the export: it is not in the national data set, so ask for the "
    "full local or state export. Until then, add a CAD export with the same incident numbers "
    "together with the NEMSIS files, and Runcard joins them."
)
_COLUMN_OPTIONS = [each.name for each in fields(Options) if each.name.endswith("_column")]


@dataclass
class Counting:
    content: Content
    options: Options
    # Without one, months and minutes are not read.
    time_zone: tzinfo | None
    with_measures: bool
    # The codes of the time-critical procedures and drugs.
    listed: Collection[str] = frozenset(STARTING_LIST)
    # Told the number of NEMSIS reports read so far, now and then.
    progress: Callable[[int], object] | None = None
    reading: Reading = field(default_factory=Reading)
    incidents: Incidents = field(default_factory=Incidents)
    reports: int = 0
    reports_without_code: int = 0
    reports_left_out: int = 0
    _layouts: list[list[str]] = field(default_factory=list)

    def options_for(self, headings: list[str]) -> tuple[Options, str]:
        """Return the options for a table, and what to add to the names of questions about it.

        A column's letter holds only for tables with the first one's headings. Tables with other
        headings are asked about apart.
        """
        words = [words_of(heading) for heading in headings]
        if words not in self._layouts:
            self._layouts.append(words)
        place = self._layouts.index(words)
        if place == 0:
            return self.options, ""
        ending = f"{OF_LAYOUT}{place + 1}"
        named: dict[str, Any] = {}
        for name in _COLUMN_OPTIONS:
            column = getattr(self.options, name)
            if column != NO_COLUMN and words_of(column) not in words:
                column = ""
            named[name] = self.options.answers.get(name + ending, column)
        return replace(self.options, **named), ending

    def finish(self) -> Reading:
        reading = self.reading
        self.incidents.count_into(reading, dated=self.time_zone is not None)
        if self.reports_left_out:
            reading.notes.append(
                "Reports of transfers, standbys and other work that was not a 911 call left out: "
                f"{self.reports_left_out:,}."
            )
        if self.reports_without_code:
            reading.warnings.append(
                f"Reports with no whole code in eDispatch.03: {self.reports_without_code:,}. "
                f"{_VENDOR_REQUEST}"
            )
        undated = reading.calls_without("month")
        if undated and reading.date_sources:
            reading.warnings.append(
                f"{calls_in_words(undated)} with an empty, unreadable or future date in "
                f"{' or '.join(reading.date_sources)}: counted, but in no month."
            )
        return reading
