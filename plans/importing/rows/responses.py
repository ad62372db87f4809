"""What each row sends, where responders have columns of their own."""

from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

from plans.domain.codes import ANY_OTHER, shorten
from plans.domain.errors import RuncardError
from plans.domain.responses import (
    AMBULANCE,
    FOLLOW,
    NONE,
    STANDARD_RESPONDERS,
    Response,
    Value,
    responder_name,
)
from plans.domain.rules import Cell
from plans.domain.targets import Target
from plans.importing.cells.phrases import Phrase, read_phrase
from plans.importing.cells.responses import Phrases, Unanswered, response_of
from plans.importing.cells.units import lists_units
from plans.importing.columns.header_row import Row
from plans.importing.columns.headings import standard_responder
from plans.importing.columns.roles import Layout
from plans.importing.result import ERROR, WARNING, Column, Place, Question, Statement
from plans.importing.rows.coded_row import CodedRow
from plans.importing.rows.joining import Joiner, Part, units_under
from plans.importing.rows.modes import LeftOut, MissingModes
from plans.importing.rows.priority_settings import PrioritySettings
from plans.importing.text import YES_OR_NO, fold, spans, whole_number
from plans.importing.vocabulary import check_name


class _Slot(NamedTuple):
    """Whose response some columns together give, and where."""

    responder: str
    zone: str
    levels: tuple[str, ...]


class RowResponses:
    """States what each row sends to each responder."""

    def __init__(
        self, layout: Layout, phrases: Phrases, footnotes: dict[Place, str] | None = None
    ) -> None:
        self.layout, self.context, self.phrases = layout, layout.context, phrases
        self.reading, self.words = self.context.reading, self.context.words
        self._columns, self._footnotes = layout.responding, footnotes or {}
        self._joiner = Joiner(self.context)
        self._slots: dict[_Slot, list[Column]] = defaultdict(list)
        self._notes = [column.index for column in layout.columns if column.role == "note"]
        self._zone_at, self._responder_at = layout.first("zone"), layout.first("responder")
        self._cad_plan_at, self._target_at = (
            layout.first("cad_plan"),
            layout.first("target_minutes"),
        )
        self._settings = PrioritySettings(self.context)
        self._is_wide = layout.is_wide
        self._blank: dict[str, list[int]] = defaultdict(list)

    def read(self, lines: list[CodedRow]) -> None:
        parsed = [(line, phrases) for line in lines if (phrases := self._parse(line))]
        rows = [phrases for _, phrases in parsed]
        self._modes = MissingModes(self.context, rows)
        self._find_slots(rows)
        for line, phrases in parsed:
            self._state(line, phrases)
        self._settings.apply()
        for responder, numbers in self._blank.items():
            message = (
                f"Nothing is given for {responder_name(responder).lower()} in {spans(numbers)}: "
                "the plan's present answer, or else the fallback, holds there."
            )
            how = "say so among the answers under Values"
            if self.context.assume:
                how = f"add --answer 'blank {responder_name(responder).lower()}=none'"
            message += f" If a blank means that it is not sent, {how}."
            self.reading.report(WARNING, Place(self.layout.table.label), message)

    def _find_slots(self, rows: list[dict[int, Phrase]]) -> None:
        for column in (column for column in self._columns if column.role != "mode"):
            whose = list(column.responders or STANDARD_RESPONDERS)
            if column.by_value and set(whose) <= set(STANDARD_RESPONDERS):
                whose += [
                    who for row in rows if column.index in row for who in row[column.index].shares
                ]
            for responder in dict.fromkeys(whose):
                if self.context.district in ("", responder):
                    self._slots[_Slot(responder, column.zone, column.levels)].append(column)

    def _parse(self, line: CodedRow) -> dict[int, Phrase]:
        """Return what each cell says, by column; nothing if the row cannot state a response."""
        row, phrases, failed = line.row, {}, False
        has_any = any(row.cells[column.index] for column in self._columns)
        for column in self._columns if has_any else ():
            try:
                if phrase := self._phrase(row, column):
                    phrases[column.index] = phrase
            except RuncardError as error:
                self.reading.report(ERROR, row.place.at(column.index), str(error))
                failed = True
        if failed:
            return {}
        if not phrases:
            line.skip("no response is given")
            if line.selector:
                message = "No response is given, so this row adds no rule."
                self.reading.report(WARNING, row.place, message)
        elif any("left-out" in phrase.marks for phrase in phrases.values()):
            line.leave_out("a value in it is left out at your request")
        elif not all(phrase.understood for phrase in phrases.values()):
            line.wait()
        elif all("unused" in phrase.marks for phrase in phrases.values()):
            line.skip("the table says it is not used")
            line.is_unused = True
        else:
            return phrases
        return {}

    def _phrase(self, row: Row, column: Column) -> Phrase | None:
        text, count = self._text(row, column)
        if not text:
            return None
        if reason := row.unusable.get(column.index):
            raise RuncardError(f"“{shorten(text)}” is no response: {reason}.")
        literal = row.literal(column.index) if self._is_wide else ""
        place = row.place.at(column.index)
        phrase = self.phrases.read(text, place, column.responders, literal, column)
        if phrase.shares or not self._joiner.sends(phrase):
            return phrase
        if column.adds:
            added = read_phrase(column.adds, self.words)
            phrase = replace(
                phrase, care=phrase.care + added.care, extras=phrase.extras + added.extras
            )
        if count or (column.vehicle and self._is_special(column)):
            share = units_under(self.context, column, column.responders[0], phrase.care)
            phrase = replace(
                phrase, units=[replace(unit, count=count or 1) for unit in share.units]
            )
        return phrase

    def _is_special(self, column: Column) -> bool:
        """Tell whether the column is for a vehicle such as a truck, which must keep its name."""
        return (
            not standard_responder(column.vehicle)
            and not column.adds
            and lists_units(column.vehicle, self.words)
        )

    def _text(self, row: Row, column: Column) -> tuple[str, int]:
        """Return the words that a cell stands for, and its count if it is one."""
        text = row.cells[column.index]
        is_answered = text and any(self.context.asker.given(f, text) for f in ("words", "values"))
        if (
            column.is_counted
            and not is_answered
            and whole_number(text).isdecimal()
            and len(text) < 6
        ):
            count = int(whole_number(text))
            if count > 99:
                raise RuncardError(f"{count} is too many for a count of units.")
            return ("Yes" if count else "No"), count
        if column.yes_no and not text and column.is_checked:
            return column.yes_no[1], 0
        # Under `ALS` or `Hot`, a mark has the heading's meaning whatever else it means.
        if (
            column.yes_no
            and fold(text) in YES_OR_NO
            and not (is_answered and column.yes_no[0] == "Yes")
        ):
            return column.yes_no[YES_OR_NO[fold(text)]], 0
        return text, 0

    def _state(self, line: CodedRow, phrases: dict[int, Phrase]) -> None:
        row = line.row
        named = "" if self._zone_at is None else row.cells[self._zone_at]
        try:
            row_zone = self.context.names.zone(named or line.zone)
            slots = self._slots_of(row)
        except RuncardError as error:
            self.reading.report(ERROR, row.place.at(self._zone_at), str(error))
            return
        if row_zone is None:
            line.wait()
            return
        following = [
            slot.responder
            for slot, columns in slots.items()
            if self._state_slot(line, slot, columns, phrases, row_zone)
        ]
        if line.is_left_out:
            self._retract(row)
        if following and not line.is_fallback:
            whose = ", ".join(dict.fromkeys(following))
            message = f"The cell is blank for {whose}: read as following first response."
            self.reading.report(WARNING, row.place, message)

    def _state_slot(
        self,
        line: CodedRow,
        slot: _Slot,
        columns: list[Column],
        phrases: dict[int, Phrase],
        row_zone: str,
    ) -> bool:
        """State one responder's response, and tell whether a blank made it follow."""
        row = line.row
        filled = [column for column in columns if column.index in phrases] or columns[:1]
        place = row.place.at(filled[-1].index)
        try:
            if slot.zone and row_zone and slot.zone != row_zone:
                raise RuncardError(f"The row is for {row_zone}, and the column for {slot.zone}.")
            whole = self._whole(row, slot, columns, phrases, place)
            if whole is None and slot.responder in STANDARD_RESPONDERS:
                self._blank[slot.responder].append(row.place.row)
                return False
            self._record(line, slot._replace(zone=slot.zone or row_zone), whole, columns, place)
            return whole is None
        except Unanswered:
            line.wait()
        except LeftOut:
            line.leave_out("it has no mode, and is left out at your request")
        except RuncardError as error:
            self.reading.report(ERROR, place, str(error))
        return False

    def _retract(self, row: Row) -> None:
        """Take back what the row has stated for its other responders."""
        statements = self.reading.statements
        while statements and statements[next(reversed(statements))].place.at(None) == row.place:
            statements.popitem()

    def _slots_of(self, row: Row) -> dict[_Slot, list[Column]]:
        """Return the row's slots. Where levels are the columns, the row may name its responder."""
        if self._responder_at is None:
            return self._slots
        text = row.cells[self._responder_at]
        responder = self.context.names.responder(text) or standard_responder(text)
        if not responder:
            raise RuncardError(
                f"“{shorten(text)}” is no responder. Correct it, or leave the row out."
            )
        return {
            _Slot(responder, column.zone, column.levels): [replace(column, responders=(responder,))]
            for column in self._columns
            if self.context.district in ("", responder)
        }

    def _whole(
        self, row: Row, slot: _Slot, columns: list[Column], phrases: dict[int, Phrase], place: Place
    ) -> Phrase | None:
        """Return all that the row says for one responder, or None if it says nothing."""
        parts = []
        for column in (column for column in columns if column.index in phrases):
            if share := self._joiner.share_of(phrases[column.index], column, slot.responder):
                parts.append(Part(column, row.cells[column.index], share))
        if not parts:
            return self._unnamed(slot.responder, columns, phrases)
        whole = self._joiner.join(parts, slot.responder, place)
        if not whole.priority and self._joiner.sends(whole):
            whole = self._with_row_mode(whole, slot, phrases)
        if (name := row.cell(self._cad_plan_at)) and self._joiner.sends(whole):
            whole = replace(whole, cad_plan=check_name(name, "The CAD plan", 80))
        if notes := self._notes_for(row, slot, columns):
            whole = replace(whole, note=" ".join(dict.fromkeys(filter(None, [whole.note, *notes]))))
        return whole

    def _unnamed(
        self, responder: str, columns: list[Column], phrases: dict[int, Phrase]
    ) -> Phrase | None:
        """Return the response of one whom the row does not name, if the person says what it is."""
        column = columns[0]
        who = responder_name(responder).lower()
        options = {"none": "It is not sent", "unsaid": "The table does not say"}
        if responder not in STANDARD_RESPONDERS:
            return None
        if len(columns) > 1 or not column.by_value or column.index not in phrases:
            asked = f"What does a blank for {who} mean?"
            question = Question("decisions", f"blank {who}", asked, options, "unsaid")
            is_unsent = self.context.asker.offer(question) == "none"
            return Phrase(self._joiner.not_sent()) if is_unsent else None
        asked = f"Some values in {column.name} send {who}. What of those that do not name it?"
        question = Question("decisions", f"{column.key} without {who}", asked, options, "none")
        answer = self.context.asker.ask(
            question, f"{column.name} sends {who} only where it says so."
        )
        if not answer:
            raise Unanswered
        return Phrase(self._joiner.not_sent()) if answer == "none" else None

    def _with_row_mode(self, phrase: Phrase, slot: _Slot, phrases: dict[int, Phrase]) -> Phrase:
        """Give a responder that has no mode the one that a column gives for everyone."""
        lent = {
            lender.priority
            for column in self._columns
            if (column.lends_mode or column.role == "mode") and column.index in phrases
            if column.zone in ("", slot.zone) and column.levels in ((), slot.levels)
            for lender in phrases[column.index].shares.values() or [phrases[column.index]]
            # That the ambulance stays says nothing of how an engine goes.
            if lender.priority and (column.role == "mode" or self._joiner.sends(lender))
        }
        if len(lent) > 1:
            raise RuncardError(f"The row says both {' and '.join(sorted(lent))}.")
        return replace(phrase, priority=lent.pop()) if lent else phrase

    def _notes_for(self, row: Row, slot: _Slot, columns: list[Column]) -> list[str]:
        """Return the footnotes on a responder's cells. The row's own notes go to the first one."""
        if not (self._notes or self._footnotes):
            return []
        own = [column.index for column in columns]
        notes = []
        named = {each.responder for each in self._slots}
        if slot.responder == next((who for who in STANDARD_RESPONDERS if who in named), None):
            notes = [row.cells[index] for index in self._notes]
            answering = {column.index for column in self._columns if column.role != "mode"}
            own += [index for index in range(len(row.cells)) if index not in answering]
        notes += [self._footnotes.get(row.place.at(index), "") for index in own]
        return [note for note in notes if note]

    def _record(
        self, line: CodedRow, slot: _Slot, whole: Phrase | None, columns: list[Column], place: Place
    ) -> None:
        responder = slot.responder
        if line.is_fallback and responder in STANDARD_RESPONDERS:
            self._record_fallback(slot, self._value(responder, whole, columns, None, place))
        by_level: dict[str, Statement] = {}
        for target in line.selector.targets if line.selector else ():
            if slot.levels and target.level not in slot.levels:
                continue
            if target.level not in by_level:
                value = self._value(responder, whole, columns, target, place)
                by_level[target.level] = Statement(value, place, unsourced=self._is_wide)
                self._note_target(line.row, slot, value)
            self.context.state(Cell(responder, slot.zone, target), by_level[target.level])

    def _record_fallback(self, slot: _Slot, value: Value) -> None:
        known = self.context.known
        if self._is_wide and slot.zone in known.standing:
            shown = known.resolve(ANY_OTHER, slot.zone)[slot.responder]
            if (shown.source, shown.response) == ("standing", value):
                # The export shows what the standing rule makes of the fallback.
                return
        held = self.reading.fallback
        if isinstance(value, Response) and held.setdefault(slot.responder, value) != value:
            raise RuncardError("The table gives two different fallbacks; a plan has one.")

    def _note_target(self, row: Row, slot: _Slot, value: Value) -> None:
        minutes = row.cell(self._target_at)
        if not minutes or slot.responder != AMBULANCE or not isinstance(value, Response):
            return
        if self.words.mode(value.priority) != NONE:
            self._settings.note_target(value.priority, slot.zone, minutes)

    def _value(
        self,
        responder: str,
        whole: Phrase | None,
        columns: list[Column],
        target: Target | None,
        place: Place,
    ) -> Value:
        if whole and "unused" in whole.marks:
            raise RuncardError(
                "This cell says that the code is not used, but others give responses."
            )
        if whole is None or "follow" in whole.marks:
            _check_can_follow(responder, whole or Phrase())
            return FOLLOW
        priority, care = whole.priority, " or ".join(whole.care)
        if not priority and whole.is_referral:
            priority = self._joiner.not_sent()
        elif not priority:
            if not (self._joiner.sends(whole) or whole.only_if):
                raise RuncardError("The cell does not say whether anyone is sent.")
            priority = self._modes.priority(columns, target)
        elif self.words.mode(priority) == NONE and (care or "sent" in whole.marks):
            message = f"“{priority}” sends nobody, although the row also says {care or 'sent'}."
            self.reading.report(WARNING, place, message)
        return response_of(self.context, whole, priority)


def _check_can_follow(responder: str, phrase: Phrase) -> None:
    if responder in STANDARD_RESPONDERS:
        raise RuncardError("Only a fire agency can follow first response.")
    if phrase.priority or phrase.care or phrase.refer_to or phrase.only_if:
        raise RuncardError("The cell both follows first response and gives a response.")
