"""Tables whose cells are boxed by rules."""

from bisect import bisect

from pdfplumber.table import cells_to_tables, edges_to_intersections, intersections_to_cells

from plans.importing.files import limits
from plans.importing.files.pdf.page import SNAP, Cell, Piece, Run, Shape, cell_lines, rule


def ruled_pieces(
    page: int, runs: list[Run], across: list[Shape], down: list[Shape]
) -> tuple[list[Piece], list[Run]]:
    """Return the page's tables, and the text outside them."""
    crossings = edges_to_intersections(across + down + _frames(across, down), SNAP, SNAP)
    limits.check_count(len(crossings), limits.MAX_PDF_PAGE_CELLS, "cells on one page")
    pieces = []
    for boxes in cells_to_tables(intersections_to_cells(crossings)):
        xs = sorted({x for box in boxes for x in (box[0], box[2])})
        ys = sorted({y for box in boxes for y in (box[1], box[3])})
        if len(xs) < 3:
            continue
        rows = [[Cell() for _ in xs[1:]] for _ in ys[1:]]
        owners: dict[tuple[int, int], tuple[int, int]] = {}
        for left, top, right, bottom in boxes:
            row, column = ys.index(top), xs.index(left)
            cell = rows[row][column]
            cell.across, cell.down = xs.index(right) - column - 1, ys.index(bottom) - row - 1
            for r in range(row, row + cell.down + 1):
                owners |= {(r, column + i): (row, column) for i in range(cell.across + 1)}
        inside: dict[tuple[int, int], list[Run]] = {}
        outside = []
        for run in runs:
            place = bisect(ys, run.middle) - 1, _column(run, xs)
            if 0 <= place[0] < len(rows) and 0 <= place[1] < len(xs) - 1:
                inside.setdefault(owners.get(place, place), []).append(run)
            else:
                outside.append(run)
        for (row, column), found in inside.items():
            rows[row][column].lines = cell_lines(found)
        if inside:
            pieces.append(Piece(page, xs, rows))
            runs = outside
    return pieces, runs


def _column(run: Run, xs: list[float]) -> int:
    """Return the run's column: where it starts, unless it is centered in another."""
    start, center = bisect(xs, run.left + 1) - 1, (run.left + run.right) / 2
    middle = bisect(xs, center) - 1
    centered = 0 <= middle < len(xs) - 1 and abs(center - (xs[middle] + xs[middle + 1]) / 2) < 0.5
    return middle if centered or start < 0 else start


def _frames(across: list[Shape], down: list[Shape]) -> list[Shape]:
    """Return each table's outer border, which a design or a page break may leave out."""
    return [side for group in _touching(across, down) for side in _frame(group)]


def _touching(across: list[Shape], down: list[Shape]) -> list[list[Shape]]:
    """Group the rules that touch one another."""
    groups: list[list[Shape]] = []
    for upright in down:
        group = [upright, *(flat for flat in across if _crosses(flat, upright))]
        members = set(map(id, group))
        for other in [g for g in groups if not members.isdisjoint(map(id, g))]:
            groups.remove(other)
            group += [edge for edge in other if id(edge) not in members]
        groups.append(group)
    return groups


def _crosses(flat: Shape, upright: Shape) -> bool:
    within_width = flat["x0"] - SNAP <= upright["x0"] <= flat["x1"] + SNAP
    return within_width and upright["top"] - SNAP <= flat["top"] <= upright["bottom"] + SNAP


def _frame(group: list[Shape]) -> list[Shape]:
    xs = [edge["x0"] for edge in group if edge["orientation"] == "v"]
    ys = [edge["top"] for edge in group if edge["orientation"] == "h"]
    left = _snapped(min(edge["x0"] for edge in group), xs)
    right = _snapped(max(edge["x1"] for edge in group), xs)
    top = _snapped(min(edge["top"] for edge in group), ys)
    bottom = _snapped(max(edge["bottom"] for edge in group), ys)
    if left >= right or top >= bottom:
        return []
    return [
        rule(left, left, top, bottom),
        rule(right, right, top, bottom),
        rule(left, right, top, top),
        rule(left, right, bottom, bottom),
    ]


def _snapped(side: float, drawn: list[float]) -> float:
    """Return where a side stands: one that is partly drawn is completed there."""
    return next((position for position in drawn if abs(position - side) <= SNAP), side)
