"""NEMSIS 3 XML, as a stream: no tree is built, and only a few elements are looked at."""

import re
from collections import Counter
from collections.abc import Iterator
from datetime import date, tzinfo
from typing import IO, Any

from plans.domain.calls.counts import Tally
from plans.domain.content import Content
from plans.importing.calls.dates import Dates
from plans.importing.calls.reading import CodeReader, Reading, calls_in_words
from plans.importing.calls.values import Remembered
from plans.importing.files.decoding import CHUNK, marked_encoding
from plans.importing.grid import FileError

_REPORT, _CODE, _INCIDENT = "PatientCareReport", "eDispatch.03", "eResponse.03"
# The call, the dispatcher's notification and the unit's: the first that a report has.
_TIMES = ("eTimes.01", "eTimes.02", "eTimes.03")
_WANTED = {_CODE, _INCIDENT, *_TIMES}
_DEPTH = 100


def is_nemsis(head: bytes) -> bool:
    encoding, mark = marked_encoding(head)
    text = head[mark:].decode(encoding or "utf-8", "replace").lstrip()
    return text.startswith("<") and bool(re.search(rf"<(\w+:)?(EMSDataSet|{_REPORT})\b", text))


class _Reports:
    """The parser's target."""

    def __init__(self) -> None:
        self.done: list[dict[str, str]] = []
        self._report: dict[str, str] = {}
        self._inside = ""
        self._depth = 0

    def start(self, tag: str, attributes: Any) -> None:
        name = tag.rpartition("}")[2]
        self._inside = name if name in _WANTED else ""
        self._depth += 1
        if self._depth > _DEPTH:
            raise FileError("The XML is nested far more deeply than NEMSIS is.")

    def data(self, text: str) -> None:
        if self._inside:
            self._report[self._inside] = (self._report.get(self._inside, "") + text)[:300]

    def end(self, tag: str) -> None:
        self._inside = ""
        self._depth -= 1
        if tag.rpartition("}")[2] == _REPORT:
            self.done.append(self._report)
            self._report = {}

    def close(self) -> None:
        pass


def _reports(stream: IO[bytes]) -> Iterator[dict[str, str]]:
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import DefusedXMLParser, ParseError

    target = _Reports()
    parser = DefusedXMLParser(target=target, forbid_dtd=True)
    try:
        while data := stream.read(CHUNK):
            parser.feed(data)
            yield from target.done
            target.done.clear()
        parser.close()
        yield from target.done
    except DefusedXmlException:
        raise FileError("The XML has a DOCTYPE or entities, which NEMSIS never has.") from None
    except ParseError as error:
        raise FileError(f"The XML is damaged or cut short: {error}.") from None
    except (LookupError, ValueError):
        raise FileError("The XML's encoding cannot be read. Export it as UTF-8.") from None


def count_nemsis(stream: IO[bytes], content: Content, time_zone: tzinfo | None) -> Reading:
    codes = Remembered(CodeReader(content))
    dates = Dates(time_zone) if time_zone else None
    counted: Counter[tuple[str, date | None]] = Counter()
    # Each unit and each patient has a report of its own, under the call's incident number.
    seen: set[int] = set()
    repeats = 0
    for report in _reports(stream):
        code = codes[report.get(_CODE, "")]
        when = next((text for name in _TIMES if (text := report.get(name, "").strip())), "")
        if incident := report.get(_INCIDENT, "").strip():
            call = hash((incident, when[:10], code))
            if call in seen:
                repeats += 1
                continue
            seen.add(call)
        counted[code, dates.settle(dates.read(when)) if dates else None] += 1
    reading = Reading(notes=[f"Read NEMSIS XML, with codes from {_CODE}."])
    for (code, month), calls in counted.items():
        reading.add(code, "", month, Tally(calls))
    if repeats:
        reading.notes.append(
            f"Reports that repeat another's incident number, day and code left out: {repeats:,}."
        )
    if dates and (undated := reading.calls_without("month")):
        reading.warnings.append(
            f"{calls_in_words(undated)} with no time: counted, but in no month."
        )
    return reading
