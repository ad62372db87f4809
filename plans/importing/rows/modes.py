"""Modes that a table leaves unsaid, or says in numbers that are not the same everywhere."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from statistics import fmean

from plans.domain.codes import ACUITY, LEVELS
from plans.domain.errors import RuncardError
from plans.domain.responses import COLD, HOT, MODES, NONE
from plans.domain.targets import Target
from plans.importing.cells.phrases import Phrase
from plans.importing.cells.responses import Unanswered
from plans.importing.columns.roles import Layout
from plans.importing.context import Context
from plans.importing.result import Column, Question
from plans.importing.rows.coded_row import CodedRow
from plans.importing.text import fold

_NUMBERED = re.compile(r"\bcode [1-5]\b")


class LeftOut(Exception):
    """A row that the person wants left out, because the table gives it no mode."""


def note_unusual_numbers(layout: Layout, lines: list[CodedRow]) -> None:
    """Tell the vocabulary if Code 1, which is usually cold, goes to the more serious calls."""
    acuities: dict[str, list[int]] = defaultdict(list)
    columns = layout.responding or [c for c in layout.columns if c.role in ("priority", "response")]
    for line in lines:
        levels = {target.level for target in line.selector.targets} if line.selector else set()
        for column in columns:
            for name in _NUMBERED.findall(fold(line.row.cells[column.index])):
                acuities[name] += [ACUITY[level] for level in column.levels or levels if level]
    means = {name: fmean(held) for name, held in acuities.items() if held}
    if len(means) > 1 and means[min(means)] > means[max(means)]:
        layout.context.words.unusual_modes |= {min(means): HOT, max(means): COLD}


class MissingModes:
    """Finds the priority of a responder that is sent and is given no mode."""

    def __init__(self, context: Context, rows: Iterable[dict[int, Phrase]]) -> None:
        self._context = context
        # By column, how many cells send someone in each mode; "" where they give none.
        self._marked: dict[int, Counter[str]] = defaultdict(Counter)
        for phrases in rows:
            for index, whole in phrases.items():
                for phrase in whole.shares.values() or [whole]:
                    mode = context.words.mode(phrase.priority) if phrase.priority else ""
                    stays = phrase.is_referral or "no-first-response" in phrase.marks
                    if mode != NONE and not stays:
                        self._marked[index][mode] += 1

    def priority(self, columns: list[Column], target: Target | None) -> str:
        """Return the priority for this target, or for the fallback, as the person says."""
        marked = [self._marked[column.index] for column in columns]
        is_usually_given = any(modes[""] * 2 <= modes.total() and HOT in modes for modes in marked)
        if is_usually_given and not any(column.role == "units" for column in columns):
            raise RuncardError("No priority is given here, although other rows give one.")
        # A table that marks only its cold exceptions runs everything else but ALPHA hot.
        marks_cold = {mode for modes in marked for mode in modes} == {"", COLD}
        answer = self._ask(target or Target(""), marks_cold)
        if answer == "skip":
            raise LeftOut
        if answer in MODES:
            answer = self._context.words.priority_for(answer) or ""
        if not answer:
            raise Unanswered
        return answer.removeprefix("=")

    def _ask(self, target: Target, marks_cold: bool) -> str:
        asker, level = self._context.asker, target.level
        options = {mode: MODES[mode].capitalize() for mode in (HOT, COLD)}
        priorities = self._context.known.priorities.values()
        options |= {f"={name}": name for name, mode, _ in priorities if mode != NONE}
        options["skip"] = "Leave them out"
        own = Question(
            "modes", f"#{target.local}", f"Does {target.local} go with lights and siren?", options
        )
        if target.local and asker.given("modes", own.key):
            return asker.ask(own)
        calls = f"{LEVELS[level]} codes" if level else "other calls"
        is_low = level == "A" or (level == "O" and not marks_cold)
        usual = COLD if is_low else HOT
        asked = f"Where the table gives no mode, do {calls} go with lights and siren?"
        assumed = f"Where the table gives no mode, {calls} are read as {usual}: {MODES[usual]}."
        # A call type's name says nothing of how serious it is.
        question = Question(
            "modes", level or "#", asked, options, usual if level or marks_cold else ""
        )
        answer = asker.ask(question, assumed if marks_cold else "")
        return asker.offer(own._replace(suggested=answer)) if target.local else answer
