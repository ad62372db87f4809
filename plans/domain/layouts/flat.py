"""The flat table: one row per code, zone and responder."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from plans.domain.codes import Code
from plans.domain.content import Content
from plans.domain.layouts.formula_escaping import escape_formula
from plans.domain.resolution import Answer

ANSWER_COLUMNS = ("mode", "priority", "care", "extras", "refer_to", "only_if", "note", "source")
FLAT_COLUMNS = ("code", "descriptor", "zone", "responder", *ANSWER_COLUMNS)


class FlatRow(NamedTuple):
    code: Code
    descriptor: str
    zone: str
    responder: str
    answer: Answer

    @property
    def cells(self) -> list[str]:
        head = [str(self.code), self.descriptor, self.zone, self.responder]
        return head + answer_cells(self.answer)


def answer_cells(answer: Answer) -> list[str]:
    """In the order of ANSWER_COLUMNS."""
    response = answer.response
    return [
        answer.mode,
        response.priority,
        "|".join(response.care),
        "|".join(response.extras),
        "|".join(response.refer_to),
        response.only_if or "",
        response.note,
        answer.source,
    ]


def flat_rows(content: Content, codes: Iterable[Code] | None = None) -> Iterator[FlatRow]:
    """`codes`, in the order given, replace the plan's own."""
    for code in content.flat_codes if codes is None else codes:
        descriptor = content.code_list.descriptor(code)
        for zone in content.zones:
            for responder, answer in content.resolve(code, zone).items():
                yield FlatRow(code, descriptor, zone, responder, answer)


def csv_text(rows: Iterable[Sequence[str]], separator: str = ",") -> str:
    """RFC 4180, with no cell that a spreadsheet would run."""
    out = io.StringIO(newline="")
    csv.writer(out, delimiter=separator).writerows(map(escape_formula, row) for row in rows)
    return out.getvalue()


def flat_csv(rows: Iterable[FlatRow]) -> str:
    return csv_text([FLAT_COLUMNS, *(row.cells for row in rows)])
