"""A table with a row for each code, zone and responder, as Runcard exports it."""

from dataclasses import replace

from plans.domain.codes import shorten
from plans.domain.drafting.validation import clean_name
from plans.domain.errors import RuncardError
from plans.domain.responses import MODES, NONE, STANDARD_RESPONDERS, Response, standard_of
from plans.domain.rules import Cell
from plans.domain.text import join_truncated
from plans.domain.units import Unit, parse_units
from plans.importing.cells.phrases import Phrase
from plans.importing.cells.responses import Phrases, Unanswered, response_of
from plans.importing.columns.headings import standard_responder
from plans.importing.columns.roles import FLAT_FIELDS, Layout
from plans.importing.result import ERROR, WARNING, CellValue, Place, Statement
from plans.importing.rows.coded_row import CodedRow
from plans.importing.rows.priority_settings import PrioritySettings

_SOURCES = ("", "plan", "override", "standing", "fallback")
_ABOUT_THE_ROW = ("zone", "responder", "source", "handed_to", "target_minutes")
_LISTS = {"care": "care", "extras": "extra", "refer_to": "referral"}


class FlatRows:
    """States what each row gives its one responder."""

    def __init__(self, layout: Layout, phrases: Phrases) -> None:
        self.context, self.phrases = layout.context, phrases
        self.reading, self.words = self.context.reading, self.context.words
        roles = (*FLAT_FIELDS, "note", "zone", "responder")
        self.at = {role: at for role in roles if (at := layout.first(role)) is not None}
        self._said = [at for role, at in self.at.items() if role not in _ABOUT_THE_ROW]
        self._settings = PrioritySettings(self.context)
        self._responses: dict[tuple[str, ...], tuple[Response, CellValue]] = {}
        self._standing_fallback: dict[str, Response] = {}
        self._column: int | None = None

    def read(self, lines: list[CodedRow]) -> None:
        for line in lines:
            try:
                self._read(line)
            except Unanswered:
                line.wait()
            except RuncardError as error:
                self.reading.report(ERROR, line.row.place.at(self._column), str(error))
        for responder, response in self._standing_fallback.items():
            if responder not in self.context.known.fallback:
                # Where every zone has a standing rule, only a row that it did not lift shows it.
                shown = (
                    s.value for c, s in self.reading.uncovered.items() if c.responder == responder
                )
                unlifted = next((value for value in shown if isinstance(value, Response)), response)
                self.reading.fallback.setdefault(responder, unlifted)
        self._warn_of_edited_fallback_rows()
        self._settings.apply()

    def _field(self, line: CodedRow, role: str) -> str:
        self._column = self.at.get(role)
        if self._column is None:
            return ""
        if reason := line.row.unusable.get(self._column):
            raise RuncardError(f"The cell cannot be read: {reason}.")
        return line.row.cells[self._column]

    def _responder(self, line: CodedRow) -> str:
        names, text = self.context.names, self._field(line, "responder")
        if not text:
            raise RuncardError("The row names no responder.")
        if known := names.responder(text) or standard_responder(text):
            return known
        return text if self.context.district else names.add_agency(text)

    def _read(self, line: CodedRow) -> None:
        responder = self._responder(line)
        if self.context.district not in ("", responder):
            line.skip("another responder's row")
            return
        source = self._field(line, "source").lower()
        if source not in _SOURCES:
            raise RuncardError(
                f"The source is one of {', '.join(_SOURCES[1:])}, not “{shorten(source)}”."
            )
        zone = self.context.names.zone(self._field(line, "zone"))
        if zone is None:
            raise Unanswered
        response = self._response(line, responder)
        self._note_priority_settings(line, response.priority, zone)
        statement = Statement(response, line.row.place, standing=source == "standing")
        if statement.standing and zone and not self.context.district:
            self.reading.standing.add(zone)
        self._state(line, responder, zone, statement, source)

    def _state(
        self, line: CodedRow, responder: str, zone: str, statement: Statement, source: str
    ) -> None:
        response = statement.value
        if line.is_fallback and isinstance(response, Response) and responder in STANDARD_RESPONDERS:
            held = self._standing_fallback if statement.standing else self.reading.fallback
            if held.setdefault(responder, response) != response:
                raise RuncardError("The table gives two different fallbacks; a plan has one.")
        elif line.is_fallback:
            line.skip("a fire agency takes first response's fallback")
        for target in line.selector.targets if line.selector else ():
            cell = Cell(responder, zone, target)
            if source == "fallback":
                self.reading.uncovered[cell] = statement
                line.skip("the fallback answers, so it adds no rule")
            else:
                self.context.state(cell, statement)

    def _note_priority_settings(self, line: CodedRow, priority: str, zone: str) -> None:
        if "handed_to" in self.at:
            self._settings.note_hand_off(priority, self._field(line, "handed_to"))
        if "target_minutes" in self.at:
            self._settings.note_target(priority, zone, self._field(line, "target_minutes"))

    def _response(self, line: CodedRow, responder: str) -> Response:
        said = (standard_of(responder), *(line.row.given[at] for at in self._said))
        if said not in self._responses:
            response = self._parse(line, standard_of(responder))
            meaning = f"{response}: {MODES[self.words.mode(response.priority)]}"
            value = CellValue(str(response), meaning, line.row.place, correctable=False)
            self._responses[said] = response, self.reading.values.setdefault(f"={response}", value)
        response, value = self._responses[said]
        value.count += 1
        return response

    def _parse(self, line: CodedRow, responder: str) -> Response:
        phrase, priority = self._priority(line, responder)
        phrase = replace(phrase)
        for role, kind in _LISTS.items():
            names = filter(None, map(str.strip, self._field(line, role).split("|")))
            setattr(
                phrase, role, [*getattr(phrase, role), *(self.words.term(kind, n) for n in names)]
            )
        if condition := self._field(line, "only_if"):
            phrase.only_if = self.words.term("condition", condition)
        if self._field(line, "note"):
            phrase.note = line.row.literal(self.at["note"])
        if name := self._field(line, "cad_plan"):
            phrase.cad_plan = clean_name(name, "The CAD plan")
        if units := parse_units(self._field(line, "units")):
            phrase.units = [self._known_unit(unit, responder) for unit in units]
        return response_of(self.context, phrase, priority)

    def _known_unit(self, unit: Unit, responder: str) -> Unit:
        return replace(unit, any_of=tuple(self.words.unit_type(n, responder) for n in unit.any_of))

    def _priority(self, line: CodedRow, responder: str) -> tuple[Phrase, str]:
        """Return what the row's priority or response cell says, and the priority's name."""
        mode = self._field(line, "mode").lower()
        if mode and mode not in MODES:
            raise RuncardError(f"The mode is hot, cold or none, not “{shorten(mode)}”.")
        name = self._field(line, "priority") or self._field(line, "response")
        phrase = Phrase()
        if name and mode and "priority" in self.at:
            phrase = Phrase(self.words.add_priority(name, mode))
        elif name:
            phrase = self._in_words(name, line.row.place.at(self._column), responder)
        priority = phrase.priority or self._priority_for(mode, phrase)
        if mode and mode != self.words.mode(priority):
            raise RuncardError(
                f"The mode is {mode}, but “{priority}” is {self.words.mode(priority)}. "
                "Change the priority and the mode together."
            )
        return phrase, priority

    def _in_words(self, text: str, place: Place, responder: str) -> Phrase:
        phrase = self.phrases.read(text, place, (responder,))
        if not phrase.understood:
            raise Unanswered
        if any("sent" in share.marks for who, share in phrase.shares.items() if who != responder):
            raise RuncardError(f"“{shorten(text)}” names another responder than the row's.")
        return phrase.shares.get(responder, phrase)

    def _priority_for(self, mode: str, phrase: Phrase) -> str:
        if not mode and (phrase.is_referral or "no-first-response" in phrase.marks):
            mode = NONE
        if not mode:
            raise RuncardError("The row gives neither a priority nor a mode.")
        if priority := self.words.priority_for(mode):
            return priority
        raise Unanswered

    def _warn_of_edited_fallback_rows(self) -> None:
        fallback = {**self.context.known.fallback, **self.reading.fallback}
        rows = [
            said.place.row
            for cell, said in self.reading.uncovered.items()
            if said.value != fallback.get(standard_of(cell.responder), said.value)
        ]
        if rows:
            message = (
                f"Rows {join_truncated(rows)} differ from the fallback, but their source says "
                "fallback, so they add no rule. Clear the source to make them count."
            )
            self.reading.report(WARNING, Place(), message)
