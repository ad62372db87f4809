"""The tables of a text PDF, each put back together from its pages."""

import io
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import dropwhile, islice

import pdfplumber
from pdfminer.pdfdocument import PDFEncryptionError
from pdfminer.pdfpage import PDFPage
from pdfplumber.page import Page

from plans.importing.files import limits
from plans.importing.files.cells import GridBuilder, list_places
from plans.importing.files.continued import has_own_header, repeated_rows
from plans.importing.files.formats import PASSWORD, USE_INSTEAD
from plans.importing.files.pdf.page import (
    SNAP,
    UNREADABLE,
    Cell,
    Piece,
    Run,
    group_lines,
    joined,
    measure_room,
    read_rules,
    read_runs,
)
from plans.importing.files.pdf.ruled import ruled_pieces
from plans.importing.files.pdf.streams import bounded_unpacking, check_streams
from plans.importing.files.pdf.unruled import unruled_pieces
from plans.importing.files.pdf.words import Words
from plans.importing.grid import FileError, Grid

_STARTS_WITH_CODE = re.compile(r"\d{1,3}[- ]?[A-EO\u03a9\u2126][- ]?\d")
_ASK_FOR_SOURCE = "Ask for the Word or Excel file that it was made from."


@dataclass
class _Table:
    edges: list[float]
    last_page: int
    rows: list[list[Cell]] = field(default_factory=list)
    pages: list[int] = field(default_factory=list)


@bounded_unpacking()
def read_pdf(data: bytes) -> Grid:
    check_streams(data)
    book = GridBuilder("pdf")
    pieces, outside, scanned = _read_pages(data)
    for piece in pieces:
        measure_room(piece)
    # A boxed letterhead or legend must not hide an unruled table beside it.
    if not pieces or len(_stray_rows(outside)) > sum(len(piece.rows) for piece in pieces):
        found, outside = unruled_pieces(outside)
        pieces += found
        if found:
            book.grid.warnings.append(
                "The table has no lines between its cells, so its columns and rows were worked "
                "out from the spacing. Compare them with the PDF."
            )
    if scanned and not any(len(piece.rows) > 1 for piece in pieces):
        raise FileError(
            "The PDF is a scan: its pages are pictures, which cannot be read reliably. "
            + _ASK_FOR_SOURCE
        )
    if not pieces:
        raise FileError(f"No table was found in the PDF. {USE_INSTEAD}")
    if scanned:
        book.grid.warnings.append(f"Scanned pages were not read: page {list_places(scanned)}.")
    if stray := _stray_rows(outside):
        book.grid.warnings.append(f"Lines outside any table were not read: {list_places(stray)}.")
    tables = _tables(pieces)
    splits = [_join_split_rows(table) for table in tables]
    words = Words(cell for table in tables for row in table.rows for cell in row)
    for table, split in zip(tables, splits, strict=True):
        _fill(book, table, words, split)
    return book.finish()


def _read_pages(data: bytes) -> tuple[list[Piece], dict[int, list[Run]], list[int]]:
    """Return the ruled tables, each page's other text, and the numbers of the scanned pages."""
    pieces: list[Piece] = []
    outside: dict[int, list[Run]] = {}
    scanned = []
    for page in _pages(data):
        number = page.page_number
        drawn = sum(map(len, page.objects.values()))
        limits.check_count(drawn, limits.MAX_PDF_PAGE_OBJECTS, "letters and lines on one page")
        runs = read_runs(page)
        _check_letters(runs, number)
        found, outside[number] = ruled_pieces(number, runs, *read_rules(page))
        if any(map(_lacks_row_rules, found)):
            found, outside[number] = [], runs
        pieces += found
        if _is_scan(page, runs, has_table=bool(found)):
            scanned.append(number)
            outside[number] = []
    return pieces, outside, scanned


def _pages(data: bytes) -> Iterator[Page]:
    try:
        document = pdfplumber.open(io.BytesIO(data))
    except Exception as error:
        if isinstance(error.__context__ or error, PDFEncryptionError):
            raise FileError(PASSWORD) from None
        raise
    first = list(islice(PDFPage.create_pages(document.doc), limits.MAX_PDF_PAGES + 1))
    limits.check_count(len(first), limits.MAX_PDF_PAGES, "pages")
    for page in document.pages:
        yield page
        page.close()


def _check_letters(runs: list[Run], page: int) -> None:
    text = "".join(run.text for run in runs)
    if text.count(UNREADABLE) > max(len(text) / 10, 20):
        raise FileError(
            f"The text on page {page} of the PDF is in a font that does not say which letters "
            f"it draws. {_ASK_FOR_SOURCE}"
        )


def _is_scan(page: Page, runs: list[Run], *, has_table: bool) -> bool:
    """Text recognition may have put words behind the picture: those are guesses."""
    share = sum(image["width"] * image["height"] for image in page.images)
    share /= page.width * page.height or 1
    return share > 0.6 if runs and not has_table else share > 0.1 and not runs


def _lacks_row_rules(piece: Piece) -> bool:
    """Rules between the columns only: several codes stand in what looks like one cell."""
    tall = max(piece.rows, key=lambda row: len(row[0].lines))
    starts = sum(bool(re.match(r"\d", line.text)) for line in tall[0].lines)
    return starts > max(len(piece.rows), 2) and all(len(c.lines) >= starts / 2 for c in tall)


def _stray_rows(outside: dict[int, list[Run]]) -> list[str]:
    lines = ((n, joined(line).text) for n, runs in outside.items() for line in group_lines(runs))
    return [
        f"“{text[:40].strip()}” (page {n})" for n, text in lines if _STARTS_WITH_CODE.match(text)
    ]


def _top(rows: list[list[Cell]]) -> list[list[str]]:
    return [[cell.text for cell in row] for row in rows[:6]]


def _tables(pieces: list[Piece]) -> list[_Table]:
    tables: list[_Table] = []
    for piece in pieces:
        # Not only the last table: a boxed letterhead comes between a table's pages.
        for table in reversed(tables):
            if (rows := _continuation(table, piece)) is not None:
                break
        else:
            tables.append(table := _Table(piece.edges, piece.page))
            rows = piece.rows
        table.rows += rows
        table.pages += [piece.page] * len(rows)
        table.last_page = piece.page
    return tables


def _continuation(table: _Table, piece: Piece) -> list[list[Cell]] | None:
    """Return the rows that the piece adds to the table; None if it is another table."""
    ours, theirs = _top(table.rows), _top(piece.rows)
    if ours[0] != theirs[0] and (rest := _without_header(table.rows[0], piece.rows[0])):
        return [rest, *piece.rows[1:]]
    if repeated := repeated_rows(ours, theirs):
        return list(dropwhile(lambda row: not any(_pattern(row)), piece.rows[repeated:]))
    # Facing pages have different margins.
    aligned = len(table.edges) == len(piece.edges) and all(
        abs((a - table.edges[0]) - (b - piece.edges[0])) <= SNAP
        for a, b in zip(table.edges, piece.edges, strict=True)
    )
    near = piece.page - table.last_page <= 1
    return piece.rows if aligned and near and not has_own_header(ours, theirs) else None


def _without_header(header: list[Cell], row: list[Cell]) -> list[Cell] | None:
    """Take a repeated header off a split row: some programs draw no rule between them."""
    if len(header) != len(row) or not all(cell.lines for cell in header):
        return None
    rest = []
    for heading, cell in zip(header, row, strict=True):
        lines = cell.lines[:]
        for wanted in heading.lines:
            found = next((line for line in lines if line.text == wanted.text), None)
            if found is None:
                return None
            lines.remove(found)
        rest.append(replace(cell, lines=lines))
    return rest


def _join_split_rows(table: _Table) -> list[int]:
    """Join the two parts of each row that a page break cut. Returns those rows' indexes."""
    rows, pages = table.rows, table.pages
    breaks = {i for i in range(1, len(rows)) if pages[i] != pages[i - 1]}
    whole = [row for i, row in enumerate(rows) if i and i not in breaks and i + 1 not in breaks]
    patterns = {_pattern(row) for row in whole}
    keys = [row[0].text for row in whole if row[0].lines]
    coded = sum(map(_is_key, keys)) > 0.8 * len(keys)

    def is_fragment(row: list[Cell]) -> bool:
        filled = [cell for cell in row if cell.lines]
        if len(filled) in (0, len(row)) or any(cell.across or cell.down for cell in row):
            return False
        if row[0].lines and (not coded or _is_key(row[0].text)):
            return False
        # A row that looks like others in the table is a row, unless it starts mid-sentence.
        return _pattern(row) not in patterns or filled[0].text[0].islower()

    def is_start(last: list[Cell], row: list[Cell]) -> bool:
        """Tell whether a row starts here. A code low in its cell may be in the second part."""
        return not last[0].lines and (is_fragment(last) or not any(_pattern(last)))

    table.rows, table.pages, split = [], [], []
    for index, row in enumerate(rows):
        last = table.rows[-1] if len(table.rows) > 1 and index in breaks else None
        if last and (is_fragment(row) or is_start(last, row)):
            for cell, rest in zip(last, row, strict=True):
                cell.lines += rest.lines
            split.append(len(table.rows) - 1)
        else:
            table.rows.append(row)
            table.pages.append(pages[index])
    return split


def _is_key(text: str) -> bool:
    return text.isdigit() or bool(_STARTS_WITH_CODE.match(text))


def _pattern(row: list[Cell]) -> tuple[bool, ...]:
    return _is_key(row[0].text), *(bool(cell.lines) for cell in row)


def _fill(book: GridBuilder, table: _Table, words: Words, split: list[int]) -> None:
    first, last = table.pages[0], table.pages[-1]
    where = f"page {first}" if first == last else f"pages {first}-{last}"
    sheet = book.sheet(f"Table {len(book.sheets) + 1}, {where}")
    doubtful: dict[str, None] = {}
    for r, row in enumerate(table.rows):
        for c, cell in enumerate(row):
            text, doubt = words.unwrap(cell)
            sheet.put(r, c, text)
            sheet.merge(r, c, r + cell.down, c + cell.across)
            if doubt:
                doubtful[f"“{text[:60]}”"] = None
            if UNREADABLE in text:
                sheet.note("A letter could not be read", r, c)
    sheet.sheet.pages = table.pages[: len(sheet.rows)]
    if split:
        places = (f"row {r + 1} (page {table.pages[r]})" for r in split)
        sheet.warn(f"Rows that run over a page break were joined: {list_places(places)}.")
    if doubtful:
        sheet.warn(
            f"Check these cells, where a word may be split over lines: {list_places(doubtful)}."
        )
