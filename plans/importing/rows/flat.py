"""A table with a row for each code, zone and responder, as Runcard exports it."""

from dataclasses import replace

from plans.domain.codes import shorten
from plans.domain.errors import RuncardError
from plans.domain.responses import MODES, STANDARD_RESPONDERS, Response
from plans.domain.rules import Cell
from plans.domain.text import some
from plans.importing.cells.phrases import Phrase
from plans.importing.cells.responses import Phrases, Unanswered, response_of
from plans.importing.columns.headings import standard_responder
from plans.importing.columns.roles import FLAT_FIELDS, Layout
from plans.importing.result import ERROR, SKIPPED, WARNING, CellValue, Place, Statement
from plans.importing.rows.codes import Line

_SOURCES = ("", "plan", "override", "standing", "fallback")
_LISTS = {"care": "care", "extras": "extra", "refer_to": "referral"}


class FlatRows:
    def __init__(self, layout: Layout, phrases: Phrases) -> None:
        self.context, self.phrases = layout.context, phrases
        self.reading, self.words = self.context.reading, self.context.words
        roles = (*FLAT_FIELDS, "note", "zone", "responder")
        self.at = {role: at for role in roles if (at := layout.first(role)) is not None}
        self._said = [
            at for role, at in self.at.items() if role not in ("zone", "responder", "source")
        ]
        self._responses: dict[tuple[str, ...], tuple[Response, CellValue]] = {}
        self._standing_fallback: dict[str, Response] = {}
        self._column: int | None = None

    def read(self, lines: list[Line]) -> None:
        for line in lines:
            try:
                self._read(line)
            except Unanswered:
                line.kind, line.detail = SKIPPED, "waits for your answer"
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

    def _field(self, line: Line, role: str) -> str:
        self._column = self.at.get(role)
        if self._column is None:
            return ""
        if reason := line.row.unusable.get(self._column):
            raise RuncardError(f"The cell cannot be read: {reason}.")
        return line.row.cells[self._column]

    def _responder(self, line: Line) -> str:
        names, text = self.context.names, self._field(line, "responder")
        if not text:
            raise RuncardError("The row names no responder.")
        if known := names.responder(text) or standard_responder(text):
            return known
        return text if self.context.district else names.add_agency(text)

    def _read(self, line: Line) -> None:
        responder = self._responder(line)
        if self.context.district not in ("", responder):
            line.kind, line.detail = SKIPPED, "another responder's row"
            return
        source = self._field(line, "source").lower()
        if source not in _SOURCES:
            raise RuncardError(
                f"The source is one of {', '.join(_SOURCES[1:])}, not “{shorten(source)}”."
            )
        zone = self.context.names.zone(self._field(line, "zone"))
        if zone is None:
            raise Unanswered
        response = self._response(line)
        statement = Statement(response, line.row.place, standing=source == "standing")
        if statement.standing and zone and not self.context.district:
            self.reading.standing.add(zone)
        if line.is_fallback and responder in STANDARD_RESPONDERS:
            held = self._standing_fallback if statement.standing else self.reading.fallback
            if held.setdefault(responder, response) != response:
                raise RuncardError("The table gives two different fallbacks; a plan has one.")
        elif line.is_fallback:
            line.kind, line.detail = SKIPPED, "a fire agency takes first response's fallback"
        for target in line.selector.targets if line.selector else ():
            cell = Cell(responder, zone, target)
            if source == "fallback":
                self.reading.uncovered[cell] = statement
                line.kind, line.detail = SKIPPED, "the fallback answers, so it adds no rule"
            else:
                self.context.state(cell, statement)

    def _response(self, line: Line) -> Response:
        said = tuple(line.row.given[at] for at in self._said)
        if said not in self._responses:
            response = self._parse(line)
            meaning = f"{response}: {MODES[self.words.mode(response.priority)]}"
            value = CellValue(str(response), meaning, line.row.place, correctable=False)
            self._responses[said] = response, self.reading.values.setdefault(f"={response}", value)
        response, value = self._responses[said]
        value.count += 1
        return response

    def _parse(self, line: Line) -> Response:
        mode = self._field(line, "mode").lower()
        if mode and mode not in MODES:
            raise RuncardError(f"The mode is hot, cold or none, not “{shorten(mode)}”.")
        name = self._field(line, "priority") or self._field(line, "response")
        if name and mode and "priority" in self.at:
            phrase = Phrase(self.words.add_priority(name, mode))
        elif name:
            phrase = self.phrases.read(name, line.row.place.at(self._column))
            if not phrase.understood:
                raise Unanswered
        else:
            phrase = Phrase()
        priority = phrase.priority
        if not priority:
            mode = mode or (
                "none" if phrase.is_referral or "no-first-response" in phrase.marks else ""
            )
            if not mode:
                raise RuncardError("The row gives neither a priority nor a mode.")
            if not (priority := self.words.priority_for(mode) or ""):
                raise Unanswered
        if mode and mode != self.words.mode(priority):
            raise RuncardError(
                f"The mode is {mode}, but “{priority}” is {self.words.mode(priority)}. "
                "Change the priority and the mode together."
            )
        more = {
            role: [
                *getattr(phrase, role),
                *(
                    self.words.term(kind, name.strip())
                    for name in self._field(line, role).split("|")
                    if name.strip()
                ),
            ]
            for role, kind in _LISTS.items()
        }
        condition = self._field(line, "only_if")
        phrase = replace(
            phrase,
            care=more["care"],
            extras=more["extras"],
            refer_to=more["refer_to"],
            only_if=self.words.term("condition", condition) if condition else phrase.only_if,
            note=line.row.literal(self.at["note"]) if self._field(line, "note") else phrase.note,
        )
        return response_of(self.context, phrase, priority)

    def _warn_of_edited_fallback_rows(self) -> None:
        fallback = {**self.context.known.fallback, **self.reading.fallback}
        rows = [
            said.place.row
            for cell, said in self.reading.uncovered.items()
            if said.value
            != fallback.get("first-response" if cell.is_override else cell.responder, said.value)
        ]
        if rows:
            message = (
                f"Rows {some(rows)} differ from the fallback, but their source says fallback, so "
                "they add no rule. Clear the source to make them count."
            )
            self.reading.report(WARNING, Place(), message)
