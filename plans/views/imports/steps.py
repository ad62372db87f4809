"""The three screens of an import, and which question belongs on which."""

from typing import NamedTuple

from plans.importing.result import Question, Reading

COLUMNS, VALUES, CHECK = "columns", "values", "check"
_TITLES = {COLUMNS: "Columns", VALUES: "Values", CHECK: "Check and import"}
_ABOUT_THE_LAYOUT = ("sheet", "columns", "zones", "codes")


class Step(NamedTuple):
    name: str
    title: str
    # How many questions or problems on it stop the import.
    open: int


def step_of(question: Question) -> str:
    return COLUMNS if question.field in _ABOUT_THE_LAYOUT else VALUES


def steps_of(reading: Reading) -> list[Step]:
    """Return the screens in order. A problem that is in no row is mended among the columns."""
    waiting = [step_of(question) for question in reading.questions]
    waiting += [CHECK if error.place.row else COLUMNS for error in reading.errors]
    return [Step(name, title, waiting.count(name)) for name, title in _TITLES.items()]


def current_step(reading: Reading, wanted: str) -> str:
    """Return the screen that was asked for, or else the first with something to settle."""
    if wanted in _TITLES:
        return wanted
    return next((step.name for step in steps_of(reading) if step.open), CHECK)
