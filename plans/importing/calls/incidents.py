"""One incident is one call, however many rows, reports or files speak of it."""

from collections import Counter, defaultdict
from datetime import date
from typing import NamedTuple

from plans.importing.calls.dates import Day, OpenMonth
from plans.importing.calls.marks import known_measures
from plans.importing.calls.reading import Reading, calls_in_words, completeness

DAY = 86_400
# A longer time to arrive is a slip of the keyboard, or the wrong day.
_LONGEST = 3 * 3600
# With no incident number, units sent to one code further apart than this went to two calls.
_APART = 3600
_MOST_COMPARED = 50
_SECONDS_IN_A_TENTH = 6


class Call(NamedTuple):
    # From a CodeReader.
    code: str
    zone: str
    # None where the file names no districts.
    district: str | None
    day: Day | None
    # The time of dispatch, in seconds after midnight, and the seconds from then until arrival.
    started: int | None
    took: int | None
    marks: int


_Place = tuple[str, str, date | OpenMonth | None]


class Incidents:
    """Gathers the records of any number of files. Incident numbers are held only as hashes."""

    def __init__(self) -> None:
        self._numbered: dict[int, Call] = {}
        self._by_day: dict[object, list[tuple[Call, dict[str, int | None]]]] = defaultdict(list)
        self._counted: Counter[tuple[_Place, str | None, int]] = Counter()
        self._timed: Counter[tuple[_Place, int]] = Counter()
        self._repeats = self._unit_rows = self._recoded = self._slips = 0

    def add(self, call: Call, number: str) -> None:
        """Add a record under its incident number, or as a call of its own if it has none."""
        if not number:
            self._count(call)
            return
        key = hash(number)
        # Many systems start their numbers again each year.
        while (held := self._numbered.get(key)) and not _is_same_incident(held, call):
            key += 1
        if held:
            self._repeats += 1
            call = self._joined(held, call)
        self._numbered[key] = call

    def add_unit(self, call: Call, unit: str, call_type: str) -> bool:
        """Add a unit's row that has no incident number. Tell whether it joined an earlier row."""
        if not call_type and call.started is None:
            self._count(call)
            return False
        calls = self._by_day[call.day, hash(call_type), call.zone]
        for place in range(max(len(calls) - _MOST_COMPARED, 0), len(calls))[::-1]:
            held, units = calls[place]
            if _is_another_unit(held, units, call, unit):
                calls[place] = (self._joined(held, call), {**units, unit: call.started})
                self._unit_rows += 1
                return True
        calls.append((call, {unit: call.started}))
        return False

    def count_into(self, reading: Reading, *, dated: bool) -> None:
        """Add every call to the reading, once all the files have been read."""
        while self._numbered:
            self._count(self._numbered.popitem()[1])
        while self._by_day:
            for call, _ in self._by_day.popitem()[1]:
                self._count(call)
        for ((code, zone, month), district, marks), calls in self._counted.items():
            said = {name: (calls * is_yes, calls) for name, is_yes in known_measures(marks)}
            reading.add_calls(code, zone, _settled(month, dated), calls, said, district)
        for ((code, zone, month), tenths), calls in self._timed.items():
            reading.details_of(code, zone, _settled(month, dated)).count("tenths", tenths, calls)
        self._explain(reading)

    def _count(self, call: Call) -> None:
        place = (call.code, call.zone, call.day.month if call.day else None)
        self._counted[place, call.district, call.marks] += 1
        if call.took and call.took <= _LONGEST:
            self._timed[place, -(-call.took // _SECONDS_IN_A_TENTH)] += 1
        elif call.took is not None:
            self._slips += 1

    def _joined(self, first: Call, second: Call) -> Call:
        """Return one call with the first code, the first arrival, and every yes of either."""
        later = _later_by(first, second)
        if later < 0:
            first, second, later = second, first, -later
        code = max(first.code, second.code, key=completeness)
        if first.code != second.code and completeness(first.code) == completeness(second.code):
            self._recoded += 1
        arrivals = [first.took] if first.took else []
        if second.took:
            arrivals.append(second.took + later)
        return Call(
            code,
            first.zone or second.zone,
            first.district or second.district or first.district,
            first.day or second.day,
            second.started if first.started is None else first.started,
            min(arrivals, default=None),
            first.marks | second.marks,
        )

    def _explain(self, reading: Reading) -> None:
        if self._repeats:
            reading.warnings.append(
                "Incident numbers repeat, as they do with a row per unit or a report per patient. "
                f"Each incident is one call, so {self._repeats:,} repeats add no call."
            )
        if self._unit_rows:
            reading.warnings.append(
                "With no incident number, units sent to one code on one day, within an hour where "
                f"there are times, are taken for one call: {self._unit_rows:,} rows add no call. "
                "For an exact count, export the incident number."
            )
        if self._recoded:
            reading.warnings.append(
                f"Rows or reports whose code differs from their incident's: {self._recoded:,}. "
                "The code that was dispatched first counts."
            )
        if self._slips:
            reading.warnings.append(
                f"{calls_in_words(self._slips)} with an arrival not after dispatch, or over three "
                "hours after it: counted, but not in the minutes."
            )


def _settled(month: date | OpenMonth | None, dated: bool) -> date | None:
    if not dated:
        return None
    return month.settle() if isinstance(month, OpenMonth) else month


def _later_by(first: Call, second: Call) -> int:
    """Return how many seconds later the second was dispatched, across midnight if nearer."""
    if first.started is None or second.started is None:
        return 0
    return (second.started - first.started + DAY // 2) % DAY - DAY // 2


def _is_same_incident(held: Call, call: Call) -> bool:
    if held.day is call.day or held.day is None or call.day is None:
        return True
    days = held.day.days_from(call.day)
    if days != 1:
        return days == 0
    if held.started is None or call.started is None:
        return held.code == call.code or "" in (held.code, call.code)
    is_across_midnight = abs(held.started - call.started) > DAY - _LONGEST
    return is_across_midnight


def _is_another_unit(held: Call, units: dict[str, int | None], call: Call, unit: str) -> bool:
    """Tell whether a row belongs to a call. A unit that is sent again is on a new call."""
    if unit in units:
        return call.started is not None and units[unit] == call.started
    if held.started is None or call.started is None:
        return True
    return abs(_later_by(held, call)) <= _APART
