"""The policy appendix, to issue and to dispatch from when CAD is down."""

import io
import re
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path
from threading import Lock
from typing import Any, NamedTuple
from xml.sax.saxutils import escape

from reportlab.lib.colors import HexColor
from reportlab.lib.pagesizes import LETTER, landscape
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase.pdfmetrics import registerFont, stringWidth
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import (
    CondPageBreak,
    Flowable,
    Paragraph,
    SimpleDocTemplate,
    Spacer,
    Table,
)

from plans.domain.codes import LEVELS, Code
from plans.domain.content import Content
from plans.domain.layouts import workbook
from plans.domain.resolution import Answer
from plans.domain.responses import STANDARD_RESPONDERS, responder_name
from plans.exporting import appendix
from plans.exporting.appendix import BAND, COLOURS, DRAFT_INK, LINE, NAVY, QUIET, Heading, Line
from plans.exporting.exportable import Exportable, show_date, signer

PAGE_WIDTH, PAGE_HEIGHT = landscape(LETTER)
MARGIN, PADDING, SIZE = 30, 3, 7.5
# A frame pads its content by 6 points.
WIDTH = PAGE_WIDTH - 2 * MARGIN - 12
# With more fire agencies than this, those that deviate share one column.
AGENCY_COLUMNS = 8
LEAST_WIDTH = 48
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
# Stand for a determinant and a suffix that no rule names, and sort after those that one does.
_OTHER_NUMBER, _OTHER_SUFFIX = 100, "~"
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


def appendix_pdf(plan: Exportable) -> bytes:
    file = io.BytesIO()
    document = SimpleDocTemplate(
        file,
        pagesize=(PAGE_WIDTH, PAGE_HEIGHT),
        leftMargin=MARGIN,
        rightMargin=MARGIN,
        topMargin=MARGIN + 12,
        bottomMargin=MARGIN + 6,
        title=f"{plan.title}, {plan.name}",
        author=plan.system_name,
        subject="",
        creator="Runcard",
        lang="en",
        invariant=True,
        initialFontName=REGULAR,
    )
    with _one_at_a_time:
        _register_fonts()
        story = [*_front(plan), Spacer(0, 18), *_tables(plan.content), *_changes(plan)]
        document.build(story, canvasmaker=lambda *args, **more: _Pages(plan, *args, **more))
    return file.getvalue()


class _Pages(Canvas):
    """Draws the margins last, when the number of pages is known."""

    def __init__(self, plan: Exportable, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self._plan, self._count = plan, 0
        stamp = f"{plan.made_at:%Y%m%d%H%M%S%z}"
        self.setDateFormatter(lambda *_: f"D:{stamp[:-2]}'{stamp[-2:]}'")

    def showPage(self) -> None:
        self._count += 1
        if self._plan.is_draft:
            self.saveState()
            self.setFillColor(DRAFT_INK, alpha=0.13)
            self.setFont(BOLD, 170)
            self.translate(PAGE_WIDTH / 2, PAGE_HEIGHT / 2)
            self.rotate(25)
            self.drawCentredString(0, -60, "DRAFT")
            self.restoreState()
        self.doForm(f"margins{self._count}")
        super().showPage()

    def save(self) -> None:
        plan, facts = self._plan, dict(self._plan.facts)
        number = plan.content.policy.number
        name = " · ".join(
            filter(None, [number and f"Policy {number}", plan.title, plan.system_name])
        )
        dates = facts["Effective"] + (f" until {facts['Ends']}" if "Ends" in facts else "")
        status = f"{plan.name} · {dates if plan.is_draft else f'effective {dates}'}"
        room = WIDTH - stringWidth(status, BOLD, 8) - 30
        first, *rest = _wrap(" ".join(name.split()), REGULAR, room, 8)
        left, right, top = MARGIN + 6, PAGE_WIDTH - MARGIN - 6, PAGE_HEIGHT - MARGIN
        for page in range(1, self._count + 1):
            self.beginForm(f"margins{page}")
            self.setFillColor(DRAFT_INK if plan.is_draft else NAVY)
            self.setFont(BOLD, 8)
            self.drawRightString(right, top, status)
            self.setFont(REGULAR, 8)
            self.drawString(left, top, first + "…" * bool(rest))
            self.drawString(left, MARGIN - 4, f"SHA-256 {plan.digest}" if plan.digest else "DRAFT")
            self.drawRightString(right, MARGIN - 4, f"Page {page} of {self._count}")
            self.endForm()
        super().save()


class _Bookmark(Flowable):
    def __init__(self, title: str) -> None:
        super().__init__()
        self.title = title

    def draw(self) -> None:
        self.canv.bookmarkHorizontal(self.title, 0, 0)
        self.canv.addOutlineEntry(self.title, self.title)


def _paragraph(text: str, style: ParagraphStyle = BODY) -> Paragraph:
    return Paragraph(escape(text).replace("\n", "<br/>"), style)


def _heading(text: str) -> list[Flowable]:
    return [CondPageBreak(90), _Bookmark(text), _paragraph(text, HEADING)]


def _wrap(text: str, font: str, width: float, size: float = SIZE) -> list[str]:
    """Unlike ReportLab's own, this breaks a word that is wider than its column."""
    lines = []
    for paragraph in text.split("\n"):
        line = ""
        for word in filter(None, paragraph.replace("\t", " ").split(" ")):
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


def _grid(
    rows: Sequence[Sequence[Cell | str]], shares: Sequence[float], *, repeat: int = 1
) -> Table:
    """Cells are plain strings, never markup. A row of one cell spans the table."""
    widths = [WIDTH * share / sum(shares) for share in shares]
    wrap = cache(_wrap)
    style: list[tuple[Any, ...]] = [
        ("FONT", (0, 0), (-1, -1), REGULAR, SIZE, SIZE + 1.5),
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
            room = (WIDTH if spans else widths[x]) - 2 * PADDING
            texts[x] = "\n".join(wrap(cell.text, BOLD if cell.bold else REGULAR, room))
            for command, value in [
                ("FONTNAME", cell.bold and BOLD),
                ("TEXTCOLOR", cell.ink),
                ("BACKGROUND", cell.ground),
            ]:
                if value:
                    style.append((command, (x, y), (-1 if spans else x, y), value))
        if spans:
            style.append(("SPAN", (0, y), (-1, y)))
        data.append(texts)
    # A row is split across pages only where it could not fit on one.
    is_tall = any(text.count("\n") > 40 for texts in data for text in texts)
    return Table(data, widths, style=style, repeatRows=repeat, splitInRow=int(is_tall))


def _header(titles: Sequence[str]) -> list[Cell]:
    return [Cell(title, True, "#ffffff", NAVY) for title in titles]


def _front(plan: Exportable) -> Iterator[Flowable]:
    content = plan.content
    yield _paragraph(plan.title, TITLE)
    yield _grid(
        [[Cell(name, True, ground=BAND), text] for name, text in plan.facts], [1, 6], repeat=0
    )
    if content.policy.text:
        yield from _heading("Policy")
        yield from (_paragraph(part) for part in content.policy.text.split("\n\n"))
    yield from _heading("Legend")
    yield _paragraph(
        "Find the code under its protocol, and read across. A code with no suffixes beside it "
        "stands for any suffix or none. Where a code is not there, and its protocol has no line "
        f"for other codes, see “{workbook.UNLISTED_HEADING}” at the end of the table."
    )
    rows: list[Sequence[Cell | str]] = [_header(workbook.LEGEND_HEADINGS)]
    for kind, word, meaning in appendix.legend(content):
        colours = COLOURS[content.priorities[word].mode] if kind == workbook.PRIORITY else ("", "")
        if meaning not in ("", word):
            rows.append([kind, Cell(word, True, *colours), meaning])
    yield _grid(rows, [1, 1.5, 4.5])


def _unlisted(content: Content) -> Iterator[Heading]:
    """What broader rules answer for the codes and suffixes that have no line of their own."""
    for target in {cell.target for cell in content.rules if cell.target.code is None}:
        code = Code(target.protocol or 0, target.level, _OTHER_NUMBER)
        label = f"Other {target.key}" if target.protocol else f"Other {LEVELS[target.level]}"
        where = " of this protocol" if target.protocol else ""
        yield Heading(code, label, "", f"Any other {LEVELS[target.level]} code{where}")
    for bare in content.split:
        code = bare.with_suffix(_OTHER_SUFFIX)
        if appendix.is_covered(content, code):
            yield Heading(code, str(bare), "any other suffix", content.code_list.descriptor(bare))


def _tables(content: Content) -> Iterator[Flowable]:
    agencies = list(content.agencies)
    gathered = len(agencies) > AGENCY_COLUMNS
    zoned = len(content.zones) > 1
    titles = ["Code", "Descriptor", *["Zones"] * zoned, *map(responder_name, STANDARD_RESPONDERS)]
    titles += ["Fire agencies that differ from first response"] if gathered else agencies
    headings = [*appendix.listed_codes(content), *_unlisted(content)]
    parts = []
    for title, lines in appendix.sections(content, headings):
        notes: dict[str, int] = {}
        parts.append(
            (title, [_cells(content, each, notes, gathered=gathered) for each in lines], notes)
        )
    shares = _shares([row for _, rows, _ in parts for row in rows], gathered=gathered)
    for title, rows, notes in parts:
        yield from (CondPageBreak(90), _Bookmark(title))
        yield _grid([[Cell(title, True, NAVY, BAND)], _header(titles), *rows], shares, repeat=2)
        yield from (_paragraph(f"[{number}] {note}", SMALL) for note, number in notes.items())
        yield Spacer(0, 9)


def _shares(rows: list[list[Cell]], *, gathered: bool) -> list[float]:
    """Each column gets the least width, and of what is left a share by the text that it holds."""
    wants = []
    for column in zip(*rows, strict=True):
        lengths = sorted(len(cell.text) * SIZE * (0.58 if cell.bold else 0.5) for cell in column)
        usual = lengths[len(lengths) * 9 // 10] + 2 * PADDING
        wants.append(min(max(usual - LEAST_WIDTH, 1), WIDTH / 3))
    if gathered:
        # Mostly empty, but long where it is not.
        wants[-1] = WIDTH / 3
    spare = WIDTH - LEAST_WIDTH * len(wants)
    return [LEAST_WIDTH + spare * want / sum(wants) for want in wants]


def _cells(content: Content, line: Line, notes: dict[str, int], *, gathered: bool) -> list[Cell]:
    def words(answer: Answer) -> str:
        note = answer.response.note
        number = f" [{notes.setdefault(note, len(notes) + 1)}]" if note else ""
        return workbook.marked_label(answer) + number

    heading, zones, answers = line
    # On paper, the letter O is easily taken for a zero.
    label = re.sub(r"(?<=[0-9])O", "Ω", heading.label) if heading.code.protocol else heading.label
    cells = [Cell(f"{label}\n{heading.suffixes}".strip(), True), Cell(heading.descriptor)]
    if len(content.zones) > 1:
        names = ", ".join(content.zones[zone] for zone in zones)
        cells.append(Cell("All" if len(zones) == len(content.zones) else names))
    for responder in STANDARD_RESPONDERS:
        cells.append(Cell(words(answers[responder]), True, *COLOURS[answers[responder].mode]))
    first = answers[STANDARD_RESPONDERS[1]]
    if not gathered:
        return cells + [
            Cell(words(answer), False, *COLOURS[answer.mode])
            if answer.source == "override"
            else Cell(answer.response.label if answer == first else words(answer), ink=QUIET)
            for answer in map(answers.__getitem__, content.agencies)
        ]
    alike: dict[str, list[str]] = {}
    for agency in content.agencies:
        if answers[agency].response != first.response:
            alike.setdefault(words(answers[agency]), []).append(agency)
    return [*cells, Cell("\n".join(f"{', '.join(who)}: {what}" for what, who in alike.items()))]


def _changes(plan: Exportable) -> Iterator[Flowable]:
    if plan.before is None:
        yield from _heading("Changes")
        yield _paragraph("There is no earlier plan to compare with.")
    else:
        yield from _heading(f"Changes from {plan.before_name}")
        rows = appendix.change_rows(plan.before, plan.content)
        if rows:
            yield _grid([_header(appendix.CHANGE_HEADINGS), *rows], [5, 12, 4, 9, 8, 8, 4])
            yield Spacer(0, 6)
        else:
            yield _paragraph("No answer changes.")
        yield from map(_paragraph, appendix.other_changes(plan.before, plan.content))
    if plan.document and plan.document.proposals:
        yield from _heading("Approvals")
        signed = [
            [
                f"Proposal {a.number}" + (f": {a.title}" if a.title and not plan.public else ""),
                "Acknowledged as filed"
                if a.filed
                else "Approved" + " by its author" * a.self_approved,
                signer(a),
                show_date(a.approved_at),
            ]
            for a in map(plan.document.approvals.__getitem__, plan.document.proposals)
        ]
        yield _grid([_header(["Proposal", "Decision", "By", "Date"]), *signed], [5, 2, 4, 1])
