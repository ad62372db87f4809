"""The values that a warning rests on, as the text that an acceptance is keyed on.

Acceptances store hashes of this text, so its spelling is a stored format and must never change.
It looks like a label only because it began as one: nothing here may use wording that is shown.
"""

from collections.abc import Iterable
from functools import lru_cache

from plans.domain.content import canonical_json
from plans.domain.parts import PARTS
from plans.domain.resolution import Answer
from plans.domain.responses import Response, Value

_FIRST_PARTS = ("priority", "care", "extras", "refer_to", "only_if", "note")


def basis_of(*answers: Answer) -> str:
    """Return the basis of answers, with their proposals: changed and changed back is changed."""
    # A time target matters to a warning only where the answers that it compares differ in it.
    compares_targets = len({answer.target_minutes for answer in answers}) > 1
    keys = []
    for answer in answers:
        key = f"{value_key(answer.response)}/{answer.mode}/{answer.source}/{answer.proposal}"
        if answer.handed_to:
            key += f"/{answer.handed_to}"
        if compares_targets:
            key += f"/{answer.target_minutes}"
        keys.append(key)
    return ";".join(keys)


# A plan has thousands of rules, and a few dozen responses.
@lru_cache(maxsize=1024)
def value_key(value: Value) -> str:
    """Return the basis of what a rule holds."""
    if not isinstance(value, Response):
        return value
    words = [value.priority, " or ".join(value.care), *(f"+{extra}" for extra in value.extras)]
    if value.only_if:
        words.append(f"only if {value.only_if}")
    if value.refer_to:
        words.append("refer to " + " or ".join(value.refer_to))
    key = ", ".join(filter(None, words))
    if value.note:
        key += f" ({value.note})"
    return key + _later_parts(value)


def beneath_key(responses: Iterable[Response]) -> str:
    """Return the basis of the first responses beneath a deviation."""
    keys = []
    for response in responses:
        fields = ", ".join(f"{name}={getattr(response, name)!r}" for name in _FIRST_PARTS)
        keys.append(f"Response({fields}){_later_parts(response)}")
    if len(keys) == 1:
        return f"({keys[0]},)"
    return f"({', '.join(keys)})"


def _later_parts(response: Response) -> str:
    later = {name: value for name, value in response.to_json().items() if PARTS[name].optional}
    if later:
        return canonical_json(later)
    return ""
