"""One row of a table, with what has been made of it so far."""

from dataclasses import dataclass

from plans.domain.selectors import Selector
from plans.importing.columns.header_row import Row
from plans.importing.result import ERROR, READ, SKIPPED, Reading


@dataclass
class CodedRow:
    row: Row
    kind: str = READ
    detail: str = ""
    selector: Selector | None = None
    is_fallback: bool = False
    # A zone named in the code's own cell, as in `CHARLIE Urban`, or above the row.
    zone: str = ""
    protocol: int = 0
    title: str = ""
    # Code text that only the rows around it can explain.
    pending: str = ""
    # The words that share the code's cell.
    descriptor: str = ""
    # The table says that the code is not used.
    is_unused: bool = False
    # It states nothing, and its codes do not join the list.
    is_left_out: bool = False

    def skip(self, why: str) -> None:
        self.kind, self.detail = SKIPPED, why

    def leave_out(self, why: str) -> None:
        self.skip(why)
        self.is_left_out = True

    def wait(self) -> None:
        """Leave the row unread until a question is answered."""
        self.skip("waits for your answer")

    def fail(self, reading: Reading, column: int | None, message: str) -> None:
        self.kind, self.detail = ERROR, message
        reading.report(ERROR, self.row.place.at(column), message)
