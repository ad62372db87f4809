"""Whose responses each column holds."""

import re
from collections import Counter

from plans.domain.errors import RuncardError
from plans.domain.responses import AMBULANCE, COLD, FIRST_RESPONSE, HOT, MODES, STANDARD_RESPONDERS
from plans.domain.text import some
from plans.importing.cells.phrases import kinds_in, scan
from plans.importing.columns import headings
from plans.importing.columns.roles import CODE_ROLES, FLAT_FIELDS, RESPONDERS, ROLES, Layout, share
from plans.importing.result import ASSUMPTION, ERROR, WARNING, Column, Place, Question
from plans.importing.text import YES_OR_NO, fold, key

_PRIORITIES = {"priority", "numbered", "answered", "no-first-response", *MODES}
# A heading with one of these is unlikely to be a fire agency's name.
_NOT_A_NAME = re.compile(r"\b(?:old|new|previous|prior|current|proposed|type|level|call|ems)\b")


def find_responders(layout: Layout) -> None:
    context = layout.context
    if layout.is_flat:
        for column in layout.unclaimed():
            name = fold(column.heading).replace(" ", "_")
            column.role = name if name in (*FLAT_FIELDS, "note") else "ignore"
    elif not (layout.lists_suffixes or context.codes_only):
        _Finder(layout).find()
    layout.find_wording()
    coding = {fold(column.heading) for column in layout.columns if column.role in CODE_ROLES}
    for column in layout.unclaimed():
        if column.heading and fold(column.heading) in coding and column.samples:
            message = (
                f"{column.name} heads two columns. If tables stand side by side, put one under "
                "the other; otherwise say that this column is not read."
            )
            context.reading.report(ERROR, Place(column.sheet, 0, column.index), message)
    asked = {question.key for question in context.reading.questions}
    unread = [c.name for c in layout.unclaimed() if c.samples and c.key not in asked]
    if unread and not context.codes_only:
        message = f"These columns are not read: {some(unread, 30)}."
        context.reading.report(WARNING, Place(layout.table.label), message)


def _parts(cell: str) -> list[str]:
    return [part.strip() for part in key(cell).split("/") if len(part.strip()) > 1] + [key(cell)]


class _Finder:
    def __init__(self, layout: Layout) -> None:
        self.layout, self.context, self.cells = layout, layout.context, layout.cells
        self.names, self.words = self.context.names, self.context.words
        self.reading, self.district = self.context.reading, self.context.district
        # What the columns found so far say: a column that says the same holds responses too.
        self._seen: set[str] = set()
        # The columns whose heading only hints at their responder, and those asked about.
        self._guessed: set[int] = set()
        self._asked: set[int] = set()

    def find(self) -> None:
        layout = self.layout
        for index, spec in layout.specs.items():
            self._assign(layout.columns[index], spec)
        for column in layout.unclaimed():
            self._by_heading(column)
        self._ask_about_rivals()
        taken = self._taken()
        for column in self._open():
            self._unnamed(column, taken)
        for column in self._open():
            if headings.role_of(column.heading) == "note":
                if layout.responding and not self.district and column.samples:
                    column.role = "note"
                    self._assumed(column, "is kept as a note on the response")
            elif self._holds_responses(column):
                self._agency(column)
            elif self._holds_some_responses(column):
                self._agency(column, is_sure=False)
        if self.district:
            self._keep_own_column()

    def _open(self) -> list[Column]:
        return [column for column in self.layout.unclaimed() if column.index not in self._asked]

    def _ask_about_rivals(self) -> None:
        """`Air ambulance` or `Proposed ambulance` must not blend with the ambulance's column."""
        whole = [c for c in self.layout.responding if self._kinds(c) & _PRIORITIES - {"none"}]
        slots = Counter((column.responders, column.zone) for column in whole)
        for column in whole:
            if column.index in self._guessed and slots[column.responders, column.zone] > 1:
                column.role, column.responders, column.zone = "ignore", (), ""
                place = Place(column.sheet, 0, column.index)
                self.reading.findings[:] = [f for f in self.reading.findings if f.place != place]
                self._ask(column)

    def _taken(self) -> set[str]:
        return {who for column in self.layout.responding for who in column.responders}

    def _assign(self, column: Column, spec: str) -> None:
        names = self.names
        who, _, zone = spec.partition("@")
        try:
            if who.strip().lower() == "packed":
                column.role, column.responders = "packed", ()
            else:
                column.responders = tuple(map(names.add_agency, names.responders(who)))
                column.role = RESPONDERS if column.responders else "ignore"
            slug = names.zone(zone.strip())
        except RuncardError as error:
            self.reading.report(ERROR, Place(column.sheet, 0, column.index), str(error))
            slug = None
        column.zone = slug or ""
        if slug is None:
            column.role, column.answered = "ignore", True
            return
        word = self._word_in(column)
        if self._is_yes_or_no(column):
            column.yes_no = (word[1], COLD if word[0] == HOT else "") if word else None
        else:
            column.adds = word[1] if word and word[0] != HOT else ""
            self._seen.update(part for cell in self.cells[column.index] for part in _parts(cell))

    def _word_in(self, column: Column) -> tuple[str, str] | None:
        """The kind and text of the one response word in a heading such as `ALS ambulance`."""
        if self.names.responder(column.heading):
            return None
        heading = self._heading(column)[0][:200].rstrip("? ")
        found = scan(heading, self.words.lexicon, self.words.longest)
        said = [pair for pair in found if pair[0].kind not in ("ignore", "break", "first-response")]
        if len(said) != 1:
            return None
        word, text = said[0]
        kind = self.words.mode(word.name) if word.kind == "priority" else word.kind
        return (kind, text) if kind in ("care", "extra", HOT) else None

    def _is_yes_or_no(self, column: Column) -> bool:
        return share(self.cells[column.index], lambda cell: fold(cell) in YES_OR_NO) > 0.5

    def _holds_responses(self, column: Column) -> bool:
        def is_response(part: str) -> bool:
            kinds = kinds_in(part, self.words)
            is_known = len(part) < 12 or "unknown" not in kinds
            return part in self._seen or bool(is_known and kinds & {*_PRIORITIES, "care"})

        return share(self.cells[column.index], lambda c: any(map(is_response, _parts(c)))) >= 0.5

    def _holds_some_responses(self, column: Column) -> bool:
        """Mostly words of its own, but among them priorities that the other columns use."""

        def is_priority(cell: str) -> bool:
            # Any kind of column may hold these.
            is_common = fold(cell) in YES_OR_NO or key(cell) in ("n/a", "na", "none")
            is_shared = key(cell) in self._seen and not is_common
            return is_shared and bool(kinds_in(cell, self.words) & _PRIORITIES)

        is_wording = headings.role_of(column.heading) in ("descriptor", "title")
        return not is_wording and share(self.cells[column.index], is_priority) >= 0.02

    def _kinds(self, column: Column) -> set[str]:
        cells = list(self.cells[column.index])[:300]
        return {kind for cell in cells for kind in kinds_in(cell, self.words)}

    def _heading(self, column: Column) -> tuple[str, str]:
        """Without its zone, and the zone. An agency's own name may hold a word like Rural."""
        if self.names.responder(headings.without_parts(column.heading)):
            return column.heading, ""
        return self.names.split_zone(column.heading)

    def _by_heading(self, column: Column) -> None:
        names = self.names
        heading, zone = self._heading(column)
        who = names.responders(heading)
        if any(map(names.is_new, who)):
            who = names.responders(headings.without_parts(heading))
        standard = headings.standard_responder(heading)
        if who and not any(map(names.is_new, who)):
            self._assign(column, f"{'/'.join(who)}@{zone}")
        elif (word := self._word_in(column)) and (
            self._is_yes_or_no(column) or (word[0] != HOT and self._holds_responses(column))
        ):
            if not standard and "first-response" in kinds_in(heading, self.words):
                # `Fire ALS` may be an engine or the fire service's ambulance.
                self._ask(column)
                return
            standard = standard or AMBULANCE
            self._assign(column, f"{standard}@{zone}")
            self._assumed(column, f"is read as {standard.replace('-', ' ')}, with {word[1]}")
        elif standard and headings.is_plain(heading):
            self._assign(column, f"{standard}@{zone}")
        elif standard and (
            self._holds_responses(column)
            or (standard not in self._taken() and headings.is_short(heading) and column.samples)
        ):
            self._assign(column, f"{standard}@{zone}")
            self._assumed(column, f"is read as {standard.replace('-', ' ')}")
            self._guessed.add(column.index)

    def _unnamed(self, column: Column, taken: set[str]) -> None:
        """A column such as `Response` or `Level of care`, which names no responder."""
        heading, zone = self._heading(column)
        role, kinds = headings.role_of(heading), self._kinds(column)
        if not column.samples or not (role in ("response", "level") or (zone and not heading)):
            return
        if (taken or role == "level") and not self._holds_responses(column):
            return
        if self.district and not taken:
            self._assign(column, f"{self.district}@{zone}")
            self._assumed(column, f"is read as the response of {self.district}")
        elif "first-response" in kinds and not taken & set(STANDARD_RESPONDERS):
            self._assign(column, f"packed@{zone}")
            self._assumed(
                column,
                "holds both responses: first response goes, with any extras, only where the "
                "cell names it",
            )
        elif kinds & _PRIORITIES - {"none"} and self._has_priorities(AMBULANCE, taken):
            self._ask(column)
        else:
            self._assign(column, f"{AMBULANCE}@{zone}")
            self._assumed(column, "is read as the ambulance's")

    def _has_priorities(self, responder: str, taken: set[str]) -> bool:
        own = [column for column in self.layout.responding if responder in column.responders]
        return responder in taken and any(self._kinds(c) & _PRIORITIES - {"none"} for c in own)

    def _agency(self, column: Column, *, is_sure: bool = True) -> None:
        names, taken = self.names, self._taken()
        if self.district in taken:
            return
        heading, zone = self._heading(column)
        who = names.responders(headings.without_parts(heading))
        listed = "/".join(w.upper() if names.is_new(w) and len(w) <= 6 else w for w in who)
        spec = f"{listed}@{zone}" if zone and listed else listed
        is_likely = is_sure and listed and not _NOT_A_NAME.search(fold(listed))
        is_likely = is_likely and self._kinds(column) != {"care"}
        has_standard = any(
            c.role == "packed" or set(c.responders) & set(STANDARD_RESPONDERS)
            for c in self.layout.responding
        )
        # Where the system has its agencies already, a new name may be a misspelt one.
        if is_likely and has_standard and not names.known.agencies:
            self._assign(column, spec)
            self._assumed(column, f"is read as fire {'agencies' if who[1:] else 'agency'} {listed}")
        else:
            self._ask(column, spec)

    def _ask(self, column: Column, new: str = "") -> None:
        district = self.context.district
        options = {AMBULANCE: "The ambulance", FIRST_RESPONSE: "First response"}
        options |= {"packed": ROLES["packed"], **{a: a for a in self.names.known.agencies}}
        options |= {new: f"Fire agencies, added where new: {new}"} if new else {}
        options = {district: district} if district else options
        asked = f"Whose responses are in {column.name} ({some(list(column.samples))})?"
        question = Question("columns", column.key, asked, options | {"ignore": ROLES["ignore"]})
        self.reading.questions.append(question)
        self._asked.add(column.index)

    def _assumed(self, column: Column, what: str) -> None:
        place = Place(column.sheet, 0, column.index)
        where = f", in {column.zone}" if column.zone else ""
        self.reading.report(ASSUMPTION, place, f"{column.name} {what}{where}.")

    def _keep_own_column(self) -> None:
        """A district's import reads its own column. Those that it shares keep their names."""
        district = self.context.district
        others = [column for column in self.layout.responding if district not in column.responders]
        if len(others) == len(self.layout.responding):
            for column in others:
                self._ask(column)
        for column in others:
            column.role, column.responders, column.answered = "ignore", (), False
        dropped = {(column.sheet, column.index) for column in others}
        findings = self.reading.findings
        findings[:] = [
            f for f in findings if f.place.row or (f.place.sheet, f.place.column) not in dropped
        ]
