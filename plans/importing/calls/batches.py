"""A long table in pieces that can be read a column at a time."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import NamedTuple

from plans.importing.files import Rows

# Small enough to stay in the processor's cache.
_ROWS, _CHARACTERS = 256, 65_536
Row = list[str]


class Lines(NamedTuple):
    """Whole lines without quotation marks, which splitting reads faster than a CSV parser does."""

    text: str
    separator: str
    size: int

    def rows(self) -> list[Row]:
        return list(Rows([self.text], separator=self.separator))

    def columns(self, width: int, wanted: Iterable[int]) -> list[list[str]] | None:
        """Return these columns, if every line has `width` cells and something in the first."""
        gap, count = self.separator, self.size
        cells = self.text.replace("\n", f"{gap}\n{gap}").split(gap)
        cells.pop()
        step = width + 1
        if len(cells) != count * step or cells[width::step].count("\n") != count:
            return None
        return [cells[i::step] for i in wanted] if all(map(str.strip, cells[::step])) else None


Batch = list[Row] | Lines


def row_batches(table: Iterable[Row]) -> Iterator[Batch]:
    rows = iter(table)
    while batch := list(islice(rows, _ROWS)):
        yield batch


def _without_quotes(lines: str, separator: str) -> Lines | None:
    """Return the lines if no cell is quoted or every cell simply is, and otherwise None."""
    size = lines.count("\n")
    if '"' not in lines:
        return Lines(lines, separator, size)
    if len(lines) < 3 or lines[0] != '"' or lines[-2] != '"' or "\t" in lines:
        return None
    rows = lines[1:-2].replace(f'"{separator}"', "\t").split('"\n"')
    text = "\n".join(rows) + "\n"
    return Lines(text, "\t", size) if len(rows) == size and '"' not in text else None


def text_batches(text: Iterable[str]) -> Iterator[Batch]:
    """Yield the same rows as `Rows(text)`, which takes over once something needs parsing."""
    pieces = (big[i : i + _CHARACTERS] for big in text for i in range(0, len(big), _CHARACTERS))
    separator, rest, done = "", "", 0
    for piece in pieces:
        rest += piece
        whole, end, tail = rest.rpartition("\n")
        lines = (whole + end).replace("\r\n", "\n")
        if not lines or "\r" in lines or "\0" in lines or "sep=" in lines[:9].lower():
            break
        found = separator or Rows([lines]).separator
        batch = _without_quotes(lines, found)
        if batch is None:
            break
        if separator:
            yield batch
        else:
            yield from row_batches(Rows([lines], separator=found))
        separator, rest, done = found, tail, done + batch.size
    rest = rest or next(pieces, "")
    if rest:
        # Blank lines stand in for those already read, so that an error names the right line.
        blanks = ("\n" * min(_ROWS, done - start) for start in range(0, done, _ROWS))
        rows = Rows(chain(blanks, [rest], pieces), separator=separator)
        yield from row_batches(islice(rows, done, None))
