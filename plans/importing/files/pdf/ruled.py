"""Tables whose cells are boxed by rules."""

from bisect import bisect

from pdfplumber.table import cells_to_tables, edges_to_intersections, intersections_to_cells

from plans.importing.files import limits
from plans.importing.files.pdf.page import SNAP, Cell, Piece, Run, Shape, cell_lines, rule


def ruled_pieces(
    page: int, runs: list[Run], across: list[Shape], down: list[Shape]
) -> tuple[list[Piece], list[Run]]:
    """The page's tables, and the text outside them."""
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
    """Text that is too long for its cell belongs where it starts, unless it is centred."""
    start, centre = bisect(xs, run.left + 1) - 1, (run.left + run.right) / 2
    middle = bisect(xs, centre) - 1
    centred = 0 <= middle < len(xs) - 1 and abs(centre - (xs[middle] + xs[middle + 1]) / 2) < 0.5
    return middle if centred or start < 0 else start


def _frames(across: list[Shape], down: list[Shape]) -> list[Shape]:
    """The outer border, which a design may leave out, and a page break often does."""
    groups: list[list[Shape]] = []
    for upright in down:
        group = [upright] + [
            flat
            for flat in across
            if flat["x0"] - SNAP <= upright["x0"] <= flat["x1"] + SNAP
            and upright["top"] - SNAP <= flat["top"] <= upright["bottom"] + SNAP
        ]
        members = set(map(id, group))
        for other in [g for g in groups if not members.isdisjoint(map(id, g))]:
            groups.remove(other)
            group += [edge for edge in other if id(edge) not in members]
        groups.append(group)
    added = []
    for group in groups:
        left, right = min(e["x0"] for e in group), max(e["x1"] for e in group)
        top, bottom = min(e["top"] for e in group), max(e["bottom"] for e in group)
        xs = [e["x0"] for e in group if e["orientation"] == "v"]
        ys = [e["top"] for e in group if e["orientation"] == "h"]
        # A side that is partly drawn is completed where it stands.
        left, right = (next((x for x in xs if abs(x - s) <= SNAP), s) for s in (left, right))
        top, bottom = (next((y for y in ys if abs(y - s) <= SNAP), s) for s in (top, bottom))
        if left < right and top < bottom:
            added += [rule(x, x, top, bottom) for x in (left, right)]
            added += [rule(left, right, y, y) for y in (top, bottom)]
    return added
