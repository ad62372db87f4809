"""Finding every column that is read from a table of calls."""

import re
from collections import Counter
from dataclasses import dataclass, field

from plans.domain.calls.details import INTERVENTION, MEASURES, OUTCOME
from plans.domain.content import Content
from plans.domain.errors import RuncardError
from plans.domain.responses import COLD, HOT
from plans.importing.calls import columns, headings
from plans.importing.calls.code_columns import code_columns, suffix_column
from plans.importing.calls.columns import Columns, Sample
from plans.importing.calls.counting import Counting
from plans.importing.calls.dates import Dates
from plans.importing.calls.headings import words_of
from plans.importing.calls.marks import own_words
from plans.importing.calls.options import ROWS_ARE_CALLS, Options
from plans.importing.calls.values import is_count, read_clock
from plans.importing.calls.zones import Districts, Zones

# Tried in this order: the unit's own time, then the call's.
_STARTS = (r"dispatch|notified|assigned|toned|paged|e ?times 0?3", r"alarm|received|created|call")
_AGENCY = r"district|agency|jurisdiction|first due|department|area|fdid"
_ARRIVAL = (
    r"(?!.*(hospital|destination|dest|patient|\bed\b|\ber\b)).*(arriv|(on|at) ?scene|times 0?6)"
)


@dataclass
class Layout:
    # The code's one column, or its several; then its suffix's, if that stands apart.
    code: list[int]
    suffix: int | None = None
    # Every other role → its column.
    roles: dict[str, int] = field(default_factory=dict)

    @property
    def code_columns(self) -> list[int]:
        return self.code if self.suffix is None else [*self.code, self.suffix]

    @property
    def measures(self) -> list[str]:
        return [role for role in self.roles if role in MEASURES]


def measure_words(measure: str, content: Content) -> dict[str, str]:
    """Return a measure's own words for yes and no. A mode can be one of the plan's priorities."""
    words = own_words(measure)
    if "hot" in words:
        meaning = {HOT: "yes", COLD: "no"}
        priorities = [each for each in content.priorities.values() if each.mode in meaning]
        words |= {each.name.casefold(): meaning[each.mode] for each in priorities}
    return words


class LayoutFinder:
    def __init__(self, sample: Sample, options: Options, counting: Counting, dates: Dates) -> None:
        self._sample, self._options, self._counting, self._dates = sample, options, counting, dates
        self.notes: list[str] = []

    def find(self, zones: Zones, districts: Districts) -> Layout:
        sample, options = self._sample, self._options
        code = code_columns(sample, options, self.notes)
        self._layout = layout = Layout(code, suffix_column(sample, options, code))
        self._take("agency", self._agency(districts))
        self._take("zone", self._zone(zones, districts))
        known = Columns(code[0], zone=layout.roles.get("zone"))
        taken = [*layout.code_columns, *layout.roles.values()]
        self._take("count", columns.count_column(sample, options, known, taken))
        self._take("date", self._date())
        for measure in MEASURES if self._counting.with_measures else ():
            self._take(measure, self._measure(measure))
        # One column may name a place that is both a zone and a district.
        once = [index for role, index in layout.roles.items() if role != "agency"]
        for index, uses in Counter([*layout.code_columns, *once]).items():
            if uses > 1:
                raise RuncardError(f"Two things cannot both be read from {sample.label(index)}.")
        if "count" not in layout.roles:
            self._find_incidents()
        return layout

    def _take(self, role: str, index: int | None) -> None:
        if index is not None:
            self._layout.roles[role] = index

    def _agency(self, districts: Districts) -> int | None:
        sample = self._sample
        if self._options.agency_column:
            return sample.named(self._options.agency_column)
        fitting = self._naming_agencies(districts)
        if self._counting.time_zone is None:
            self.notes += [
                f"Each fire agency is counted on every call. To count it on its own, name "
                f"{sample.label(i)} as the agency column."
                for i in fitting[:1]
            ]
            return None
        if len(fitting) == 1 and sample.mostly(fitting[0], districts.find):
            return fitting[0]
        if fitting:
            text = "Which column says in which fire agency's area each call was?"
            raise sample.ask("agency_column", text, fitting, "None of them")
        return None

    def _naming_agencies(self, districts: Districts) -> list[int]:
        headed = self._sample.headed(_AGENCY)
        return [i for i in headed if any(map(districts.find, self._sample.cells[i]))]

    def _zone(self, zones: Zones, districts: Districts) -> int | None:
        sample, options = self._sample, self._options
        if len(self._counting.content.zones) > 1 or options.zone_column:
            agency = self._layout.roles.get("agency")
            if agency is None:
                agency = _first(self._naming_agencies(districts), but=[])
            return columns.zone_column(sample, options, zones.find, agency)
        if unused := sample.of_kind(headings.ZONE):
            self.notes.append(f"The plan has one zone, so {sample.label(unused[0])} is not used.")
        return None

    def _date(self) -> int | None:
        if self._counting.time_zone:
            return columns.date_column(self._sample, self._options, self._dates)
        # Without months, a date only tells calls apart, which is not worth a question.
        dated = columns.dated_columns(self._sample, self._dates)
        headed = [i for i in dated if self._sample.kinds[i] == headings.DATE]
        return next((i for i in headed if i not in self._layout.roles.values()), None)

    def _measure(self, measure: str) -> int | None:
        sample, counted = self._sample, "count" in self._layout.roles
        words = measure_words(measure, self._counting.content)
        named = getattr(self._options, f"{measure}_column")
        index = columns.mark_column(
            sample, measure, named, counted=counted, notes=self.notes, words=words
        )
        if index is None:
            return None
        is_filled = any(sample.cells[index]) or measure in (INTERVENTION, OUTCOME)
        is_in_own_words = sample.mostly(index, lambda cell: cell.casefold() in words)
        says_no = any(words.get(cell.casefold()) == "no" for cell in sample.cells[index])
        if is_filled and not is_in_own_words and not says_no:
            columns.check_marks(sample, index, self._options, counted=counted)
        return index

    def _find_incidents(self) -> None:
        sample, options, roles = self._sample, self._options, self._layout.roles
        if options.incident_column:
            self._take("incident", sample.named(options.incident_column))
        else:
            taken = [*self._layout.code_columns, *roles.values()]
            self._take("incident", _first(sample.incident_numbers(), but=taken))
        if "incident" not in roles and options.rows != ROWS_ARE_CALLS:
            self._take("unit", _first(sample.units(), but=self._layout.code_columns))
        self._take("started", self._started())
        if self._counting.time_zone:
            self._take("minutes", self._minutes())
            if "started" in roles and "minutes" not in roles:
                self._take("arrived", self._clock(options.arrival_time_column, _ARRIVAL))

    def _started(self) -> int | None:
        if self._options.dispatch_time_column:
            return self._sample.named(self._options.dispatch_time_column)
        found = [self._clock("", pattern) for pattern in _STARTS]
        day = self._layout.roles.get("date")
        if day is not None and self._sample.mostly(day, read_clock):
            found.append(day)
        found.append(self._clock("", "^time$"))
        return next((index for index in found if index is not None), None)

    def _clock(self, named: str, pattern: str) -> int | None:
        sample = self._sample
        if named:
            return sample.named(named)
        return next((i for i in sample.headed(pattern) if sample.mostly(i, read_clock)), None)

    def _minutes(self) -> int | None:
        sample = self._sample
        if self._options.minutes_column:
            return sample.named(self._options.minutes_column)
        for index in sample.of_kind(headings.MINUTES):
            has_unit = re.search("min|sec", words_of(sample.heading(index)))
            if has_unit or sample.mostly(index, re.compile(r"0?0?:?[0-9]{1,2}:[0-9]{2}").fullmatch):
                return index
            if sample.mostly(index, lambda cell: is_count(cell.partition(".")[0])):
                self.notes.append(
                    f"Passed over {sample.label(index)}: its heading does not say minutes or "
                    "seconds."
                )
        return None


def _first(found: list[int], *, but: list[int]) -> int | None:
    return next((index for index in found if index not in but), None)
