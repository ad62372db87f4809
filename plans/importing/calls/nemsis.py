"""From NEMSIS 3.4 and 3.5 reports to calls. Only the few elements named here are looked at."""

import re
from collections.abc import Collection
from datetime import UTC, datetime, tzinfo
from typing import IO
from xml.etree.ElementTree import Element

from plans.domain.calls.details import ALS, HOT_RESPONSE, INTERVENTION, LISTED, MEASURES
from plans.domain.content import Content
from plans.importing.calls.counting import Counting
from plans.importing.calls.dates import Dates, Day
from plans.importing.calls.incidents import Call
from plans.importing.calls.marks import NEMSIS_VALUES, SAID_NO, SAID_YES, TREATMENT_NOT_RECORDED
from plans.importing.calls.nemsis_xml import REPORT, reports_in
from plans.importing.calls.options import Options
from plans.importing.calls.reading import WHOLE, CodeReader, Reading, completeness
from plans.importing.calls.values import Remembered, read_incident
from plans.importing.files.decoding import marked_encoding

_CODE, _INCIDENT, _SERVICE, _UNIT = "eDispatch.03", "eResponse.03", "eResponse.05", "eResponse.07"
_CALLED, _ANSWERED, _DISPATCHED, _ARRIVED = "eTimes.01", "eTimes.02", "eTimes.03", "eTimes.06"
_DRUG, _PROCEDURE, _BILLED = "eMedications.03", "eProcedures.03", "ePayment.50"
_TEXTS = (_CODE, _INCIDENT, _SERVICE, _UNIT, _CALLED, _ANSWERED, _DISPATCHED, _ARRIVED, _BILLED)
# A response to the scene, an intercept and mutual aid. A report that does not say is kept.
_EMERGENCIES = {"2205001", "2205003", "2205009", ""}
# Units that can transport, by ground or air, in either version.
_AMBULANCES = {"2207003", "2207011", "2207013", "2207015", "2207017", "2207019", ""}
_NOT_APPLICABLE, _UNABLE_TO_COMPLETE = "7701001", "8801023"
# Marks of one report alone, above those of the measures.
_DRUGS_KNOWN = 2 * TREATMENT_NOT_RECORDED
_PROCEDURES_KNOWN = 2 * _DRUGS_KNOWN
_BOTH_KNOWN = _DRUGS_KNOWN | _PROCEDURES_KNOWN
_MARKS = {
    element: dict.fromkeys(yes.split(), SAID_YES[name]) | dict.fromkeys(no.split(), SAID_NO[name])
    for element, (name, yes, no) in NEMSIS_VALUES.items()
}
_WANTED = {*_TEXTS, *_MARKS, _DRUG, _PROCEDURE}
_SECTIONS = {name.partition(".")[0] for name in _WANTED}
_PROGRESS_EVERY = 10_000


def _name_among(names: Collection[str]) -> Remembered:
    """Return a look-up from a tag, in any namespace, to its name if that is one of these."""
    return Remembered(lambda tag: name if (name := tag.rpartition("}")[2]) in names else "")


_wanted, _sections = _name_among(_WANTED), _name_among(_SECTIONS)


def root_is(head: bytes, names: str) -> bool:
    """Tell whether a file starts as XML with one of these elements, given as a pattern."""
    encoding, mark = marked_encoding(head)
    text = head[mark:].decode(encoding or "utf-8", "replace").lstrip()
    return text.startswith("<") and bool(re.search(rf"<(\w+:)?({names})\b", text))


def is_nemsis(head: bytes) -> bool:
    return root_is(head, f"EMSDataSet|{REPORT}")


def count_nemsis(stream: IO[bytes], content: Content, time_zone: tzinfo | None) -> Reading:
    """Count one file alone."""
    counting = Counting(content, Options(), time_zone, with_measures=time_zone is not None)
    ReportCounter(counting).add_file(stream)
    return counting.finish()


class ReportCounter:
    """Adds NEMSIS files to a counting. Vendors often write a file for each report."""

    def __init__(self, counting: Counting) -> None:
        self._counting = counting
        self._codes = Remembered(CodeReader(counting.content))
        self._dates = Dates(counting.time_zone or UTC)
        self._days = Remembered(self._dates.read_day)

    def add_file(self, stream: IO[bytes]) -> None:
        counting = self._counting
        counting.reading.note_once(f"Read NEMSIS XML, with codes from {_CODE}.")
        if counting.time_zone:
            counting.reading.date_sources["eTimes"] = None
        if counting.with_measures:
            counting.reading.measures |= {*MEASURES, LISTED, INTERVENTION}
        for report in reports_in(stream):
            self._add(report)
            counting.reports += 1
            if counting.progress and counting.reports % _PROGRESS_EVERY == 0:
                counting.progress(counting.reports)

    def _add(self, report: Element) -> None:
        counting = self._counting
        texts, marks = _read(report, counting.listed)
        if texts.get(_SERVICE, "") not in _EMERGENCIES:
            counting.reports_left_out += 1
            return
        code = self._codes[texts.get(_CODE, "")[:300]]
        if completeness(code) != WHOLE:
            counting.reports_without_code += 1
        day, started, took = self._times(texts)
        # The mode and the minutes are set against what the plan sends the ambulance.
        if texts.get(_UNIT, "") not in _AMBULANCES:
            took, marks = None, marks & ~SAID_YES[HOT_RESPONSE]
        if not counting.with_measures:
            marks = 0
        call = Call(code, "", None, day, started, took, marks)
        counting.incidents.add(call, read_incident(texts.get(_INCIDENT, "")))

    def _times(self, texts: dict[str, str]) -> tuple[Day | None, int | None, int | None]:
        """Return the day and time of dispatch, and the seconds until the unit was on scene."""
        text = texts.get(_DISPATCHED) or texts.get(_ANSWERED) or texts.get(_CALLED, "")
        zone, sent = self._counting.time_zone, _instant(text)
        if sent is None:
            return self._dates.read_day(text[:60]), None, None
        took = None
        if zone and _DISPATCHED in texts and (arrived := _instant(texts.get(_ARRIVED, ""))):
            took = max(round((arrived - sent).total_seconds()), 0)
        local = sent.astimezone(zone) if zone else sent
        clock = local.hour * 3600 + local.minute * 60 + local.second
        return self._days[local.date().isoformat()], clock, took


def _instant(text: str) -> datetime | None:
    try:
        found = datetime.fromisoformat(text)
    except ValueError:
        return None
    return found if found.tzinfo and 1900 < found.year < 9000 else None


def _read(report: Element, listed: Collection[str]) -> tuple[dict[str, str], int]:
    """Return a report's wanted texts by element, and its marks."""
    texts, marks = {}, 0
    for section in report:
        if not _sections[section.tag] and not _wanted[section.tag]:
            continue
        for element in section.iter():
            if not (name := _wanted[element.tag]):
                continue
            text = (element.text or "").strip()
            if name in _TEXTS:
                if text:
                    texts[name] = text
            elif name in _MARKS:
                marks |= _MARKS[name].get(text, 0)
            else:
                marks |= _treatment(element, name, text, listed)
    return texts, _completed(marks, texts.get(_BILLED, ""))


def _treatment(element: Element, name: str, code: str, listed: Collection[str]) -> int:
    """Mark a drug or procedure. With a pertinent negative, such as "refused", none was given."""
    negative = element.get("PN")
    if code in listed and negative in (None, _UNABLE_TO_COMPLETE):
        return SAID_YES[LISTED]
    if code or negative or element.get("NV") == _NOT_APPLICABLE:
        return _DRUGS_KNOWN if name == _DRUG else _PROCEDURES_KNOWN
    return 0


def _completed(marks: int, billed: str) -> int:
    """Add what follows from a whole report. "No intervention" needs both lists to be recorded."""
    if marks & _BOTH_KNOWN == _BOTH_KNOWN:
        marks |= SAID_NO[LISTED]
    else:
        marks |= TREATMENT_NOT_RECORDED
    if not marks & SAID_NO[ALS]:
        marks |= _MARKS[_BILLED].get(billed, 0)
    return marks & ~_BOTH_KNOWN
