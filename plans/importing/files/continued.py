"""Documents break one table into pieces. These tell a repeated header from a new table."""

from collections.abc import Sequence

# A header can lie under a title row or two, and be more than one row itself.
_HEADER_ROWS = 5

Texts = Sequence[Sequence[str]]


def _key(row: Sequence[str]) -> list[str]:
    # A narrow header may wrap differently on each page.
    return ["".join(cell.split()).casefold() for cell in row]


def repeated_rows(table: Texts, piece: Texts) -> int:
    """Count the piece's first rows that repeat the top of the table."""
    top = [_key(row) for row in table[:_HEADER_ROWS]]
    count = 0
    for row in piece[:_HEADER_ROWS]:
        if _key(row) not in top or (count == 0 and not any(row)):
            break
        top = top[top.index(_key(row)) + 1 :]
        count += 1
    return count


def has_own_header(table: Texts, piece: Texts) -> bool:
    """Tell whether the piece has the table's first heading over other columns."""
    ours, theirs = _key(table[0]), _key(piece[0])
    return ours != theirs and ours[:1] == theirs[:1] and any(c.isalpha() for c in ours[0][:1])
