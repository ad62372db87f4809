"""Tables held together by alignment alone. Read only where it leaves no doubt."""

import re
from collections import Counter
from itertools import pairwise

from plans.importing.files.formats import USE_INSTEAD
from plans.importing.files.pdf.page import Cell, Piece, Run, cell_lines, group_lines, joined
from plans.importing.grid import FileError

Line = list[Run]
Span = tuple[float, float]


def unruled_pieces(pages: dict[int, list[Run]]) -> tuple[list[Piece], dict[int, list[Run]]]:
    """Return the one table that runs through these pages, and the text outside it."""
    lines = {n: [_phrases(line) for line in group_lines(runs)] for n, runs in pages.items()}
    width = _column_count(list(lines.values()))
    if not width:
        return [], pages
    lines = {n: _without_margins(page, lines, width) for n, page in lines.items()}
    spans = _column_spans(list(lines.values()), width)
    pitch = _row_pitch(list(lines.values()), width)
    pieces, outside = [], {}
    for number, page in lines.items():
        piece, outside[number] = _piece(number, page, spans, pitch)
        if piece.rows:
            pieces.append(piece)
    _require_whole_rows(pieces)
    return pieces, outside


def _column_count(pages: list[list[Line]]) -> int:
    """Count the phrases in the fullest lines that are not rare; 0 if there is no table."""
    counts = Counter(len(line) for page in pages for line in page if len(line) > 1)
    often = max(3, counts.total() / 10)
    return max((width for width, times in counts.items() if times >= often), default=0)


def _column_spans(pages: list[list[Line]], width: int) -> list[Span]:
    full = [line for page in pages for line in page if len(line) == width]
    spans = [
        (min(run.left for run in column), max(run.right for run in column))
        for column in zip(*full, strict=True)
    ]
    if not spans or any(left[1] >= right[0] for left, right in pairwise(spans)):
        raise _unsafe("its text does not keep to the same columns")
    return spans


def _piece(
    number: int, page: list[Line], spans: list[Span], pitch: float
) -> tuple[Piece, list[Run]]:
    """Return one page's part of the table, and its other text."""
    groups = _table_rows(page, spans, pitch)
    used = {id(line) for group in groups for line in group}
    outside = [run for line in page if id(line) not in used for run in line]
    rows = [_row(group, spans, number, first=not i) for i, group in enumerate(groups)]
    # Each column's left edge is where its text starts, which leaves it no padding.
    edges = [left for left, _ in spans] + [spans[-1][1]]
    return Piece(number, edges, rows), outside


def _require_whole_rows(pieces: list[Piece]) -> None:
    """Refuse a row with no first cell, unless other cells show how wrapped text is spaced."""
    if any(len(cell.lines) > 1 for piece in pieces for row in piece.rows for cell in row):
        return
    for piece in pieces:
        if any(not row[0].lines for row in piece.rows[1:]):
            raise _unsafe(f"a line on page {piece.page} may be a row or the rest of one")


def _unsafe(reason: str) -> FileError:
    return FileError(
        f"The PDF has no table with lines between its cells, and {reason}, so it cannot be read "
        f"safely. {USE_INSTEAD}"
    )


def _phrases(line: Line) -> Line:
    groups = [[line[0]]]
    for before, run in pairwise(line):
        if run.left - before.right > 0.7 * run.size:
            groups.append([])
        groups[-1].append(run)
    return [joined(group) for group in groups]


def _without_margins(page: list[Line], pages: dict[int, list[Line]], width: int) -> list[Line]:
    """Leave out page numbers and running heads: the same words, bar digits, at the same height."""

    def key(line: Line) -> tuple[int, str]:
        return round(line[0].middle), re.sub(r"\d+", "", "".join(run.text for run in line))

    def is_margin(index: int) -> bool:
        line, inner = page[index], page[1 if index == 0 else -2]
        apart = abs(line[0].middle - inner[0].middle) > 2.5 * line[0].size
        ends = [other[index] for other in pages.values() if other]
        return apart and len(line) < width and sum(key(end) == key(line) for end in ends) > 1

    if len(page) < 2:
        return page
    return page[is_margin(0) : len(page) - is_margin(-1)]


def _row_pitch(pages: list[list[Line]], width: int) -> float:
    """Return the distance from a row's last line to the next row's first."""
    pairs = [pair for page in pages for pair in pairwise(page)]
    between_rows = [(a, b) for a, b in pairs if len(a) == len(b) == width]
    if len(between_rows) < 2:
        raise _unsafe("nothing shows where one row ends and the next starts")
    distances = Counter(round(b[0].middle - a[0].middle, 1) for a, b in between_rows)
    return distances.most_common(1)[0][0]


def _columns(run: Run, spans: list[Span]) -> list[int]:
    touched = [i for i, (left, right) in enumerate(spans) if run.left < right and run.right > left]
    return touched or [-1]


def _table_rows(page: list[Line], spans: list[Span], pitch: float) -> list[list[Line]]:
    groups: list[list[Line]] = []
    for line in page:
        if not groups or line[0].middle - groups[-1][-1][0].middle > pitch - 0.1 * line[0].size:
            groups.append([])
        groups[-1].append(line)

    def filled(group: list[Line]) -> int:
        found = [_columns(run, spans) for line in group for run in line]
        return len({c[0] for c in found}) if all(len(c) == 1 for c in found) else 0

    def touches(upper: int) -> bool:
        return groups[upper + 1][0][0].middle - groups[upper][-1][0].middle < 1.1 * pitch

    sure = [i for i, group in enumerate(groups) if filled(group) > max(len(spans) / 2, 1)]
    if not sure:
        return []
    start, end = sure[0], sure[-1]
    while start > 0 and touches(start - 1) and filled(groups[start - 1]):
        start -= 1
    while end + 1 < len(groups) and touches(end) and filled(groups[end + 1]):
        end += 1
    return groups[start : end + 1]


def _row(group: list[Line], spans: list[Span], page: int, *, first: bool) -> list[Cell]:
    text = " ".join(run.text.strip() for run in group[0])[:40]
    if not first and sum(len(line) == len(spans) for line in group) > 1:
        raise _unsafe(f"“{text}” on page {page} may be one row or two")
    found: list[list[Run]] = [[] for _ in spans]
    for line in group:
        for run in line:
            columns = _columns(run, spans)
            # Only a heading, which has nothing after it, may run across columns.
            heading = run is line[-1] and len(line) <= 2 and columns[0] <= 1
            if columns[0] < 0 or (len(columns) > 1 and not heading):
                raise _unsafe(f"“{run.text.strip()[:40]}” on page {page} is in no one column")
            found[columns[0]].append(run)
    return [
        Cell(cell_lines(runs), room=right - left)
        for runs, (left, right) in zip(found, spans, strict=True)
    ]
