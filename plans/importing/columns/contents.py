"""What the words in a column's heading and cells say about it, with nothing asked or added."""

from plans.domain.responses import COLD, HOT, MODES, NONE, standard_of
from plans.importing.cells.phrases import kinds_in, scan
from plans.importing.cells.units import is_one_vehicle, lists_units
from plans.importing.columns import headings
from plans.importing.columns.roles import Layout, share
from plans.importing.result import Column
from plans.importing.text import YES_OR_NO, fold, key, whole_number
from plans.importing.vocabulary import UNIT_KINDS

PRIORITIES = {"priority", "numbered", "answered", "no-first-response", *MODES}
_SAMPLED = 300


def _parts(cell: str) -> list[str]:
    return [part.strip() for part in key(cell).split("/") if len(part.strip()) > 1] + [key(cell)]


class Contents:
    def __init__(self, layout: Layout) -> None:
        self._layout, self._cells = layout, layout.cells
        self._words, self._names = layout.context.words, layout.context.names
        # What the response columns found so far say: a column that says the same is one too.
        self._said: set[str] = set()

    def remember(self, column: Column) -> None:
        self._said.update(part for cell in self._cells[column.index] for part in _parts(cell))

    def word_in(self, heading: str) -> tuple[str, str]:
        """Return the kind and text of the one response word in a heading like `ALS ambulance`."""
        words = self._words
        found = scan(heading[:200].rstrip("? "), words.lexicon, words.longest)
        said = [pair for pair in found if pair[0].kind not in ("ignore", "break", "first-response")]
        if len(said) == 2 and is_one_vehicle(heading, words):
            said = [pair for pair in said if pair[0].kind == "care"]
        if len(said) != 1 or self._names.responder(heading):
            return "", ""
        word, text = said[0]
        kind = words.mode(word.name) if word.kind == "priority" else word.kind
        if kind == "numbered":
            # Whichever mode it has, a blank under it does not mean the other.
            return COLD, text
        return (kind, text) if kind in ("care", "extra", HOT, COLD) else ("", "")

    def _vehicle_kinds(self, text: str) -> set[str]:
        found = scan(text[:200], self._words.with_vehicles, self._words.longest)
        return {word.kind for word, _ in found}

    def owner_of(self, heading: str) -> str:
        """Return the responder whose vehicle is all that the heading names, or ""."""
        kinds = self._vehicle_kinds(heading) & UNIT_KINDS.keys()
        if len(kinds) == 1 and is_one_vehicle(heading, self._words):
            return UNIT_KINDS[kinds.pop()]
        return ""

    def vehicle_in(self, heading: str, responder: str) -> str:
        """Return the heading if it names just one of this responder's vehicles, or its care."""
        is_theirs = self.owner_of(heading) in ("", standard_of(responder))
        return heading if is_theirs and is_one_vehicle(heading, self._words) else ""

    def names_fire(self, heading: str) -> bool:
        return "first-response" in kinds_in(heading, self._words)

    def kinds(self, column: Column) -> set[str]:
        cells = list(self._cells[column.index])[:_SAMPLED]
        return {kind for cell in cells for kind in kinds_in(cell, self._words)}

    def names_first_response(self, column: Column) -> bool:
        """Tell whether a cell names first response. Columns for levels are judged together."""
        alike = [c for c in self._layout.columns if c.levels] if column.levels else [column]
        cells = [cell for each in alike for cell in list(self._cells[each.index])[:_SAMPLED]]
        return any(
            self._vehicle_kinds(c) & {"first-response", "first-response-unit"} for c in cells
        )

    def has_units(self, column: Column) -> bool:
        return any(
            lists_units(cell, self._words) for cell in list(self._cells[column.index])[:_SAMPLED]
        )

    def names_vehicles(self, column: Column) -> bool:
        """Tell whether short cells name vehicles, as a descriptor does only in passing."""

        def is_about_one(cell: str) -> bool:
            found = scan(cell[:200], self._words.with_vehicles, self._words.longest)
            unknown = [said for word, said in found if word.kind == "unknown"]
            has_vehicle = any(word.kind in (*UNIT_KINDS, "first-response") for word, _ in found)
            return has_vehicle and sum(len(said.split()) for said in unknown) <= len(found) // 2

        distinct = list(self._cells[column.index])[:_SAMPLED]
        return sum(map(is_about_one, distinct)) * 4 >= max(len(distinct), 1)

    def mentions_responses(self, column: Column) -> bool:
        """Tell whether most of its texts speak of a vehicle or a mode, as exceptions do."""
        telling = {*UNIT_KINDS, HOT, COLD, "numbered", "care", "no-first-response"}
        distinct = list(self._cells[column.index])[:_SAMPLED]
        speaking = [
            cell
            for cell in distinct
            if self._vehicle_kinds(cell) & telling or "no ambulance" in fold(cell)
        ]
        return len(speaking) * 2 > len(distinct)

    def is_yes_or_no(self, column: Column) -> bool:
        return share(self._cells[column.index], lambda cell: fold(cell) in YES_OR_NO) > 0.5

    def is_checked(self, column: Column) -> bool:
        """Tell whether only yes is ever marked in it."""
        return all(YES_OR_NO.get(fold(cell)) == 0 for cell in self._cells[column.index])

    def is_counted(self, column: Column) -> bool:
        return (
            share(self._cells[column.index], lambda cell: whole_number(cell) in tuple("0123456789"))
            > 0.5
        )

    def is_mostly_unknown(self, column: Column) -> bool:
        """Tell whether its values are names, such as colors, in which no word is known."""
        foreign = {"unknown", "answered", "break"}
        return share(self._cells[column.index], lambda c: kinds_in(c, self._words) <= foreign) > 0.5

    def gives_modes(self, column: Column) -> bool:
        """Tell whether most of its cells give a priority."""
        cells = self._cells[column.index]
        return share(cells, lambda cell: kinds_in(cell, self._words) & PRIORITIES) > 0.5

    def holds_only_modes(self, column: Column) -> bool:
        kinds = self.kinds(column) - {"ignore", "break"}
        return bool(kinds - {NONE}) and kinds <= PRIORITIES

    def holds_responses(self, column: Column) -> bool:
        def is_response(part: str) -> bool:
            kinds = kinds_in(part, self._words)
            is_known = len(part) < 12 or "unknown" not in kinds
            return part in self._said or bool(is_known and kinds & {*PRIORITIES, "care"})

        return share(self._cells[column.index], lambda c: any(map(is_response, _parts(c)))) >= 0.5

    def holds_some_responses(self, column: Column) -> bool:
        """Tell whether, among words of its own, it has priorities that the other columns use."""

        def is_priority(cell: str) -> bool:
            # Any kind of column may hold these.
            is_common = fold(cell) in YES_OR_NO or key(cell) in ("n/a", "na", "none")
            is_shared = key(cell) in self._said and not is_common
            return is_shared and bool(kinds_in(cell, self._words) & PRIORITIES)

        is_wording = headings.role_of(column.heading) in ("descriptor", "title")
        return not is_wording and share(self._cells[column.index], is_priority) >= 0.02
