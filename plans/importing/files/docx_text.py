"""A Word paragraph as a person sees it: through its styles, with its controls and its notes."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from xml.etree.ElementTree import Element

from plans.importing.files import limits
from plans.importing.files.archive import Archive, attributes, is_on, settings
from plans.importing.files.symbols import check_box, from_font, raised

_CHARACTERS = {"tab": "\t", "br": "\n", "cr": "\n", "noBreakHyphen": "-"}
# Deleted text, and the second copy that Word keeps of each text box.
_NOT_SHOWN = {"del", "moveFrom", "Fallback"}
# The parts that hold notes, and the name of one note in each.
_NOTES = {"footnotes": "footnote", "endnotes": "endnote", "comments": "comment"}
_PICTURES = {"drawing", "pict", "object"}
_DEEPEST_STYLE = 20


@dataclass(slots=True)
class ShownText:
    text: str = ""
    struck: bool = False
    numbered: bool = False
    has_picture: bool = False
    notes: list[str] = field(default_factory=list)


def shown(parent: Element, tag: str) -> Iterator[Element]:
    """Yield the outermost such elements, through content controls, links and insertions."""
    for child in parent:
        if child.tag == tag:
            yield child
        elif child.tag not in _NOT_SHOWN and child.tag != "tbl" and not _is_prompt(child):
            yield from shown(child, tag)


def _is_prompt(element: Element) -> bool:
    """Tell a run of "Choose an item.", which a control shows until it is filled in."""
    is_inline = element.tag == "sdt" and element.find("sdtContent/tc") is None
    return is_inline and is_on(settings(element, "sdtPr").get("showingPlcHdr"))


def _font_of(parent: Element) -> dict[str, str]:
    font = settings(parent, "rPr")
    for fonts in parent.iterfind("rPr/rFonts"):
        font["face"] = attributes(fonts).get("ascii", "")
    return font


class TextReader:
    """Reads the paragraphs of one document."""

    def __init__(self, archive: Archive, main: str) -> None:
        parts = dict(archive.related(main).values())
        self._styles: dict[str, dict[str, str]] = {}
        self._notes: dict[tuple[str, str], str] = {}
        self._style = cache(self._inherited)
        if parts.get("styles", "") in archive:
            for style in archive.walk(parts["styles"], {"style"}):
                self._add_style(style)
        for kind, tag in _NOTES.items():
            if parts.get(kind, "") in archive:
                for note in archive.walk(parts[kind], {tag}):
                    self._add_note(note)

    def _add_style(self, style: Element) -> None:
        limits.check_count(len(self._styles), limits.MAX_STYLES, "styles")
        given = _font_of(style)
        for parent in style.iterfind("basedOn"):
            given["basedOn"] = attributes(parent).get("val", "")
        if "numPr" in settings(style, "pPr"):
            given["numbered"] = ""
        self._styles[attributes(style).get("styleId", "")] = given

    def _add_note(self, note: Element) -> None:
        limits.check_count(len(self._notes), limits.MAX_ROWS, "footnotes and comments")
        key = (f"{note.tag}Reference", attributes(note).get("id", ""))
        self._notes[key] = " ".join(self.read(note).text.split())

    def _inherited(self, name: str) -> dict[str, str]:
        font: dict[str, str] = {}
        for _ in range(_DEEPEST_STYLE):
            if name not in self._styles:
                break
            font = self._styles[name] | font
            name = self._styles[name].get("basedOn", "")
        return font

    def read(self, holder: Element, table_style: str = "") -> ShownText:
        """Return the text of a paragraph, or of the paragraphs in a cell or a note."""
        found, lines = ShownText(), []
        for paragraph in [holder] if holder.tag == "p" else shown(holder, "p"):
            layout = settings(paragraph, "pPr")
            font = self._style(table_style) | self._style(layout.get("pStyle", ""))
            found.numbered |= "numPr" in layout or "numbered" in font
            lines.append("".join(self._run(run, font, found) for run in shown(paragraph, "r")))
        found.text = "\n".join(lines)
        return found

    def _run(self, run: Element, inherited: dict[str, str], found: ShownText) -> str:
        own = _font_of(run)
        font = inherited | self._style(own.get("rStyle", "")) | own
        if is_on(font.get("vanish")):
            return ""
        text = ""
        for part in run:
            text += _text_of(part, font.get("face", ""))
            found.has_picture |= part.tag in _PICTURES and part.find(".//txbxContent") is None
            if note := self._notes.get((part.tag, attributes(part).get("id", ""))):
                found.notes.append(note)
        if text.strip() and (is_on(font.get("strike")) or is_on(font.get("dstrike"))):
            found.struck = True
        if font.get("vertAlign") == "superscript":
            return raised(text)
        return text


def _text_of(part: Element, face: str) -> str:
    if part.tag == "t":
        return from_font(face, part.text or "")
    if part.tag == "sym":
        given = attributes(part)
        return from_font(given.get("font", "Symbol"), chr(int(given["char"], 16)))
    if (form_field := part.find("ffData")) is not None:
        return _form_field(form_field)
    return _CHARACTERS.get(part.tag, "")


def _form_field(data: Element) -> str:
    """Return what a legacy check box or drop-down list shows. A text field has runs of its own."""
    if data.find("checkBox") is not None:
        box = settings(data, "checkBox")
        return check_box(is_on(box.get("checked", box.get("default"))))
    entries = [attributes(entry).get("val", "") for entry in data.iterfind("ddList/listEntry")]
    if not entries:
        return ""
    chosen = settings(data, "ddList")
    return entries[int(chosen.get("result", chosen.get("default", 0)))]
