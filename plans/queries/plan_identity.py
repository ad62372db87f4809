"""One object for equal contents, so that what was worked out for a draft is found again.

Answers, differences, checks and call figures are all remembered by a content's identity. A
published plan has one object already, but a draft or a preview is built anew for each request.
"""

from collections import deque
from collections.abc import Mapping
from dataclasses import fields
from threading import Lock

from plans.domain.content import Content, canonical_json, digest_of
from plans.domain.document import content_to_json
from plans.domain.drafting.list_edits import EntryKey, entries_in_use
from plans.domain.drafting.validation import check_structure
from plans.queries.remembering import remembered

_recent: deque[Content] = deque(maxlen=16)
_lock = Lock()


def shared(content: Content) -> Content:
    """Return a recent content that is equal to this one, or else remember this one."""
    with _lock:
        for position, earlier in enumerate(_recent):
            if earlier == content and _key_order(earlier) == _key_order(content):
                del _recent[position]
                content = earlier
                break
        _recent.appendleft(content)
    return content


def _key_order(content: Content) -> list[list[object]]:
    """Return the keys of each mapping: their order is the table's, and `==` ignores it."""
    parts = (content, content.code_list)
    values = (getattr(part, field.name) for part in parts for field in fields(part))
    return [list(value) for value in values if isinstance(value, Mapping)]


@remembered(objects=1)
def content_digest(content: Content) -> str:
    """Return the SHA-256 of a content as a plan's document would hold it."""
    return digest_of(canonical_json(content_to_json(content)))


@remembered(objects=1)
def entries_used_by(content: Content) -> frozenset[EntryKey]:
    """Return the list entries that a plan's rules and settings name."""
    return frozenset(entries_in_use(content))


@remembered(objects=1)
def require_publishable(content: Content) -> None:
    """Refuse a plan that cannot be published. One that passes is not checked again."""
    check_structure(content)
