"""What a person can say about a file of calls, and the questions that ask them to."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from plans.domain.errors import RuncardError

NO_COLUMN = "none"
# In a question's name, before a value of the zone column or of the agency column.
ZONE_VALUE, AGENCY_VALUE = "zone=", "agency="
# In a question's name, before the number of a second or later set of headings.
OF_LAYOUT = "@"
ROWS_ARE_CALLS, ROWS_ARE_UNITS = "calls", "units"


@dataclass(frozen=True)
class Options:
    """A column is named by its heading, letter or number, or is NO_COLUMN. Blank means find it."""

    # Or several, joined by "+".
    code_column: str = ""
    count_column: str = ""
    zone_column: str = ""
    date_column: str = ""
    intervention_column: str = ""
    outcome_column: str = ""
    sheet: str = ""
    encoding: str = ""
    # "mdy", "dmy" or "ymd".
    date_order: str = ""
    # The file's word → the plan's zone, and the zone for every other unknown word.
    zones: Mapping[str, str] = field(default_factory=dict)
    other_zones: str = ""
    # What an empty intervention or outcome cell means: "no" or "unknown".
    blanks: str = ""
    # Beside a count column, whether 0 and 1 are "numbers" of calls or "flags" for the whole row.
    ones: str = ""
    suffix_column: str = ""
    incident_column: str = ""
    # With units and no incident number: ROWS_ARE_CALLS or ROWS_ARE_UNITS.
    rows: str = ""
    # The fire agency in whose area a call was. As with zones, but a word may stand for NO_COLUMN.
    agency_column: str = ""
    agencies: Mapping[str, str] = field(default_factory=dict)
    other_agencies: str = ""
    arrest_column: str = ""
    als_column: str = ""
    transport_column: str = ""
    hot_transport_column: str = ""
    hot_response_column: str = ""
    dispatch_time_column: str = ""
    arrival_time_column: str = ""
    minutes_column: str = ""
    # Columns of tables whose headings differ from the first's, by the question's name.
    answers: Mapping[str, str] = field(default_factory=dict)

    def check(self, date_orders: Iterable[str]) -> None:
        """Refuse an answer that is not one of its question's choices."""
        given = {
            "The order of a date": (self.date_order, [*date_orders]),
            "What a row is": (self.rows, [ROWS_ARE_CALLS, ROWS_ARE_UNITS]),
            "What an empty cell means": (self.blanks, ["no", "unknown"]),
            "What a 1 means": (self.ones, ["numbers", "flags"]),
        }
        for what, (answer, choices) in given.items():
            if answer and answer not in choices:
                raise RuncardError(f"{what} is one of {', '.join(choices)}.")


class Question(NamedTuple):
    # The option that answers it.
    name: str
    text: str
    # Value → label. Without choices, the answer is a month.
    choices: Mapping[str, str]


class Unclear(RuncardError):
    """The file can be read in more than one way."""

    def __init__(self, *questions: Question) -> None:
        self.questions: Sequence[Question] = questions
        super().__init__("\n".join(question.text for question in questions))

    def about_layout(self, ending: str) -> "Unclear":
        """Return the same questions, with those about a column named for one set of headings."""
        asked = (
            each._replace(name=each.name + ending) if each.name.endswith("_column") else each
            for each in self.questions
        )
        return Unclear(*asked)


class NoCalls(RuncardError):
    def __init__(self) -> None:
        super().__init__("The file holds no calls.")


class BadCell(Exception):
    """Says what is wrong but never quotes the cell, which might be about a patient."""
