"""Footnotes and comments: each is quoted beside its cell, and can be kept as the note."""

from plans.domain.codes import shorten
from plans.importing.columns.roles import Layout
from plans.importing.result import WARNING, Place, Question
from plans.importing.rows.coded_row import CodedRow
from plans.importing.text import tidy

_OPTIONS = {"keep": "Keep it as the response's note", "leave": "Leave it out"}


def kept_footnotes(layout: Layout, lines: list[CodedRow]) -> dict[Place, str]:
    """Report every footnote and comment, and return those that are to become notes."""
    context, asker = layout.context, layout.context.asker
    can_keep = {line.row.place for line in lines} if layout.responding else set()
    kept = {}
    for place, text in layout.table.notes.items():
        quoted = f"“{shorten(tidy(text), 300)}”"
        outcome = "It is not read."
        if place.at(None) in can_keep:
            asked = f"There is a footnote or comment at {place}: {quoted}"
            question = Question("footnotes", place.address, asked, _OPTIONS, "keep")
            if context.assume:
                answer = asker.offer(question._replace(suggested=asker.given("footnotes", "all")))
                outcome += f" To keep it as the note, add --footnote '{place.address}=keep'."
            else:
                answer = asker.given("footnotes", "all") or asker.ask(question)
            if answer == "keep":
                kept[place], outcome = tidy(text), "It is kept as a note, and changes nothing else."
        context.reading.report(WARNING, place, f"Footnote or comment: {quoted} {outcome}")
    return kept
