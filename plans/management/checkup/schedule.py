"""Whether the scheduled jobs are running."""

from collections.abc import Iterator
from datetime import timedelta
from pathlib import Path

from django.utils import timezone

from plans.actions.backups.archive import BackupError, read_header
from plans.management import jobs
from plans.management.checkup.findings import Finding, ok, problem, show_past, warning

# A daily job and an hourly one, each with room to be late.
_BACKUP_LASTS = timedelta(hours=36)
_NOTICES_LAST = timedelta(hours=3)
_SAME_FOLDER = "as the server's user and with its RUNCARD_DATA_DIR"


def check_backup() -> Iterator[Finding]:
    remedy = f"Run `runcard backup FILE` every night, {_SAME_FOLDER}."
    last = jobs.last_run(jobs.BACKUP)
    if last is None:
        yield problem("No backup of this database is recorded.", remedy)
        return
    what = f"The last was on {show_past(last.at)}, to {last.file}."
    if timezone.now() - last.at > _BACKUP_LASTS:
        yield problem(what, remedy)
        return
    yield ok(what)
    try:
        read_header(Path(last.file))
    except BackupError as error:
        yield warning(str(error), "Unless it was moved, or is on another server, back up again.")


def check_notices() -> Iterator[Finding]:
    remedy = f"Run `runcard send_notices` every hour, {_SAME_FOLDER}."
    last = jobs.last_run(jobs.SEND_NOTICES)
    if last is None:
        yield problem("No run of `send_notices` is recorded, so nobody gets reminders.", remedy)
        return
    what = f"`send_notices` last ran on {show_past(last.at)}."
    if timezone.now() - last.at > _NOTICES_LAST:
        yield problem(what, remedy)
    else:
        yield ok(what)
