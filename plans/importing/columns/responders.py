"""Whose responses each column holds."""

import re
from collections import Counter

from plans.domain.errors import RuncardError
from plans.domain.responses import AMBULANCE, COLD, HOT, STANDARD_RESPONDERS
from plans.domain.text import join_truncated
from plans.importing.columns import headings
from plans.importing.columns.contents import PRIORITIES, Contents
from plans.importing.columns.doubts import ask_about_unread, ask_role
from plans.importing.columns.roles import FLAT_FIELDS, RESPONDERS, ROLES, Layout
from plans.importing.levels import split_levels
from plans.importing.result import ASSUMPTION, ERROR, WARNING, Column, Place, Question
from plans.importing.text import fold

# A heading with one of these is unlikely to be a fire agency's name.
_NOT_A_NAME = re.compile(r"\b(?:old|new|previous|prior|current|proposed|type|level|call|ems)\b")
_HOLDS_BOTH = (
    "holds both responses: first response goes, with any extras, only where the cell names it"
)
_GIVE_PRIORITIES = PRIORITIES - {"none"}


def find_responders(layout: Layout) -> None:
    """Give each column that holds responses its role, and ask about or report the rest."""
    context, contents = layout.context, Contents(layout)
    has_responses = not (layout.lists_suffixes or context.codes_only)
    if layout.is_flat:
        for column in layout.unclaimed():
            name = fold(column.heading).replace(" ", "_")
            column.role = name if name in (*FLAT_FIELDS, "note") else "ignore"
    elif has_responses:
        _Finder(layout, contents).find()
    layout.find_wording()
    if has_responses and layout.has_codes:
        ask_about_unread(layout, contents)
    asked = {question.key for question in context.reading.questions}
    unread = [c.name for c in layout.unclaimed() if c.samples and c.key not in asked]
    if not layout.is_flat:
        # These roles mean something only where each row is one responder's.
        unread += [c.name for c in layout.columns if c.role not in (*ROLES, RESPONDERS)]
    if unread and not context.codes_only:
        message = f"These columns are not read: {join_truncated(unread, 30)}."
        context.reading.report(WARNING, Place(layout.table.label), message)


class _Finder:
    """Takes the person's answers, then headings that name a responder, then the others."""

    def __init__(self, layout: Layout, contents: Contents) -> None:
        self.layout, self.context, self.contents = layout, layout.context, contents
        self.names, self.words = self.context.names, self.context.words
        self.reading, self.district = self.context.reading, self.context.district
        # The columns whose heading only hints at their responder, and those asked about.
        self._guessed: set[int] = set()
        self._asked: set[int] = set()

    def find(self) -> None:
        layout = self.layout
        for index, spec in layout.specs.items():
            self._assign(layout.columns[index], spec)
        for column in layout.columns:
            if column.role in ("packed", "units", "mode"):
                self._prepare(column)
        for column in layout.unclaimed():
            self._by_heading(column)
        self._ask_about_rivals()
        taken = self._taken()
        for column in self._open():
            self._unnamed(column, taken)
        for column in self._open():
            self._by_cells(column)
        self._settle_modes()
        if self.district:
            self._keep_own_column()

    def _open(self) -> list[Column]:
        return [column for column in self.layout.unclaimed() if column.index not in self._asked]

    def _taken(self) -> set[str]:
        return {who for column in self.layout.responding for who in column.responders}

    def _heading(self, column: Column) -> tuple[str, str]:
        """Return the heading without its zone and levels, and the zone."""
        heading = split_levels(column.heading)[1] if column.levels else column.heading
        # An agency's own name may hold a word like Rural.
        if self.names.responder(headings.without_parts(heading)):
            return heading, ""
        return self.names.split_zone(heading)

    def _assign(self, column: Column, spec: str, assumed: str = "") -> None:
        """Give the column the responders or role in `spec`, and report what was assumed."""
        names, place = self.names, Place(column.sheet, 0, column.index)
        who, _, zone = spec.partition("@")
        try:
            if who.strip().lower() in ("packed", "units", "mode"):
                column.role, column.responders = who.strip().lower(), ()
            else:
                column.responders = tuple(map(names.add_agency, names.responders(who)))
                column.role = RESPONDERS if column.responders else "ignore"
            slug = names.zone(zone.strip())
        except RuncardError as error:
            self.reading.report(ERROR, place, str(error))
            slug = None
        column.zone = slug or ""
        if slug is None:
            column.role, column.answered = "ignore", True
            return
        self._prepare(column)
        if assumed:
            self._report(column, assumed)

    def _prepare(self, column: Column) -> None:
        """Work out what the heading adds to the cells, and how they are to be read."""
        heading, contents = self._heading(column)[0], self.contents
        kind, word = contents.word_in(heading)
        if column.role == RESPONDERS:
            column.vehicle = contents.vehicle_in(heading, column.responders[0])
        if contents.is_yes_or_no(column):
            self._prepare_marks(column, kind, word)
        else:
            column.adds = word if kind in ("care", "extra") else ""
            column.is_counted = bool(column.vehicle) and self._holds_counts(column)
            if column.role != "units":
                contents.remember(column)
        column.by_value = column.role in ("packed", "units")
        if column.responders == (AMBULANCE,) and not self._says_whose(column, heading):
            column.by_value = not word and contents.is_mostly_unknown(column)
            column.lends_mode = kind in (HOT, COLD) or headings.names_a_mode(heading)

    def _says_whose(self, column: Column, heading: str) -> bool:
        named = headings.standard_responder(heading) or self.names.responder(heading)
        return bool(column.vehicle or named)

    def _prepare_marks(self, column: Column, kind: str, word: str) -> None:
        """Work out what yes and no stand for under this heading."""
        column.is_checked = self.contents.is_checked(column)
        if word and not column.vehicle:
            column.yes_no = (word, COLD if kind == HOT else "")
        elif column.role == "mode":
            options = {HOT: "Yes is hot, and no is cold", COLD: "Yes is cold, and no is hot"}
            asked = f"What does a yes in {column.name} mean?"
            yes = self.context.asker.ask(Question("decisions", column.key, asked, options))
            column.yes_no = {HOT: (HOT, COLD), COLD: (COLD, HOT)}.get(yes, ("", ""))
        else:
            column.yes_no, column.adds = ("Yes", "No"), word

    def _holds_counts(self, column: Column) -> bool:
        """Tell whether its numbers are counts: under `Ambulance`, 3 may as well be Code 3."""
        asker, numbers = self.context.asker, self.layout.cells[column.index]
        is_answered = all(asker.given("words", n) or asker.given("values", n) for n in numbers)
        if is_answered or not self.contents.is_counted(column):
            return False
        if re.search("[a-z]s$", column.vehicle) or "0" in numbers:
            return True
        options = {"counts": "How many go", "priorities": "Priorities, or something else"}
        asked = f"What are the numbers in {column.name} ({join_truncated(list(column.samples))})?"
        return asker.ask(Question("decisions", column.key, asked, options)) != "priorities"

    def _by_heading(self, column: Column) -> None:
        names, contents = self.names, self.contents
        heading, zone = self._heading(column)
        who = names.responders(heading)
        if any(map(names.is_new, who)):
            who = names.responders(headings.without_parts(heading))
        standard = headings.standard_responder(heading)
        kind, word = contents.word_in(heading)
        is_marked = contents.is_yes_or_no(column)
        is_filled = is_marked or contents.is_counted(column) or contents.holds_responses(column)
        if who and not any(map(names.is_new, who)):
            self._assign(column, f"{'/'.join(who)}@{zone}")
        elif word and (is_marked or (is_filled and kind not in (HOT, COLD))):
            self._by_word(column, standard, word)
        elif standard and headings.is_plain(heading):
            self._assign(column, f"{standard}@{zone}")
        elif standard and (
            (is_filled and not is_marked) or self._is_all_there_is(column, standard)
        ):
            self._guess(column, standard)
        elif is_filled and (owner := contents.owner_of(heading)):
            self._guess(column, owner)

    def _is_all_there_is(self, column: Column, standard: str) -> bool:
        is_short = headings.is_short(self._heading(column)[0])
        return standard not in self._taken() and is_short and bool(column.samples)

    def _by_word(self, column: Column, standard: str, word: str) -> None:
        """Read a column such as `ALS ambulance`, `AED` or `Hot`."""
        heading, zone = self._heading(column)
        owner = self.contents.owner_of(heading)
        if not standard and (owner not in ("", AMBULANCE) or self.contents.names_fire(heading)):
            # `Fire ALS` may be an engine or the fire service's ambulance.
            self._ask(column, suggested=owner)
            return
        standard = standard or AMBULANCE
        assumed = f"is read as {standard.replace('-', ' ')}, with {word}"
        if self.contents.word_in(heading)[0] in (HOT, COLD):
            assumed = "is read as the mode"
        self._assign(column, f"{standard}@{zone}", assumed)

    def _guess(self, column: Column, standard: str) -> None:
        zone = self._heading(column)[1]
        self._assign(column, f"{standard}@{zone}", f"is read as {standard.replace('-', ' ')}")
        self._guessed.add(column.index)

    def _ask_about_rivals(self) -> None:
        """Keep `Air ambulance` or `Proposed ambulance` from blending with the ambulance's."""
        whole = [c for c in self.layout.responding if self.contents.kinds(c) & _GIVE_PRIORITIES]
        slots = Counter((column.responders, column.zone, column.levels) for column in whole)
        for column in whole:
            has_rival = slots[column.responders, column.zone, column.levels] > 1
            if column.index in self._guessed and has_rival and not column.vehicle:
                self._drop([column])
                self._ask(column)

    def _unnamed(self, column: Column, taken: set[str]) -> None:
        """Read a column such as `Response` or `Level of care`, which names no responder."""
        heading, zone = self._heading(column)
        contents = self.contents
        if not self._is_unnamed_response(column, heading, zone, taken):
            return
        if self.layout.first("responder") is not None:
            self._assign(column, f"{AMBULANCE}@{zone}")
        elif self.district and not taken:
            whose = f"is read as the response of {self.district}"
            self._assign(column, f"{self.district}@{zone}", whose)
        elif contents.names_first_response(column) and taken & set(STANDARD_RESPONDERS):
            self._ask(column, suggested="units")
        elif contents.names_first_response(column):
            is_list = headings.names_units(heading) and contents.has_units(column)
            self._assign(column, f"{'units' if is_list else 'packed'}@{zone}", _HOLDS_BOTH)
        elif self._taken() and headings.names_units(heading) and contents.is_mostly_unknown(column):
            self._ask(column, suggested="units")
        elif contents.kinds(column) & _GIVE_PRIORITIES and self._has_priorities(AMBULANCE, taken):
            self._ask(column)
        else:
            self._assign(column, f"{AMBULANCE}@{zone}", "is read as the ambulance's")

    def _is_unnamed_response(
        self, column: Column, heading: str, zone: str, taken: set[str]
    ) -> bool:
        role = headings.role_of(heading)
        if not heading and (zone or column.levels):
            role = "response"
        if not column.samples or role not in ("response", "level"):
            return False
        if role == "response" and not taken:
            return True
        # Beside first response's column alone, `Priority` is the ambulance's whatever it holds.
        is_needed = AMBULANCE not in taken and role == "response" and not self.district
        return self.contents.holds_responses(column) or (
            is_needed and headings.names_a_mode(heading)
        )

    def _has_priorities(self, responder: str, taken: set[str]) -> bool:
        own = [column for column in self.layout.responding if responder in column.responders]
        return responder in taken and any(self.contents.kinds(c) & _GIVE_PRIORITIES for c in own)

    def _by_cells(self, column: Column) -> None:
        """Read a column whose heading says nothing that the reader knows."""
        contents, (heading, zone) = self.contents, self._heading(column)
        if headings.role_of(column.heading) == "note":
            if self.layout.responding and not self.district and column.samples:
                column.role = "note"
                self._report(column, "is kept as a note on the response")
        elif headings.names_a_mode(heading) and contents.holds_responses(column):
            if self._is_mode_wanted(column) and not self.district:
                self._assign(column, f"{AMBULANCE}@{zone}", "is read as the mode")
            elif self.district not in self._taken():
                self._ask(column)
        elif contents.holds_responses(column):
            self._agency(column)
        elif contents.holds_some_responses(column):
            self._agency(column, is_sure=False)

    def _is_mode_wanted(self, column: Column) -> bool:
        """Tell whether it holds only modes, which no other column gives the ambulance."""
        others = [c for c in self.layout.responding if set(c.responders) <= {AMBULANCE}]
        is_given = any(c.lends_mode or self.contents.gives_modes(c) for c in others)
        return not is_given and self.contents.holds_only_modes(column)

    def _agency(self, column: Column, *, is_sure: bool = True) -> None:
        """Read a column of responses as that of the agencies in its heading, or ask."""
        names, taken = self.names, self._taken()
        if self.district in taken:
            return
        heading, zone = self._heading(column)
        who = names.responders(headings.without_parts(heading))
        listed = "/".join(w.upper() if names.is_new(w) and len(w) <= 6 else w for w in who)
        spec = f"{listed}@{zone}" if zone and listed else listed
        responding = self.layout.responding
        has_standard = any(set(c.responders) <= set(STANDARD_RESPONDERS) for c in responding)
        has_standard = has_standard or not taken.isdisjoint(STANDARD_RESPONDERS)
        # Where the system has its agencies already, a new name may be a misspelled one.
        is_sure = is_sure and not names.known.agencies and self._is_a_name(column, listed)
        if has_standard and self._may_be_the_mode(column):
            self._ask(column, spec, suggested="mode")
        elif has_standard and is_sure:
            noun = "agencies" if who[1:] else "agency"
            self._assign(column, spec, f"is read as fire {noun} {listed}")
        else:
            self._ask(column, spec)

    def _may_be_the_mode(self, column: Column) -> bool:
        """Tell whether it holds modes, and nobody else has any."""
        others = self.layout.responding
        return self._is_mode_wanted(column) and not any(map(self.contents.gives_modes, others))

    def _is_a_name(self, column: Column, listed: str) -> bool:
        is_other_word = _NOT_A_NAME.search(fold(listed)) or headings.is_about_sending(listed)
        return bool(listed) and not is_other_word and self.contents.kinds(column) != {"care"}

    def _settle_modes(self) -> None:
        """Keep a column of modes from sending the ambulance, where another column says who goes."""
        responding, contents = self.layout.responding, self.contents
        if any(c.yes_no and contents.word_in(c.heading)[0] == COLD for c in responding):
            # Beside a column for cold, a blank under Hot says nothing.
            for column in responding:
                if column.yes_no and column.lends_mode:
                    column.yes_no = (column.yes_no[0], "")
        if all(column.role == "mode" for column in responding):
            for column in responding:
                column.role, column.responders = RESPONDERS, (AMBULANCE,)
        elif self._says_who_goes():
            for column in (c for c in responding if c.lends_mode and not c.answered):
                if column.yes_no or contents.holds_only_modes(column):
                    self._forget_findings([column])
                    column.role, column.responders = "mode", ()
                    self._report(column, "gives the mode for everyone who goes")

    def _says_who_goes(self) -> bool:
        """Tell whether a column says if the ambulance goes, and another could go instead."""
        responding = self.layout.responding
        if any(column.role in ("packed", "units") for column in responding):
            return True
        has_vehicle = any(c.vehicle and c.responders == (AMBULANCE,) for c in responding)
        return has_vehicle and any(c.responders != (AMBULANCE,) for c in responding)

    def _report(self, column: Column, assumed: str) -> None:
        where = f", in {column.zone}" if column.zone else ""
        place = Place(column.sheet, 0, column.index)
        self.reading.report(ASSUMPTION, place, f"{column.name} {assumed}{where}.")

    def _ask(self, column: Column, new: str = "", suggested: str = "") -> None:
        ask_role(self.context, column, new, suggested)
        self._asked.add(column.index)

    def _keep_own_column(self) -> None:
        """Keep only the district's own column. Those that it shares keep their names."""
        responding = [column for column in self.layout.responding if column.role != "mode"]
        others = [column for column in responding if self.district not in column.responders]
        if len(others) == len(responding):
            for column in others:
                self._ask(column)
        self._drop(others)

    def _drop(self, columns: list[Column]) -> None:
        for column in columns:
            column.role, column.responders, column.zone, column.answered = "ignore", (), "", False
        self._forget_findings(columns)

    def _forget_findings(self, columns: list[Column]) -> None:
        places = {Place(column.sheet, 0, column.index) for column in columns}
        self.reading.findings[:] = [f for f in self.reading.findings if f.place not in places]
