"""The policy appendix, to issue and to dispatch from when CAD is down."""

import re
from collections.abc import Iterator, Sequence
from functools import partial

from reportlab.lib.pagesizes import LETTER, landscape
from reportlab.platypus import CondPageBreak, Flowable, Spacer

from plans.domain.codes import LEVELS, Code
from plans.domain.content import Content
from plans.domain.layouts import workbook
from plans.domain.resolution import Answer
from plans.domain.responses import STANDARD_RESPONDERS, responder_name
from plans.exporting import appendix, paper
from plans.exporting.appendix import BAND, COLOURS, NAVY, QUIET, Heading, Line
from plans.exporting.exportable import Exportable, show_date, signer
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
# Stand for a determinant and a suffix that no rule names, and sort after those that one does.
_OTHER_NUMBER, _OTHER_SUFFIX = 100, "~"
_grid = partial(grid, width=WIDTH)


def appendix_pdf(plan: Exportable) -> bytes:
    return build_pdf(
        lambda: [*_front(plan), Spacer(0, 18), *_tables(plan.content), *_changes(plan)],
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
    return Margins(name, status, f"SHA-256 {plan.digest}")


def _front(plan: Exportable) -> Iterator[Flowable]:
    content = plan.content
    yield paragraph(plan.title, TITLE)
    yield _grid(
        [[Cell(name, True, ground=BAND), text] for name, text in plan.facts], [1, 6], repeat=0
    )
    if content.policy.text:
        yield from paper.heading("Policy")
        yield from (paragraph(part) for part in content.policy.text.split("\n\n"))
    yield from paper.heading("Legend")
    yield paragraph(
        "Find the code under its protocol, and read across. A code with no suffixes beside it "
        "stands for any suffix or none. Where a code is not there, and its protocol has no line "
        f"for other codes, see “{workbook.UNLISTED_HEADING}” at the end of the table."
    )
    rows: list[Sequence[Cell | str]] = [header_row(workbook.LEGEND_HEADINGS)]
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
        yield from (CondPageBreak(90), Bookmark(title))
        yield _grid([[Cell(title, True, NAVY, BAND)], header_row(titles), *rows], shares, repeat=2)
        yield from (paragraph(f"[{number}] {note}", SMALL) for note, number in notes.items())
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
    if plan.document and plan.document.proposals:
        yield from paper.heading("Approvals")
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
        yield _grid([header_row(["Proposal", "Decision", "By", "Date"]), *signed], [5, 2, 4, 1])
