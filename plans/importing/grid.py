"""A file's tables as plain cells: what every format is read into."""

from dataclasses import dataclass, field

from plans.domain.errors import RuncardError


class FileError(RuncardError):
    """A file that cannot be read at all."""


@dataclass
class Sheet:
    """One table. Every row has the same width, and blank rows stay, so that numbers hold."""

    name: str
    rows: list[list[str]]
    # The row's number as the user's own program shows it, from 1; one for each of `rows`.
    numbers: list[int]
    # (row index, column index) of cells that a spreadsheet stored as numbers or dates, not text.
    numeric: set[tuple[int, int]] = field(default_factory=set)
    dates: set[tuple[int, int]] = field(default_factory=set)
    # Cells that repeat the top left cell of their merged range.
    merged: set[tuple[int, int]] = field(default_factory=set)
    hidden: bool = False
    # Cells with no usable value, and why. Their text is the error or the formula, never blank.
    errors: dict[tuple[int, int], str] = field(default_factory=dict)
    # For a PDF, the page that each row starts on; otherwise empty.
    pages: list[int] = field(default_factory=list)
    # The text of the footnotes and comments on a cell, which may be an empty one.
    notes: dict[tuple[int, int], str] = field(default_factory=dict)
    # The line that stands above a table in a document.
    caption: str = ""


@dataclass
class Grid:
    format: str
    sheets: list[Sheet]
    # Set for text files. Where the encoding had to be guessed, `warnings` says so.
    encoding: str = ""
    separator: str = ""
    warnings: list[str] = field(default_factory=list)
    # Why the text seems to be in another encoding than it was read in; it is a warning too.
    garbled: str = ""
