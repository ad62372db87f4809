"""Where the reader cannot know, it takes the person's answer or leaves a question."""

from plans.domain.codes import shorten
from plans.importing.choices import Answers, spelling
from plans.importing.result import ASSUMPTION, ERROR, Place, Question, Reading


class Asker:
    """Puts each question once. With `assume`, a conventional meaning is taken and reported."""

    def __init__(self, reading: Reading, answers: Answers, assume: bool) -> None:
        self.reading, self.answers, self.assume = reading, answers, assume
        # The questions that were not put, because their suggestion was assumed.
        self.assumed: list[Question] = []
        self._asked: dict[tuple[str, str], str] = {}
        self._given: dict[str, dict[str, str]] = {}

    def given(self, field: str, key: str) -> str:
        """Return the person's answer under this key, or "" if there is none."""
        if field not in self._given:
            held = getattr(self.answers, field).items()
            self._given[field] = {spelling(field, name): answer for name, answer in held}
        return self._given[field].get(spelling(field, key), "")

    def ask(self, question: Question, assumption: str = "") -> str:
        """Return the answer, or "" while there is none.

        `assumption` words the suggestion, where it is conventional enough to be assumed.
        """
        asked = (question.field, spelling(question.field, question.key))
        if asked not in self._asked:
            self._asked[asked] = self._settle(question, assumption)
        return self._asked[asked]

    def offer(self, question: Question) -> str:
        """Return the answer to a question that stops nothing: until then its suggestion holds."""
        asked = (question.field, spelling(question.field, question.key))
        if asked not in self._asked and not self.given(question.field, question.key):
            self._asked[asked] = question.suggested
            self.reading.settled.append(question)
        return self.ask(question)

    def _settle(self, question: Question, assumption: str) -> str:
        given = self.given(question.field, question.key)
        if option := _option_for(given, question):
            self.reading.settled.append(question._replace(suggested=option))
            return option
        if given and self.assume:
            message = f"“{shorten(given)}” is no answer to this: {question.text}"
            self.reading.report(ERROR, Place(), message)
        elif assumption and self.assume:
            self.reading.report(ASSUMPTION, Place(), assumption)
            self.assumed.append(question)
            return question.suggested
        self.reading.questions.append(question)
        return ""


def _option_for(given: str, question: Question) -> str:
    # A priority named Cold is not the mode cold, so the answer as given is tried first.
    if not given or given in question.options:
        return given
    wanted = given.casefold().lstrip("=")
    return next((each for each in question.options if each.casefold().lstrip("=") == wanted), "")
