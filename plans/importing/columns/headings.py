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
    rf"|^(?:fire|fd|engine|fire department|suppression)(?: (?:{_PARTS}))*$"
)
_AMBULANCE = re.compile(
    rf"\b(?:ambulances?|amb)\b|^(?:medic|transport|ems|rescue)(?: (?:{_PARTS}))*$"
)
_PLAIN = re.compile(rf"(?:ambulance|first respon\w+|emr)(?: (?:{_PARTS}|notes?))*")


def role_of(heading: str) -> str:
    text = fold(heading)
    if text == "#":
        return "number"
    return next((role for role, pattern in _PATTERNS.items() if pattern.fullmatch(text)), "")


def standard_responder(heading: str) -> str:
    text = fold(heading)
    if _FIRST.search(text):
        return FIRST_RESPONSE
    return AMBULANCE if _AMBULANCE.search(text) else ""


def is_plain(heading: str) -> bool:
    """It names a responder and nothing else, so its cells are responses whatever they hold."""
    return _PLAIN.fullmatch(fold(heading)) is not None


def is_short(heading: str) -> bool:
    """`Engine` or `Medic unit`, but not `Ambulance tablet`, which is about something else."""
    return " " not in fold(without_parts(heading))


def without_parts(heading: str) -> str:
    """`NORTH priority` is NORTH's column."""
    return re.sub(rf"(?i)(?:[ :-]+(?:{_PARTS}))+$", "", heading)


def says_something(heading: str) -> bool:
    return len(heading) < 80 and bool(role_of(heading) or standard_responder(heading))
