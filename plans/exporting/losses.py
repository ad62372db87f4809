"""What a layout would lose of a plan's meaning: level rules, second units and hand-offs."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from plans.domain.codes import ANY_OTHER, Code
from plans.domain.resolution import Answer
from plans.domain.responses import NONE, Response, responder_name
from plans.domain.text import join_truncated

if TYPE_CHECKING:
    from plans.exporting.layout import Layout, Place

# Kinds of column that state every unit, and those in which a hand-off can have a word of its own.
_IN_WORDS = {"label", "response", "summary", "summary_lines"}
_WITH_UNITS = {"units", *_IN_WORDS}
_WITH_HAND_OFFS = {"priority", "handed_to", *_IN_WORDS}


def find_losses(layout: "Layout") -> tuple[list[str], list[str]]:
    """Return the losses that stop an export, and those that it only warns of."""
    problems, warnings = list(_lost_units(layout)), []
    if levels := _lost_levels(layout):
        names = join_truncated([code.label for code in levels])
        if _lists_a_covered_code(layout):
            warnings.append(
                "This layout has no rows for whole levels, so it leaves these to the fallback "
                f"wherever a code has no row of its own: {names}."
            )
        else:
            problems.append(
                f"This plan's rules are all for whole levels ({names}), so this layout would "
                "leave the whole table to the fallback. Use a profile with rows for whole levels."
            )
    losses = warnings if layout.profile.may_drop_hand_offs else problems
    losses.extend(_lost_hand_offs(layout))
    return problems, warnings


def _lost_levels(layout: "Layout") -> list[Code]:
    """Return the patterns that have no row, and whose answers are not the fallback's."""
    if layout.profile.level_rows:
        return []
    content = layout.content

    def sent(code: Code) -> list[object]:
        answers = (content.resolve(code, zone) for zone in layout.zones)
        return [each[responder].dispatched for each in answers for responder in layout.responders]

    fallback = sent(ANY_OTHER)
    return [code for code in content.flat_table_codes if code.is_pattern and sent(code) != fallback]


def _lists_a_covered_code(layout: "Layout") -> bool:
    return any(
        answer.covered
        for code in layout.content.codes
        for zone in layout.zones
        for answer in layout.content.resolve(code, zone).values()
    )


def _distinct_answers(layout: "Layout") -> Iterator[tuple["Place", str, Answer]]:
    """Yield each answer that a responder has, with the first row that gives it."""
    seen = set()
    for place in layout.places():
        answers = layout.answers(place)
        for responder in [place.responder] if place.responder else layout.responders:
            answer = answers.get(responder)
            if answer and (responder, answer.dispatched) not in seen:
                seen.add((responder, answer.dispatched))
                yield place, responder, answer


def _fields_of(layout: "Layout", responder: str) -> set[str]:
    return {layout.columns[index].field for index in layout.columns_of(responder)}


def _lost_units(layout: "Layout") -> Iterator[str]:
    if "units" not in layout.content.optional_keys:
        return
    for place, responder, answer in _distinct_answers(layout):
        fields = _fields_of(layout, responder)
        is_named = answer.response.cad_plan and "cad_plan" in fields
        if answer.vehicles > 1 and not is_named and fields.isdisjoint(_WITH_UNITS):
            yield (
                f"{responder_name(responder)} sends {answer.vehicles} units on {place.code} "
                f"({answer.label}), and no column says so. Add one for the units."
            )


def _lost_hand_offs(layout: "Layout") -> Iterator[str]:
    if "handed_to" not in layout.content.optional_keys:
        return
    lost: dict[tuple[str, str], Code] = {}
    for place, responder, answer in _distinct_answers(layout):
        if answer.handed_to and _reads_as_not_sent(layout, place, responder, answer):
            lost.setdefault((answer.response.priority, answer.handed_to), place.code)
    for (priority, plan), code in lost.items():
        yield (
            f"{priority} hands the decision to {plan}, as on {code}, but this layout writes it "
            "as plain “not sent”. Give it a word of its own, in a column for the priority."
        )


def _reads_as_not_sent(layout: "Layout", place: "Place", responder: str, answer: Answer) -> bool:
    """Return whether no cell tells this handed-off answer from one that sends nobody."""
    if answer.is_sent:
        return False
    content = layout.content
    telling = [
        at
        for at, index in enumerate(layout.columns_of(responder))
        if layout.columns[index].field in _WITH_HAND_OFFS
    ]

    def cells(each: Answer) -> list[str]:
        written = layout.written(place, responder, each)
        return [written[at] for at in telling]

    not_sent = [
        content.answer_of(Response(name))
        for name, priority in content.priorities.items()
        if priority.mode == NONE and name not in content.hand_offs
    ]
    own = cells(answer)
    return not any(own) or any(cells(each) == own for each in not_sent)
