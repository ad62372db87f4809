"""A plan laid out as the appendix that directors know: a row per determinant or suffix group."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from itertools import groupby
from typing import NamedTuple

from plans.domain.codes import Code, appendix_order
from plans.domain.content import Content
from plans.domain.targets import Target, suffix_words


class Row(NamedTuple):
    # Codes of one determinant with the same answers: resolve the first.
    codes: tuple[Code, ...]
    # False where the row stands for its determinant with any suffix or none.
    is_split: bool
    descriptor: str

    @property
    def determinant(self) -> Code:
        return self.codes[0].determinant

    @property
    def suffixes(self) -> str:
        return suffix_words(code.suffix for code in self.codes) if self.is_split else ""

    @property
    def label(self) -> str:
        return f"{self.determinant} {self.suffixes}".strip()

    @property
    def targets(self) -> list[Target]:
        """What an edit of this row sets."""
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
        return f"{self.protocol:02} {self.title}".strip() if self.protocol else self.title


def _is_gap(views: list[tuple[Content, str]], code: Code) -> bool:
    return not any(a.covered for each, zone in views for a in each.resolve(code, zone).values())


def table_sections(
    content: Content,
    *,
    zones: Sequence[str] = (),
    also: Sequence[Content] = (),
    spell_out: Collection[Code] = (),
) -> list[Section]:
    """Suffixes share a row where they agree in `zones` (default: all), here and in `also`.

    Each determinant in `spell_out` gets a row for every suffix.
    """
    views = [(each, zone) for each in (content, *also) for zone in zones or content.zones]
    rows = []
    for bare in sorted(content.determinants, key=appendix_order):
        descriptor = content.code_list.descriptor(bare)
        if bare in spell_out and len(codes := content.spelled_out(bare)) > 1:
            rows += [Row((code,), True, descriptor) for code in codes]
        elif any(bare in each.split for each in (content, *also)):
            groups: dict[object, list[Code]] = defaultdict(list)
            for code in sorted({c for each in (content, *also) for c in each.spelled_out(bare)}):
                answers = (a for each, zone in views for a in each.resolve(code, zone).values())
                groups[tuple((a.outcome, a.source) for a in answers)].append(code)
            # What only the fallback answers comes after the rows that the appendix prints.
            in_order = sorted(groups.values(), key=lambda group: _is_gap(views, group[0]))
            rows += [Row(tuple(group), True, descriptor) for group in in_order]
        else:
            rows.append(Row((bare,), False, descriptor))
    titles = {**content.code_list.protocols, 0: "Local call types"}
    return [
        Section(protocol, titles.get(protocol, ""), list(held))
        for protocol, held in groupby(rows, key=lambda row: row.determinant.protocol)
    ]
