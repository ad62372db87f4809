"""Levels as people write them: `Alpha (A)`, `B-level`, `Charlie/Delta`, `Alpha to Charlie`."""

import re
from functools import lru_cache

from plans.domain.codes import LEVEL_SPELLINGS, LEVELS
from plans.importing.text import unmarked

_SPELLINGS = LEVEL_SPELLINGS | {"ALFA": "A", "CHARLY": "C", "CHARLEY": "C"}
_NAMES = "|".join(name for name in _SPELLINGS if len(name) > 1)
_NAME = re.compile(rf"(?i)\b({_NAMES})\b")
_FILLER = re.compile(
    r"\b(?:ALL|EVERY|ANY|A?MPDS|EMD|LEVELS?|LVL|PRIORITY|CODES?|CALLS?|RESPONSES?|DETERMINANTS?"
    r"|CATEGORY|CLASS|TIER|AND|OR)\b|[*/,;&+:()\[\].=]"
)
_RANGE = re.compile(r"[-\u2010-\u2015]|\b(?:TO|THRU|THROUGH)\b")


@lru_cache(maxsize=8192)
def levels_in(text: str) -> tuple[str, ...]:
    """Return the letters of the levels that the text names, if it holds nothing else."""
    plain = unmarked(text[:200]).upper()
    if plain == "N/A":
        return ()
    words = _RANGE.sub(" - ", _FILLER.sub(" ", plain)).strip(" -").split()
    order = list(LEVELS)
    found: list[str] = []
    for before, word in zip(["", *words], words, strict=False):
        if word == "-":
            continue
        letter = _SPELLINGS.get(word) or _SPELLINGS.get(word.removesuffix("S") * (len(word) > 2))
        if letter is None:
            return ()
        if before == "-":
            low, high = sorted([order.index(found[-1]), order.index(letter)])
            found += order[low : high + 1]
        found.append(letter)
    return tuple(dict.fromkeys(found))


def split_levels(heading: str) -> tuple[tuple[str, ...], str]:
    """Return the levels that a heading such as `ALPHA ambulance` names, and the rest of it."""
    if whole := levels_in(heading):
        return whole, ""
    named = tuple(_SPELLINGS[name.upper()] for name in _NAME.findall(heading))
    if not named:
        return (), heading
    return named, " ".join(_NAME.sub("", heading).strip(" -:/(),").split())
