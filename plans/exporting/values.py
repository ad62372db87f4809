"""What each kind of column holds, in our own words, before a profile changes them."""

import textwrap
import unicodedata
from collections import defaultdict
from collections.abc import Container, Mapping
from functools import lru_cache

from plans.domain.codes import ANY_OTHER, LEVELS, Code
from plans.domain.content import Content
from plans.domain.layouts.flat import answer_cell
from plans.domain.resolution import Answer
from plans.domain.responses import FIRST_RESPONSE, NONE, STANDARD_RESPONDERS, responder_name

LIST_FIELDS = ("care", "extras", "refer_to", "units")
_SHORT_TITLE = 20
# In a summary, what follows this may be cut to fit.
NOTES = ". Note: "
PUNCTUATION = str.maketrans(
    dict.fromkeys("‘’′", "'")
    | dict.fromkeys("“”″", '"')
    | dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212", "-")
)
_PLAIN = PUNCTUATION | str.maketrans(
    {"≥": ">=", "≤": "<=", "…": "...", "•": "*", "⁄": "/", "°": " deg", "×": "x", "±": "+/-"}
    | dict.fromkeys("\u03a9\u2126", "Omega")
)


def answer_values(
    field: str, answer: Answer, content: Content, known: Container[str] = ()
) -> tuple[str, ...]:
    """Return one value, or a list's several; none where the cell is empty.

    The lowest level of care is the lowest of those `known` to the CAD, if any of them will do.
    """
    response = answer.response
    if field in LIST_FIELDS:
        return tuple(map(str, getattr(response, field)))
    if field == "lowest_care":
        care = () if answer.mode == NONE else response.care
        return tuple(
            sorted(care, key=lambda name: (name not in known, content.care.get(name, 0)))[:1]
        )
    if field == "response":
        return (_in_words(answer),)
    if field == "label":
        # A profile's word for a response still holds once its priority has a target.
        is_known = response.label in known and answer.label not in known
        return (response.label if is_known else answer.label,)
    value = answer_cell(answer, field)
    return (value,) if value else ()


def _in_words(answer: Answer) -> str:
    """Return the whole answer, so that the import can read it back."""
    words, note = answer.response.label + answer.label_of_priority, answer.response.note
    return f"{words} ({note})" if note else words


def incident_type(code: Code, types: Mapping[Code | int, str]) -> str | None:
    """Return the type of the narrowest entry that takes the code in, if any does."""
    choices: list[Code | int] = [code, code.determinant]
    if not code.local:
        choices += [Code.of_level(code.level, code.protocol), code.protocol]
        choices.append(Code.of_level(code.level))
    return next((types[each] for each in (*choices, ANY_OTHER) if each in types), None)


def description(code: Code, content: Content) -> str:
    """Return a descriptor that also tells suffixes apart, and names override codes."""
    text = content.code_list.descriptor(code)
    if code.is_pattern:
        return code.label
    if code.is_override_code:
        return text or f"{LEVELS[code.level]} override"
    meaning = content.code_list.suffixes_of(code).get(code.suffix)
    return f"{text} ({meaning})".lstrip() if meaning else text


def protocol_title(code: Code, content: Content) -> str:
    if not code.protocol:
        return ""
    return f"{code.protocol:02} {content.code_list.protocols.get(code.protocol, '')}".strip()


def short_title(code: Code, content: Content) -> str:
    """Return the protocol's number, and as many words of its title as name a group."""
    return "".join(textwrap.wrap(protocol_title(code, content), _SHORT_TITLE)[:1]).rstrip(" ,/(-")


def summary_lines(answers: Mapping[str, Answer]) -> str:
    """Return a line for each responder, such as `Ambulance: Hot, ALS (Stage first)`."""
    return "\n".join(
        f"{responder_name(responder)}: {' '.join(_in_words(answer).split())}"
        for responder, answer in answers.items()
    )


def summary(answers: Mapping[str, Answer]) -> str:
    """Return `Ambulance: Hot, ALS; First response: Hot; A, B: Cold`, without the followers."""
    said = {r: (answer.label, answer.response.note) for r, answer in answers.items()}
    clauses = [(responder_name(r), said[r]) for r in STANDARD_RESPONDERS if r in said]
    alike = defaultdict(list)
    for responder, words in said.items():
        if responder not in STANDARD_RESPONDERS and words != said.get(FIRST_RESPONSE):
            alike[words].append(responder)
    clauses += [(", ".join(agencies), words) for words, agencies in alike.items()]
    notes = defaultdict(list)
    for who, (_, note) in clauses:
        if note:
            notes[" ".join(note.split())].append(who)
    return "; ".join(f"{who}: {label}" for who, (label, _) in clauses) + "".join(
        f"{NOTES}{note.rstrip('.')} ({', '.join(who)})" for note, who in notes.items()
    )


@lru_cache(maxsize=1024)
def read_summary(text: str) -> Mapping[str, str]:
    """Return the response in words of each responder that a summary of either kind names."""
    standard = {responder_name(responder): responder for responder in STANDARD_RESPONDERS}
    parts = text.splitlines()
    if len(parts) < 2:
        parts = text.partition(NOTES)[0].split("; ")
    clauses = (clause.strip().partition(": ") for clause in parts)
    return {standard.get(n, n): label for who, _, label in clauses for n in who.split(", ")}


def plain_characters(text: str, codec: str) -> tuple[str, str]:
    """Return the text in the characters that the codec has, and those that had to become `?`."""
    if text.isascii() or codec == "utf-8":
        return text, ""
    written, lost = [], []
    for character in unicodedata.normalize("NFC", text):
        parts = unicodedata.normalize("NFKD", character)
        # A space keeps 1½ from becoming 11/2.
        gap = " " if "⁄" in parts else ""
        plain = gap + "".join(c for c in parts if not unicodedata.combining(c)).translate(_PLAIN)
        fitting = [t for t in (character, plain) if t.encode(codec, "ignore").decode(codec) == t]
        written.append(fitting[0] if fitting else "?")
        if not fitting:
            lost.append(character)
    return "".join(written), "".join(lost)
