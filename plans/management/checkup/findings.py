"""What a check of the installation says."""

from datetime import UTC, datetime
from enum import StrEnum
from typing import NamedTuple

from django.utils.timesince import timesince

from plans.domain.times import show_instant


class Grade(StrEnum):
    OK = "ok"
    WARNING = "warning"
    PROBLEM = "problem"


class Finding(NamedTuple):
    grade: Grade
    what: str
    # What to do about it.
    remedy: str = ""


def ok(what: str) -> Finding:
    return Finding(Grade.OK, what)


def warning(what: str, remedy: str) -> Finding:
    return Finding(Grade.WARNING, what, remedy)


def problem(what: str, remedy: str) -> Finding:
    return Finding(Grade.PROBLEM, what, remedy)


def show_past(instant: datetime) -> str:
    age = timesince(instant).replace("\N{NO-BREAK SPACE}", " ")
    return f"{show_instant(instant, UTC)}, {age} ago"
