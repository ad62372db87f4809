"""A long list in few words."""

from collections.abc import Sequence


def join_truncated(items: Sequence[object], limit: int = 8, separator: str = ", ") -> str:
    """Join the first `limit` items, and say how many more there are."""
    listed = separator.join(str(item) for item in items[:limit])
    if len(items) <= limit:
        return listed
    return f"{listed} and {len(items) - limit:,} more"
