"""A cache for figures that depend only on objects that never change."""

from collections.abc import Callable
from functools import lru_cache, wraps
from typing import Any, TypeVar

R = TypeVar("R")


class _Itself:
    """Equal only for the very same object, which it keeps alive so that its id is not reused."""

    def __init__(self, thing: object) -> None:
        self.thing = thing

    def __hash__(self) -> int:
        return id(self.thing)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Itself) and self.thing is other.thing


def remembered(objects: int) -> Callable[[Callable[..., R]], Callable[..., R]]:
    """Remember a function's last results. Its first `objects` arguments go by identity.

    A process holds one object for each published plan and each call history, so those are found
    again at once. Callers must not change a result.
    """

    def decorate(function: Callable[..., R]) -> Callable[..., R]:
        @lru_cache(maxsize=16)
        def cached(held: tuple[_Itself, ...], *others: Any) -> R:
            return function(*(each.thing for each in held), *others)

        @wraps(function)
        def wrapper(*arguments: Any) -> R:
            return cached(tuple(map(_Itself, arguments[:objects])), *arguments[objects:])

        return wrapper

    return decorate
