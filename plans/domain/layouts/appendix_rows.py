"""A plan laid out as the appendix that directors know: a row per determinant or suffix group."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from itertools import groupby
from typing import NamedTuple

from plans.domain.code_lists import CodeList
from plans.domain.codes import Code, appendix_order
from plans.domain.content import Content
from plans.domain.targets import Target, suffix_words


class Row(NamedTuple):
    """One line of the appendix: a determinant, or a group of its suffixes."""

    # Codes of one determinant with the same answers and words: resolve the first.
    codes: tuple[Code, ...]
    # False where the row stands for its determinant with any suffix or none.
    is_split: bool
    descriptor: str

    @property
    def determinant(self) -> Code:
        return self.codes[0].determinant

    @property
    def suffixes(self) -> str:
        return self.suffixes_in(CodeList())

    @property
    def label(self) -> str:
        return self.label_in(CodeList())

    def suffixes_in(self, code_list: CodeList) -> str:
        """Return the row's suffixes in their short form, such as "all but P, U"."""
        if not self.is_split:
            return ""
        letters = (code.suffix for code in self.codes)
        return suffix_words(letters, code_list.suffixes_of(self.determinant))

    def label_in(self, code_list: CodeList) -> str:
        return f"{self.determinant} {self.suffixes_in(code_list)}".strip()

    @property
    def targets(self) -> list[Target]:
        """Return what an edit of this row sets."""
        if self.is_split:
            return [Target.exactly(code) for code in self.codes]
        return [Target.of_determinant(self.determinant)]


class Section(NamedTuple):
    # 0 for the local call types.
    protocol: int
    title: str
    rows: list[Row]

    @property
    def heading(self) -> str:
        if self.protocol:
            return f"{self.protocol:02} {self.title}".strip()
        return self.title


def _is_gap(views: list[tuple[Content, str]], code: Code) -> bool:
    return not any(a.covered for each, zone in views for a in each.resolve(code, zone).values())


def _worded_by_suffix(listed: CodeList) -> dict[Code, set[Code]]:
    """Return, by determinant, the codes with a suffix of which the list says something more."""
    found: dict[Code, set[Code]] = defaultdict(set)
    for code in (*listed.wordings, *listed.remarks, *listed.unused):
        if code.suffix:
            found[code.determinant].add(code)
    return found


def _split_rows(listed: CodeList, views: list[tuple[Content, str]], codes: list[Code]) -> list[Row]:
    groups: dict[object, list[Code]] = defaultdict(list)
    for code in codes:
        words = (listed.descriptor(code), listed.remark(code), listed.is_unused(code))
        answers = (a for each, zone in views for a in each.resolve(code, zone).values())
        groups[words, tuple((a.outcome, a.source) for a in answers)].append(code)
    # What only the fallback answers comes after the rows that the appendix prints.
    in_order = sorted(groups.values(), key=lambda group: _is_gap(views, group[0]))
    return [Row(tuple(group), True, listed.descriptor(group[0])) for group in in_order]


def table_sections(
    content: Content,
    *,
    zones: Sequence[str] = (),
    also: Sequence[Content] = (),
    spell_out: Collection[Code] = (),
) -> list[Section]:
    """Return the rows, by protocol.

    Suffixes share a row where their words agree, and their answers in `zones` (default: all), here
    and in `also`. Each determinant in `spell_out` gets a row for every suffix.
    """
    contents, listed = (content, *also), content.code_list
    views = [(each, zone) for each in contents for zone in zones or content.zones]
    worded = _worded_by_suffix(listed)
    split = set(worded).union(*(each.split for each in contents))
    rows = []
    for bare in sorted(content.determinants, key=appendix_order):
        if bare in spell_out and len(codes := content.spelled_out(bare)) > 1:
            rows += [Row((code,), True, listed.descriptor(code)) for code in codes]
        elif bare in split:
            every = worded[bare].union(*(each.spelled_out(bare) for each in contents))
            rows += _split_rows(listed, views, sorted(every))
        else:
            rows.append(Row((bare,), False, listed.descriptor(bare)))
    titles = {**content.code_list.protocols, 0: "Local call types"}
    return [
        Section(protocol, titles.get(protocol, ""), list(held))
        for protocol, held in groupby(rows, key=lambda row: row.determinant.protocol)
    ]
