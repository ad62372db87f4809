"""The options of every command that reads a table: one for each question that the browser asks."""

from argparse import ArgumentParser
from collections.abc import Callable, Mapping
from shlex import quote
from typing import Any

from plans.domain.codes import LEVEL_SPELLINGS, LEVELS, shorten
from plans.domain.content import Content
from plans.domain.errors import RuncardError
from plans.importing.choices import Answers
from plans.importing.files import read_path
from plans.importing.reader import read_table
from plans.importing.result import Question, Reading

_SHOWN = 200
# Field of Answers → its flag, the form of its value, and its help.
_PAIRS = {
    "columns": (
        "--map",
        "COLUMN=RESPONDER",
        "a heading, or “column C”, and what it holds: ambulance, first-response, packed, fire "
        "agencies (A/B), each with an optional @zone; or code, protocol, level, number, suffix, "
        "descriptor, title, zone, note or ignore",
    ),
    "words": (
        "--word",
        "WORD=MEANING",
        "hot, cold, none, care, extra, referral, condition, first-response, note or ignore",
    ),
    "values": ("--value", "CELL=TEXT", "read every response cell with this text as that text"),
    "modes": ("--mode", "LEVEL=MODE", "hot or cold, where the table gives none; `all` is a level"),
    "zones": ("--read-zone", "NAME=ZONE", "a zone of the system, * for every zone, or + for new"),
    "cells": ("--cell", "B12=TEXT", "read this text in that cell"),
}


def add_table_options(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("reading the table")
    for field, (flag, form, text) in _PAIRS.items():
        group.add_argument(flag, dest=f"table_{field}", metavar=form, action="append", help=text)
    group.add_argument("--skip-row", metavar="ROW", action="append", help="leave a row out")
    group.add_argument("--sheet", default="", help="a sheet's name or number, or * for all")
    group.add_argument("--encoding", default="", help="of a text file, such as cp1252")
    group.add_argument("--header-row", type=int, metavar="ROW", help="0 where there is none")


def answers_from(options: Mapping[str, Any]) -> Answers:
    answers = Answers(
        sheet=options.get("sheet") or "",
        encoding=options.get("encoding") or "",
        header_row=options.get("header_row"),
        skip=options.get("skip_row") or [],
    )
    for field, (flag, form, _) in _PAIRS.items():
        for pair in options.get(f"table_{field}") or ():
            name, sign, answer = pair.partition("=") if field == "cells" else pair.rpartition("=")
            if not (sign and name.strip() and (answer.strip() or field == "cells")):
                raise RuncardError(f"{flag} takes {form}, not “{shorten(pair)}”.")
            for key in _levels(name) if field == "modes" else [name.strip()]:
                getattr(answers, field)[key] = answer.strip()
    return answers


def _levels(name: str) -> list[str]:
    named = {"ALL": [*LEVELS, "#"], "OTHER": ["#"]} | {s: [v] for s, v in LEVEL_SPELLINGS.items()}
    if name.strip().upper() not in named:
        raise RuncardError(f"--mode takes a level, `other` or `all`, not “{shorten(name)}”.")
    return named[name.strip().upper()]


def _with_flag(question: Question) -> str:
    choices = ", ".join(option.lstrip("=") for option in question.options)
    if question.field == "sheet":
        return f"{question.text} Answer with --sheet NAME, one of: {choices}."
    key = LEVELS.get(question.key, "other") if question.field == "modes" else question.key
    flag = _PAIRS[question.field][0]
    return f"{question.text} Answer with {flag} {quote(f'{key}=ANSWER')}, one of: {choices}."


def read_file(
    path: str,
    options: Mapping[str, Any],
    warn: Callable[[str], object],
    known: Content | None = None,
) -> Reading:
    """Warnings go to `warn`. Errors and open questions are raised, all at once."""
    answers = answers_from(options)
    reading = read_table(read_path(path, encoding=answers.encoding), answers, known, assume=True)
    for finding in reading.warnings:
        warn(f"{finding.severity.capitalize()}: {finding}")
    if not reading.is_complete:
        lines = [*map(_with_flag, reading.questions), *map(str, reading.errors)]
        more = [f"And {len(lines) - _SHOWN:,} more."] if len(lines) > _SHOWN else []
        raise RuncardError("\n".join([f"{path} cannot be read yet.", *lines[:_SHOWN], *more]))
    return reading
