from argparse import ArgumentParser
from typing import Any

from plans.actions.operating import set_next_plan
from plans.management import installation
from plans.management.base import RuncardCommand, get_system
from plans.management.operating import add_reason


class Command(RuncardCommand):
    help = "After a restore, skip the plan numbers that the backup did not know."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("system")
        parser.add_argument("number", type=int, help="one more than the highest ever published")
        add_reason(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        installation.require_current()
        system, number = get_system(options["system"]), options["number"]
        set_next_plan(system=system, number=number, reason=options["reason"])
        self.stdout.write(
            f"The next plan of {system} will be plan {number}, in {installation.location()}."
        )
