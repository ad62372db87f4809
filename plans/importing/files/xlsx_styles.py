"""The parts of an Excel cell's style that change what the cell means."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple
from xml.etree.ElementTree import Element

from plans.importing.files import limits
from plans.importing.files.archive import Archive, is_on
from plans.importing.files.symbols import from_font, raised

# ECMA-376 part 1, 18.8.30, with the East Asian ones.
_DATE_FORMATS = {*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59)}
_NOT_PLACEHOLDERS = re.compile(r'"[^"]*"|\[[^\[\]]*\]|[\\_*].')
_OWN_WORDS = re.compile(r'"[^"]*[A-Za-z][^"]*"|\\[A-Za-z]|^;+$')
_SECTIONS = {"numFmts", "fonts", "fills", "cellStyleXfs", "cellXfs", "dxfs"}


class Font(NamedTuple):
    face: str = ""
    struck: bool = False
    superscript: bool = False

    @classmethod
    def of(cls, properties: Element) -> "Font":
        given = {item.tag: item.get("val", "") for item in properties}
        face = given.get("name") or given.get("rFont", "")
        return cls(face, is_on(given.get("strike")), given.get("vertAlign") == "superscript")

    def show(self, text: str) -> str:
        text = from_font(self.face, text)
        return raised(text) if self.superscript else text


class CellStyle(NamedTuple):
    font: Font = Font()
    date: bool = False
    # Its number format adds words to the value, or hides it.
    disguised: bool = False
    color: str = ""


@dataclass
class Styles:
    cells: list[CellStyle] = field(default_factory=list)
    # For each conditional format, whether it strikes out, hides or rewords a value.
    conditional: list[bool] = field(default_factory=list)

    def of(self, cell: Element) -> CellStyle:
        index = int(cell.get("s") or 0)
        return self.cells[index] if index < len(self.cells) else CellStyle()


def disguises(number_format: str) -> bool:
    """Tell whether a number format shows other words than the value, as `"Code "0` does."""
    return not _is_date(number_format) and bool(_OWN_WORDS.search(number_format[:255]))


def _is_date(number_format: str) -> bool:
    return bool(re.search("[dmyhs]", _NOT_PLACEHOLDERS.sub("", number_format[:255]), re.IGNORECASE))


def read_styles(archive: Archive, part: str) -> Styles:
    styles = Styles()
    if part not in archive:
        return styles
    formats: dict[int, str] = {}
    fonts: dict[int, Font] = {}
    colors: dict[int, str] = {}
    section = ""
    for item in archive.walk(part, {"numFmt", "font", "fill", "xf", "dxf"}, starts=_SECTIONS):
        if item.tag in _SECTIONS:
            section = item.tag
        elif section == "numFmts":
            formats[_index(item, "numFmtId")] = item.get("formatCode", "")[:255]
        elif section == "fonts":
            fonts[len(fonts)] = Font.of(item)
        elif section == "fills":
            colors[len(colors)] = _color(item)
        elif section == "cellXfs":
            styles.cells.append(_cell_style(item, formats, fonts, colors))
        elif section == "dxfs":
            styles.conditional.append(_changes_meaning(item))
        held = len(formats) + len(fonts) + len(colors) + len(styles.cells) + len(styles.conditional)
        limits.check_count(held, limits.MAX_STYLES, "cell styles")
    return styles


def _index(item: Element, name: str) -> int:
    return int(item.get(name) or 0)


def _cell_style(
    item: Element, formats: dict[int, str], fonts: dict[int, Font], colors: dict[int, str]
) -> CellStyle:
    number = _index(item, "numFmtId")
    return CellStyle(
        font=fonts.get(_index(item, "fontId"), Font()),
        date=_is_date(formats[number]) if number in formats else number in _DATE_FORMATS,
        disguised=disguises(formats.get(number, "")),
        color=colors.get(_index(item, "fillId"), ""),
    )


def _color(fill: Element) -> str:
    color = fill.find("patternFill[@patternType='solid']/fgColor")
    if color is None:
        return ""
    is_white = color.get("rgb", "").upper().endswith("FFFFFF") or color.attrib == {"theme": "0"}
    return "" if is_white else str(sorted(color.items()))


def _changes_meaning(conditional: Element) -> bool:
    strikes = any(Font.of(font).struck for font in conditional.iterfind("font"))
    formats = (each.get("formatCode", "") for each in conditional.iterfind("numFmt"))
    return strikes or any(map(disguises, formats))
