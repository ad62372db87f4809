"""What a column's heading says, before its cells are looked at."""

import re

from plans.domain.responses import AMBULANCE, FIRST_RESPONSE
from plans.importing.text import fold

_MPDS = r"(?:(?:a?mpds|emd|proqa|cad|dispatch|determinant|full) )*"
_PARTS = (
    r"response|responses|priority|mode|level of (?:care|service)(?: required)?|care|capability"
    r"|service level|care level|resources?|assignment|units?|extras?|refer to|referrals?|only if"
)
_ROLES = {
    "code": rf"{_MPDS}(?:codes?|mpds|emd|call type|type code|incident type|problem code)",
    "protocol": rf"{_MPDS}(?:protocol|card)(?: (?:no|number|num))?",
    "level": rf"{_MPDS}(?:response |priority )?(?:level|letter)",
    "number": rf"{_MPDS}(?:number|no|num|determin|(?:sub ?)?determinant|det)(?: no| number)?",
    "suffix": rf"{_MPDS}suffix(?:es)?(?: letter| code)?",
    "applies-to": r"applies to",
    "title": r"type call|chief complaint|complaint|(?:protocol|card) (?:name|title)|problem|nature",
    "descriptor": rf"{_MPDS}(?:code |suffix )?(?:descriptor|description|desc|meaning|text|wording)",
    "zone": r"(?:response )?(?:zone|area)s?",
    "responder": r"responder|agency",
    "source": r"source",
    "note": r"notes?",
    "response": rf"(?:(?:dispatch|recommended|assigned) )?(?:{_PARTS})(?: (?:{_PARTS}))*",
}
_PATTERNS = {role: re.compile(pattern) for role, pattern in _ROLES.items()}
_FIRST = re.compile(
    r"\b(?:first respon\w+|1 st respon\w+|emr|non (?:medic|transport))\b"
    rf"|^(?:fire|fd|engine|fire (?:department|dept|service)|suppression)(?: (?:{_PARTS}))*$"
)
_AMBULANCE = re.compile(
    rf"\b(?:ambulances?|amb)\b|^(?:medic|transport|ems|rescue)(?: (?:{_PARTS}))*$"
)
_MODE = re.compile(
    r"\b(?:modes?|status|priority|pri|prio|urgency|acuity|emergent|emergency|hot|cold|n?rls"
    r"|lights?|sirens?|l (?:and )?s|speed|travel|driv(?:e|ing)|running|colou?r|tier|code \d)\b"
)
_UNITS = re.compile(
    r"\b(?:units|unit (?:respon|assign|type)\w+|apparatus|resources?|assign\w*|vehicles?"
    r"|complement|who|run card|(?:response|cad) plan)\b"
)
_SENDING = re.compile(
    r"\b(?:respon\w+|send|sent|goes|dispatch(?:ed)?|unit|crew|care|amb|ambulances?|medics?"
    r"|engines?|trucks?|ladders?|squads?|rescue|supervisor|helicopter|als|bls"
    r"|fire|fd|emr|transport|hems|pumpers?|quints?|paramedics?)\b"
)
_CLERICAL = re.compile(
    r"\b(?:dates?|review\w*|revis\w+|updated?|changed?|changes|approv\w+|by|page|id|ref|reference"
    r"|comments?|remarks?|notes?|version|volume|percent\w*|total|times?|minutes|year)\b"
)
_PLAIN = re.compile(rf"(?:ambulance|first respon\w+|emr)(?: (?:{_PARTS}|notes?))*")


def role_of(heading: str) -> str:
    """Return the role that the heading names, or ""."""
    text = fold(heading)
    if text == "#":
        return "number"
    return next((role for role, pattern in _PATTERNS.items() if pattern.fullmatch(text)), "")


def standard_responder(heading: str) -> str:
    """Return the ambulance or first response if the heading names it, or ""."""
    text = fold(heading)
    if _FIRST.search(text):
        return FIRST_RESPONSE
    return AMBULANCE if _AMBULANCE.search(text) else ""


def is_plain(heading: str) -> bool:
    """Tell whether it names only a responder, so that all its cells are responses."""
    return _PLAIN.fullmatch(fold(heading)) is not None


def is_short(heading: str) -> bool:
    """Tell `Engine` and `Medic unit` from `Ambulance tablet`, which is about something else."""
    name = fold(without_parts(heading))
    return " " not in name or _FIRST.fullmatch(name) is not None


def without_parts(heading: str) -> str:
    """Return NORTH for `NORTH priority`."""
    return re.sub(rf"(?i)(?:[ :-]+(?:{_PARTS}))+$", "", heading)


def names_a_mode(heading: str) -> bool:
    """Tell whether it names a mode, a status or a priority, as no agency's name does."""
    return _MODE.search(fold(heading)) is not None


def names_units(heading: str) -> bool:
    """Tell whether it says that the column lists who goes."""
    return _UNITS.search(fold(heading)) is not None


def speaks_of_responses(heading: str) -> bool:
    """Tell whether it has any word for responses, assignments or who goes."""
    text = fold(heading)
    speaks = _MODE.search(text) or _UNITS.search(text) or _SENDING.search(text)
    return bool(speaks) and not is_clerical(heading)


def is_about_sending(name: str) -> bool:
    """Tell whether it is made only of words for responses and vehicles, and so names no agency."""
    text = fold(name)
    return not _SENDING.sub("", _UNITS.sub("", text)).strip() or names_a_mode(name)


def is_clerical(heading: str) -> bool:
    """Tell whether it is about the keeping of the table, or about past calls."""
    return _CLERICAL.search(fold(heading)) is not None


def says_something(heading: str) -> bool:
    """Tell whether the text is a heading that the reader knows."""
    return len(heading) < 80 and bool(role_of(heading) or standard_responder(heading))
