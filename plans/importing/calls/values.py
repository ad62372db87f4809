"""Codes, counts, times and yes or no, as the cells of a call export spell them."""

import re
from collections.abc import Callable
from functools import lru_cache
from typing import Any

from plans.domain.codes import LEVEL_SPELLINGS, Code, match_code
from plans.importing.calls.options import BadCell
from plans.importing.rows.mangled_codes import may_be_echo

_GAP = r"[ \xa0_.\-\u2010-\u2015]{0,3}"
# A letter set apart is a suffix only where nothing follows it: "17B1 A FALL" has none.
_INSIDE = re.compile(
    r"(?=[0-9])"
    rf"(?<![^\W_])(?<![0-9][.:/])[0-9]{{1,3}}{_GAP}(?:{'|'.join(LEVEL_SPELLINGS)}){_GAP}[0-9]{{1,3}}"
    r"(?:[-_.]?[A-Z]|\s[A-Z](?=\s*(?:$|[):;,|\]]|\s[-–—])))?(?![^\W_])(?![.:/][0-9])"
)
_LEVEL_ONLY = re.compile(
    rf"(?<![^\W_])(?<![0-9][.:/])0?(0?[1-9]|[1-9][0-9]{{1,2}}){_GAP}({'|'.join(LEVEL_SPELLINGS)})"
    r"(?![^\W_])(?![.&/'][^\W_])"
)
_CLOCK = re.compile(
    r"(?<![0-9:])([01]?[0-9]|2[0-3]):([0-5][0-9])(?::([0-5][0-9]))?"
    r"(?:[.,][0-9]+)?\s?([ap](?=\.?m))?",
    re.IGNORECASE,
)
_DURATION = re.compile(r"(?:([0-9]{1,2}):)?([0-9]{1,3}):([0-5][0-9])|([0-9]{1,6}(?:[.,][0-9]+)?)")
# An incident number of nothing but zeros, or one that a spreadsheet has rounded.
_NO_NUMBER = re.compile(r"[0.-]+|[0-9][.,][0-9]+E\+[0-9]+")
_NEARLY = re.compile(rf"(?<!\w)[0-9]{{1,3}}{_GAP}[A-EOΩ]{_GAP}[0-9]")
_UNSEEN = re.compile("[\u200b-\u200d\u2060\ufeff]")
_COUNT = re.compile(r"([0-9]{1,9}|[0-9]{1,3}(?:[, '’\xa0\u202f][0-9]{3}){1,2})(?:[.,]00?)?")
_match_known = lru_cache(maxsize=20_000)(match_code)

# Why a cell gave no code.
TWO_CODES, WAS_ECHO, NEARLY = "?two", "?echo", "?nearly"
YES = {"yes", "y", "true", "t", "x", "1", "1.0", "critical", "✓"}
NO = {"no", "n", "false", "f", "0", "0.0", "none", "not critical", "non-critical"}
UNKNOWN = {"", "-", "?", "na", "n/a", "#n/a", "nan", "null", "unknown", "unk", "not recorded"}


class Remembered(dict[Any, Any]):
    """Reads each distinct text once. Looking one up again runs no Python."""

    LIMIT = 50_000

    def __init__(self, read: Callable[[Any], Any]) -> None:
        self._read = read

    def __missing__(self, text: str | tuple[str, ...]) -> Any:
        if len(self) >= self.LIMIT:
            self.clear()
        value = self._read(text)
        if len(text) <= 200:
            self[text] = value
        return value


def plain(text: str) -> str:
    """Return the text without any padding, or the marks that protect it in a spreadsheet."""
    return " ".join(_UNSEEN.sub("", text).split()).strip("'=\" ")


def codes_in(text: str) -> set[Code]:
    """Return the cell's code, or those inside its text, as in `FALL - 17B1`."""
    if code := match_code(text):
        return {code}
    return {code for found in _INSIDE.findall(text.upper()) if (code := _match_known(found))}


def why_no_code(text: str) -> str:
    text = text.strip().upper()
    if may_be_echo(text):
        return WAS_ECHO
    return NEARLY if _NEARLY.search(text) else ""


def level_in(text: str) -> Code | None:
    """Return the protocol and level in a cell that has no determinant, as in `26 A-Sick`."""
    found = {(LEVEL_SPELLINGS[level], int(n)) for n, level in _LEVEL_ONLY.findall(text.upper())}
    return Code.of_level(*found.pop()) if len(found) == 1 else None


def read_incident(text: str) -> str:
    """Return the incident number, or "" where the cell cannot tell one call from another."""
    number = text.strip().strip("'=\"").upper()
    if number.casefold() in UNKNOWN or number == "NONE" or _NO_NUMBER.fullmatch(number):
        return ""
    return number


def read_clock(text: str) -> int | None:
    """Return a time of day in seconds. Midnight exactly is how exports say that they have none."""
    found = _CLOCK.search(text)
    if found is None:
        return None
    hour, minute, second = (int(part or 0) for part in found.groups()[:3])
    if found[4]:
        hour = hour % 12 + 12 * (found[4].lower() == "p")
    return hour * 3600 + minute * 60 + second or None


def read_duration(text: str, *, in_seconds: bool) -> int | None:
    """Return the seconds in `7.5`, `7:30` or `0:07:30`."""
    word = plain(text).casefold()
    if word in UNKNOWN:
        return None
    found = _DURATION.fullmatch(word)
    if found is None:
        raise BadCell("is not a length of time")
    hours, minutes, seconds, number = found.groups("0")
    if found[4]:
        return round(float(number.replace(",", ".")) * (1 if in_seconds else 60))
    return int(hours) * 3600 + int(minutes) * 60 + int(seconds)


def is_count(text: str) -> bool:
    return _COUNT.fullmatch(plain(text)) is not None


def read_count(text: str) -> int:
    found = _COUNT.fullmatch(plain(text))
    if found is None:
        raise BadCell("is not a whole number of calls. Write it as 1234 or 1,234")
    return int(re.sub("[^0-9]", "", found[1]))


def is_mark(text: str) -> bool:
    word = plain(text).casefold()
    return word in YES or word in NO or word in UNKNOWN


def read_mark(text: str, *, numbers: bool, blank_is_no: bool) -> int | str | None:
    """Return a number of calls, "all" of the row's calls, or None where it is not known."""
    word = plain(text).casefold()
    if word in UNKNOWN:
        return 0 if blank_is_no and not word else None
    if numbers and is_count(word):
        return read_count(word)
    if word in YES or word in NO:
        return "all" if word in YES else 0
    raise BadCell("is neither yes nor no" + (", nor a number of calls" if numbers else ""))
