"""Response cells as every layout reads them."""

from plans.domain.codes import shorten
from plans.domain.drafting.validation import NOTE_LIMIT, clean_text
from plans.domain.errors import RuncardError
from plans.domain.layouts.response_text import LabelReader
from plans.domain.responses import (
    NONE,
    Response,
)
from plans.importing.cells.phrases import Phrase, read_phrase
from plans.importing.context import Context
from plans.importing.result import (
    WARNING,
    CellValue,
    Place,
)
from plans.importing.text import key


class Unanswered(Exception):
    """A row that cannot be read until a question is answered."""


class Phrases:
    """Each distinct cell is read once, and listed for the preview."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._instead = {key(text): meant for text, meant in context.answers.values.items()}
        self._labels = LabelReader.of(context.known)
        self._read: dict[tuple[str, tuple[str, ...]], Phrase | str] = {}

    def read(
        self, text: str, place: Place, agencies: tuple[str, ...] = (), literal: str = ""
    ) -> Phrase:
        """`literal` is the cell as Runcard's own export wrote it, note and all."""
        context = self._context
        agencies = agencies if len(agencies) > 1 else ()
        phrase = self._read.get((literal or text, agencies))
        if phrase is None:
            try:
                meant = self._instead.get(key(text))
                own = self._labels.read(literal) if literal and meant is None else None
                phrase = (
                    _phrase_of(own)
                    if own
                    else read_phrase(
                        meant or text, context.words, agencies, exported=bool(literal and not meant)
                    )
                )
                if meant:
                    told = f"“{shorten(text)}” is read as “{shorten(meant)}”, as you said."
                    context.reading.report(WARNING, place, told)
                understood = phrase.understood
                meaning = phrase.describe(context.words) if understood else "waits for your answer"
                for warning in phrase.warnings:
                    context.reading.report(WARNING, place, warning)
            except RuncardError as error:
                phrase, meaning, understood = str(error), str(error), False
            self._read[literal or text, agencies] = phrase
            context.reading.values.setdefault(
                key(text), CellValue(text, meaning, place, understood)
            )
        context.reading.values[key(text)].count += 1
        if isinstance(phrase, str):
            raise RuncardError(phrase)
        return phrase


def _phrase_of(response: Response) -> Phrase:
    terms = (list(response.care), list(response.extras), list(response.refer_to))
    return Phrase(response.priority, *terms, response.only_if or "", response.note)


def response_of(context: Context, phrase: Phrase, priority: str) -> Response:
    if phrase.only_if and context.words.mode(priority) == NONE:
        raise RuncardError(f"“{priority}” sends nobody, so it cannot depend on “{phrase.only_if}”.")
    note = clean_text(phrase.note, "The note", limit=NOTE_LIMIT)
    terms = (tuple(phrase.care), tuple(phrase.extras), tuple(phrase.refer_to))
    return Response(priority, *terms, phrase.only_if, note)
