from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from plans.actions.backups.restoring import restore
from plans.management import installation
from plans.management.base import RuncardCommand
from plans.management.commands.verify import report_on_installation


class Command(RuncardCommand):
    help = "Fill an empty installation from a backup, and verify it."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)

    def handle(self, *args: Any, **options: Any) -> None:
        installation.refuse_later_release()
        installation.require_utf8()
        rows = restore(Path(options["file"]))
        self.stdout.write(f"Restored {rows:,} rows.")
        report_on_installation(self)
