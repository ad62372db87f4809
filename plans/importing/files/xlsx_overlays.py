"""What lies on top of an Excel sheet's cells: comments, form controls, text boxes and pictures."""

import re
from collections.abc import Callable
from xml.etree.ElementTree import Element, ParseError
from xml.parsers.expat import ExpatError

from plans.importing.files.archive import Archive, is_on
from plans.importing.files.cells import CONTROLS_UNREAD, PICTURE, SheetBuilder, cell_place

_ANCHORS = {"twoCellAnchor", "oneCellAnchor", "absoluteAnchor"}
# Excel keeps each threaded comment as a plain one too, behind a paragraph about versions.
_THREAD_PREFACE = re.compile(r"\A\[Threaded comment\].*?\bComment:\s*", re.DOTALL)


def read_overlays(archive: Archive, sheet_part: str, sheet: SheetBuilder) -> None:
    readers: dict[str, Callable[[Archive, str, SheetBuilder], None]] = {
        "comments": _read_comments,
        "vmlDrawing": _read_controls,
        "drawing": _read_drawings,
    }
    for kind, part in dict.fromkeys(archive.related(sheet_part).values()):
        if kind in readers and part in archive:
            readers[kind](archive, part, sheet)


def _words(element: Element) -> str:
    return "".join(text.text or "" for text in element.iter("t"))


def _read_comments(archive: Archive, part: str, sheet: SheetBuilder) -> None:
    for comment in archive.walk(part, {"comment"}):
        place = cell_place(comment.get("ref", "").partition(":")[0])
        sheet.annotate(*place, _THREAD_PREFACE.sub("", _words(comment)))


def _read_controls(archive: Archive, part: str, sheet: SheetBuilder) -> None:
    try:
        for shape in archive.walk(part, {"shape"}):
            for control in shape.iterfind("ClientData"):
                _read_control(shape, control, sheet)
    except (ParseError, ExpatError):
        # Excel writes HTML's unclosed <br> into this part.
        sheet.warn("The sheet may have check boxes or other controls, which could not be read.")


def _read_control(shape: Element, control: Element, sheet: SheetBuilder) -> None:
    kind = control.get("ObjectType", "")
    if kind in ("Note", "Button", "Pict") or not control.findtext("Anchor"):
        return
    left, _, top, _, right, _, bottom, _ = map(int, control.findtext("Anchor", "").split(","))
    # A box is drawn by hand, and often starts a little outside the cell that it belongs to.
    row, column = (top + bottom) // 2, (left + min(right, left + 2)) // 2
    if kind in ("Checkbox", "Radio"):
        label = " ".join("".join(box.itertext()) for box in shape.iterfind("textbox"))
        sheet.put_check_box(row, column, is_on(control.findtext("Checked")), label)
    else:
        sheet.note(CONTROLS_UNREAD, row, column)


def _read_drawings(archive: Archive, part: str, sheet: SheetBuilder) -> None:
    # Form controls are drawn here a second time, as alternate content.
    for anchor in archive.walk(part, _ANCHORS, skip={"AlternateContent"}):
        row, column = int(anchor.findtext("from/row", "0")), int(anchor.findtext("from/col", "0"))
        if words := " ".join(map(_words, anchor.iter("p"))).strip():
            sheet.report_text_box(row, column, words)
        else:
            sheet.note(PICTURE, row, column)
