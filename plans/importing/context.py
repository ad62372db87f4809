"""What the parts of the reader share while they read one file."""

from dataclasses import dataclass, field

from plans.domain.content import Content
from plans.domain.responses import Value, describe_value, responder_name
from plans.domain.rules import Cell
from plans.importing.agency_names import Names
from plans.importing.choices import Answers
from plans.importing.questions import Asker
from plans.importing.result import ERROR, Place, Reading, Statement
from plans.importing.vocabulary import Words


@dataclass
class Context:
    known: Content
    answers: Answers
    assume: bool
    # The fire agency whose own column alone is read, or "".
    district: str
    codes_only: bool
    reading: Reading = field(default_factory=Reading)
    # The answers about columns that found their column.
    used_columns: set[str] = field(default_factory=set)
    # Naming the response columns sets the others aside, so that they are not asked about.
    others_aside: bool = False
    # What the file's legends say: a name, folded → the name as written, and its meaning.
    legend: dict[str, tuple[str, str]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.asker = Asker(self.reading, self.answers, self.assume)
        self.words = Words(self.known, self.asker)
        self.names = Names(self.known, self.asker)
        self._clashes: set[tuple[Place, Place]] = set()

    def state(self, cell: Cell, statement: Statement) -> None:
        """Record what a row says, and report it if an earlier row said otherwise."""
        earlier = self.reading.statements.setdefault(cell, statement)
        if earlier.value != statement.value:
            self.disagree(cell, earlier, statement.value, statement.place)

    def disagree(self, cell: Cell, earlier: Statement, value: Value, place: Place) -> None:
        """Report at both rows that they disagree, once for each pair."""
        pair = (earlier.place.at(None), place.at(None))
        if pair not in self._clashes:
            self._clashes.add(pair)
            where = f" in {cell.zone}" if cell.zone else ""
            about = f"about {cell.target}{where}: {responder_name(cell.responder)} is"
            said, now = describe_value(earlier.value), describe_value(value)
            for here, there, own, other in (
                (place, pair[0], now, said),
                (earlier.place, pair[1], said, now),
            ):
                message = f"Disagrees with {there} {about} “{own}” here and “{other}” there."
                self.reading.report(ERROR, here, message)
