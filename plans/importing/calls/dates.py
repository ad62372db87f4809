"""From a date in any usual spelling to its month."""

import re
from calendar import monthrange
from contextlib import suppress
from datetime import date, datetime, timedelta, tzinfo
from functools import lru_cache
from typing import NamedTuple

from plans.domain.codes import shorten
from plans.domain.errors import RuncardError
from plans.importing.calls.options import BadCell, Question, Unclear
from plans.importing.calls.values import UNKNOWN, Remembered, plain

ORDERS = {
    "mdy": "Month first: 03/04/25 is March 4, 2025",
    "dmy": "Day first: 03/04/25 is April 3, 2025",
    "ymd": "Year first: 03/04/25 is April 25, 2003",
}
FIRST_YEAR = 1980
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_NAME = re.compile(rf"(?<![a-z])({'|'.join(_MONTHS)})[a-z]{{0,6}}(?![a-z])")
_TIME = re.compile(
    r"(?:t|(?<=[0-9]{4}):|(?<![0-9]))[0-9]{1,2}:[0-9]{2}(?::[0-9]{2}(?:[.,:][0-9]+)?)?\s?(?:[ap]\.?m\.?)?"
    r"(?:\s?[+-][0-9]{2}:?[0-9]{2}|\s?(?:z|utc|gmt|[a-z]{1,2}[sd]t)\b)?|(?<=[0-9]{2}) [0-9]{4}$"
)
_FILLER = re.compile(r"\b(mon|tue|wed|thu|fri|sat|sun)[a-z]*|\b(at|of)\b|(?<=[0-9])(st|nd|rd|th)\b")
_OFFSET = re.compile(r"[0-9]{4}-.{8,}:[0-9.]+(Z|[+-][0-9]{2}:?[0-9]{2})")

# The day or the month under each of ORDERS, or None where that order gives no date.
Readings = tuple[date | None, ...]
_NO_DATE: Readings = (None,) * len(ORDERS)


def _date(year: str, month: str | int, day: str | int, today: date) -> date | None:
    """Return the date, unless there is none or its month is still to come."""
    if len(year) not in (2, 4) or len(str(month)) > 2 or len(str(day)) > 2:
        return None
    number = int(year)
    if len(year) == 2:
        number += 1900 if number >= FIRST_YEAR % 100 else 2000
    if number < FIRST_YEAR or not 1 <= int(month) <= 12:
        return None
    first = date(number, int(month), 1)
    if first > today or not 1 <= int(day) <= monthrange(number, int(month))[1]:
        return None
    return first.replace(day=int(day))


@lru_cache(maxsize=20_000)
def _day_readings(day: str, today: date) -> Readings:
    text = _FILLER.sub(" ", day)
    name = _NAME.search(text)
    rest = _NAME.sub(" ", text, count=1)
    if not re.fullmatch(r"[0-9\s,./\-\u2010-\u2015]+", rest):
        return _NO_DATE
    parts = re.findall("[0-9]+", rest)
    if name:
        return (_with_month_name(_MONTHS.index(name[1]) + 1, parts, today),) * len(ORDERS)
    if len(parts) == 3 and len(parts[0]) != 4:
        a, b, c = parts
        year_first = _date(a, b, c, today) if len(a + b + c) == 6 else None
        return (_date(c, a, b, today), _date(c, b, a, today), year_first)
    return (_in_one_order(rest.strip(), parts, today),) * len(ORDERS)


def _year_first(parts: list[str]) -> list[str]:
    return parts if len(parts[0]) == 4 else parts[::-1]


def _with_month_name(month: int, parts: list[str], today: date) -> date | None:
    if len(parts) == 1:
        return _date(parts[0], month, 1, today)
    if len(parts) == 2:
        year, day = _year_first(parts)
        return _date(year, month, day, today)
    return None


def _in_one_order(text: str, parts: list[str], today: date) -> date | None:
    """Read numbers that can be a date in only one way."""
    if len(parts) == 3:
        return _date(parts[0], parts[1], parts[2], today)
    if re.fullmatch(r"[2-7][0-9]{4}(\.[0-9]+)?", text):
        # A spreadsheet's count of days.
        when = date(1899, 12, 30) + timedelta(days=int(parts[0]))
        return _date(str(when.year), when.month, when.day, today)
    if len(parts) == 2 and 4 in map(len, parts):
        year, month = _year_first(parts)
        return _date(year, month, 1, today)
    if len(parts) == 1 and len(parts[0]) in (6, 8, 12, 14):
        return _date(parts[0][:4], parts[0][4:6], parts[0][6:8] or 1, today)
    return None


def _readings(day: str, today: date) -> Readings:
    """Return the month under each order."""
    return tuple(each and each.replace(day=1) for each in _day_readings(day, today))


class OpenMonth(NamedTuple):
    """A month that depends on the order of its column's dates, which later rows may settle."""

    dates: "Dates"
    readings: Readings

    def settle(self) -> date | None:
        return self.dates.settle(self.readings)


class Day(NamedTuple):
    month: date | OpenMonth | None
    readings: Readings

    def days_from(self, other: "Day") -> int:
        """Return the fewest days that can lie between the two, in any one order."""
        pairs = zip(self.readings, other.readings, strict=True)
        return min((abs((a - b).days) for a, b in pairs if a and b), default=date.max.toordinal())


class Dates:
    """One column's dates. Each rules out the orders in which it is no date.

    Unless it is `strict`, days are only told apart: they get no month, and no order is refused.
    """

    def __init__(self, zone: tzinfo, order: str = "", *, strict: bool = True) -> None:
        self._zone, self._is_strict = zone, strict
        self._today = datetime.now(zone).date()
        self._orders = [i for i, name in enumerate(ORDERS) if order in ("", name)]
        self._months = Remembered(self._read_month)
        self._days = Remembered(self._read_day)

    def readings(self, text: str) -> Readings:
        return _readings(self._day(text), self._today)

    def read(self, text: str) -> date | Readings | None:
        """Return the month, or its readings while the order is open; None for no date."""
        found: date | Readings | None = self._months[self._day(text)]
        return found

    def read_day(self, text: str) -> Day | None:
        found: Day | None = self._days[self._day(text)]
        return found

    def _day(self, text: str) -> str:
        """Return the text without its time of day."""
        text = text.strip()
        if _OFFSET.fullmatch(text):
            with suppress(ValueError, OverflowError):
                return datetime.fromisoformat(text).astimezone(self._zone).date().isoformat()
        day, _, time = text.partition("T" if text[10:11] == "T" else " ")
        if len(day) > 5 and ":" in time[:3] and day[0].isdigit():
            return day.lower()
        return _TIME.sub(_without_time, text.lower())

    def _read_day(self, day: str) -> Day | None:
        readings = _day_readings(plain(day), self._today)
        if not any(readings):
            return None
        month = self._months[day] if self._is_strict else None
        return Day(OpenMonth(self, month) if isinstance(month, tuple) else month, readings)

    def _read_month(self, day: str) -> date | Readings | None:
        day = plain(day)
        readings = _NO_DATE if day in UNKNOWN else _readings(day, self._today)
        if not any(readings):
            return None
        possible = [i for i in self._orders if readings[i]]
        if not possible:
            raise BadCell("has day, month and year in another order than the other dates")
        if possible != self._orders:
            self._orders = possible
            self._months.clear()
        months = {readings[i] for i in possible}
        return months.pop() if len(months) == 1 else readings

    def settle(self, found: date | Readings | None) -> date | None:
        """Return the month of what `read` gave, once every date has been read."""
        if not isinstance(found, tuple):
            return found
        months = {found[i] for i in self._orders}
        if len(months) > 1:
            choices = dict(list(ORDERS.items())[i] for i in self._orders)
            text = "The dates can be read in more than one order. Which is it?"
            raise Unclear(Question("date_order", text, choices))
        return months.pop()


def _without_time(found: re.Match[str]) -> str:
    # Four digits at the end are a time, as in "1/2/2024 1330", only after a whole date.
    if ":" in found[0] or len(re.findall("[0-9]+", found.string)) > 3:
        return " "
    return found[0]


def read_month(text: str) -> date:
    """Return the month that a person typed, such as 2025-01 or Jan 2025."""
    months = set(_readings(text.strip().lower()[:40], date.max))
    if len(months) == 1 and (month := months.pop()):
        return month
    raise RuncardError(f"“{shorten(text)}” is not a month. Write it as 2025-01.")
