"""One CAD name that stands for two different sets of units."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from plans.domain.checks.bases import value_key
from plans.domain.checks.findings import Hit
from plans.domain.codes import Code
from plans.domain.content import Content
from plans.domain.resolution import Answer
from plans.domain.responses import Response, responder_name, standard_of
from plans.domain.units import units_label


def ambiguous_cad_plans(content: Content) -> Iterator[Hit]:
    """Yield a hit on each code where a name means something other than it usually does.

    A name may cover both the ambulance's units and first response's, so each has its own meaning.
    """
    if "cad_plan" not in content.optional_keys:
        return
    for (name, standard), meanings in _uses(content).items():
        usual, *others = sorted(meanings, key=lambda meaning: -len(meanings[meaning]))
        for meaning in others:
            message = (
                f"For {responder_name(standard).lower()}, CAD plan “{name}” means "
                f"{_in_words(meaning)} here, but {_in_words(usual)} on "
                f"{_first_and_more(meanings[usual])}."
            )
            basis = f"{name}|{value_key(meaning)}|{value_key(usual)}"
            for code in meanings[meaning]:
                yield Hit("cad-plan-ambiguous", code, standard, message, basis)


def _uses(content: Content) -> dict[tuple[str, str], dict[Response, list[Code]]]:
    """Return the codes on which each name and standard responder has each meaning."""
    uses: dict[tuple[str, str], dict[Response, list[Code]]] = defaultdict(dict)
    spellings: dict[str, str] = {}
    for code in content.flat_table_codes:
        named = {
            (answer.response.cad_plan, standard_of(responder), _meaning(answer)): None
            for zone in content.zones
            for responder, answer in content.resolve(code, zone).items()
            if answer.response.cad_plan
        }
        for name, standard, meaning in named:
            name = spellings.setdefault(name.casefold(), name)
            uses[name, standard].setdefault(meaning, []).append(code)
    return uses


def _meaning(answer: Answer) -> Response:
    """Return what goes, however fast: CAD holds a call's priority apart from its set of units."""
    if not answer.is_sent:
        return Response("none")
    units = tuple(replace(unit, mode=None) for unit in answer.response.units)
    return Response("sent", care=() if units else answer.response.care, units=units)


def _in_words(meaning: Response) -> str:
    if meaning.priority == "none":
        return "no unit"
    if meaning.units:
        return units_label(meaning.units)
    if meaning.care:
        return f"one {' or '.join(meaning.care)} unit"
    return "one unit of any type"


def _first_and_more(codes: list[Code]) -> str:
    first = codes[0].label
    if len(codes) > 1:
        return f"{first} and {len(codes) - 1:,} more"
    return first
