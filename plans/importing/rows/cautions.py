"""What is read one way, but may have been meant another."""

import re

from plans.domain.rules import Cell
from plans.domain.text import join_truncated
from plans.importing.columns.roles import Layout
from plans.importing.context import Context
from plans.importing.result import WARNING, Place
from plans.importing.rows.coded_row import CodedRow
from plans.importing.text import has_mark, spans

_NOTE_LETTER = re.compile(r"\(?([A-Za-z])\)")
_BRACKETED_LETTER = re.compile(r"\(([A-Za-z])\)$")


def warn_of_marks(layout: Layout, lines: list[CodedRow]) -> None:
    """Report footnote marks in the cells that are read."""
    unread = ("ignore", "descriptor", "title", "note")
    read = [column.index for column in layout.columns if column.role not in unread]
    rows = [n.row.place.row for n in lines if has_mark("\n".join(n.row.cells[c] for c in read))]
    if rows:
        message = f"Footnote marks ({spans(rows)}) are not read"
        message += "." if layout.table.notes else ", and nor are their footnotes."
        layout.context.reading.report(WARNING, Place(layout.table.label), message)


def warn_of_lettered_notes(context: Context, lines: list[CodedRow], column: int) -> None:
    """Report `1A2 (a)`, which is a suffix, where a note starts with `(a)`."""
    starts = (next(filter(None, line.row.cells), "") for line in lines if not line.selector)
    letters = {found[1].lower() for text in starts if (found := _NOTE_LETTER.match(text))}
    for line in (line for line in lines if line.selector) if letters else ():
        found = _BRACKETED_LETTER.search(line.row.cells[column])
        if found and found[1].lower() in letters:
            message = (
                f"“{found[0]}” is read as suffix {found[1].upper()}, but a note has the same "
                "letter. If it marks that note, remove it from the code."
            )
            context.reading.report(WARNING, line.row.place.at(column), message)


def warn_of_whole_levels(context: Context, lines: list[CodedRow], column: int) -> None:
    """Report a row for a whole level among determinants, which may be a slip of the hand."""
    named = [(line, line.selector.targets[0]) for line in lines if line.selector]
    if sum(target.number is not None for _, target in named) * 2 > len(named):
        for line, target in named:
            if target.code is None:
                message = f"This row is read as a rule for {target} as a whole."
                context.reading.report(WARNING, line.row.place.at(column), message)


def warn_of_call_types(layout: Layout, lines: list[CodedRow]) -> None:
    """Report the local call types that the system does not have."""
    listed = layout.context.known.code_list.determinants
    named = (line.selector.targets[0] for line in lines if line.selector and not line.is_left_out)
    new = list(dict.fromkeys(t.local for t in named if t.local and t.code not in listed))
    if new:
        message = f"These are read as local call types: {join_truncated(new, 30)}."
        layout.context.reading.report(WARNING, Place(layout.table.label), message)


def check_every_suffix(context: Context, lines: list[CodedRow]) -> None:
    """Report a row that says "all suffixes" and a row that excepts one as disagreeing."""
    selectors = (line.selector for line in lines if line.selector)
    whole = {target for each in selectors if each.every_suffix for target in each.targets}
    statements = context.reading.statements
    for cell, said in statements.items() if whole else ():
        determinant = cell.target._replace(suffix=None)
        if cell.target.suffix is not None and determinant in whole:
            broad = statements.get(Cell(cell.responder, cell.zone, determinant))
            if broad and broad.value != said.value:
                context.disagree(cell, broad, said.value, said.place)
