"""Bar charts. Each is a table of its figures with a bar beside them, so it reads aloud too."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from plans.domain.calls.impact import Runs
from plans.queries.call_effects import A_YEAR, Scale


class Segment(NamedTuple):
    kind: str
    # Percent of the chart's width, as SVG attributes take it.
    x: str
    width: str


class Bar(NamedTuple):
    label: str
    segments: list[Segment]
    figures: Sequence[str]
    detail: str = ""
    is_code: bool = False


def segments(parts: Mapping[str, float], whole: float) -> list[Segment]:
    found, start = [], 0.0
    for kind, size in parts.items():
        if size:
            found.append(Segment(kind, f"{start / whole:.2%}", f"{size / whole:.2%}"))
            start += size
    return found


def share(part: float | None) -> str:
    if part is None:
        return "–"
    # Rounding must not say "none" or "all" of what is neither.
    if 0 < part < 0.01:
        return "<1%"
    return ">99%" if 0.99 < part < 1 else f"{part:.0%}"


def hot_share_bar(label: str, runs: Runs) -> Bar:
    return Bar(label, segments({"hot": runs.hot}, runs.sent), [share(runs.hot_share)])


def yearly(calls: int, per_year: float) -> str:
    return Scale(per_year, A_YEAR).of(calls)
