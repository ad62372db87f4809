from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from django.core.management import CommandError
from django.db import DatabaseError

from agencies.storage import first_line
from plans.management.base import RuncardCommand
from plans.management.checkup import clock, configuration, database, mail, schedule
from plans.management.checkup.findings import Finding, Grade, problem


class _Check(NamedTuple):
    subject: str
    run: Callable[[], Iterator[Finding]]
    needs_database: bool = False


_CONNECTION = _Check("Database", database.check_connection)
_CHECKS = (
    _Check("Settings", configuration.check_settings),
    _CONNECTION,
    _Check("Database", database.check_database, needs_database=True),
    _Check("Disk", database.check_disk),
    _Check("Clock", clock.check_clock),
    _Check("Clock", clock.check_clock_against_database, needs_database=True),
    _Check("Mail", mail.check_mail_server),
    _Check("Mail", mail.check_outbox, needs_database=True),
    _Check("Backup", schedule.check_backup, needs_database=True),
    _Check("Notices", schedule.check_notices, needs_database=True),
)


class Command(RuncardCommand):
    help = "Check the installation, and say what to do about each fault. Exit 1 on a problem."

    def handle(self, *args: Any, **options: Any) -> None:
        grades: Counter[Grade] = Counter()
        has_database = False
        for check in _CHECKS:
            if check.needs_database and not has_database:
                continue
            for finding in _findings(check):
                self.show(check.subject, finding)
                grades[finding.grade] += 1
                if check is _CONNECTION:
                    has_database = finding.grade == Grade.OK
        if not has_database:
            self.stdout.write("\nWaiting mail, the last backup and notices need the database.")
        self.stdout.write(
            f"\nProblems: {grades[Grade.PROBLEM]}. Warnings: {grades[Grade.WARNING]}."
        )
        if grades[Grade.PROBLEM]:
            raise CommandError("The installation needs attention.", returncode=1)

    def show(self, subject: str, finding: Finding) -> None:
        self.stdout.write(f"{finding.grade:<8} {subject:<9} {finding.what}")
        if finding.remedy:
            self.stdout.write(f"{'':<19}{finding.remedy}")


def _findings(check: _Check) -> Iterator[Finding]:
    """Yield a check's findings. One that fails is a finding too, and stops no other."""
    try:
        yield from check.run()
    except (DatabaseError, OSError) as error:
        yield problem(
            f"This could not be checked: {first_line(error)}.", "Remove that cause first."
        )
