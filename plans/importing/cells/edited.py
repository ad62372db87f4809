"""What a person made of a value in the editor, stored so that it can be read without a system."""

from collections.abc import Mapping
from typing import Any

from plans.domain.content import Content
from plans.domain.errors import RuncardError
from plans.domain.responses import MODES, NONE, STANDARD_RESPONDERS, Response
from plans.importing.cells.phrases import Phrase
from plans.importing.vocabulary import Words


def stored_responses(content: Content, responses: Mapping[str, Response]) -> dict[str, Any]:
    """Return the responses, by responder, with the meaning of their priorities and units.

    A response with no priority is sent, in the mode that the rest of its row gives.
    """
    stored = {}
    for responder, response in responses.items():
        priority = content.priorities.get(response.priority)
        types = {n: list(content.unit_types[n]) for unit in response.units for n in unit.any_of}
        stored[responder] = {
            **response.to_json(),
            "mode": priority and priority.mode,
            "types": types,
        }
    return stored


def edited_phrase(stored: Mapping[str, Any], words: Words) -> Phrase:
    """Return the phrase that `stored_responses` stands for, adding the words that are new."""
    try:
        shares = {responder: _share(said, words) for responder, said in stored.items()}
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise RuncardError(
            "The saved answer about this value is damaged. Give it again."
        ) from error
    if "" in shares:
        return shares[""]
    return Phrase(shares={who: shares[who] for who in STANDARD_RESPONDERS if who in shares})


def _share(said: Mapping[str, Any], words: Words) -> Phrase:
    response = Response.from_json(said)
    phrase = phrase_of(response)
    if response.priority:
        if said["mode"] not in MODES:
            raise ValueError
        phrase.priority = words.add_priority(response.priority, said["mode"])
    if not phrase.priority or words.mode(phrase.priority) != NONE:
        phrase.marks.add("sent")
    for name in (name for unit in response.units for name in unit.any_of):
        responder, care = said["types"][name]
        words.unit_type(name, responder, care and words.term("care", care))
    phrase.care = [words.term("care", name) for name in response.care]
    phrase.extras = [words.term("extra", name) for name in response.extras]
    phrase.refer_to = [words.term("referral", name) for name in response.refer_to]
    phrase.only_if = words.term("condition", response.only_if) if response.only_if else ""
    return phrase


def phrase_of(response: Response) -> Phrase:
    """Return a whole response as a cell's phrase."""
    return Phrase(
        response.priority,
        list(response.care),
        list(response.extras),
        list(response.refer_to),
        response.only_if or "",
        response.note,
        units=list(response.units),
        cad_plan=response.cad_plan or "",
    )
