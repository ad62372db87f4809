"""Text with a separator between its cells, read as a stream."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import IO

from plans.importing.files import limits
from plans.importing.files.cells import GridBuilder, list_places
from plans.importing.files.decoding import Decoder
from plans.importing.files.formats import refuse_other_content
from plans.importing.grid import FileError, Grid

SEPARATORS = "\t;,|"
_ODD_SPACES = "\xa0\u200b\ufeff"
_DECLARED = re.compile(r'"?sep=([^\w\r\n"])"?[ \t;,]*(?:\r\n|\r|\n)', re.IGNORECASE)


def sniff_separator(sample: str) -> str:
    """Return the separator that splits the most lines, and the most evenly."""
    scores = {}
    for separator in SEPARATORS:
        reader = csv.reader(io.StringIO(sample[:100_000], newline=""), delimiter=separator)
        widths = [len(row) for row in islice(reader, 1000) if row]
        split = Counter(width for width in widths if width > 1)
        # A stray semicolon or bar in a list of one column does not make two.
        if split and split.total() * 5 >= len(widths):
            width, lines = split.most_common(1)[0]
            # A wrong separator also splits the lines inside quoted cells, and can outnumber it.
            splits_all_alike = lines == len(widths)
            scores[separator] = (splits_all_alike, split.total() + lines, width)
    return max(scores, key=scores.__getitem__, default=",")


class Rows:
    """The rows of a text, once, with cells untrimmed and blank lines as empty lists."""

    def __init__(self, pieces: Iterable[str], *, separator: str = "") -> None:
        self._decoder = pieces if isinstance(pieces, Decoder) else None
        self._pieces = iter(pieces)
        self._head = next(self._pieces, "").lstrip("\ufeff")
        self._skipped = 0
        if declared := _DECLARED.match(self._head):
            self._head, self._skipped, separator = self._head[declared.end() :], 1, declared[1]
        self.separator = separator or sniff_separator(self._head)
        # The csv module skips only plain spaces before a quoted cell.
        start = f"[^{re.escape(self.separator)}\n\r]"
        self._padded_quote = re.compile(f'(?<!{start}) *+[{_ODD_SPACES}][ \xa0]*+(?="[^"])')
        self._block: list[str] = []
        self._before_block = 0
        self._reader = csv.reader(
            chain.from_iterable(self._blocks()),
            delimiter=self.separator,
            skipinitialspace=self.separator != " ",
            strict=True,
        )
        self._rows = self._read()

    @property
    def encoding(self) -> str:
        return self._decoder.encoding if self._decoder else ""

    @property
    def warnings(self) -> list[str]:
        """Complete only after the last row: an odd byte can come anywhere."""
        return self._decoder.warnings if self._decoder else []

    @property
    def line(self) -> int:
        """The line on which the latest row ended."""
        return self._reader.line_num + self._skipped

    def __iter__(self) -> Iterator[list[str]]:
        return self._rows

    def _read(self) -> Iterator[list[str]]:
        reader, done = self._reader, 0
        while True:
            try:
                for row in reader:
                    done = reader.line_num
                    yield row
                return
            except csv.Error as error:
                start = done + 1 + self._skipped
                if reader.line_num > done + 1:
                    raise _unclosed(start) from None
                if "field limit" in str(error):
                    raise FileError(f"Line {start} has a cell that is far too long.") from None
                done = reader.line_num
                yield _split_by_hand(
                    self._block[done - self._before_block - 1], self.separator, start
                )

    def _blocks(self) -> Iterator[list[str]]:
        """Whole lines, a piece at a time, so that no Python code runs for each line."""
        rest = ""
        for piece in chain([self._head], self._pieces):
            lines = io.StringIO(rest + piece, newline="").readlines()
            # The last line may go on in the next piece, if only with the LF of its CRLF.
            rest = lines.pop() if lines else ""
            if lines:
                yield self._checked(lines)
            if len(rest) > limits.MAX_LINE_CHARACTERS:
                raise FileError(f"Line {self.line + 1} is far too long to be a table's row.")
        # DOS ends a file with Ctrl-Z, and some programs pad it with zeros.
        if rest := rest.rstrip("\0\x1a"):
            yield self._checked([rest])

    def _checked(self, lines: list[str]) -> list[str]:
        self._before_block += len(self._block)
        text = "".join(lines)
        if '"' in text and any(space in text for space in _ODD_SPACES):
            lines = [self._padded_quote.sub("", line) for line in lines]
        self._block = lines
        if "\0" in text:
            index = next(i for i, line in enumerate(lines) if "\0" in line)
            raise FileError(
                f"Line {self._skipped + self._before_block + index + 1} holds a NUL (zero) "
                "character: the file is damaged or is not text. Save it again as CSV UTF-8."
            )
        return lines


def _unclosed(line: int) -> FileError:
    return FileError(
        f'Line {line} opens a quotation mark (") that is not closed at the end of its cell, '
        "so the rows after it cannot be told apart. Close it or remove it."
    )


def _split_by_hand(line: str, separator: str, number: int) -> list[str]:
    """Split a line that strict CSV refuses: `"a" ,b`, or a cell that starts with a quotation."""
    s = re.escape(separator)
    cell = re.compile(rf'[^\S{s}]*+"((?:[^"]|"")*+)"[^\S{s}]*+(?={s}|\Z)|[^{s}]*')
    line, cells, position = line.rstrip("\r\n"), [], 0
    while position <= len(line) and (match := cell.match(line, position)):
        if match[1] is not None:
            cells.append(match[1].replace('""', '"'))
        elif match[0].lstrip().startswith('"') and match[0].count('"') % 2:
            raise _unclosed(number)
        else:
            cells.append(match[0])
        position = match.end() + 1
    return cells


def open_rows(stream: IO[bytes], encoding: str = "") -> Rows:
    """Stream a CSV of any length. Opening and iterating may both raise `FileError`."""
    decoder = Decoder(stream, encoding)
    refuse_other_content(decoder.head.decode(decoder.encoding, "replace"))
    return Rows(decoder)


def read_rows(rows: Rows, format: str, name: str) -> Grid:
    book = GridBuilder(format)
    sheet = book.sheet(name)
    swallowing, line = [], rows.line
    for index, row in enumerate(rows):
        if index > limits.MAX_ROWS * 11:
            # A spreadsheet can save all of its million blank rows, but no more than that.
            raise FileError(f"The file has more than {limits.MAX_ROWS:,} rows.")
        sheet.put_row(index, row)
        if rows.line > line + 1 and any(_holds_rows(c, rows.separator, len(row)) for c in row):
            swallowing.append(f"{line + 1} to {rows.line}")
        line = rows.line
    grid = book.finish()
    grid.encoding, grid.separator = rows.encoding, rows.separator
    grid.warnings[:0] = rows.warnings
    if swallowing:
        grid.warnings.append(
            f"Lines {list_places(swallowing)} were read as one row, because quotation marks "
            "join them. If they are separate rows, remove the stray quotation marks."
        )
    return grid


def _holds_rows(cell: str, separator: str, width: int) -> bool:
    """Tell whether two stray quotation marks have made one cell of the rows between them."""
    breaks = cell.count("\n") or cell.count("\r")
    return breaks > 0 and cell.count(separator) >= max(width - 1, 1) * breaks
