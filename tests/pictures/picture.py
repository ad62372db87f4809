from collections.abc import Callable
from importlib import import_module
from pathlib import Path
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


def declared():
    names = sorted({file.stem for file in Path(__file__).parent.glob("[a-z]*.py")} - {"take"})
    modules = (import_module(f"tests.pictures.{name}") for name in names)
    return [picture for module in modules for picture in getattr(module, "PICTURES", ())]
