"""The fields of one response, for the cell editor, the fallback and the import.

The form follows `parts.PARTS`. A part that has no control here stops the form from being made.
"""

from collections.abc import Callable, Collection, Mapping
from typing import Any, NamedTuple

from django.http import QueryDict

from plans.actions.table_edits import WORD_KINDS
from plans.domain.content import Content
from plans.domain.drafting.row_edits import ONLY_WHEN_SENT, with_parts
from plans.domain.drafting.validation import NAME_LIMIT, NOTE_LIMIT, check_response
from plans.domain.parts import PARTS, WORDS
from plans.domain.responses import Response
from plans.views.table.presenter import priority_meaning
from plans.views.table.unit_form import Retired, read_units, sets_in_use, unit_fields

# Words are posted behind this, so that none can be taken for one of the form's own choices.
WORD = "="
KEEP = "keep"
# What a control reads where the person left its part as it is.
_KEPT = object()


class Choice(NamedTuple):
    value: str
    label: str
    checked: bool
    meaning: str = ""
    mode: str = ""


class Part(NamedTuple):
    """A part whose words are picked from one of the system's lists."""

    name: str
    legend: str
    choices: list[Choice]
    is_list: bool
    # Whether it describes the unit that is sent.
    when_sent: bool


class _Control(NamedTuple):
    read: Callable[[QueryDict, str, str], Any]
    # For a part that is drawn as a row of its list's words. The others have a place of their own
    # in table/response.html.
    legend: str = ""


def _posted_words(data: QueryDict, field: str) -> list[str]:
    return [value.removeprefix(WORD) for value in data.getlist(field) if value.startswith(WORD)]


def _read_priority(data: QueryDict, prefix: str, name: str) -> Any:
    return next(iter(_posted_words(data, prefix + name)), _KEPT)


def _read_words(data: QueryDict, prefix: str, name: str) -> Any:
    if KEEP in data.getlist(prefix + name):
        return _KEPT
    words = _posted_words(data, prefix + name)
    if PARTS[name].shape is WORDS:
        return tuple(words)
    return next(iter(words), None)


def _read_note(data: QueryDict, prefix: str, name: str) -> Any:
    if data.get(f"{prefix}keep_note"):
        return _KEPT
    return data.get(prefix + name, "")


def _read_units(data: QueryDict, prefix: str, name: str) -> Any:
    if data.get(f"{prefix}keep_units"):
        return _KEPT
    units = read_units(data, prefix)
    # On many rows the form starts without units, so a name alone renames each row's own set.
    only_renames = data.get(f"{prefix}many") and data.get(f"{prefix}cad_plan", "").strip()
    if only_renames and not units:
        return _KEPT
    return units


def _read_cad_plan(data: QueryDict, prefix: str, name: str) -> Any:
    # The name belongs to the set of units, and is kept or replaced with it.
    if data.get(f"{prefix}keep_units"):
        return _KEPT
    return data.get(prefix + name, "").strip()


_CONTROLS = {
    "priority": _Control(_read_priority),
    "care": _Control(_read_words, "Level of care"),
    "extras": _Control(_read_words, "Extras"),
    "only_if": _Control(_read_words, "Only if"),
    "refer_to": _Control(_read_words, "Refer to"),
    "note": _Control(_read_note),
    "units": _Control(_read_units),
    "cad_plan": _Control(_read_cad_plan),
}


def _controls() -> Mapping[str, _Control]:
    if forgotten := PARTS.keys() ^ _CONTROLS.keys():
        raise NotImplementedError(f"The response form needs a control for: {sorted(forgotten)}")
    return _CONTROLS


def response_fields(
    content: Content,
    response: Response | None,
    retired: Retired = (),
    *,
    prefix: str = "",
    keeping: bool = False,
    responder: str | None = None,
) -> dict[str, Any]:
    """Return what table/response.html shows. Each form on one page needs its own `prefix`.

    With `keeping`, for many rows at once, every part starts as "Keep". With `responder`, only
    that responder's unit types are offered.
    """
    held = response or Response("")
    parts = (
        _listed_part(content, name, held, retired, keeping)
        for name, control in _controls().items()
        if control.legend
    )
    has_sets = {"units", "cad_plan"} & set(content.optional_keys)
    return {
        "prefix": prefix,
        "keeping": keeping,
        "priorities": _priorities(content, held, retired),
        "parts": [part for part in parts if part.choices],
        "units": unit_fields(content, held.units, retired, responder),
        "unit_sets": sets_in_use(content, responder) if has_sets else [],
        "cad_plan": held.cad_plan or "",
        "name_limit": NAME_LIMIT,
        "note": held.note,
        "note_limit": NOTE_LIMIT,
    }


def _choices(
    list_name: str, meanings: Mapping[str, str], chosen: Collection[str], retired: Retired
) -> list[Choice]:
    choices = []
    for name, meaning in meanings.items():
        if (WORD_KINDS[list_name], name) not in retired:
            choices.append(Choice(WORD + name, name, name in chosen, meaning))
        elif name in chosen:
            # It is shown, or saving would drop it unseen.
            choices.append(Choice(WORD + name, f"{name} (retired)", True, meaning))
    return choices


def _priorities(content: Content, held: Response, retired: Retired) -> list[Choice]:
    ranked = sorted(content.priorities, key=lambda name: -content.priorities[name].rank)
    answers = {name: content.answer_of(Response(name)) for name in ranked}
    meanings = {name: priority_meaning(answer) for name, answer in answers.items()}
    return [
        choice._replace(mode=answers[choice.value.removeprefix(WORD)].mode)
        for choice in _choices("priorities", meanings, [held.priority], retired)
    ]


def _listed_part(
    content: Content, name: str, held: Response, retired: Retired, keeping: bool
) -> Part:
    part = PARTS[name]
    meanings = getattr(content, part.list_name)
    if part.list_name == "care":
        # This list holds ranks, not meanings.
        meanings = dict.fromkeys(sorted(meanings, key=lambda level: -content.care[level]), "")
    chosen = list(part.shape.words(getattr(held, name)))
    choices = _choices(part.list_name, meanings, chosen, retired)
    is_list = part.shape is WORDS
    if choices and not is_list:
        choices.insert(0, Choice("", "Always", not chosen and not keeping))
    return Part(name, _CONTROLS[name].legend, choices, is_list, name in ONLY_WHEN_SENT)


def read_parts(data: QueryDict, prefix: str = "") -> dict[str, Any]:
    """Return the parts that the form showed and that the person did not leave on "Keep"."""
    shown = {"priority", *data.getlist(f"{prefix}parts")}
    values = {
        name: control.read(data, prefix, name)
        for name, control in _controls().items()
        if name in shown
    }
    return {name: value for name, value in values.items() if value is not _KEPT}


def read_response(
    content: Content, data: QueryDict, prefix: str = "", responder: str | None = None
) -> Response | None:
    """Return the whole response in a form, checked, or None if no priority was chosen."""
    parts = read_parts(data, prefix)
    if "priority" not in parts:
        return None
    response = with_parts(content, None, parts)
    check_response(content, response, responder)
    return response
