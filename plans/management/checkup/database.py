"""Whether the database can be used, and its disk has room."""

import shutil
from collections.abc import Iterator
from pathlib import Path

from django.conf import settings
from django.db import DatabaseError, connection

from agencies.storage import first_line, try_writing
from plans.domain.errors import RuncardError
from plans.management import installation
from plans.management.checkup.findings import Finding, ok, problem, warning
from plans.models import triggers

_MEGABYTE = 1024 * 1024
# A year of calls is the largest upload, and SQLite writes it twice.
_TOO_LITTLE = 100 * _MEGABYTE
_LITTLE = 1024 * _MEGABYTE


def check_connection() -> Iterator[Finding]:
    """Say whether there is a database of this release, which the other checks need."""
    name = connection.settings_dict["NAME"]
    # Opening a SQLite file that is not there would make one.
    if connection.vendor == "sqlite" and not Path(name).exists():
        yield problem(f"There is no {name}.", f"Run `runcard setup`. {installation.WRONG_FOLDER}")
        return
    try:
        installation.has_tables()
    except RuncardError as error:
        yield problem(str(error), "Check that the database is running, and DATABASE_URL.")
        return
    try:
        installation.require_system()
    except RuncardError as error:
        yield problem(str(error), "")
    else:
        yield ok(f"Using {installation.location()}, which is up to date.")


def check_database() -> Iterator[Finding]:
    try:
        installation.require_utf8()
    except RuncardError as error:
        yield problem(str(error), "Move there with `runcard backup` and `runcard restore`.")
    try:
        try_writing()
    except DatabaseError as error:
        yield problem(
            f"It cannot be written: {first_line(error)}.",
            "Free some disk space, or make the database writable. Until then nobody can sign in.",
        )
    else:
        yield ok("It can be written.")
    if missing := triggers.missing():
        yield problem(
            f"These triggers were dropped, disabled or changed: {', '.join(missing)}.",
            "Find out by whom, and run `runcard verify`. `runcard migrate` puts them back.",
        )
    if connection.vendor == "sqlite":
        yield from _sqlite_file()


def _sqlite_file() -> Iterator[Finding]:
    with connection.cursor() as cursor:
        [verdict] = cursor.execute("PRAGMA quick_check(1)").fetchone()
    if verdict != "ok":
        yield problem(
            f"The file is damaged: {' '.join(verdict.split())}.",
            "Stop the server, keep the file, and restore the last backup into a new folder.",
        )


def check_disk() -> Iterator[Finding]:
    folder = settings.DATA_DIR
    if connection.vendor == "sqlite":
        folder = Path(connection.settings_dict["NAME"]).absolute().parent
    nearest = next(each for each in (folder, *folder.parents) if each.is_dir())
    free = shutil.disk_usage(nearest).free
    what = f"{free // _MEGABYTE:,} MB are free in {nearest}."
    if connection.vendor != "sqlite":
        what += " PostgreSQL's own disk cannot be seen from here."
    remedy = "Free some space. On a full disk nothing can be saved, and nobody can sign in."
    if free < _TOO_LITTLE:
        yield problem(what, remedy)
    elif free < _LITTLE:
        yield warning(what, remedy)
    else:
        yield ok(what)
