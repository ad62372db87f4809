"""What a file's own legends say that its names mean."""

import re
from collections.abc import Iterable
from difflib import get_close_matches

from plans.domain.codes import shorten
from plans.importing.cells.phrases import kinds_in
from plans.importing.cells.units import lists_units
from plans.importing.context import Context
from plans.importing.result import Question
from plans.importing.text import fold, unmarked
from plans.importing.vocabulary import Words

_DEFINITION = re.compile(r"(.{1,40}?)(?: ?= ?|: | [-–—] )(.+)")
_COUNTED = re.compile(r"([0-9]{0,2}) ?(.+)")


def learn_legend(context: Context, rows: Iterable[list[str]]) -> None:
    """Keep the rows that define a name: beside its meaning, or in a cell such as `K1 = ALS hot`."""
    for cells in rows:
        filled = list(dict.fromkeys(unmarked(cell) for cell in cells if cell))
        if len(filled) == 1 and (found := _DEFINITION.fullmatch(filled[0])):
            filled = [found[1], found[2]]
        if 2 <= len(filled) <= 4:
            filled = _name_and_response(filled, context.words)
        if len(filled) == 2 and len(filled[0]) <= 40:
            name, meaning = filled
            earlier = context.legend.setdefault(fold(name), (name, meaning))
            if earlier[1] != meaning:
                # A name with two meanings has none that can be suggested.
                context.legend[fold(name)] = (name, "")


def _name_and_response(cells: list[str], words: Words) -> list[str]:
    """Return the two cells that matter, where a row has remarks too, or its name second."""
    responses = [c for c in cells if lists_units(c, words) or "unknown" not in kinds_in(c, words)]
    if len(responses) != 1 or (responses[0] == cells[0] and not lists_units(cells[0], words)):
        return cells
    return [next(cell for cell in cells if cell not in responses), responses[0]]


class Legend:
    """Spells out a cell by the file's legend, each entry of which a person accepts once."""

    def __init__(self, context: Context) -> None:
        self._context, self._words = context, context.words
        # Whether the last text spelled out rests on an entry that is yet to be accepted.
        self.is_waiting = False

    def spell_out(self, text: str, *, names_first: bool) -> str:
        """Return the cell with each name replaced by its meaning, or "" if the legend has none.

        With `names_first`, the legend also explains a word that the reader knows.
        """
        self.is_waiting = False
        if not self._context.legend:
            return ""
        spelled = self._meaning(text, names_first) or self._by_parts(text)
        return "" if spelled == text else spelled

    def says(self, text: str) -> str:
        """Return what the legend says of this name, even if that is no response."""
        return self._context.legend.get(fold(text), ("", ""))[1]

    def nearest(self, text: str) -> str:
        """Return the legend's name of which this may be a misspelling, or ""."""
        legend = self._context.legend
        # A capital I and a small l look the same.
        alike = {name.replace("l", "i"): name for name in legend if name != fold(text)}
        close = get_close_matches(fold(text).replace("l", "i"), alike, 1, 0.85)
        return legend[alike[close[0]]][0] if close else ""

    def _by_parts(self, text: str) -> str:
        parts = re.split(r"( ?[,;+] ?)", text)
        for index in range(0, len(parts), 2):
            counted = _COUNTED.fullmatch(parts[index].strip())
            if counted and (meaning := self._meaning(counted[2], is_counted=bool(counted[1]))):
                parts[index] = f"{counted[1]} {meaning}".strip()
        return "".join(parts)

    def _meaning(self, text: str, names_first: bool = False, *, is_counted: bool = False) -> str:
        name, meaning = self._context.legend.get(fold(text), ("", ""))
        is_known = fold(text) in self._words.with_vehicles or "unknown" not in kinds_in(
            text, self._words
        )
        is_list = bool(meaning) and lists_units(meaning, self._words)
        if not meaning or (is_known and not (names_first and is_list)):
            return ""
        if not (is_counted or is_list or "unknown" not in kinds_in(meaning, self._words)):
            return ""
        said = f"“{name}” is “{shorten(meaning, 120)}”"
        options = {"yes": "Read it as the legend says", "no": "I will say what it sends"}
        question = Question(
            "decisions", f"{name}: {meaning}", f"The legend says {said}.", options, "yes"
        )
        answer = self._context.asker.ask(question, f"{said}, as the file's legend says.")
        self.is_waiting = self.is_waiting or not answer
        return "" if answer == "no" else meaning
