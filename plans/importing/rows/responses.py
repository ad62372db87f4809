"""What each row sends, where responders have columns of their own."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import replace

from plans.domain.codes import LEVELS, shorten
from plans.domain.errors import RuncardError
from plans.domain.responses import (
    AMBULANCE,
    COLD,
    FIRST_RESPONSE,
    FOLLOW,
    HOT,
    MODES,
    NONE,
    STANDARD_RESPONDERS,
    Response,
    Value,
    responder_name,
)
from plans.domain.rules import Cell
from plans.importing.cells.phrases import Phrase, read_phrase
from plans.importing.cells.responses import Phrases, Unanswered, response_of
from plans.importing.columns.roles import Layout
from plans.importing.result import (
    ERROR,
    SKIPPED,
    WARNING,
    Column,
    Place,
    Question,
    Statement,
)
from plans.importing.rows.codes import Line
from plans.importing.text import YES_OR_NO, fold, spans


def _unpacked(phrase: Phrase, not_sent: str) -> tuple[Phrase, Phrase]:
    """A cell that speaks for both: the ambulance's part, and first response's."""
    if "unused" in phrase.marks:
        return phrase, phrase
    rest = phrase.marks - {"first-response", "no-first-response", "only"}
    if "first-response" not in phrase.marks:
        return replace(phrase, marks=rest), Phrase(priority=not_sent)
    if phrase.if_follows_care:
        raise RuncardError(
            "The cell does not say if its condition is the ambulance's or first response's. "
            "Give each a column of its own."
        )
    priority = "" if phrase.priority == not_sent else phrase.priority
    first = Phrase(priority, extras=phrase.extras, only_if=phrase.only_if, marks={"sent"})
    goes_alone = not phrase.care and ("only" in phrase.marks or phrase.refer_to)
    if phrase.priority == not_sent or goes_alone:
        return Phrase(not_sent, refer_to=phrase.refer_to, note=phrase.note), first
    if not phrase.care:
        raise RuncardError("The cell names first response and does not say if an ambulance goes.")
    return replace(phrase, extras=[], only_if="", marks=rest), first


class RowResponses:
    def __init__(self, layout: Layout, phrases: Phrases) -> None:
        self.layout, self.context, self.phrases = layout, layout.context, phrases
        self.reading, self.words = self.context.reading, self.context.words
        # The columns that together give one responder's response in one zone.
        self.slots: dict[tuple[str, str], list[Column]] = defaultdict(list)
        for column in layout.responding:
            for responder in column.responders or STANDARD_RESPONDERS:
                if self.context.district in ("", responder):
                    self.slots[responder, column.zone].append(column)
        self.notes = [column.index for column in layout.columns if column.role == "note"]
        self._usual: dict[tuple[int, str], str] = {}
        self._is_wide = layout.is_wide
        self._blank: dict[str, list[int]] = defaultdict(list)

    def read(self, lines: list[Line]) -> None:
        parsed = [(line, self._parse(line)) for line in lines]
        self._marked = self._modes_marked(phrases for _, phrases in parsed)
        for line, phrases in parsed:
            if phrases is not None:
                self._state(line, phrases)
        for responder, rows in self._blank.items():
            message = (
                f"Nothing is given for {responder_name(responder).lower()} in {spans(rows)}: "
                "the plan's present answer, or else the fallback, holds there."
            )
            self.reading.report(WARNING, Place(self.layout.table.label), message)

    def _parse(self, line: Line) -> dict[int, Phrase] | None:
        row, phrases, failed = line.row, {}, False
        for column in self.layout.responding:
            text = row.cells[column.index]
            if column.yes_no and fold(text) in YES_OR_NO:
                text = column.yes_no[YES_OR_NO[fold(text)]]
            if not text:
                continue
            place = row.place.at(column.index)
            try:
                if reason := row.unusable.get(column.index):
                    raise RuncardError(f"“{shorten(text)}” is no response: {reason}.")
                literal = row.literal(column.index) if self._is_wide else ""
                phrases[column.index] = self.phrases.read(text, place, column.responders, literal)
                if column.adds and self._sends(phrases[column.index]):
                    phrases[column.index] = self._with(phrases[column.index], column.adds)
            except RuncardError as error:
                self.reading.report(ERROR, place, str(error))
                failed = True
        if failed:
            return None
        if not all(phrase.understood for phrase in phrases.values()):
            line.kind, line.detail = SKIPPED, "waits for your answer"
            return None
        if not phrases:
            line.kind, line.detail = SKIPPED, "no response is given"
            if line.selector:
                message = "No response is given, so this row adds no rule."
                self.reading.report(WARNING, row.place, message)
            return None
        if all("unused" in phrase.marks for phrase in phrases.values()):
            line.kind, line.detail, line.selector = SKIPPED, "the table says it is not used", None
            return None
        return phrases

    def _sends(self, phrase: Phrase) -> bool:
        return (
            self.words.mode(phrase.priority) != NONE if phrase.priority else "sent" in phrase.marks
        )

    def _with(self, phrase: Phrase, word: str) -> Phrase:
        added = read_phrase(word, self.words)
        return replace(phrase, care=phrase.care + added.care, extras=phrase.extras + added.extras)

    def _modes_marked(self, rows: Iterable[dict[int, Phrase] | None]) -> dict[int, Counter[str]]:
        """By column, how many cells send someone in each mode; "" where they give none."""
        found: dict[int, Counter[str]] = defaultdict(Counter)
        for phrases in rows:
            for index, phrase in (phrases or {}).items():
                mode = self.words.mode(phrase.priority) if phrase.priority else ""
                if (
                    mode != NONE
                    and not phrase.is_referral
                    and "no-first-response" not in phrase.marks
                ):
                    found[index][mode] += 1
        return found

    def _state(self, line: Line, phrases: dict[int, Phrase]) -> None:
        row, zone_at = line.row, self.layout.first("zone")
        place = row.place.at(zone_at)
        try:
            row_zone = self.context.names.zone(
                line.zone or ("" if zone_at is None else row.cells[zone_at])
            )
        except RuncardError as error:
            self.reading.report(ERROR, place, str(error))
            return
        note = " ".join(filter(None, (row.cells[index] for index in self.notes)))
        following = []
        for (responder, zone), columns in self.slots.items():
            place = row.place.at(
                next((c.index for c in reversed(columns) if c.index in phrases), columns[0].index)
            )
            try:
                if row_zone is None:
                    raise Unanswered
                if zone and row_zone and zone != row_zone:
                    raise RuncardError(f"The row is for {row_zone}, and the column for {zone}.")
                parts = [
                    self._own(phrases[c.index], c, responder) for c in columns if c.index in phrases
                ]
                if not parts and responder in STANDARD_RESPONDERS:
                    self._blank[responder].append(row.place.row)
                    continue
                if (
                    note
                    and responder
                    == min(
                        who
                        for who, _ in self.slots
                        if who in STANDARD_RESPONDERS or who == responder
                    )
                    and responder in STANDARD_RESPONDERS
                ):
                    parts.append(Phrase(note=note))
                following += [] if parts else [responder]
                self._record(line, responder, zone or row_zone, parts, columns, place)
            except Unanswered:
                line.kind, line.detail = SKIPPED, "waits for your answer"
            except RuncardError as error:
                self.reading.report(ERROR, place, str(error))
        if following and not line.is_fallback:
            whose = ", ".join(dict.fromkeys(following))
            message = f"The cell is blank for {whose}: read as following first response."
            self.reading.report(WARNING, row.place, message)

    def _record(
        self,
        line: Line,
        responder: str,
        zone: str,
        parts: list[Phrase],
        columns: list[Column],
        place: Place,
    ) -> None:
        if line.is_fallback:
            if responder in STANDARD_RESPONDERS:
                value = self._value(responder, parts, columns, "", place)
                if (
                    isinstance(value, Response)
                    and self.reading.fallback.setdefault(responder, value) != value
                ):
                    raise RuncardError("The table gives two different fallbacks; a plan has one.")
            return
        by_level: dict[str, Statement] = {}
        for target in line.selector.targets if line.selector else ():
            if target.level not in by_level:
                value = self._value(responder, parts, columns, target.level, place)
                by_level[target.level] = Statement(value, place, unsourced=self._is_wide)
            self.context.state(Cell(responder, zone, target), by_level[target.level])

    def _not_sent(self) -> str:
        return self.words.priority_for(NONE) or ""

    def _own(self, phrase: Phrase, column: Column, responder: str) -> Phrase:
        """This responder's part of a cell."""
        if column.role == "packed":
            return _unpacked(phrase, self._not_sent())[responder == FIRST_RESPONSE]
        if phrase.exceptions:
            phrase = phrase.exceptions.get(responder) or replace(phrase, exceptions={}, warnings=[])
            if phrase == Phrase():
                raise RuncardError(f"The cell does not say what {responder} does.")
        if phrase.marks & {"first-response", "no-first-response"}:
            if responder == AMBULANCE:
                raise RuncardError(
                    "The ambulance's column names first response. Does it hold both responses?"
                )
            if "no-first-response" in phrase.marks:
                if phrase.priority and self.words.mode(phrase.priority) != NONE:
                    raise RuncardError(
                        f"The cell says both {phrase.priority} and no first response."
                    )
                return replace(phrase, priority=self._not_sent())
        return phrase

    def _value(
        self, responder: str, parts: list[Phrase], columns: list[Column], level: str, place: Place
    ) -> Value:
        marks = {mark for part in parts for mark in part.marks}
        if "unused" in marks:
            raise RuncardError(
                "This cell says that the code is not used, but others give responses."
            )
        if not parts or "follow" in marks:
            if responder in STANDARD_RESPONDERS:
                raise RuncardError("Only a fire agency can follow first response.")
            if any(part.priority or part.care or part.refer_to or part.only_if for part in parts):
                raise RuncardError("The cell both follows first response and gives a response.")
            return FOLLOW
        whole = parts[0] if len(parts) == 1 else self._joined(parts, place)
        priority = whole.priority
        if not priority and any(part.is_referral for part in parts):
            priority = self._not_sent()
            if whole.care:
                care = " or ".join(whole.care)
                message = f"The call is referred, so nobody is sent and “{care}” is not read."
                self.reading.report(WARNING, place, message)
                whole = replace(whole, care=[])
        elif not priority:
            if not (whole.care or whole.only_if or marks & {"sent", "first-response"}):
                raise RuncardError("The cell does not say whether anyone is sent.")
            place_of = (columns[0].index, level)
            if place_of not in self._usual:
                self._usual[place_of] = self._usual_priority(columns, level)
            priority = self._usual[place_of]
        elif self.words.mode(priority) == NONE and (whole.care or "sent" in marks):
            said = " or ".join(whole.care) or "sent"
            self.reading.report(
                WARNING, place, f"“{priority}” sends nobody, although the row also says {said}."
            )
        return response_of(self.context, whole, priority)

    def _joined(self, parts: list[Phrase], place: Place) -> Phrase:
        """One response from several columns, such as a level of care and a priority."""
        for name in ("priority", "only_if"):
            if len(said := sorted({getattr(part, name) for part in parts} - {""})) > 1:
                raise RuncardError(f"The row says both {' and '.join(said)} for one responder.")
        care = sorted({name for part in parts for name in part.care})
        if any(part.care and set(part.care) != set(care) for part in parts):
            message = f"Two columns give levels of care, and each is accepted: {' or '.join(care)}."
            self.reading.report(WARNING, place, message)
        return Phrase(
            priority=max(part.priority for part in parts),
            care=care,
            extras=[name for part in parts for name in part.extras],
            refer_to=[name for part in parts for name in part.refer_to],
            only_if=max(part.only_if for part in parts),
            note=" ".join(dict.fromkeys(part.note for part in parts if part.note)),
        )

    def _usual_priority(self, columns: list[Column], level: str) -> str:
        """For a cell that sends someone and gives no mode."""
        marked = [self._marked[column.index] for column in columns]
        if any(modes[""] * 2 <= modes.total() and HOT in modes for modes in marked):
            raise RuncardError("No priority is given here, although other rows give one.")
        # A table that marks only its cold exceptions runs everything else but ALPHA hot.
        marks_cold = {mode for modes in marked for mode in modes} == {"", COLD}
        usual = COLD if level == "A" or (level == "O" and not marks_cold) else HOT
        calls = f"{LEVELS[level]} codes" if level else "other calls"
        options = {mode: MODES[mode].capitalize() for mode in (HOT, COLD)}
        options |= {
            f"={p.name}": p.name for p in self.context.known.priorities.values() if p.mode != NONE
        }
        asked = f"Where the table gives no mode, do {calls} go with lights and siren?"
        assumed = f"Where the table gives no mode, {calls} are read as {usual}: {MODES[usual]}."
        question = Question("modes", level or "#", asked, options, usual)
        answer = self.context.asker.ask(question, assumed if marks_cold else "")
        priority = (
            answer[1:] if answer.startswith("=") else answer and self.words.priority_for(answer)
        )
        if not priority:
            raise Unanswered
        return priority
