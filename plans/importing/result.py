"""What the reader made of a table, and everything that it has to say about it."""

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

from plans.domain.code_lists import CodeList
from plans.domain.codes import Code
from plans.domain.content import Content
from plans.domain.errors import RuncardError
from plans.domain.responses import Response, Value
from plans.domain.rules import Cell
from plans.domain.targets import Target
from plans.importing.text import column_letter

ERROR, WARNING, ASSUMPTION = "error", "warning", "assumption"
READ, HEADING, SKIPPED = "read", "heading", "skipped"


class Place(NamedTuple):
    # Empty where the file has one table.
    sheet: str = ""
    # As the user's own program numbers it; 0 for the table as a whole.
    row: int = 0
    column: int | None = None

    @property
    def address(self) -> str:
        """Return `B12`, `12` for a row, or `Sheet!B12`."""
        letter = "" if self.column is None else column_letter(self.column)
        return f"{self.sheet}{'!' if self.sheet else ''}{letter}{self.row}"

    @property
    def row_address(self) -> str:
        return self.at(None).address

    def at(self, column: int | None) -> "Place":
        return Place(self.sheet, self.row, column)

    def __str__(self) -> str:
        parts = []
        if self.sheet:
            parts.append(f"sheet “{self.sheet}”")
        if self.row:
            parts.append(f"row {self.row}")
        if self.column is not None:
            parts.append(f"column {column_letter(self.column)}")
        return ", ".join(parts)


class Finding(NamedTuple):
    severity: str
    place: Place
    message: str
    # The row names a code that an earlier row has named.
    is_double: bool = False

    def __str__(self) -> str:
        where = str(self.place)
        return f"{where[0].upper()}{where[1:]}: {self.message}" if where else self.message


class Question(NamedTuple):
    # The field of `Answers` that takes the answer, and the key in it.
    field: str
    key: str
    text: str
    # Answer → its words. Empty where the answer is a response, in words or from the editor.
    options: dict[str, str]
    suggested: str = ""
    # The part of the text that says why it is asked, where a column's samples do not show that.
    why: str = ""


class RowOutcome(NamedTuple):
    place: Place
    # READ, HEADING, SKIPPED or ERROR.
    kind: str
    detail: str
    cells: list[str]


class Statement(NamedTuple):
    value: Value
    place: Place
    # From an export's row that a standing rule gave: what lay beneath it is not known.
    standing: bool = False
    # From an export that does not say what gave the answer: the fallback or a standing rule may.
    unsourced: bool = False


class Entry(NamedTuple):
    """A row that names codes, as it stands: doubled codes and ranges stay visible."""

    place: Place
    targets: tuple[Target, ...]
    descriptor: str
    # The protocol's title, from a column or a heading.
    title: str = ""


@dataclass
class Column:
    sheet: str
    index: int
    heading: str
    # One of roles.ROLES, or "responders".
    role: str = "ignore"
    responders: tuple[str, ...] = ()
    zone: str = ""
    # What the heading adds to each cell that sends someone: the ALS of `ALS ambulance`.
    adds: str = ""
    # In a column of yes and no, the texts that they stand for.
    yes_no: tuple[str, str] | None = None
    # The key of an answer about this column, and whether there is one.
    key: str = ""
    answered: bool = False
    samples: tuple[str, ...] = ()
    # The levels that it is for, where a table has a column for each.
    levels: tuple[str, ...] = ()
    # The heading, where it names one vehicle or level of care: `ALS unit`, `Truck`, `BLS`.
    vehicle: str = ""
    # Only what goes is marked in it, so a blank means no.
    is_checked: bool = False
    # Its numbers say how many of its vehicle go.
    is_counted: bool = False
    # It names no responder, so its mode is also that of whoever else goes and is given none.
    lends_mode: bool = False
    # A value with unknown words is asked about as a whole, and may speak for several responders.
    by_value: bool = False

    @property
    def letter(self) -> str:
        return column_letter(self.index)

    @property
    def name(self) -> str:
        return f"“{self.heading}”" if self.heading else f"column {self.letter}"


@dataclass
class CellValue:
    """One distinct text in the response columns."""

    text: str
    meaning: str
    first: Place
    understood: bool = True
    count: int = 0
    # False for the rows of an export, whose words are taken to the letter.
    correctable: bool = True
    # The key of an answer about it, and the heading where that is for one column alone.
    key: str = ""
    heading: str = ""
    # By responder, as far as it is understood; under "" for whoever's column it stands in.
    responses: dict[str, Response | None] = field(default_factory=dict)
    # Those of them that it may say nothing about.
    optional: tuple[str, ...] = ()


@dataclass
class Reading:
    # The sheets that were read, and those that could have been.
    sheets: list[str] = field(default_factory=list)
    other_sheets: list[str] = field(default_factory=list)
    columns: list[Column] = field(default_factory=list)
    values: dict[str, CellValue] = field(default_factory=dict)
    rows: list[RowOutcome] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    # The questions that have an answer, which stands in `suggested`.
    settled: list[Question] = field(default_factory=list)
    entries: list[Entry] = field(default_factory=list)
    statements: dict[Cell, Statement] = field(default_factory=dict)
    # What an export says that the fallback answered. These add no rule.
    uncovered: dict[Cell, Statement] = field(default_factory=dict)
    fallback: dict[str, Response] = field(default_factory=dict)
    standing: set[str] = field(default_factory=set)
    code_list: CodeList = field(default_factory=CodeList)
    # The system's words, agencies and zones, with those that the table adds.
    vocabulary: Content = field(default_factory=Content)
    # Why the text seems to be in another encoding. It is said before any question.
    garbled: str = ""
    # What a code's cell says besides the code (`> 24 hrs`), and the codes marked as not used.
    remarks: dict[Code, str] = field(default_factory=dict)
    unused: set[Code] = field(default_factory=set)

    def report(self, severity: str, place: Place, message: str, *, is_double: bool = False) -> None:
        self.findings.append(Finding(severity, place, message, is_double))

    def of(self, severity: str) -> list[Finding]:
        return [finding for finding in self.findings if finding.severity == severity]

    @property
    def errors(self) -> list[Finding]:
        return self.of(ERROR)

    @property
    def warnings(self) -> list[Finding]:
        """Return what a person should read but what stops nothing, assumptions included."""
        return [finding for finding in self.findings if finding.severity != ERROR]

    @property
    def is_complete(self) -> bool:
        return not (self.questions or self.errors)

    @property
    def counts(self) -> Counter[str]:
        return Counter(row.kind for row in self.rows)

    def require_complete(self) -> None:
        if not self.is_complete:
            lines = [self.garbled] if self.garbled else []
            lines += [question.text for question in self.questions]
            lines += [str(error) for error in self.errors]
            more = [f"And {len(lines) - 50:,} more."] if len(lines) > 50 else []
            raise RuncardError("\n".join([*lines[:50], *more]))
