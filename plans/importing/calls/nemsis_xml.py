"""The reports in a NEMSIS file, one at a time, in bounded memory."""

from collections.abc import Iterator
from typing import IO, Any
from xml.etree.ElementTree import Element, ParseError, TreeBuilder, XMLParser
from xml.parsers import expat

from plans.importing.calls.values import Remembered
from plans.importing.files import limits
from plans.importing.grid import FileError

REPORT = "PatientCareReport"
# Small enough that a piece's elements stay in the processor's cache.
_PIECE = 16 * 1024
# A report can carry scans and ECGs.
_LARGEST_REPORT = 40 * limits.MB
_MOST_ELEMENTS = 500_000
_names = Remembered(lambda tag: tag.rpartition("}")[2])


def reports_in(stream: IO[bytes]) -> Iterator[Element]:
    """Yield each whole report, and then let go of it."""
    try:
        yield from _reports(stream)
    except (ParseError, expat.ExpatError) as error:
        raise FileError(f"The XML is damaged or cut short: {error}.") from None
    except (LookupError, ValueError):
        raise FileError("The XML's encoding cannot be read. Export it as UTF-8.") from None


def _reports(stream: IO[bytes]) -> Iterator[Element]:
    # The parser builds the tree without running any Python, under an element that we hold.
    builder = TreeBuilder()
    top = builder.start("file", {})
    parser, prolog = XMLParser(target=builder), _Prolog()
    size = tags = 0
    while piece := stream.read(_PIECE):
        prolog.check(piece)
        parser.feed(piece)
        size, tags = size + len(piece), tags + piece.count(b"<")
        for report in _take_finished(top):
            size = tags = 0
            yield report
        if size > _LARGEST_REPORT or tags > _MOST_ELEMENTS:
            raise FileError("A report in the XML is far too large. Export it without attachments.")
    parser.close()
    yield from _within(top)


def _take_finished(element: Element) -> Iterator[Element]:
    """Remove whatever is complete. Only each element's last child can still be open."""
    is_in_report = False
    for _ in range(limits.MAX_XML_DEPTH):
        if len(element) == 0:
            return
        if not is_in_report:
            for finished in element[:-1]:
                yield from _within(finished)
            del element[:-1]
        element = element[-1]
        is_in_report = is_in_report or _names[element.tag] == REPORT
    raise FileError("The XML is nested far more deeply than NEMSIS is.")


def _within(element: Element) -> list[Element]:
    if _names[element.tag] == REPORT:
        return [element]
    return [each for each in element.iter() if _names[each.tag] == REPORT]


class _Prolog:
    """Refuses a DOCTYPE, which can stand only before the first element, before it is parsed."""

    def __init__(self) -> None:
        self._is_over = False
        self._parser = expat.ParserCreate()
        self._parser.StartDoctypeDeclHandler = self._refuse
        self._parser.StartElementHandler = self._end

    def check(self, piece: bytes) -> None:
        for start in range(0, len(piece), 512):
            if self._is_over:
                return
            self._parser.Parse(piece[start : start + 512])

    def _refuse(self, *_: Any) -> None:
        raise FileError("The XML has a DOCTYPE or entities, which NEMSIS never has.")

    def _end(self, *_: Any) -> None:
        self._is_over = True
