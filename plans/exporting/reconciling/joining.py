"""Reading a file of two tables as the one table that they make together."""

from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from plans.exporting.layout import Layout
from plans.exporting.reconciling.reading import heading_words, loose
from plans.exporting.two_tables import NAME
from plans.importing.grid import Grid, Sheet

_words = lru_cache(maxsize=1000)(heading_words)


class _Line(NamedTuple):
    number: int
    # The response plan that the line defines or points at.
    name: str
    # Heading → text, for its other cells.
    cells: dict[str, str]


def _lines(grid: Grid) -> Iterator[_Line]:
    """Yield the rows beneath each row of headings that has the response plan's name."""
    link = heading_words(NAME)
    for sheet in grid.sheets:
        headings: list[str] = []
        at = 0
        for number, row in zip(sheet.numbers, sheet.rows, strict=True):
            linking = [i for i, cell in enumerate(row) if "plan" in cell.lower()]
            linking = [i for i in linking if _words(row[i]) == link]
            if linking:
                headings, at = row, linking[0]
            elif headings and any(row):
                cells = {h: row[i] for i, h in enumerate(headings) if h and i != at}
                yield _Line(number, loose(row[at]), cells)


def joined(layout: Layout, grid: Grid) -> Sheet | None:
    """Return each code's row with its response beside it; None unless both tables are there.

    Only what a name stands for is compared, so CAD may use names of its own.
    """
    key = heading_words(layout.headings[_code_column(layout)])
    codes: list[_Line] = []
    responses: dict[str, list[_Line]] = defaultdict(list)
    headings: dict[str, None] = {}
    for line in _lines(grid):
        headings |= dict.fromkeys(line.cells)
        if key in map(_words, line.cells):
            codes.append(line)
        else:
            responses[line.name].append(line)
    if not codes or not responses:
        return None
    sheet = Sheet("", [list(headings)], [0])
    for code in codes:
        for response in responses.get(code.name) or [code]:
            cells = response.cells | code.cells
            sheet.rows.append([cells.get(heading, "") for heading in headings])
            sheet.numbers.append(code.number)
    return sheet


def _code_column(layout: Layout) -> int:
    return next(i for i in layout.key_columns if layout.columns[i].field != "responder")
