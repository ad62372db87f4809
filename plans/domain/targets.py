"""What a rule applies to, from a whole level down to one suffix."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

from plans.domain.code_lists import CodeList
from plans.domain.codes import ACUITY, ANY_OTHER, ANY_SUFFIX, LEVELS, Code, local_code, shorten
from plans.domain.errors import CodeError

_KEY = re.compile(r"(?:\*|(0[1-9]|[1-9][0-9]{1,2}))([OA-E])(?:([0-9]{2})([A-Z-])?)?")
# So many suffix letters are read at a glance.
_SHORT_RUN = 5
_SHORTEST_RANGE = 3


class Target(NamedTuple):
    """`None` means any. A suffix of "" means exactly none."""

    level: str
    protocol: int | None = None
    number: int | None = None
    suffix: str | None = None
    local: str = ""

    @classmethod
    def of_determinant(cls, code: Code) -> "Target":
        """Return the code's determinant with any suffix or none; for a level's pattern, that."""
        if code.is_level:
            return cls(code.level, code.protocol or None)
        if code.local:
            return cls("", local=code.local)
        return cls(code.level, code.protocol, code.number)

    @classmethod
    def exactly(cls, code: Code) -> "Target":
        """Return this code and no other, so that a bare code means exactly no suffix.

        A pattern gives the target whose rule answers it.
        """
        if code.local or code.is_level or code.suffix == ANY_SUFFIX:
            return cls.of_determinant(code)
        return cls(code.level, code.protocol, code.number, code.suffix)

    @property
    def key(self) -> str:
        """The stored form: `*D`, `17A`, `17A02`, `17A02P`, `17A02-` or `#MEDLE`."""
        return _key_of(self)

    def __str__(self) -> str:
        if self.local:
            return self.local
        if self.protocol is None:
            return f"every {LEVELS[self.level]} code"
        if self.number is None:
            return f"protocol {self.protocol} {LEVELS[self.level]}"
        if self.suffix == "":
            return f"{self.code} with no suffix"
        return str(self.code)

    @property
    def code(self) -> Code | None:
        """The code that this names; None for a whole level."""
        if self.local:
            return Code(0, "", 0, local=self.local)
        if self.protocol is None or self.number is None:
            return None
        return Code(self.protocol, self.level, self.number, self.suffix or "")

    def matches(self, code: Code) -> bool:
        return self in targets_of(code)


@lru_cache(maxsize=65536)
def _key_of(target: Target) -> str:
    level, protocol, number, suffix, local = target
    if local:
        return f"#{local}"
    if protocol is None:
        return f"*{level}"
    if number is None:
        return f"{protocol:02}{level}"
    determinant = f"{protocol:02}{level}{number:02}"
    if suffix is None:
        return determinant
    return determinant + (suffix or "-")


@lru_cache(maxsize=65536)
def parse_target(key: str) -> Target:
    """Return the target whose `key` this is."""
    if key.startswith("#"):
        return Target.exactly(local_code(key[1:]))
    found = _KEY.fullmatch(key)
    if found is None or (found[1] is None and found[3] is not None):
        raise CodeError(f"“{shorten(key)}” names no level, determinant or code.")
    protocol, level, number, suffix = found.groups()
    return Target(
        level,
        int(protocol) if protocol else None,
        int(number) if number else None,
        "" if suffix == "-" else suffix,
    )


@lru_cache(maxsize=65536)
def chain(target: Target) -> tuple[Target, ...]:
    """Return the target and every broader one that contains it, narrowest first."""
    if target.local or target.protocol is None:
        return (target,)
    if target.suffix is not None:
        return (target, *chain(Target(target.level, target.protocol, target.number)))
    if target.number is not None:
        return (target, *chain(Target(target.level, target.protocol)))
    return (target, Target(target.level))


def targets_of(code: Code) -> tuple[Target, ...]:
    """Return every target that matches the code, narrowest first."""
    if code == ANY_OTHER:
        return ()
    return chain(Target.exactly(code))


def target_order(target: Target) -> tuple[str, int, int, int, bool, str]:
    """Return the sort key of the appendix, with a broader target before those it contains."""
    return (
        target.local,
        target.protocol or 0,
        -ACUITY.get(target.level, 0),
        -1 if target.number is None else target.number,
        target.suffix is not None,
        target.suffix or "",
    )


def suffix_words(suffixes: Iterable[str], possible: Iterable[str] = ()) -> str:
    """Return suffixes in few words: `P, U`, `A, B or no suffix`, `all but P, U`, `all suffixes`.

    "" is no suffix. `possible` are the letters that the determinant can take; "all" includes the
    code without a suffix unless the words say otherwise.
    """
    given = set(suffixes)
    letters = given - {"", ANY_SUFFIX}
    left_out = set(possible) - letters - {"", ANY_SUFFIX}
    is_nearly_all = len(letters) > _SHORT_RUN and len(left_out) < len(letters)
    if is_nearly_all and letters <= set(possible):
        words = f"all but {_letter_runs(left_out)}" if left_out else "all suffixes"
        if "" in given:
            return words
        return f"{words} (only with a suffix)"
    named = [_letter_runs(letters)] if letters else []
    if ANY_SUFFIX in given:
        named.append("any unlisted suffix")
    if "" in given:
        named.append("no suffix")
    return " or ".join(named)


def _letter_runs(letters: Iterable[str]) -> str:
    """Return letters in order. A long list has ranges: `A, B, E–H, J–N`."""
    in_order = sorted(letters)
    if len(in_order) <= _SHORT_RUN:
        return ", ".join(in_order)
    words = []
    for _, pairs in groupby(enumerate(in_order), key=lambda pair: ord(pair[1]) - pair[0]):
        run = [letter for _, letter in pairs]
        if len(run) >= _SHORTEST_RANGE:
            words.append(f"{run[0]}–{run[-1]}")
        else:
            words += run
    return ", ".join(words)


def describe_targets(targets: Iterable[Target], code_list: CodeList | None = None) -> list[str]:
    """Regroup expanded targets for display: `26A02–12`, `17B01 P, U`, `17B01 all but P, U`."""
    parts: list[tuple[Target, str]] = []
    numbers: dict[Target, list[int]] = defaultdict(list)
    suffixes: dict[Target, list[Target]] = defaultdict(list)
    for target in sorted(set(targets), key=target_order):
        if target.number is None:
            parts.append((target, str(target)))
        elif target.suffix is None:
            numbers[chain(target)[1]].append(target.number)
        else:
            suffixes[chain(target)[1]].append(target)
    for level, held in numbers.items():
        parts += _number_runs(level, held)
    for determinant, group in suffixes.items():
        parts.append((group[0], _with_suffixes(determinant, group, code_list or CodeList())))
    return [text for _, text in sorted(parts, key=lambda part: target_order(part[0]))]


def _number_runs(level: Target, numbers: list[int]) -> Iterator[tuple[Target, str]]:
    """Yield each run of a level's determinants: its first target, and the run in words."""
    for _, pairs in groupby(enumerate(numbers), key=lambda pair: pair[1] - pair[0]):
        run = [number for _, number in pairs]
        first = level._replace(number=run[0])
        yield first, f"{first}–{run[-1]:02}" if len(run) > 1 else str(first)


def _with_suffixes(determinant: Target, group: list[Target], code_list: CodeList) -> str:
    if len(group) == 1 or determinant.code is None:
        return str(group[0])
    suffixes = (target.suffix or "" for target in group)
    return f"{determinant} {suffix_words(suffixes, code_list.suffixes_of(determinant.code))}"
