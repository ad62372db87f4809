"""What a person has told the reader about a table."""

import re
from dataclasses import asdict, dataclass, field, fields
from typing import Any

ALL_SHEETS = "*"
# Answers about words and headings hold for the next table too. The others are about one file.
REMEMBERED = ("columns", "words", "values", "modes", "zones")
_BY_LETTER = re.compile("(?i)column [A-Z]{1,3}")


@dataclass
class Answers:
    """Keys that are a table's own text are matched without regard to case or spacing."""

    # A sheet's name or number, or ALL_SHEETS.
    sheet: str = ""
    encoding: str = ""
    # The row that holds the headings; 0 where there is none, and None to find it.
    header_row: int | None = None
    # Heading or column letter → one of columns.ROLES, or responders: `NORTH/SOUTH@urban`.
    columns: dict[str, str] = field(default_factory=dict)
    # A word → one of words.MEANINGS, or `=NAME` for a priority that the system has.
    words: dict[str, str] = field(default_factory=dict)
    # A whole cell → the text to read in its place, wherever it stands.
    values: dict[str, str] = field(default_factory=dict)
    # Level letter (`#` for local call types) → mode or priority, where the table gives none.
    modes: dict[str, str] = field(default_factory=dict)
    # A zone as the table names it → a zone of the system, `*` for every zone or `+` to add it.
    zones: dict[str, str] = field(default_factory=dict)
    # `B12` or `Sheet!B12` → the text to read in that cell.
    cells: dict[str, str] = field(default_factory=dict)
    # Rows to leave out: `12` or `Sheet!12`.
    skip: list[str] = field(default_factory=list)

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "Answers":
        return cls(**{f.name: data[f.name] for f in fields(cls) if f.name in data})

    def remembered(self) -> dict[str, dict[str, str]]:
        kept = {name: dict(getattr(self, name)) for name in REMEMBERED}
        # The next file's third column need not be this one's.
        kept["columns"] = {k: v for k, v in self.columns.items() if not _BY_LETTER.fullmatch(k)}
        return kept
