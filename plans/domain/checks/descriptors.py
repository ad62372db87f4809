"""Descriptors that do not tell a determinant from its neighbors."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator

from plans.domain.checks.findings import Hit
from plans.domain.codes import Code, shorten
from plans.domain.content import Content

# Tables often lead each descriptor with the protocol's name: "Fall: Not alert".
_LEAD = re.compile(r"([^:]{1,40}?)\s*(?::|\s[-–—](?:\s|$))")
_WORD = re.compile(r"\w+|[<>≤≥=]")
# So many with one text are a range row, which describes its determinants as a group.
_RANGE = 4


def check_descriptors(content: Content) -> Iterator[Hit]:
    """Yield each descriptor that is empty, or the same as another of its level."""
    texts = {
        code: content.code_list.descriptor(code)
        for code in content.determinants
        if not (code.is_override_code or code.local or content.code_list.is_unused(code))
    }
    if texts and not any(texts.values()):
        yield Hit("descriptor", None, None, "No code has a descriptor.", "")
        return
    alike: dict[object, list[Code]] = defaultdict(list)
    for code, words in _own_words(texts).items():
        text = texts[code]
        if words:
            alike[code.protocol, code.level, words].append(code)
        else:
            message = f"The descriptor is only “{shorten(text)}”." if text else "No descriptor."
            yield Hit("descriptor", code, None, message, text)
    for codes in alike.values():
        yield from _shared(codes, texts)


def _own_words(texts: dict[Code, str]) -> dict[Code, tuple[str, ...]]:
    """Return each descriptor's words, without a lead that its protocol's others share."""
    leads = {code: _LEAD.match(text) for code, text in texts.items()}
    uses = Counter((code.protocol, lead[1].casefold()) for code, lead in leads.items() if lead)
    words = {}
    for code, text in texts.items():
        lead = leads[code]
        if lead and (uses[code.protocol, lead[1].casefold()] > 1 or lead.end() == len(text)):
            text = text[lead.end() :]
        words[code] = tuple(_WORD.findall(text.casefold()))
    return words


def _shared(codes: list[Code], texts: dict[Code, str]) -> Iterator[Hit]:
    if 1 < len(codes) < _RANGE:
        message = f"These share one descriptor: “{shorten(texts[codes[0]], 80)}”."
        for code in codes:
            yield Hit("descriptor", code, None, message, texts[code], codes[0])
