from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from plans.actions.backups.writing import back_up
from plans.domain.errors import RuncardError
from plans.management import installation, jobs
from plans.management.base import RuncardCommand


class Command(RuncardCommand):
    help = "Write the whole installation to one file, while it goes on running."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, help="compressed if its name ends in .gz")

    def handle(self, *args: Any, **options: Any) -> None:
        if installation.is_empty():
            raise RuncardError(
                f"There is nothing to back up in {installation.location()}. "
                f"{installation.WRONG_FOLDER}"
            )
        # An earlier release's database is welcome. A later one has tables that would be missed.
        installation.refuse_later_release()
        file = Path(options["file"])
        rows = back_up(file)
        self.stdout.write(f"Backed up {rows:,} rows to {file}, from {installation.location()}.")
        jobs.note_run(jobs.BACKUP, str(file.absolute()))
