"""The options of every command that reads a table: one for each question that the browser asks."""

from argparse import ArgumentParser
from collections.abc import Callable, Mapping
from pathlib import Path
from shlex import quote
from typing import Any

from plans.domain.codes import LEVEL_SPELLINGS, LEVELS, local_code, shorten
from plans.domain.content import Content
from plans.domain.errors import CodeError, RuncardError
from plans.importing.choices import Answers, load_answers
from plans.importing.files import read_path
from plans.importing.grid import Grid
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
        "descriptor, title, zone, units, mode, cad_plan, target_minutes, note or ignore",
    ),
    "words": (
        "--word",
        "WORD=MEANING",
        "hot, cold, none, care, extra, referral, condition, first-response, ambulance-unit, "
        "first-response-unit, note or ignore",
    ),
    "values": (
        "--value",
        "CELL=TEXT",
        "read every such cell as that text; skip leaves its rows out",
    ),
    "modes": ("--mode", "LEVEL=MODE", "hot or cold, where the table gives none; `all` is a level"),
    "zones": ("--read-zone", "NAME=ZONE", "a zone of the system, * for every zone, or + for new"),
    "codes": ("--code", "TEXT=MEANING", "call-type, skip or the code; for a prefix, drop or keep"),
    "footnotes": ("--footnote", "B12=keep", "keep a footnote or comment as the note; or `all`"),
    "decisions": ("--answer", "QUESTION=ANSWER", "any other question, as it is printed"),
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
    group.add_argument("--answers", metavar="FILE", help="saved answers, to which flags add")
    group.add_argument("--save-answers", metavar="FILE", help="write all the answers given")
    group.add_argument(
        "--accept-suggestions", action="store_true", help="answer as suggested, and say so"
    )


def answers_from(options: Mapping[str, Any]) -> Answers:
    """Return the answers in the saved file, if there is one, with those of the flags."""
    answers = _saved(options["answers"]) if options.get("answers") else Answers()
    answers.sheet = options.get("sheet") or answers.sheet
    answers.encoding = options.get("encoding") or answers.encoding
    answers.skip += options.get("skip_row") or []
    if options.get("header_row") is not None:
        answers.header_row = options["header_row"]
    for field in _PAIRS:
        for pair in options.get(f"table_{field}") or ():
            _add_pair(answers, field, pair)
    return answers


def _saved(path: str) -> Answers:
    try:
        return load_answers(Path(path).read_bytes())
    except OSError as error:
        raise RuncardError(f"{path} cannot be read: {error.strerror}.") from error
    except RuncardError as error:
        raise RuncardError(f"{path}: {error}") from error


def _add_pair(answers: Answers, field: str, pair: str) -> None:
    flag, form, _ = _PAIRS[field]
    name, sign, answer = pair.partition("=") if field == "cells" else pair.rpartition("=")
    name, answer = name.strip(), answer.strip()
    if not (sign and name and (answer or field == "cells")):
        raise RuncardError(f"{flag} takes {form}, not “{shorten(pair)}”.")
    for key in _mode_keys(name) if field == "modes" else [name]:
        answers.forget(field, key)
        getattr(answers, field)[key] = answer
    if field == "values":
        answers.forget("responses", name)


def _mode_keys(name: str) -> list[str]:
    named = {"ALL": [*LEVELS, "#"], "OTHER": ["#"]} | {s: [v] for s, v in LEVEL_SPELLINGS.items()}
    try:
        return named.get(name.upper()) or [f"#{local_code(name.removeprefix('#'))}"]
    except CodeError:
        raise RuncardError(
            f"--mode takes a level, a local call type, `other` or `all`, not “{shorten(name)}”."
        ) from None


def _with_flag(question: Question) -> str:
    """Return the question, followed by the flag that answers it."""
    choices = "one of: " + ", ".join(option.lstrip("=") for option in question.options)
    if not question.options:
        choices = "in words such as 'ALS hot' or '2 ALS ambulance hot, 1 engine cold', or skip"
    if question.suggested:
        choices += f". Suggested: {question.suggested}"
    if question.field == "sheet":
        return f"{question.text} Answer with --sheet NAME, {choices}."
    key = LEVELS.get(question.key, "other") if question.field == "modes" else question.key
    flag = _PAIRS[question.field][0]
    return f"{question.text} Answer with {flag} {quote(f'{key}=ANSWER')}, {choices}."


def read_file(
    path: str,
    options: Mapping[str, Any],
    warn: Callable[[str], object],
    known: Content | None = None,
) -> Reading:
    """Return a file's reading, with warnings to `warn`. Raise errors and questions all at once."""
    answers = answers_from(options)
    grid = read_path(path, encoding=answers.encoding)
    reading = _read(grid, answers, known, options)
    while options.get("accept_suggestions") and _accept_suggestions(reading, answers, warn):
        reading = _read(grid, answers, known, options)
    if options.get("save_answers"):
        _save(options["save_answers"], answers)
    for finding in reading.warnings:
        warn(f"{finding.severity.capitalize()}: {finding}")
    if not reading.is_complete:
        lines = [*map(_with_flag, reading.questions), *map(str, reading.errors)]
        if reading.garbled:
            lines.insert(0, f"{reading.garbled} Settle that first, with --encoding.")
        more = [f"And {len(lines) - _SHOWN:,} more."] if len(lines) > _SHOWN else []
        raise RuncardError("\n".join([f"{path} cannot be read yet.", *lines[:_SHOWN], *more]))
    return reading


def _read(
    grid: Grid, answers: Answers, known: Content | None, options: Mapping[str, Any]
) -> Reading:
    # Only --map sets the other columns aside: saved answers know nothing of a new column.
    others_aside = None if options.get("table_columns") else False
    return read_table(grid, answers, known, assume=True, others_aside=others_aside)


def _accept_suggestions(reading: Reading, answers: Answers, warn: Callable[[str], object]) -> bool:
    """Answer each open question that has a suggestion, and tell whether that changed anything."""
    before = answers.to_json()
    for question in reading.questions:
        if question.suggested:
            answers.give(question, question.suggested)
            said = question.options.get(question.suggested, question.suggested)
            warn(f"Accepted: {question.text} {said}.")
    return answers.to_json() != before


def _save(path: str, answers: Answers) -> None:
    try:
        Path(path).write_text(answers.to_file(), encoding="utf-8")
    except OSError as error:
        raise RuncardError(f"{path} cannot be written: {error.strerror}.") from error
