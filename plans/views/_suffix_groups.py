"""A determinant's suffixes for the code page, in groups that are sent the same."""

from collections import defaultdict
from typing import NamedTuple

from plans.domain.codes import Code
from plans.domain.content import Content
from plans.domain.resolution import Answer
from plans.domain.responses import AMBULANCE, FIRST_RESPONSE
from plans.domain.targets import suffix_words


class SuffixGroup(NamedTuple):
    # The short form, such as "all but P, U".
    label: str
    codes: list[Code]
    ambulance: Answer
    first_response: Answer
    # Empty where they have their determinant's.
    wording: str
    remark: str
    is_unused: bool
    # Those of the codes whose suffix has a known meaning.
    meanings: dict[Code, str]


def suffix_groups(content: Content, determinant: Code, zone: str) -> list[SuffixGroup]:
    """Group a determinant's codes by their answers and words. Without suffixes there are none."""
    listed, codes = content.code_list, content.spelled_out(determinant)
    if len(codes) < 2:
        return []
    alike: dict[object, list[Code]] = defaultdict(list)
    for code in codes:
        answers = tuple(answer.outcome for answer in content.resolve(code, zone).values())
        words = (listed.descriptor(code), listed.remark(code), listed.is_unused(code))
        alike[answers, words].append(code)
    letters = [code.suffix for code in codes]
    return [_group(content, group, letters, zone) for group in alike.values()]


def _group(content: Content, codes: list[Code], letters: list[str], zone: str) -> SuffixGroup:
    listed, first = content.code_list, codes[0]
    answers, meanings = content.resolve(first, zone), listed.suffixes_of(first)
    return SuffixGroup(
        label=suffix_words((code.suffix for code in codes), letters),
        codes=codes,
        ambulance=answers[AMBULANCE],
        first_response=answers[FIRST_RESPONSE],
        wording=listed.wordings.get(first, ""),
        remark=listed.remark(first),
        is_unused=listed.is_unused(first),
        meanings={code: meanings[code.suffix] for code in codes if meanings.get(code.suffix)},
    )
