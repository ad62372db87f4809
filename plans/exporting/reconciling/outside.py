"""Telling CAD's own call types, such as a structure fire, from rows that the plan should have."""

import re

from plans.domain.calls.counts import is_medical
from plans.domain.codes import call_type_name, match_code, match_pattern
from plans.domain.content import Content

# The fire and the police protocols. Any other number is more likely a mistyped medical one.
_OTHER_SERVICES = (range(51, 90), range(101, 200))
# A code that was mistyped, written as a power of ten, or given a zone that the plan lacks.
_NEARLY_A_CODE = re.compile(r"\*|[0-9]{1,3}[\W_]{0,3}[^\W\d_][\W_]{0,3}[0-9]|[0-9][0-9.,]*E\+")


def is_outside(name: str, content: Content, call_types: frozenset[str]) -> bool:
    """Return whether a row that the plan lacks is no business of a medical plan.

    `call_types` are the names of the local call types that any of the system's plans has had.
    """
    name = call_type_name(name)
    first_word = name.partition(" ")[0]
    if code := match_code(name) or match_code(first_word) or match_pattern(first_word):
        is_theirs = any(code.protocol in numbers for numbers in _OTHER_SERVICES)
        return is_theirs and not is_medical(code, content)
    without_zone = name.rpartition(" ")[0]
    is_ours = name in call_types or without_zone in call_types
    return bool(name) and not is_ours and not _NEARLY_A_CODE.match(name)
