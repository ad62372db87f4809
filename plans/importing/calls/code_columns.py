"""Codes that a table spreads over several columns: protocol, level, determinant and suffix."""

import re
from collections.abc import Sequence

from plans.domain.codes import LEVEL_SPELLINGS
from plans.domain.errors import RuncardError
from plans.importing.calls.columns import Sample, code_column
from plans.importing.calls.headings import COUNT, words_of
from plans.importing.calls.options import Options
from plans.importing.calls.values import UNKNOWN, codes_in, plain

# Between the columns that a person names for one code.
JOIN = "+"
_LEVEL = f"(?:{'|'.join(LEVEL_SPELLINGS)})"
_NUMBER = r"[0-9]{1,3}(?:[ -]?[A-Z])?"
# Each part's cells, which may go on in words: "17 - Falls".
_WORDS = r"(?:\.0)?(?:\s*[-:]\s*[^\W\d_]{2}.*|\s+[^\W\d_]{2}.*)?"
_PART = re.compile(rf"([0-9]{{1,3}}[ -]?{_LEVEL}|{_LEVEL}(?:[ -]?{_NUMBER})?|{_NUMBER}){_WORDS}")
_SHAPES = {
    "protocol": r"[0-9]{1,3}",
    "protocol and level": rf"[0-9]{{1,3}}[ -]?{_LEVEL}",
    "level": _LEVEL,
    "level and number": rf"{_LEVEL}[ -]?{_NUMBER}",
    "number": _NUMBER,
}
_HEADINGS = {
    "protocol": "protocol|card|complaint",
    "protocol and level": "",
    "level": "level|determinant|priority|acuity|letter",
    "level and number": "level|determinant|det|code",
    "number": r"determinant|\bdet\b|sub|descriptor|^(code )?(number|num|no|#)$",
}
_LAYOUTS = (
    ("protocol", "level", "number"),
    ("protocol", "level and number"),
    ("protocol and level", "number"),
    ("protocol", "level"),
)


def code_columns(sample: Sample, options: Options, notes: list[str]) -> list[int]:
    """Return the column of whole codes, or the columns that make a code, in the code's order."""
    if JOIN in options.code_column:
        named = [sample.named(name) for name in options.code_column.split(JOIN)]
        return [index for index in named if index is not None] or _refuse()
    if not options.code_column and not _has_whole_codes(sample):
        for layout in _LAYOUTS:
            if parts := _find_parts(sample, layout):
                return parts
    return [code_column(sample, options, notes)]


def suffix_column(sample: Sample, options: Options, taken: list[int]) -> int | None:
    if options.suffix_column:
        return sample.named(options.suffix_column)
    found = [index for index in sample.suffixes() if index not in taken]
    if len(found) > 1:
        raise sample.ask("suffix_column", "Which column holds the code's suffix?", found, "None")
    return found[0] if found else None


def join_parts(cells: Sequence[str]) -> str:
    """Return the parts of a code as one text. A cell that is no part of one stays as it is."""
    texts = [plain(cell).upper() for cell in cells]
    return " ".join(_part(text) or text for text in texts if text.casefold() not in UNKNOWN)


def _refuse() -> list[int]:
    raise RuncardError("The calls cannot be read without a column of codes.")


def _part(text: str) -> str:
    found = _PART.fullmatch(text.upper())
    return found[1] if found else ""


def _has_whole_codes(sample: Sample) -> bool:
    """Tell whether a column holds whole codes, other than unit numbers that look like them."""
    columns = (cells for i, cells in enumerate(sample.cells) if i not in sample.units())
    return any(codes_in(cell[:300]) for cells in columns for cell in cells)


def _find_parts(sample: Sample, layout: Sequence[str]) -> list[int]:
    """Find a column for each part by its heading, or else side by side."""
    fitting = [_fitting(sample, part) for part in layout]
    headed = [
        [i for i in columns if re.search(_HEADINGS[part], words_of(sample.heading(i)))]
        for part, columns in zip(layout, fitting, strict=True)
    ]
    picked = [columns[0] for columns in headed if len(columns) == 1]
    if len(set(picked)) == len(layout):
        return picked
    others = {*sample.incident_numbers(), *sample.units(), *sample.of_kind(COUNT)}
    # Any number beside any letter would pass for a code, so it takes three parts or a heading.
    for first in fitting[0] if len(layout) > 2 else headed[0]:
        run = list(range(first, first + len(layout)))
        is_side_by_side = all(i in columns for i, columns in zip(run, fitting, strict=True))
        if is_side_by_side and not others.intersection(run):
            return run
    return []


def _fitting(sample: Sample, part: str) -> list[int]:
    shape = re.compile(_SHAPES[part])
    return [
        index
        for index in range(sample.width)
        if sample.mostly(index, lambda cell: shape.fullmatch(_part(cell)))
    ]
