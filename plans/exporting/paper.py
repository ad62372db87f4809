"""What every PDF is made of: the fonts, paragraphs and grids of plain text, and the margins."""

import io
from collections.abc import Callable, Iterable, Sequence
from datetime import datetime
from functools import cache, partial
from hashlib import sha256
from pathlib import Path
from threading import Lock
from typing import Any, NamedTuple
from xml.sax.saxutils import escape

from reportlab.lib.colors import HexColor
from reportlab.lib.pagesizes import LETTER
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase.pdfmetrics import registerFont, stringWidth
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import CondPageBreak, Flowable, Paragraph, SimpleDocTemplate, Table

from plans.exporting.appendix import DRAFT_INK, LINE, NAVY

MARGIN, PADDING, SIZE = 30, 3, 7.5
REGULAR, BOLD = "DejaVuSansCondensed", "DejaVuSansCondensed-Bold"
BODY = ParagraphStyle("body", fontName=REGULAR, fontSize=9.5, leading=13, spaceAfter=5)
SMALL = ParagraphStyle("small", BODY, fontSize=8, leading=10, spaceBefore=2, spaceAfter=0)
HEADING = ParagraphStyle(
    "heading",
    BODY,
    fontName=BOLD,
    fontSize=13,
    leading=17,
    spaceBefore=12,
    textColor=HexColor(NAVY),
)
TITLE = ParagraphStyle("title", HEADING, fontSize=19, leading=24, spaceAfter=8)
# ReportLab's fonts belong to the process, and keep a position in their file while embedding.
_one_at_a_time = Lock()


class Cell(NamedTuple):
    text: str
    bold: bool = False
    ink: str = ""
    ground: str = ""


@cache
def _register_fonts() -> None:
    for name in (REGULAR, BOLD):
        registerFont(TTFont(name, str(Path(__file__).parent / "fonts" / f"{name}.ttf")))


class Margins(NamedTuple):
    """What every page says around its content. The page number is added."""

    top_left: str
    top_right: str = ""
    bottom_left: str = ""
    is_draft: bool = False


def text_width(page_size: tuple[float, float]) -> float:
    # A frame pads its content by 6 points.
    return page_size[0] - 2 * MARGIN - 12


PORTRAIT_WIDTH = text_width(LETTER)


def build_pdf(
    story: Callable[[], Iterable[Flowable]],
    *,
    title: str,
    author: str,
    made_at: datetime,
    margins: Margins,
    page_size: tuple[float, float] = LETTER,
) -> bytes:
    """Lay out what `story` returns. The same arguments give the same bytes."""
    file = io.BytesIO()
    document = SimpleDocTemplate(
        file,
        pagesize=page_size,
        leftMargin=MARGIN,
        rightMargin=MARGIN,
        topMargin=MARGIN + 12,
        bottomMargin=MARGIN + 6,
        title=title,
        author=author,
        subject="",
        creator="Runcard",
        lang="en",
        invariant=True,
        initialFontName=REGULAR,
    )
    with _one_at_a_time:
        _register_fonts()
        document.build(list(story()), canvasmaker=partial(_Pages, margins, made_at, page_size))
    return file.getvalue()


class _Pages(Canvas):
    """Draws the margins and the page references last, when the pages are known."""

    def __init__(
        self,
        margins: Margins,
        made_at: datetime,
        size: tuple[float, float],
        *args: Any,
        **options: Any,
    ) -> None:
        super().__init__(*args, **options)
        self._margins, self._size, self._count = margins, size, 0
        self.page_of: dict[str, int] = {}
        stamp = f"{made_at:%Y%m%d%H%M%S%z}"
        self.setDateFormatter(lambda *_: f"D:{stamp[:-2]}'{stamp[-2:]}'")

    def showPage(self) -> None:
        self._count += 1
        if self._margins.is_draft:
            self.saveState()
            self.setFillColor(DRAFT_INK, alpha=0.13)
            self.setFont(BOLD, 170)
            self.translate(self._size[0] / 2, self._size[1] / 2)
            self.rotate(25)
            self.drawCentredString(0, -60, "DRAFT")
            self.restoreState()
        self.doForm(f"margins{self._count}")
        super().showPage()

    def save(self) -> None:
        for page in range(1, self._count + 1):
            self._draw_margins(page)
        for title, page in self.page_of.items():
            self.beginForm(_form_name(title), -50, -10, 10, 20)
            self.setFont(REGULAR, 8.5)
            self.drawRightString(0, 0, str(page))
            self.endForm()
        super().save()

    def _draw_margins(self, page: int) -> None:
        margins = self._margins
        left, right, top = MARGIN + 6, self._size[0] - MARGIN - 6, self._size[1] - MARGIN
        room = right - left - stringWidth(margins.top_right, BOLD, 8) - 30
        self.beginForm(f"margins{page}")
        self.setFillColor(DRAFT_INK if margins.is_draft else NAVY)
        self.setFont(BOLD, 8)
        self.drawRightString(right, top, margins.top_right)
        self.setFont(REGULAR, 8)
        self.drawString(left, top, _one_line(margins.top_left, room, 8))
        self.drawString(left, MARGIN - 4, margins.bottom_left)
        self.drawRightString(right, MARGIN - 4, f"Page {page} of {self._count}")
        self.endForm()


def _form_name(title: str) -> str:
    return f"page{sha256(title.encode()).hexdigest()[:16]}"


def _one_line(text: str, width: float, size: float) -> str:
    first, *rest = wrap(" ".join(text.split()), REGULAR, width, size)
    return f"{first}…" if rest else first


class Bookmark(Flowable):
    """A place in the PDF's outline, which `ContentsLine` can name."""

    def __init__(self, title: str) -> None:
        super().__init__()
        self.title = title

    def draw(self) -> None:
        self.canv.bookmarkHorizontal(self.title, 0, 0)
        self.canv.addOutlineEntry(self.title, self.title)
        vars(self.canv)["page_of"][self.title] = self.canv.getPageNumber()


class ContentsLine(Flowable):
    """One line of a table of contents: bookmarks' titles side by side, each with its page."""

    def __init__(self, titles: Sequence[str], column_width: float) -> None:
        super().__init__()
        self._titles, self._column_width = titles, column_width
        self.width, self.height = column_width * len(titles), 11.5

    def draw(self) -> None:
        for index, title in enumerate(self._titles):
            left = index * self._column_width
            right = left + self._column_width - 16
            self.canv.setFont(REGULAR, 8.5)
            self.canv.drawString(left, 3, _one_line(title, right - left - 24, 8.5))
            self.canv.linkRect("", title, (left, 0, right, self.height), relative=1, thickness=0)
            self.canv.saveState()
            self.canv.translate(right, 3)
            self.canv.doForm(_form_name(title))
            self.canv.restoreState()


def paragraph(text: str, style: ParagraphStyle = BODY) -> Paragraph:
    """Return a paragraph of plain text, never of markup."""
    return Paragraph(escape(text).replace("\n", "<br/>"), style)


def heading(text: str) -> list[Flowable]:
    return [CondPageBreak(90), Bookmark(text), paragraph(text, HEADING)]


def wrap(text: str, font: str, width: float, size: float = SIZE) -> list[str]:
    """Break text into lines. Unlike ReportLab's own, this breaks a word that is too wide."""
    lines = []
    for block in text.split("\n"):
        line = ""
        for word in filter(None, block.replace("\t", " ").split(" ")):
            if stringWidth(f"{line} {word}".lstrip(), font, size) <= width:
                line = f"{line} {word}".lstrip()
                continue
            lines += [line] if line else []
            line = ""
            for character in word:
                if line and stringWidth(line + character, font, size) > width:
                    lines.append(line)
                    line = ""
                line += character
        lines.append(line)
    return lines


def grid(
    rows: Sequence[Sequence[Cell | str]],
    shares: Sequence[float],
    *,
    width: float = PORTRAIT_WIDTH,
    repeat: int = 1,
    size: float = SIZE,
) -> Table:
    """Return a ruled table of plain text. A row of one cell spans it, and `repeat` rows head it."""
    widths = [width * share / sum(shares) for share in shares]
    lines_of = cache(wrap)
    style: list[tuple[Any, ...]] = [
        ("FONT", (0, 0), (-1, -1), REGULAR, size, size + 1.5),
        ("GRID", (0, 0), (-1, -1), 0.4, LINE),
        ("VALIGN", (0, 0), (-1, -1), "TOP"),
        *((f"{side}PADDING", (0, 0), (-1, -1), PADDING) for side in ("LEFT", "RIGHT")),
        *((f"{side}PADDING", (0, 0), (-1, -1), 2) for side in ("TOP", "BOTTOM")),
    ]
    data = []
    for y, row in enumerate(rows):
        texts = [""] * len(widths)
        spans = len(row) == 1
        for x, given in enumerate(row):
            cell = Cell(given) if isinstance(given, str) else given
            room = (width if spans else widths[x]) - 2 * PADDING
            texts[x] = "\n".join(lines_of(cell.text, BOLD if cell.bold else REGULAR, room, size))
            style += _cell_style(cell, (x, y), (-1 if spans else x, y))
        if spans:
            style.append(("SPAN", (0, y), (-1, y)))
        data.append(texts)
    # A row is split across pages only where it could not fit on one.
    is_tall = any(text.count("\n") > 40 for texts in data for text in texts)
    return Table(data, widths, style=style, repeatRows=repeat, splitInRow=int(is_tall))


def _cell_style(cell: Cell, first: tuple[int, int], last: tuple[int, int]) -> list[tuple[Any, ...]]:
    values = {"FONTNAME": cell.bold and BOLD, "TEXTCOLOR": cell.ink, "BACKGROUND": cell.ground}
    return [(command, first, last, value) for command, value in values.items() if value]


def header_row(titles: Sequence[str]) -> list[Cell]:
    return [Cell(title, True, "#ffffff", NAVY) for title in titles]
