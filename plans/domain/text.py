"""A long list in few words."""

from collections.abc import Sequence


def some(items: Sequence[object], limit: int = 8, separator: str = ", ") -> str:
    listed = separator.join(str(item) for item in items[:limit])
    return listed if len(items) <= limit else f"{listed} and {len(items) - limit:,} more"
