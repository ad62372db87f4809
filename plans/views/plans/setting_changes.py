"""A changed setting, before and after: what templates/plans/setting.html shows."""

from typing import NamedTuple

from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString

from plans.domain.comparing.summaries import (
    Piece,
    text_difference,
)
from plans.domain.content import Content, Policy
from plans.domain.drafting.changes import SettingChange
from plans.domain.settings import DEFAULT_ZONE, EDITION, POLICY

_SPOKEN = '<span class="visually-hidden">[%s: </span>{}<span class="visually-hidden">]</span>'
_REDLINE = {
    "same": "{}",
    "removed": f"<del>{_SPOKEN % 'removed'}</del>",
    "added": f"<ins>{_SPOKEN % 'added'}</ins>",
    "skipped": '<details><summary class="muted small">Unchanged text</summary>{}</details>',
}


class SettingView(NamedTuple):
    title: str
    before: str
    after: str
    pieces: list[Piece]
    warning: str

    @property
    def redline(self) -> SafeString:
        """Return the pieces as markup, with no white space of its own."""
        marked = (format_html(_REDLINE[piece.kind], piece.text) for piece in self.pieces)
        return format_html_join("", "{}", ([each] for each in marked))


def setting_view(change: SettingChange, content: Content) -> SettingView:
    """Return a setting's change in words, with a redline or a warning where it needs one."""
    before, after = change.describe(change.before), change.describe(change.after)
    pieces, warning = [], ""
    if change.key == POLICY:
        pieces = text_difference(
            *(_policy_text(Policy.from_json(p)) for p in (change.before, change.after))
        )
    elif change.key == EDITION:
        warning = "The same code can mean another condition in another edition."
    elif change.key == DEFAULT_ZONE:
        before, after = (content.zones.get(zone, zone) for zone in (before, after))
        moved = sum(
            any(
                answer.outcome != content.resolve(code, change.after)[responder].outcome
                for responder, answer in content.resolve(code, change.before).items()
            )
            for code in content.flat_codes
        )
        warning = f"Codes that get another answer when a call names no zone: {moved:,}."
    return SettingView(change.title, before, after, pieces, warning)


def _policy_text(policy: Policy) -> str:
    parts = {"Title: ": policy.title, "Number: ": policy.number, "": policy.text}
    return "\n".join(label + text for label, text in parts.items() if text)
