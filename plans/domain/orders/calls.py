"""From what was typed about an order's calls to its targets."""

import re
from collections.abc import Collection

from plans.domain.code_lists import CodeList
from plans.domain.codes import LEVELS, shorten
from plans.domain.errors import RuncardError
from plans.domain.orders.wording import joined, levels_of
from plans.domain.selectors import parse_selector
from plans.domain.targets import Target


def protocol_choice(number: int, name: str) -> str:
    """Return a protocol as the form offers it: `17 Falls`."""
    return f"{number} {name}".strip()


def read_protocols(text: str, code_list: CodeList) -> list[int]:
    """Return the protocols in a list of numbers and names. A name must fit exactly one."""
    # An offered choice may hold a comma of its own.
    for number, name in code_list.protocols.items():
        if "," in name:
            text = text.replace(protocol_choice(number, name), str(number))
    pieces = (piece.strip() for piece in re.split(r"[,;]|(?<=[0-9]) +(?=[0-9])", text))
    return list(dict.fromkeys(_protocol(piece, code_list) for piece in pieces if piece))


def _protocol(text: str, code_list: CodeList) -> int:
    known = {code.protocol: "" for code in code_list.determinants if not code.local}
    known |= code_list.protocols
    if re.fullmatch("[0-9]{1,3}", text):
        if int(text) in known or (int(text) and not known):
            return int(text)
        raise RuncardError(f"The code list has no protocol {int(text)}.")
    words = _words(text)
    names = {number: _words(protocol_choice(number, name)) for number, name in known.items()}
    found = [number for number, name in names.items() if words in (name, name[1:])]
    found = found or [number for number, name in names.items() if _fits(words, name)]
    if len(found) == 1:
        return found[0]
    if not found:
        raise RuncardError(f"No protocol is called “{shorten(text)}”. Give its number or name.")
    choices = joined([protocol_choice(number, known[number]) for number in sorted(found)])
    raise RuncardError(f"“{shorten(text)}” fits {choices}. Give the number.")


def _words(text: str) -> list[str]:
    return re.findall(r"\w+", text.casefold())


def _fits(words: list[str], name: list[str]) -> bool:
    """Return whether each word starts one of the name's. A number must be the whole number."""
    return bool(words) and all(
        word in name if word.isdecimal() else any(each.startswith(word) for each in name)
        for word in words
    )


def level_targets(
    protocols: Collection[int], levels: Collection[str], code_list: CodeList
) -> list[Target]:
    """Return these levels of these protocols. Either may be empty, which means all."""
    if not protocols:
        return [Target(level) for level in levels]
    targets = []
    for protocol in protocols:
        possible = levels_of(protocol, code_list) or set(LEVELS)
        if levels and possible.isdisjoint(levels):
            named = " or ".join(LEVELS[level] for level in levels)
            raise RuncardError(f"Protocol {protocol} has no {named} code.")
        targets += [Target(level, protocol) for level in levels or LEVELS if level in possible]
    return targets


def read_codes(text: str, code_list: CodeList) -> list[Target]:
    """Return the targets in `17B01-03; 17A02 P, U`. Each must be in the code list, if any."""
    pieces = filter(None, (piece.strip() for piece in text.split(";")))
    targets = [target for piece in pieces for target in parse_selector(piece, code_list).targets]
    for code in filter(None, (target.code for target in targets)):
        is_known = code.is_override_code or code.determinant in code_list.determinants
        if code_list.determinants and not is_known:
            raise RuncardError(f"The code list has no {code.determinant}.")
        if (
            code.suffix
            and code_list.determinants
            and code.suffix not in code_list.suffixes_of(code)
        ):
            raise RuncardError(f"{code.determinant} has no suffix {code.suffix}.")
    return targets
