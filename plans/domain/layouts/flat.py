"""The flat table: one row per code, zone and responder."""

import csv
import io
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import NamedTuple

from plans.domain.codes import ANY_OTHER, ANY_SUFFIX, Code
from plans.domain.content import Content
from plans.domain.layouts.formula_escaping import escape_formula
from plans.domain.parts import PARTS
from plans.domain.resolution import OPTIONAL_KEYS, Answer

ANSWER_COLUMNS = ("mode", *(name for name, part in PARTS.items() if not part.optional), "source")
FLAT_COLUMNS = ("code", "descriptor", "zone", "responder", *ANSWER_COLUMNS)
# These follow, each only in a plan that uses it: `Content.optional_keys`.
OPTIONAL_COLUMNS = OPTIONAL_KEYS


class FlatRow(NamedTuple):
    """One responder's answer for one code in one zone."""

    code: Code
    descriptor: str
    zone: str
    responder: str
    answer: Answer

    @property
    def cells(self) -> list[str]:
        """The cells of `FLAT_COLUMNS`."""
        return self.cells_with(())

    def cells_with(self, optional: Sequence[str]) -> list[str]:
        head = [str(self.code), self.descriptor, self.zone, self.responder]
        return head + answer_cells(self.answer, optional)


def answer_cell(answer: Answer, column: str) -> str:
    """Return the text of one of `ANSWER_COLUMNS` or `OPTIONAL_COLUMNS`."""
    if column in PARTS:
        return PARTS[column].shape.to_cell(getattr(answer.response, column))
    value = getattr(answer, column)
    if isinstance(value, int | float):
        return f"{value:g}"
    return value or ""


def answer_cells(answer: Answer, optional: Sequence[str] = ()) -> list[str]:
    """Return the cells of `ANSWER_COLUMNS`, then those of these optional columns."""
    return [answer_cell(answer, column) for column in (*ANSWER_COLUMNS, *optional)]


def flat_rows(content: Content, codes: Iterable[Code] | None = None) -> Iterator[FlatRow]:
    """Yield the plan's rows, or those of `codes` in the order given."""
    for code in content.flat_table_codes if codes is None else codes:
        descriptor = content.code_list.descriptor(code)
        for zone in content.zones:
            for responder, answer in content.resolve(code, zone).items():
                yield FlatRow(code, descriptor, zone, responder, answer)


def csv_text(rows: Iterable[Sequence[str]], separator: str = ",") -> str:
    """Return RFC 4180 text, with no cell that a spreadsheet would run."""
    out = io.StringIO(newline="")
    csv.writer(out, delimiter=separator).writerows(map(escape_formula, row) for row in rows)
    return out.getvalue()


def flat_csv(rows: Iterable[FlatRow]) -> str:
    """Return the rows as CSV, with each optional column that one of them uses."""
    rows = list(rows)
    # Thousands of rows share their answers.
    answers = {id(row.answer): row.answer for row in rows}
    optional = optional_columns(answers.values())
    cells = {key: answer_cells(answer, optional) for key, answer in answers.items()}
    lines = ([str(r.code), r.descriptor, r.zone, r.responder, *cells[id(r.answer)]] for r in rows)
    return csv_text([(*FLAT_COLUMNS, *optional), *lines])


def optional_columns(answers: Collection[Answer]) -> tuple[str, ...]:
    """Return the optional columns in which one of these answers has something."""
    return tuple(
        column
        for column in OPTIONAL_COLUMNS
        if any(answer_cell(answer, column) for answer in answers)
    )


class RowFinder:
    """Reads a flat table as CAD does, given only the codes and patterns that have rows."""

    def __init__(self, codes: Iterable[Code]) -> None:
        self._codes = frozenset(codes)
        self._split = {code.determinant for code in self._codes if code.suffix}

    def row_for(self, code: Code) -> Code | None:
        """Return the code or pattern whose rows answer this code; None if not even `*` does."""
        return next((choice for choice in self._choices(code) if choice in self._codes), None)

    def _choices(self, code: Code) -> Iterator[Code]:
        yield code
        if code.suffix:
            bare = code.determinant
            yield bare.with_suffix(ANY_SUFFIX) if bare in self._split else bare
        if not code.local:
            yield Code.of_level(code.level, code.protocol)
            yield Code.of_level(code.level)
        yield ANY_OTHER
