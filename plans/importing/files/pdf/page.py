"""One PDF page as runs of text and ruled cells."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

from pdfplumber.page import Page
from pdfplumber.table import merge_edges

from plans.importing.files import limits
from plans.importing.files.symbols import from_symbol_font, raised

# Points within which two rules are the same rule.
SNAP = 3
UNREADABLE = "\ufffd"
_LIGATURES = str.maketrans({"ﬀ": "ff", "ﬁ": "fi", "ﬂ": "fl", "ﬃ": "ffi", "ﬄ": "ffl"})

Shape = dict[str, Any]


@dataclass
class Run:
    """Letters that follow one another on a line. Its box leaves out a space at the end."""

    text: str
    left: float
    right: float
    middle: float
    size: float
    # The width of each letter of `text`.
    widths: list[float]
    upright: bool = True


@dataclass
class Cell:
    lines: list[Run] = field(default_factory=list)
    # The width that a line of it could fill.
    room: float = 0
    # Further columns and rows that it covers.
    across: int = 0
    down: int = 0

    @property
    def text(self) -> str:
        return " ".join(line.text.strip() for line in self.lines)


@dataclass
class Piece:
    """As much of a table as stands on one page."""

    page: int
    edges: list[float]
    rows: list[list[Cell]]


def read_runs(page: Page) -> list[Run]:
    """Gather a page's letters into runs."""
    runs: list[Run] = []
    last: Shape | None = None
    for char in page.chars:
        text = _letter(char)
        if not text:
            continue
        gap = _gap(last, char, runs[-1]) if last else None
        if gap is not None:
            _continue_run(runs[-1], char, text, gap)
        elif text.isspace():
            last = None
            continue
        else:
            size = char["height" if char["upright"] else "width"]
            runs.append(Run("", char["x0"], char["x1"], _middle(char), size, [], char["upright"]))
            _add_letter(runs[-1], char, text)
        last = None if runs[-1].text[-2:].isspace() else char
    return _without_overprints(runs)


def _letter(char: Shape) -> str:
    if char["text"].startswith("(cid:"):
        return UNREADABLE
    text: str = char["text"].translate(_LIGATURES)
    if "\uf020" <= text <= "\uf0ff" or (char["fontname"] == "Symbol" and text in "W£‡"):
        # Where the font is not embedded, pdfminer reads its 0xB3 as a Latin font's.
        return from_symbol_font(text.replace("‡", "\xb3"))
    return text


def _middle(char: Shape) -> float:
    return (char["top"] + char["bottom"]) / 2


def _continue_run(run: Run, char: Shape, text: str, gap: float) -> None:
    if gap > 0.15 * run.size and not (text.isspace() or run.text[-1].isspace()):
        run.text += " "
        run.widths.append(gap)
    small = run.upright and char["size"] < 0.9 * run.size
    if small and _middle(char) < run.middle - 0.1 * run.size:
        text = raised(text)
    _add_letter(run, char, text)


def _add_letter(run: Run, char: Shape, text: str) -> None:
    run.text += text
    run.widths += [char["width"] / len(text)] * len(text)
    if not text.isspace():
        run.right = max(run.right, char["x1"])


def _without_overprints(runs: list[Run]) -> list[Run]:
    """Drop the second copy of a run: some programs make bold by printing twice."""
    kept: dict[tuple[str, int, int], Run] = {}
    for run in runs:
        x, y = round(run.left), round(run.middle)
        if not any((run.text, x + i, y + j) in kept for i in (-1, 0, 1) for j in (-1, 0, 1)):
            kept[run.text, x, y] = run
    return list(kept.values())


def _gap(last: Shape, char: Shape, run: Run) -> float | None:
    """Return the space between two letters of one run; None if the second starts another."""
    if char["upright"] != run.upright:
        return None
    if run.upright:
        gap, drift = char["x0"] - last["x1"], (char["top"] + char["bottom"]) / 2 - run.middle
    else:
        gap = max(char["top"] - last["bottom"], last["top"] - char["bottom"])
        drift = char["x0"] - last["x0"]
    widest = 0.05 if run.text[-1].isspace() else 0.15
    fits = -0.15 * run.size <= gap <= widest * run.size and abs(drift) < 0.7 * run.size
    return gap if fits else None


def group_lines(runs: Iterable[Run]) -> list[list[Run]]:
    """Group runs by line, top to bottom and left to right."""
    lines: list[list[Run]] = []
    for run in sorted(runs, key=lambda run: run.middle):
        if lines and run.middle - lines[-1][0].middle < 0.45 * max(run.size, lines[-1][0].size):
            lines[-1].append(run)
        else:
            lines.append([run])
    return [sorted(line, key=lambda run: run.left) for line in lines]


def joined(runs: list[Run]) -> Run:
    """Join the runs of one line."""
    first = runs[0]
    line = Run(first.text, first.left, first.right, first.middle, first.size, first.widths[:])
    for run in runs[1:]:
        gap = run.left - line.right
        if abs(gap) > 0.15 * line.size and not line.text[-1].isspace():
            line.text += " "
            line.widths.append(gap)
        small = run.size < 0.9 * line.size and run.middle < line.middle - 0.1 * line.size
        line.text += raised(run.text) if small else run.text
        line.widths += run.widths
        line.right = max(line.right, run.right)
    return line


def cell_lines(runs: list[Run]) -> list[Run]:
    turned = [run for run in runs if not run.upright]
    return turned + [joined(line) for line in group_lines(r for r in runs if r.upright)]


def read_rules(page: Page) -> tuple[list[Shape], list[Shape]]:
    """Return the horizontal and the vertical rules. Shading is not a rule; a thin bar is."""
    edges = []
    for shape in [*page.lines, *page.rects, *page.curves]:
        left, right, top, bottom = shape["x0"], shape["x1"], shape["top"], shape["bottom"]
        if bottom - top <= SNAP < right - left:
            edges.append(rule(left, right, (top + bottom) / 2, (top + bottom) / 2))
        elif right - left <= SNAP < bottom - top:
            edges.append(rule((left + right) / 2, (left + right) / 2, top, bottom))
        elif shape["stroke"] and bottom - top > SNAP:
            points = shape["pts"]
            if shape["object_type"] == "rect":
                points = [(left, top), (right, top), (right, bottom), (left, bottom), (left, top)]
            edges += [
                rule(min(x, x2), max(x, x2), min(y, y2), max(y, y2))
                for (x, y), (x2, y2) in pairwise(points)
                if (x == x2) != (y == y2)
            ]
    edges = merge_edges(edges, SNAP, SNAP, SNAP, SNAP)
    limits.check_count(len(edges), limits.MAX_PDF_PAGE_RULES, "lines drawn on one page")
    across = [edge for edge in edges if edge["orientation"] == "h"]
    return across, [edge for edge in edges if edge["orientation"] == "v"]


def rule(left: float, right: float, top: float, bottom: float) -> Shape:
    return {
        "object_type": "line",
        "orientation": "h" if top == bottom else "v",
        **{"x0": left, "x1": right, "width": right - left},
        **{"top": top, "bottom": bottom, "doctop": top, "height": bottom - top},
    }


def measure_room(piece: Piece) -> None:
    """Work out how wide each cell's lines may be. Padding is taken to be even."""
    for column, left in enumerate(piece.edges[:-1]):
        cells = [row[column] for row in piece.rows]
        lines = [line for cell in cells if not cell.across for line in cell.lines]
        padding = max(min((line.left - left for line in lines), default=0), 0)
        widest = max((line.right - line.left for line in lines), default=0)
        for cell in cells:
            width = piece.edges[column + 1 + cell.across] - left
            cell.room = max(width - 2 * padding, min(widest, width))
