"""The zipped XML that XLSX, ODS and DOCX are made of, read in bounded memory."""

import io
import posixpath
import zipfile
from collections.abc import Collection, Iterator
from functools import lru_cache
from typing import cast
from urllib.parse import unquote
from xml.etree.ElementTree import Element, XMLPullParser
from xml.parsers import expat

from plans.importing.files import limits
from plans.importing.files.formats import PASSWORD
from plans.importing.grid import FileError


@lru_cache(maxsize=1024)
def local(name: str) -> str:
    """Return a name without its namespace, which differs in Strict and Transitional Office."""
    return name.rpartition("}")[2]


def attributes(element: Element) -> dict[str, str]:
    return {local(name): value for name, value in element.items()}


def settings(parent: Element, tag: str) -> dict[str, str]:
    """Return a properties element as names and values: `<strike/>` gives `{"strike": ""}`."""
    return {
        local(item.tag): attributes(item).get("val", "")
        for child in parent
        if child.tag == tag
        for item in child
    }


def is_on(value: str | None) -> bool:
    return value is not None and value not in ("0", "false", "off")


class Archive:
    def __init__(self, data: bytes) -> None:
        limits.check_count(data.count(b"PK\x01\x02"), limits.MAX_ZIP_MEMBERS, "parts")
        self._zip = zipfile.ZipFile(io.BytesIO(data))
        members = self._zip.infolist()
        self._members = {m.filename.replace("\\", "/").lstrip("/").lower(): m for m in members}
        # Stated sizes can be trusted: zipfile stops at them, and fails if there was more.
        limits.check_unpacked(sum(m.file_size for m in members), len(data))
        for member in members:
            limits.check_unpacked(member.file_size, member.compress_size)
            if member.flag_bits & 1:
                raise FileError(PASSWORD)
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise FileError("The file is packed in a way that no office program uses.")
        self._unpacked = 0

    def __contains__(self, name: str) -> bool:
        return name.lower() in self._members

    def head(self, name: str) -> bytes:
        if name not in self:
            return b""
        with self._zip.open(self._members[name.lower()]) as stream:
            return stream.read(64 * 1024)

    def related(self, part: str) -> dict[str, tuple[str, str]]:
        """Return an Office part's relationships: id to kind and part."""
        folder, name = posixpath.split(part)
        listing = posixpath.join(folder, "_rels", f"{name}.rels")
        found = {}
        for item in self.walk(listing, {"Relationship"}) if listing in self else ():
            target = posixpath.normpath(posixpath.join(folder, unquote(item.get("Target", ""))))
            found[item.get("Id", "")] = item.get("Type", "").rpartition("/")[2], target.lstrip("/")
            limits.check_count(len(found), limits.MAX_ROWS, "links")
        return found

    def walk(
        self,
        part: str,
        whole: Collection[str],
        *,
        starts: Collection[str] = (),
        skip: Collection[str] = (),
    ) -> Iterator[Element]:
        """Yield the outermost elements named in `whole`, and the opening tags in `starts`.

        Tags lose their namespace. Each element is dropped once it has been handed over.
        """
        parser: XMLPullParser = XMLPullParser(("start", "end"))
        path: list[Element] = []
        held: Element | None = None
        size = 0
        for chunk in self._chunks(part):
            size += len(chunk)
            if size > limits.MAX_XML_ELEMENT_BYTES:
                raise FileError("One row or paragraph of the file is far too large.")
            parser.feed(chunk)
            for event, element in cast(Iterator[tuple[str, Element]], parser.read_events()):
                if event == "start":
                    element.tag = tag = local(element.tag)
                    path.append(element)
                    if len(path) > limits.MAX_XML_DEPTH:
                        raise FileError("The file's content is nested far too deeply.")
                    if held is None:
                        if tag in whole or tag in skip:
                            held = element
                        elif tag in starts:
                            yield element
                    continue
                path.pop()
                if element is held:
                    held = None
                    if element.tag in whole:
                        yield element
                if held is None and path:
                    size = 0
                    del path[-1][:]
        parser.close()

    def _chunks(self, part: str) -> Iterator[bytes]:
        # Entities can only be declared before the first element, so a second parser reads that
        # far, and leaves the rest to the fast one.
        prolog = expat.ParserCreate()
        prolog.StartDoctypeDeclHandler = _refuse_doctype
        prolog.StartElementHandler = lambda *_: begun.append(True)
        begun: list[bool] = []
        with self._zip.open(self._members[part.lower()]) as stream:
            while chunk := stream.read(16 * 1024):
                # Several sheets can name the same part.
                self._unpacked += len(chunk)
                limits.check_unpacked(self._unpacked)
                if not begun:
                    prolog.Parse(chunk)
                yield chunk


def _refuse_doctype(*_: object) -> None:
    raise FileError(
        "The file declares XML entities or a document type, which office programs never do. "
        "It was not read."
    )
