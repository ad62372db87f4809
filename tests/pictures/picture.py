from collections.abc import Callable
from typing import NamedTuple

from tests.browsing import LAPTOP


class Picture(NamedTuple):
    """docs/pictures/NAME.png: what a demo account sees at a path, after some steps."""

    name: str
    # As in `Role`. The account is that of the system in the path.
    role: str
    path: str
    # Given the Playwright page. Each picture starts from a fresh demo, so steps may write.
    steps: Callable | None = None
    # Given the system's `tests.county.County`, before the page is opened.
    prepare: Callable | None = None
    # A CSS selector, to show one part and not the window.
    only: str = ""
    size: tuple[int, int] = LAPTOP
