"""Response cells as every layout reads them: each distinct value once."""

from dataclasses import replace

from plans.domain.codes import shorten
from plans.domain.drafting.validation import NOTE_LIMIT, clean_text
from plans.domain.errors import RuncardError
from plans.domain.layouts.response_text import LabelReader, split_label
from plans.domain.responses import AMBULANCE, NONE, STANDARD_RESPONDERS, Response
from plans.domain.units import highest_care, without_mode
from plans.importing.cells.edited import edited_phrase, phrase_of
from plans.importing.cells.legend import Legend
from plans.importing.cells.phrases import Phrase, kinds_in, read_phrase, split_note
from plans.importing.cells.units import Unclear, lists_units, read_units
from plans.importing.choices import LEAVE_OUT
from plans.importing.context import Context
from plans.importing.result import WARNING, CellValue, Column, Place, Question
from plans.importing.text import fold, key
from plans.importing.vocabulary import HAND_OFFS, check_name

_ANY_COLUMN = Column("", -1, "")


class Unanswered(Exception):
    """A row that cannot be read until a question is answered."""


class Phrases:
    """Reads each distinct cell once, and lists it for the preview."""

    def __init__(self, context: Context) -> None:
        self._context, self._words = context, context.words
        self._instead = {key(text): meant for text, meant in context.answers.values.items()}
        self._edited = {key(text): stored for text, stored in context.answers.responses.items()}
        self._labels, self._legend = LabelReader.of(context.known), Legend(context)
        self._read: dict[tuple[str, object], tuple[Phrase | str, CellValue]] = {}

    def read(
        self,
        text: str,
        place: Place,
        agencies: tuple[str, ...] = (),
        literal: str = "",
        column: Column = _ANY_COLUMN,
    ) -> Phrase:
        """Return what a cell says. `literal` is the cell as Runcard's own export wrote it."""
        known_as = (literal or text, (agencies, column.sheet, column.index))
        if known_as not in self._read:
            self._read[known_as] = self._first_reading(text, place, agencies, literal, column)
        phrase, value = self._read[known_as]
        value.count += 1
        if isinstance(phrase, str):
            raise RuncardError(phrase)
        return phrase

    def _first_reading(
        self, text: str, place: Place, agencies: tuple[str, ...], literal: str, column: Column
    ) -> tuple[Phrase | str, CellValue]:
        value = CellValue(text, "waits for your answer", place, key=text)
        own_key = f"{column.key}: {text}"
        if column.by_value or key(own_key) in self._instead:
            value.key, value.heading = own_key, column.heading
        is_first = key(value.key) not in self._context.reading.values
        listed = self._context.reading.values.setdefault(key(value.key), value)
        speaks_for_both = column.by_value and set(agencies) <= set(STANDARD_RESPONDERS)
        value.responses = dict.fromkeys(STANDARD_RESPONDERS if speaks_for_both else [""])
        if speaks_for_both and agencies:
            value.optional = tuple(who for who in STANDARD_RESPONDERS if who not in agencies)
        try:
            phrase = self._phrase(value, agencies, literal, column)
        except RuncardError as error:
            listed.meaning, listed.understood = str(error), False
            return str(error), listed
        if phrase.understood or phrase.shares:
            value.meaning = phrase.describe(self._words)
            value.responses |= _shown(phrase, agencies, speaks_for_both)
        listed.understood = listed.understood and phrase.understood
        for warning in phrase.warnings if is_first else ():
            self._context.reading.report(WARNING, place, warning)
        return phrase, listed

    def _phrase(
        self, value: CellValue, agencies: tuple[str, ...], literal: str, column: Column
    ) -> Phrase:
        """Return the cell as the person gave it, as Runcard wrote it, or as its words go."""
        text = value.text
        meant = self._instead.get(key(value.key)) or self._instead.get(key(text), "")
        if stored := self._edited.get(key(value.key)):
            phrase = edited_phrase(stored, self._words)
            phrase.warnings.append(f"“{shorten(text)}” is read as you gave it in the editor.")
            return phrase
        if meant.casefold() == LEAVE_OUT:
            return Phrase(marks={"left-out"})
        if literal and not meant:
            return self._as_exported(text, literal, agencies, column)
        try:
            spelled = self._legend.spell_out(meant or text, names_first=column.role == "units")
            phrase = self._from_words(spelled or meant or text, agencies, column, False, spelled)
        except Unclear:
            self._ask(value, column, meant)
            return Phrase(understood=False)
        if meant:
            phrase.warnings.append(f"“{shorten(text)}” is read as “{shorten(meant)}”, as you said.")
        if column.by_value and (meant or self._legend.says(text)):
            self._name_the_set(phrase, text)
        phrase.understood = phrase.understood and not self._legend.is_waiting
        return phrase

    def _as_exported(
        self, text: str, literal: str, agencies: tuple[str, ...], column: Column
    ) -> Phrase:
        """Return a cell of Runcard's own wide layout, which sets no hand-off and no target."""
        words, handed_to, minutes = split_label(literal)
        if own := self._labels.read(words):
            phrase = phrase_of(own)
        else:
            phrase = self._from_words(split_label(text)[0], agencies, column, True)
        targets = self._words.target_minutes.get(phrase.priority, {}).values()
        is_known_hand_off = handed_to in (None, self._words.hand_offs.get(phrase.priority))
        if not is_known_hand_off or minutes not in (None, *targets):
            phrase.warnings.append(
                f"The hand-off or time target in “{shorten(text)}” was not read. Set it on the "
                "priority, or import the flat table, which has columns for both."
            )
        return phrase

    def _from_words(
        self,
        text: str,
        agencies: tuple[str, ...],
        column: Column,
        exported: bool,
        from_legend: str = "",
    ) -> Phrase:
        words, by_name = self._words, column.role == "units"
        if fold(text) in HAND_OFFS and words.lexicon[fold(text)].kind == "referral":
            return self._hand_off(text)
        names_agency = len(agencies) > 1 and any(
            f" {fold(a)} " in f" {fold(text)} " for a in agencies
        )
        plain = split_note(text)[0]
        if not (exported or names_agency) and lists_units(plain, words, any_vehicle=by_name):
            owner = agencies[0] if agencies else ""
            return read_units(text, words, owner, by_name=by_name, from_legend=bool(from_legend))
        kinds = kinds_in(plain.partition("(")[0], words)
        if column.by_value and "unknown" in kinds and not kinds & {"refer", "if"}:
            raise Unclear
        return read_phrase(text, words, agencies, exported=exported)

    def _hand_off(self, text: str) -> Phrase:
        # The referral stays, for a CAD that does not read hand-offs.
        phrase = read_phrase(text, self._words)
        name, plan = HAND_OFFS[fold(text)]
        # A district adds no words, and the referral says as much.
        if self._words.named_priority(name) or not self._context.district:
            phrase.priority = self._words.hand_off(name, plan)
        return phrase

    def _name_the_set(self, phrase: Phrase, text: str) -> None:
        """Keep a value such as `Medical + Truck` as CAD's name for the units that it stands for."""
        for share in phrase.shares.values():
            if share.units and len(text) <= 80 and "|" not in text:
                share.cad_plan = check_name(text, "The CAD plan", 80)

    def _ask(self, value: CellValue, column: Column, meant: str) -> None:
        where = f" in {column.name}" if column.by_value else ""
        asked = f"What does “{shorten(value.text)}”{where} send?"
        if meant:
            asked += f" “{shorten(meant)}” does not settle it."
        elif said := self._legend.says(value.text):
            asked += f" The legend says “{shorten(said, 120)}”."
        elif near := self._legend.nearest(value.text):
            asked += f" The legend lacks it, but has “{near}”."
        suggested = "" if meant else self._legend.nearest(value.text)
        question = Question("values", value.key, asked, {}, suggested)
        if question not in self._context.reading.questions:
            self._context.reading.questions.append(question)


def _shown(phrase: Phrase, agencies: tuple[str, ...], for_both: bool) -> dict[str, Response]:
    """Return what the editor starts from, by responder."""

    def unchecked(share: Phrase) -> Response:
        terms = (tuple(share.care), tuple(share.extras), tuple(share.refer_to))
        units = tuple(share.units)
        return Response(share.priority, *terms, share.only_if, share.note, units, share.cad_plan)

    if for_both and phrase.shares:
        return {responder: unchecked(share) for responder, share in phrase.shares.items()}
    if phrase.marks - {"sent"}:
        # The editor has no control for these.
        return {}
    if for_both:
        return {agencies[0] if agencies else AMBULANCE: unchecked(phrase)}
    return {"": unchecked(next(iter(phrase.shares.values()), phrase))}


def response_of(context: Context, phrase: Phrase, priority: str) -> Response:
    """Return the phrase as a response with this priority, in the form in which it is stored."""
    words, mode = context.words, context.words.mode(priority)
    if phrase.only_if and mode == NONE:
        raise RuncardError(f"“{priority}” sends nobody, so it cannot depend on “{phrase.only_if}”.")
    if phrase.units and mode == NONE:
        raise RuncardError(f"“{priority}” sends nobody, so it cannot name units.")
    note = clean_text(phrase.note, "The note", limit=NOTE_LIMIT)
    terms = (tuple(phrase.care), tuple(phrase.extras), tuple(phrase.refer_to))
    response = Response(priority, *terms, phrase.only_if, note, cad_plan=phrase.cad_plan)
    if not phrase.units:
        return response
    modes = {unit.mode or mode for unit in phrase.units}
    if mode not in modes or (mode != "hot" and len(modes) > 1):
        raise RuncardError(f"“{priority}” is {mode}, but its hottest unit is not.")
    care = highest_care(phrase.units, words.unit_types, words.care_ranks) or response.care
    return replace(response, units=without_mode(phrase.units, mode), care=care)
