"""What a person has told the reader about a table."""

import json
import re
from dataclasses import asdict, dataclass, field, fields
from typing import Any

from plans.domain.errors import RuncardError
from plans.importing.result import Question
from plans.importing.text import fold, key

ALL_SHEETS = "*"
# The answer about a value whose rows are not to be imported.
LEAVE_OUT = "skip"
# Answers about words and headings hold for the next table too. The others are about one file.
REMEMBERED = ("columns", "words", "values", "responses", "modes", "zones", "codes", "decisions")
_FORMAT = "runcard-answers"
_BY_LETTER = re.compile("(?i)column [A-Z]{1,3}(?:: .*)?")


@dataclass
class Answers:
    """A person's answers. A table's own text is matched without regard to case or spacing."""

    # A sheet's name or number, or ALL_SHEETS.
    sheet: str = ""
    encoding: str = ""
    # The row that holds the headings; 0 where there is none, and None to find it.
    header_row: int | None = None
    # Heading or column letter → one of roles.ROLES, or responders: `NORTH/SOUTH@urban`.
    columns: dict[str, str] = field(default_factory=dict)
    # A word → one of vocabulary.MEANINGS, or `=NAME` for a priority that the system has.
    words: dict[str, str] = field(default_factory=dict)
    # A whole cell, or `Heading: cell` for one column's → the text to read in its place.
    values: dict[str, str] = field(default_factory=dict)
    # Level letter, `#NAME` for a local call type or `#` for all → mode, where the table gives none.
    modes: dict[str, str] = field(default_factory=dict)
    # A zone as the table names it → a zone of the system, `*` for every zone or `+` to add it.
    zones: dict[str, str] = field(default_factory=dict)
    # `B12` or `Sheet!B12` → the text to read in that cell.
    cells: dict[str, str] = field(default_factory=dict)
    # Rows to leave out: `12` or `Sheet!12`.
    skip: list[str] = field(default_factory=list)
    # Keyed as `values` are → what the editor made of it, as `cells.edited` stores it.
    responses: dict[str, dict[str, Any]] = field(default_factory=dict)
    # A doubtful code → `call-type`, `skip` or the code meant. A prefix → `drop` or `keep`.
    codes: dict[str, str] = field(default_factory=dict)
    # A cell's address, or `all` → `keep` its footnote or comment as the note, or `leave` it.
    footnotes: dict[str, str] = field(default_factory=dict)
    # Any other question's key → its answer. The key quotes whatever the answer rests on.
    decisions: dict[str, str] = field(default_factory=dict)

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    def to_file(self) -> str:
        """Return the answers file, which `load_answers` reads."""
        given = {name: held for name, held in self.to_json().items() if held or held == 0}
        return json.dumps({"format": _FORMAT, **given}, ensure_ascii=False, indent=2) + "\n"

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "Answers":
        return cls(**{f.name: data[f.name] for f in fields(cls) if f.name in data})

    def remembered(self) -> dict[str, dict[str, Any]]:
        """Return the answers that hold for the next table of the same kind."""
        kept = {name: dict(getattr(self, name)) for name in REMEMBERED}
        # The next file's third column need not be this one's.
        for name in ("columns", "responses"):
            kept[name] = {k: v for k, v in kept[name].items() if not _BY_LETTER.fullmatch(k)}
        return kept

    def give(self, question: Question, answer: str) -> None:
        """Record an answer in place of any earlier one. An empty answer only removes that."""
        if question.field == "sheet":
            self.sheet = answer
            return
        self.forget(question.field, question.key)
        if answer:
            getattr(self, question.field)[question.key] = answer

    def forget(self, field: str, name: str) -> None:
        """Remove an answer, however its key was spelled."""
        held = getattr(self, field)
        for same in [each for each in held if spelling(field, each) == spelling(field, name)]:
            del held[same]


def spelling(field: str, name: str) -> str:
    """Return the form in which this field's keys are compared. Punctuation counts in most."""
    return fold(name) if field in ("words", "zones") else key(name)


def load_answers(content: bytes) -> Answers:
    """Return the answers in a saved file, ignoring keys that a later release may have added."""
    try:
        data = json.loads(content)
    except (ValueError, RecursionError) as error:
        raise RuncardError(f"This is not a file of saved answers: {error}.") from error
    names = [each.name for each in fields(Answers)]
    if not isinstance(data, dict) or not (data.get("format") == _FORMAT or data.keys() & names):
        raise RuncardError("This is not a file of saved answers.")
    for name in names:
        if name in data and not _has_shape(name, data[name]):
            raise RuncardError(f"The saved answers under “{name}” are not as Runcard writes them.")
    return Answers.from_json(data)


def _has_shape(name: str, held: Any) -> bool:
    if name == "header_row":
        return held is None or (type(held) is int and held >= 0)
    if not isinstance(held, type(getattr(Answers(), name))):
        return False
    # PostgreSQL stores neither a NUL nor half of a surrogate pair.
    if re.search(r"\\u0000|[\ud800-\udfff]", json.dumps(held, ensure_ascii=False)):
        return False
    items = held.values() if isinstance(held, dict) else held
    return all(isinstance(item, dict if name == "responses" else str) for item in items)
