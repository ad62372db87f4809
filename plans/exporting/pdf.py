"""The policy appendix, to issue and to dispatch from when CAD is down."""

import io
import re
from collections.abc import Iterator, Sequence
from functools import partial
from math import ceil
from typing import Any

from reportlab.lib.pagesizes import LETTER, landscape
from reportlab.platypus import CondPageBreak, Flowable, Image, KeepTogether, Spacer, Table

from plans.domain.content import Content
from plans.domain.layouts import workbook
from plans.domain.resolution import Answer
from plans.domain.responses import STANDARD_RESPONDERS, Response, responder_name
from plans.domain.times import show_date
from plans.exporting import appendix, paper
from plans.exporting.appendix import BAND, NAVY, QUIET, AppendixLine
from plans.exporting.exportable import Exportable, signer
from plans.exporting.front_matter import appendix_facts, signatures
from plans.exporting.paper import (
    PADDING,
    SIZE,
    SMALL,
    TITLE,
    Bookmark,
    Cell,
    Margins,
    build_pdf,
    grid,
    header_row,
    paragraph,
    text_width,
)

PAGE_WIDTH, PAGE_HEIGHT = landscape(LETTER)
WIDTH = text_width((PAGE_WIDTH, PAGE_HEIGHT))
# With more fire agencies than this, those that deviate share one column.
AGENCY_COLUMNS = 8
LEAST_WIDTH = 48
_CONTENTS_COLUMNS = 3
_LONG_CODE_CELL = 25
_LOGO_BOX = (200, 60)
_grid = partial(grid, width=WIDTH)


def appendix_pdf(plan: Exportable) -> bytes:
    return build_pdf(
        lambda: _story(plan),
        title=f"{plan.title}, {plan.name}",
        author=plan.system_name,
        made_at=plan.made_at,
        margins=_margins(plan),
        page_size=(PAGE_WIDTH, PAGE_HEIGHT),
    )


def _margins(plan: Exportable) -> Margins:
    facts, number = dict(plan.facts), plan.content.policy.number
    name = " · ".join(filter(None, [number and f"Policy {number}", plan.title, plan.system_name]))
    if plan.is_draft:
        return Margins(name, f"{plan.name} · {facts['Effective']}", "DRAFT", is_draft=True)
    status = f"{plan.name} · effective {facts['Effective']}"
    if "Ends" in facts:
        status += f" until {facts['Ends']}"
    return Margins(name, status)


def _story(plan: Exportable) -> list[Flowable]:
    body = [*_policy(plan.content), *_legend(plan.content), Spacer(0, 18)]
    body += [*_tables(plan.content), *_changes(plan)]
    titles = [each.title for each in body if isinstance(each, Bookmark)]
    return [*_front(plan), *_contents(titles), *body]


def _front(plan: Exportable) -> Iterator[Flowable]:
    names = [paragraph(plan.system_name, paper.HEADING), paragraph(plan.title, TITLE)]
    if plan.masthead.logo:
        logo = Image(io.BytesIO(plan.masthead.logo), *_LOGO_BOX, kind="bound", hAlign="RIGHT")
        style: list[Any] = [("VALIGN", (0, 0), (-1, -1), "MIDDLE")]
        style += [("ALIGN", (1, 0), (1, 0), "RIGHT"), ("LEFTPADDING", (0, 0), (0, 0), 0)]
        yield Table([[names, logo]], [WIDTH - _LOGO_BOX[0], _LOGO_BOX[0]], style=style)
    else:
        yield from names
    facts = [(name, text) for name, text in appendix_facts(plan) if name != "EMS system"]
    rows = [[Cell(name, True, ground=BAND), Cell(text)] for name, text in facts]
    yield _grid(rows, [1, 6], repeat=0, size=8.5)
    if signed := signatures(plan):
        # Some counties' rules want ink as well.
        lines: list[list[Cell | str]] = [
            [Cell(name, True), Cell(statement), "\n", ""] for name, statement in signed
        ]
        header = header_row(["Signed by", "In Runcard", "Signature", "Date"])
        yield KeepTogether([Spacer(0, 10), _grid([header, *lines], [3, 3, 4, 1.5], size=8.5)])


def _contents(titles: list[str]) -> Iterator[Flowable]:
    yield CondPageBreak(90)
    yield paragraph("Contents", paper.HEADING)
    height = ceil(len(titles) / _CONTENTS_COLUMNS)
    for line in range(height):
        yield paper.ContentsLine(titles[line::height], WIDTH / _CONTENTS_COLUMNS)


def _policy(content: Content) -> Iterator[Flowable]:
    if content.policy.text:
        yield from paper.heading("Policy")
        yield from (paragraph(part) for part in content.policy.text.split("\n\n"))


def _legend(content: Content) -> Iterator[Flowable]:
    yield from paper.heading("Legend")
    yield paragraph(
        "Find the code under its protocol, and read across. A code with no suffixes beside it "
        "stands for any suffix or none. Where a code is not there, and its protocol has no line "
        f"for other codes, see “{workbook.UNLISTED_HEADING}” at the end of the table."
    )
    rows: list[Sequence[Cell | str]] = [header_row(workbook.LEGEND_HEADINGS)]
    for kind, word, meaning in appendix.legend(content):
        colors = ("", "")
        if kind == workbook.PRIORITY:
            colors = appendix.colors_of(content.answer_of(Response(word)))
        if meaning not in ("", word):
            rows.append([kind, Cell(word, True, *colors), meaning])
    yield _grid(rows, [1, 1.5, 4.5])


def _tables(content: Content) -> Iterator[Flowable]:
    gathered = len(content.agencies) > AGENCY_COLUMNS
    headings = [*appendix.listed_codes(content), *appendix.unlisted_codes(content)]
    sections = dict(appendix.sections(content, headings))
    gaps = sections.pop(workbook.GAPS_HEADING, [])
    parts = []
    for title, lines in sections.items():
        notes: dict[str, int] = {}
        rows = [_cells(content, line, notes, gathered=gathered) for line in lines]
        parts.append((title, rows, notes))
    shares = _shares([row for _, rows, _ in parts for row in rows], gathered=gathered)
    header = header_row(_column_titles(content, gathered=gathered))
    for title, rows, notes in parts:
        yield from (CondPageBreak(90), Bookmark(title))
        yield _grid([[Cell(title, True, NAVY, BAND)], header, *rows], shares, repeat=2)
        yield from (paragraph(f"[{number}] {note}", SMALL) for note, number in notes.items())
        yield Spacer(0, 9)
    yield from _gaps(gaps)


def _column_titles(content: Content, *, gathered: bool) -> list[str]:
    titles = ["Code", "Descriptor"]
    if len(content.zones) > 1:
        titles.append("Zones")
    titles += map(responder_name, STANDARD_RESPONDERS)
    if gathered:
        return [*titles, "Fire agencies that differ from first response"]
    return [*titles, *content.agencies]


def _gaps(lines: list[AppendixLine]) -> Iterator[Flowable]:
    """List the codes that only the fallback answers, apart from what the county decided."""
    headings = dict.fromkeys(line.heading for line in lines)
    if not headings:
        return
    yield from paper.heading(workbook.GAPS_HEADING)
    yield paragraph(
        "These codes are in the code list, but no rule covers them. Each is sent what the line "
        f"“{workbook.ANY_OTHER_CODE}” above says."
    )
    rows: list[list[Cell | str]] = [
        [Cell(_label(each), True), each.suffixes, each.descriptor] for each in headings
    ]
    yield _grid([header_row(workbook.CODE_HEADINGS), *rows], [1, 2, 8])


def _label(heading: appendix.Heading) -> str:
    # On paper, the letter O is easily taken for a zero.
    return re.sub(r"(?<=[0-9])O", "Ω", heading.label) if heading.code.protocol else heading.label


def _shares(rows: list[list[Cell]], *, gathered: bool) -> list[float]:
    """Give each column the least width, and of what is left a share by the text that it holds."""
    wants = []
    for column in zip(*rows, strict=True):
        lengths = sorted(len(cell.text) * SIZE * (0.58 if cell.bold else 0.5) for cell in column)
        usual = lengths[len(lengths) * 9 // 10] + 2 * PADDING
        wants.append(min(max(usual - LEAST_WIDTH, 1), WIDTH / 3))
    if any(len(row[0].text) > _LONG_CODE_CELL for row in rows):
        # Few codes have long lists of suffixes, but those would take many lines.
        wants[0] = max(wants[0], LEAST_WIDTH)
    if gathered:
        # Mostly empty, but long where it is not.
        wants[-1] = WIDTH / 3
    spare = WIDTH - LEAST_WIDTH * len(wants)
    return [LEAST_WIDTH + spare * want / sum(wants) for want in wants]


def _cells(
    content: Content, line: AppendixLine, notes: dict[str, int], *, gathered: bool
) -> list[Cell]:
    def words(answer: Answer) -> str:
        note = answer.response.note
        number = f" [{notes.setdefault(note, len(notes) + 1)}]" if note else ""
        return workbook.marked_label(answer) + number

    heading, zones, answers = line
    cells = [Cell(f"{_label(heading)}\n{heading.suffixes}".strip(), True), Cell(heading.descriptor)]
    if len(content.zones) > 1:
        names = ", ".join(content.zones[zone] for zone in zones)
        cells.append(Cell("All" if len(zones) == len(content.zones) else names))
    for responder in STANDARD_RESPONDERS:
        cells.append(Cell(words(answers[responder]), True, *appendix.colors_of(answers[responder])))
    first = answers[STANDARD_RESPONDERS[1]]
    if not gathered:
        for answer in (answers[agency] for agency in content.agencies):
            if answer.source == "override":
                cells.append(Cell(words(answer), False, *appendix.colors_of(answer)))
            elif answer == first:
                cells.append(Cell(_following(first), ink=QUIET))
            else:
                cells.append(Cell(words(answer), ink=QUIET))
        return cells
    alike: dict[str, list[str]] = {}
    for agency in content.agencies:
        if answers[agency].response != first.response:
            alike.setdefault(words(answers[agency]), []).append(agency)
    return [*cells, Cell("\n".join(f"{', '.join(who)}: {what}" for what, who in alike.items()))]


def _following(first: Answer) -> str:
    """Return the words for a district that follows first response, without repeating its units."""
    response = first.response
    return "Same as first response" if response.units or response.cad_plan else response.label


def _changes(plan: Exportable) -> Iterator[Flowable]:
    if plan.before is None:
        yield from paper.heading("Changes")
        yield paragraph("There is no earlier plan to compare with.")
    else:
        yield from paper.heading(f"Changes from {plan.before_name}")
        rows = appendix.change_rows(plan.before, plan.content)
        if rows:
            yield _grid([header_row(appendix.CHANGE_HEADINGS), *rows], [5, 12, 4, 9, 8, 8, 4])
            yield Spacer(0, 6)
        else:
            yield paragraph("No answer changes.")
        yield from map(paragraph, appendix.other_changes(plan.before, plan.content))
    yield from _approvals(plan)


def _approvals(plan: Exportable) -> Iterator[Flowable]:
    if plan.document is None or not plan.document.proposals:
        return
    rows = []
    for approval in (plan.document.approvals[number] for number in plan.document.proposals):
        name = f"Proposal {approval.number}"
        if approval.title and not plan.public:
            name += f": {approval.title}"
        decision = "Approved by its author" if approval.self_approved else "Approved"
        if approval.filed:
            decision = "Acknowledged as filed"
        rows.append([name, decision, signer(approval), show_date(approval.approved_at)])
    yield from paper.heading("Approvals")
    yield _grid([header_row(["Proposal", "Decision", "By", "Date"]), *rows], [5, 2, 4, 1.2])
