"""The table's body as HTML. A template loop over thousands of cells would take seconds."""

from collections.abc import Callable
from functools import cache, cached_property
from html import escape
from itertools import groupby
from typing import NamedTuple
from urllib.parse import quote
from zlib import crc32

from django.utils.safestring import SafeString, mark_safe

from plans.domain.content import Content
from plans.domain.drafting.edit_tokens import Snapshots
from plans.domain.targets import Target
from plans.queries.remembering import remembered
from plans.views.table._cells import FOLLOWS as FOLLOWS
from plans.views.table._cells import OWN as OWN
from plans.views.table._cells import STANDING_MARK, ZONES_MARK, CellLook, CellLooks, cell_html, mark
from plans.views.table.presenter import Group, Sheet, TableLine, row_key

# Stands for the code in the address of a code's page.
CODE_SLOT = "CODE-SLOT"
_SHORT_NAME = 12
# A run of this many alike rows shows its first row alone until it is opened.
_LONG_RUN = 6


@remembered(objects=1)
def _tokens_of(content: Content) -> Callable[[Target], str]:
    """Return what gives each row's edit token. Every change of filter asks for them again."""
    return cache(Snapshots(content).token)


class _Drawn(NamedTuple):
    line: TableLine
    cells: list[CellLook]
    findings: str
    remark: str

    @property
    def likeness(self) -> object:
        """Return what the rows of one run share. A gap, change, remark or default joins no run."""
        line = self.line
        if line.row is None or self.remark or any(cell.needs_attention for cell in self.cells):
            return line
        return (line.code.level, self.cells, bool(self.findings))


class Grid:
    """Draws a sheet. `code_url` and `level_url` hold CODE_SLOT.

    With `editable`, rows carry their tokens and can be selected. With `folding`, long runs of alike
    rows are marked for the page's script to fold.
    """

    def __init__(
        self,
        sheet: Sheet,
        *,
        code_url: str = "",
        level_url: str = "",
        editable: bool = False,
        folding: bool = False,
    ) -> None:
        self.sheet = sheet
        self._code_url = escape(code_url)
        self._level_url = escape(level_url)
        self._token_of = _tokens_of(sheet.content) if editable else None
        self._folding = folding and not (sheet.filters.narrows or sheet.filters.by_calls)
        self._looks = CellLooks(sheet)
        self._width = 2 + bool(sheet.volumes) + len(sheet.responders)

    @cached_property
    def body(self) -> SafeString:
        return mark_safe("".join(map(self._group, self.sheet.groups)))

    @property
    def shape(self) -> str:
        """Return the classes by which the stylesheet shares out the width."""
        sheet = self.sheet
        fits = {
            "bare": not sheet.has_descriptors,
            "few": len(sheet.agencies) <= 1,
            "with-units": "units" in sheet.content.optional_keys,
            "wordy": any(len(name) > _SHORT_NAME for name in sheet.content.priorities),
        }
        return " ".join(name for name, holds in fits.items() if holds)

    @property
    def notes(self) -> list[str]:
        """Return the footnotes, in the order of their numbers."""
        if not self.body:
            return []
        return list(self._looks.notes)

    @property
    def legend(self) -> set[str]:
        """Return the marks that this table uses."""
        signs = {
            "quiet": '"quiet',
            "deviation": '"way"',
            "other": "≠</span>",
            "gap": "<i>",
            "cad": '<span class="cad"',
            "conditional": ' conditional"',
            "standing": STANDING_MARK,
            "zones": ZONES_MARK,
            "note": "<sup",
            "changed": 'changed"',
            "finding": '"mark finding"',
            "fold": '<tr class="fold">',
        }
        return {name for name, sign in signs.items() if sign in self.body}

    def token(self, target: Target) -> str:
        if not self._token_of:
            return ""
        return self._token_of(target)

    def _group(self, group: Group) -> str:
        rows = [
            f'<tr class="protocol"><th colspan="{self._width}" scope="rowgroup">'
            f"<span>{escape(group.heading)}</span></th></tr>"
        ]
        level = group.lines[0].code.level
        for _, run in groupby(map(self._drawn, group.lines), key=lambda each: each.likeness):
            first, *rest = run
            starts_level = first.line.code.level != level and group.key.startswith("p")
            level = first.line.code.level
            rows.append(self._row(first, "level" if starts_level else ""))
            rows += self._rest_of_run(rest)
        html = "".join(rows)
        # After an edit the page replaces only the groups whose version differs.
        return f'<tbody id="{group.key}" data-version="{crc32(html.encode())}">{html}</tbody>'

    def _drawn(self, line: TableLine) -> _Drawn:
        findings = " ".join(each.message for each in self.sheet.findings_on(line))
        return _Drawn(line, self._looks.of(line), findings, self.sheet.remark(line))

    def _rest_of_run(self, rest: list[_Drawn]) -> list[str]:
        if not self._folding or len(rest) + 1 < _LONG_RUN:
            return [self._row(each) for each in rest]
        first, last = rest[0].line.code.determinant, rest[-1].line.code.determinant
        words = escape(f"{len(rest)} more with the same responses: {first} to {last}")
        button = f'<button type="button" class="link" tabindex="-1">Show {words}</button>'
        fold = f'<tr class="fold"><td colspan="{self._width}">{button}</td></tr>'
        return [fold, *(self._row(each, "folded") for each in rest)]

    def _row(self, drawn: _Drawn, kind: str = "") -> str:
        line = drawn.line
        attributes = f' data-row="{escape(row_key(line.targets))}"'
        if self._token_of and line.targets:
            attributes += f' data-seen="{self.token(line.targets[0])}"'
        if not self.sheet.is_counted(line):
            kind = "default"
        if kind:
            attributes += f' class="{kind}"'
        text = escape(line.text)
        if drawn.remark:
            text += f" <em>{escape(drawn.remark)}</em>"
        if line.detail:
            text += f" <small>{escape(line.detail)}</small>"
        cells = "".join(map(cell_html, drawn.cells))
        return f"<tr{attributes}>{self._head(drawn)}<td>{text}</td>{self._calls(line)}{cells}</tr>"

    def _calls(self, line: TableLine) -> str:
        if not self.sheet.volumes:
            return ""
        count = self.sheet.calls(line)
        if count >= 1:
            return f'<td class="calls">{count:,.0f}</td>'
        if count:
            return '<td class="calls">&lt;1</td>'
        return '<td class="calls"></td>'

    def _url(self, line: TableLine) -> str:
        if line.row:
            return self._code_url.replace(CODE_SLOT, quote(str(line.code)))
        if line.is_default:
            return self._level_url.replace(CODE_SLOT, line.targets[0].key)
        return ""

    def _head(self, drawn: _Drawn) -> str:
        line, label = drawn.line, escape(drawn.line.label)
        name, suffixes = label, ""
        if line.row and line.row.is_split:
            name, _, suffixes = label.partition(" ")
        if url := self._url(line):
            name = f'<a href="{url}" tabindex="-1">{name}</a>'
        if self._token_of and self.sheet.is_counted(line):
            name = f'<input type="checkbox" tabindex="-1" aria-label="Select {label}">{name}'
        if drawn.findings:
            name += mark("mark finding", "!", drawn.findings)
        if suffixes:
            name += f" <small>{suffixes}</small>"
        return f'<th scope="row">{name}</th>'
