"""The fields of one response, in the cell editor and for the fallback."""

from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

from django.http import QueryDict

from plans.domain.content import Content
from plans.domain.drafting.validation import NOTE_LIMIT
from plans.domain.responses import MODES, Response

# Words are posted behind this, so that none can be taken for one of the form's own choices.
WORD = "="
KEEP = "keep"
_LISTS = ("care", "extras", "refer_to")


class Choice(NamedTuple):
    value: str
    label: str
    checked: bool
    meaning: str = ""
    mode: str = ""


class Part(NamedTuple):
    name: str
    legend: str
    choices: list[Choice]
    is_list: bool
    # Whether it describes the unit that is sent.
    when_sent: bool


def response_fields(
    content: Content,
    response: Response | None,
    retired: Collection[tuple[str, str]],
    *,
    prefix: str = "",
    keeping: bool = False,
) -> dict[str, Any]:
    """With `keeping`, for many rows at once, every part starts as "Keep"."""
    held = response or Response("")

    def choices(kind: str, meanings: Mapping[str, str], chosen: Collection[Any]) -> list[Choice]:
        # A retired word that the response holds is shown, or saving would drop it unseen.
        return [
            Choice(WORD + name, name + " (retired)" * is_retired, name in chosen, meaning)
            for name, meaning in meanings.items()
            for is_retired in [(kind, name) in retired]
            if name in chosen or not is_retired
        ]

    ranked = sorted(content.priorities.values(), key=lambda priority: -priority.rank)
    priorities = [
        choice._replace(mode=content.priorities[choice.value.removeprefix(WORD)].mode)
        for choice in choices("priority", {p.name: MODES[p.mode] for p in ranked}, [held.priority])
    ]
    care = dict.fromkeys(sorted(content.care, key=lambda name: -content.care[name]), "")
    conditions = choices("condition", content.conditions, [held.only_if])
    if conditions:
        conditions.insert(0, Choice("", "Always", not held.only_if and not keeping))
    parts = [
        Part("care", "Level of care", choices("care", care, held.care), True, True),
        Part("extras", "Extras", choices("extra", content.extras, held.extras), True, True),
        Part("only_if", "Only if", conditions, False, True),
        Part(
            "refer_to",
            "Refer to",
            choices("referral", content.referrals, held.refer_to),
            True,
            False,
        ),
    ]
    return {
        "prefix": prefix,
        "keeping": keeping,
        "priorities": priorities,
        "parts": [part for part in parts if part.choices],
        "note": held.note,
        "note_limit": NOTE_LIMIT,
    }


def read_parts(data: QueryDict, prefix: str = "") -> dict[str, Any]:
    """The parts that the form sets. `parts` names those that it showed and did not keep."""
    found: dict[str, Any] = {}
    for name in {"priority", *data.getlist(f"{prefix}parts")}:
        posted = data.getlist(prefix + name)
        words = [value.removeprefix(WORD) for value in posted if value.startswith(WORD)]
        if name == "note":
            if not data.get(f"{prefix}keep_note"):
                found[name] = data.get(prefix + name, "")
        elif KEEP in posted:
            continue
        elif name in _LISTS:
            found[name] = tuple(words)
        elif name == "only_if":
            found[name] = words[0] if words else None
        elif name == "priority" and words:
            found[name] = words[0]
    return found
