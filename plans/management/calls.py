"""What the commands that read files of calls share: their flags, and questions as flags."""

import shlex
from argparse import ArgumentParser
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from pathlib import Path
from typing import IO, Any

from plans.domain.content import Content
from plans.domain.errors import RuncardError
from plans.importing.calls import Options, Question, Reading, Unclear, read_files
from plans.importing.calls.options import OF_LAYOUT

# Option → its help.
FILE_OPTIONS = {
    "code_column": "a heading, letter or number; or several joined by +",
    "suffix_column": "where the suffix stands apart from the code; or none",
    "count_column": "where a row stands for many calls; or none",
    "incident_column": "the number that the rows of one call share; or none",
    "rows": "with units and no incident number, whether rows are `units` or `calls`",
    "sheet": "of a workbook",
    "encoding": "of a text file",
}


def add_options(parser: ArgumentParser, options: Mapping[str, str]) -> None:
    for name, text in options.items():
        parser.add_argument(f"--{name.replace('_', '-')}", default="", help=text)
    parser.add_argument(
        "--answer",
        action="append",
        default=[],
        metavar="QUESTION=VALUE",
        help="about files whose headings differ from the first's",
    )


def pairs(given: Sequence[str], usage: str) -> dict[str, str]:
    """Return a repeated flag's `A=B` values, or refuse with how to give it."""
    parts = [pair.rpartition("=") for pair in given]
    if not all(left and right for left, _, right in parts):
        raise RuncardError(usage)
    return {left: right for left, _, right in parts}


def options_from(given: Mapping[str, Any], names: Collection[str], **more: Any) -> Options:
    answers = pairs(given["answer"], "Give --answer as QUESTION=VALUE, as the question prints it.")
    return Options(answers=answers, **{name: given[name] for name in names} | more)


def read_paths(
    paths: Sequence[str],
    content: Content,
    options: Options,
    warn: Callable[[str], None],
    listed: Collection[str] | None = None,
) -> Reading:
    """Count the files, and say how they were read. Measures are read if there is a `listed`."""
    try:
        reading = read_files(
            _opened(paths),
            content,
            options,
            with_measures=listed is not None,
            listed=listed or (),
            progress=lambda reports: warn(f"{reports:,} reports read…"),
        )
    except Unclear as error:
        raise RuncardError("\n".join(map(_with_flags, error.questions))) from None
    except OSError as error:
        name = error.filename or "The file"
        raise RuncardError(f"{name} cannot be read: {error.strerror}.") from None
    for line in (*reading.notes, *reading.warnings):
        warn(line)
    return reading


def _opened(paths: Sequence[str]) -> Iterator[tuple[str, IO[bytes]]]:
    for path in paths:
        with Path(path).open("rb") as stream:
            yield path if len(paths) > 1 else "", stream


def _with_flags(question: Question) -> str:
    name, is_about_value, word = question.name.partition("=")
    flag, lead = name.replace("_", "-"), ""
    if is_about_value:
        lead = f"{word}="
    elif OF_LAYOUT in name:
        flag, lead = "answer", f"{name}="
    lines = (f"  --{flag} {shlex.quote(lead + v)}  {text}" for v, text in question.choices.items())
    return "\n".join([question.text, *lines])
