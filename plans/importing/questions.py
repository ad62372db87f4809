"""Where the reader cannot know, it takes the person's answer or leaves a question."""

from collections.abc import Mapping

from plans.domain.codes import shorten
from plans.importing.choices import Answers
from plans.importing.result import ASSUMPTION, ERROR, Place, Question, Reading
from plans.importing.text import fold


class Asker:
    """With `assume`, a conventional meaning is taken and reported rather than asked about."""

    def __init__(self, reading: Reading, answers: Answers, assume: bool) -> None:
        self.reading, self.answers, self.assume = reading, answers, assume
        self._asked: dict[tuple[str, str], str] = {}

    def given(self, field: str, key: str) -> str:
        held: Mapping[str, str] = getattr(self.answers, field)
        wanted = fold(key)
        return next((answer for k, answer in reversed([*held.items()]) if fold(k) == wanted), "")

    def ask(self, question: Question, assumption: str = "") -> str:
        """The answer, or "" while there is none. `assumption` words a conventional suggestion."""
        asked = (question.field, fold(question.key))
        if asked not in self._asked:
            self._asked[asked] = self._settle(question, assumption)
        return self._asked[asked]

    def _settle(self, question: Question, assumption: str) -> str:
        given = self.given(question.field, question.key)
        # A priority named Cold is not the mode cold, so the answer as given is tried first.
        for option in sorted(question.options, key=lambda each: each != given) if given else ():
            if option.casefold().lstrip("=") == given.casefold().lstrip("="):
                self.reading.settled.append(question._replace(suggested=option))
                return option
        if given and self.assume:
            self.reading.report(
                ERROR, Place(), f"“{shorten(given)}” is no answer to this: {question.text}"
            )
        elif assumption and self.assume:
            self.reading.report(ASSUMPTION, Place(), assumption)
            return question.suggested
        self.reading.questions.append(question)
        return ""
